//! The input for compressing or decompressing a single file: a file or a pipe, with look-ahead.

use std::fs::File;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::path::Path;

use pack_core::codec::DecodeError;
use pack_core::message::Message;

use crate::error::{Error, Result, cannot};
use crate::files::spool_copy;
use crate::host;

/// The buffer size for formats that have no blocks.
pub const CHUNK_SIZE: usize = 256 << 10;

/// A reader whose errors name its file.
pub struct Source<'a> {
    file: File,
    path: &'a Path,
    /// The look-ahead buffer. The bytes from `consumed` on have not been returned yet.
    ahead: Vec<u8>,
    consumed: usize,
    /// The length, if it is a regular file that was at its start.
    length: Option<u64>,
    /// Receives the number of bytes of each read, for the progress bar.
    on_read: &'a (dyn Fn(u64) + Sync),
}

impl<'a> Source<'a> {
    pub fn new(mut file: File, path: &'a Path, on_read: &'a (dyn Fn(u64) + Sync)) -> Self {
        let at_start = file.stream_position().is_ok_and(|position| position == 0);
        // Files under /proc claim to be empty.
        let length = host::file_metadata(&file)
            .ok()
            .filter(|status| status.is_file() && at_start && status.len() > 0)
            .map(|status| status.len());
        Self { file, path, ahead: Vec::new(), consumed: 0, length, on_read }
    }

    pub fn path(&self) -> &'a Path {
        self.path
    }

    pub fn length(&self) -> Option<u64> {
        self.length
    }

    /// The error for input that cannot be decoded.
    pub fn error(&self, cause: DecodeError) -> Error {
        Message::undecodable(host::name_bytes(self.path), cause).into()
    }

    /// The error for input that breaks the rules of its format.
    pub fn damaged(&self) -> Error {
        self.error(DecodeError::Damaged)
    }

    /// Fails if anything is left.
    pub fn expect_end(&mut self) -> Result<()> {
        if self.peek(1)?.is_empty() { Ok(()) } else { Err(self.damaged()) }
    }

    /// Returns the next `count` bytes without consuming them, or fewer at the end of the input.
    pub fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let path = self.path;
        self.look_ahead(count).map_err(cannot("read", path))
    }

    fn look_ahead(&mut self, count: usize) -> io::Result<&[u8]> {
        let missing = count.saturating_sub(self.ahead.len() - self.consumed);
        if missing > 0 {
            self.ahead.drain(..self.consumed);
            self.consumed = 0;
            self.ahead.reserve(missing.min(CHUNK_SIZE));
            let read = (&self.file).take(missing as u64).read_to_end(&mut self.ahead)?;
            (self.on_read)(read as u64);
        }
        let ahead = &self.ahead[self.consumed..];
        Ok(&ahead[..count.min(ahead.len())])
    }

    /// Puts back `bytes` that were consumed, so that the next read returns them again.
    pub fn put_back(&mut self, bytes: &[u8]) {
        self.ahead.splice(..self.consumed, bytes.iter().copied());
        self.consumed = 0;
    }

    /// Reads exactly `count` bytes.
    pub fn read_bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; count];
        self.read_exact(&mut bytes).map_err(cannot("read", self.path))?;
        Ok(bytes)
    }

    /// Fills `buffer`, or as much of it as the input allows. Returns the number of bytes.
    pub fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.read(&mut buffer[filled..]).map_err(cannot("read", self.path))? {
                0 => break,
                count => filled += count,
            }
        }
        Ok(filled)
    }

    /// Passes the rest of the input to `take`, in chunks.
    pub fn each_chunk(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut buffer = vec![0; CHUNK_SIZE];
        loop {
            match self.fill(&mut buffer)? {
                0 => return Ok(()),
                count => take(&buffer[..count])?,
            }
        }
    }

    /// Makes it possible to read twice or from the end, by copying a pipe to a temporary file.
    /// Returns the input's length. Call it before any byte is consumed.
    pub fn make_seekable(&mut self) -> Result<u64> {
        if let Some(length) = self.length {
            return Ok(length);
        }
        let path = self.path;
        self.file = spool_copy(&mut *self, path)?;
        let length = self.file.metadata().map_err(cannot("read", path))?.len();
        self.length = Some(length);
        self.restart().map(|()| length)
    }

    /// Goes back to the start. What is read again does not count as progress.
    pub fn restart(&mut self) -> Result<()> {
        self.ahead.clear();
        self.consumed = 0;
        self.on_read = &|_| {};
        self.file.rewind().map_err(cannot("read", self.path))
    }

    /// The last `N` bytes, if there are that many.
    pub fn tail<const N: usize>(&mut self) -> Result<Option<[u8; N]>> {
        let Some(at) = self.make_seekable()?.checked_sub(N as u64) else { return Ok(None) };
        let mut tail = [0; N];
        let failed = cannot("read", self.path);
        let position = self.file.stream_position().map_err(failed)?;
        host::read_exact_at(&self.file, &mut tail, at).map_err(failed)?;
        self.file.seek(SeekFrom::Start(position)).map_err(failed)?;
        Ok(Some(tail))
    }

    /// Decodes a bit stream from the bit `position` up to the bit `bits`, or else to the end of the
    /// input, and passes the output to `take`. Returns the number of bits that were left over.
    ///
    /// `decode` gets input bytes, the bit to start at (which it advances), the bit to stop at, and
    /// an output buffer. It returns the number of bytes that it wrote.
    pub fn decode_bits(
        &mut self,
        mut position: usize,
        bits: Option<u64>,
        mut decode: impl FnMut(&[u8], &mut usize, usize, &mut [u8]) -> Result<usize, DecodeError>,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<usize> {
        let mut out = vec![0; 4 * CHUNK_SIZE];
        let mut left = bits.unwrap_or(u64::MAX);
        loop {
            let input = self.peek(CHUNK_SIZE)?;
            let available = input.len();
            let end = (8 * available as u64).min(left) as usize;
            let start = position;
            let filled =
                decode(input, &mut position, end, &mut out).map_err(|error| self.error(error))?;
            take(&out[..filled])?;
            let has_seen_all = end as u64 == left || available < CHUNK_SIZE;
            if position == start && has_seen_all {
                self.consume(end.div_ceil(8));
                let is_truncated = bits.is_some() && (end as u64) < left;
                return if is_truncated {
                    Err(cannot("read", self.path)(io::ErrorKind::UnexpectedEof.into()))
                } else {
                    Ok(end.saturating_sub(position))
                };
            }
            let whole = (position / 8).min(available);
            self.consume(whole);
            position -= 8 * whole;
            left -= 8 * whole as u64;
        }
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.consumed == self.ahead.len() {
            return self.file.read(buffer).inspect(|&count| (self.on_read)(count as u64));
        }
        (&self.ahead[self.consumed..]).read(buffer).inspect(|count| self.consumed += count)
    }
}

impl BufRead for Source<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        match self.ahead.len() - self.consumed {
            0 => self.look_ahead(CHUNK_SIZE),
            held => self.look_ahead(held),
        }
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}
