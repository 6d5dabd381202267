//! An open archive: finds its payload and decodes its index.

use crate::codec::Progress;
use crate::format::Flaw;
use crate::format::block::BlockHeader;
use crate::format::envelope::Envelope;
use crate::format::index::Index;
use crate::message::{Message, Result};
use crate::sys::{Buffer, Fd, File};

/// An archive's file and its decoded index, which an [`Archive`] borrows.
pub struct Opened<'a> {
    file: File,
    name: &'a [u8],
    envelope: Envelope,
    index: Buffer<u8>,
}

pub struct Archive<'a> {
    pub file: Fd,
    /// What to call it in messages.
    pub name: &'a [u8],
    pub envelope: &'a Envelope,
    pub index: Index<'a>,
}

impl<'a> Opened<'a> {
    pub fn new(file: File, name: &'a [u8]) -> Result<Self> {
        let envelope = Envelope::read(*file, name)?;
        let mut decoder =
            BlockDecoder::new(name, envelope.index.length, envelope.index.coded_length)?;
        decoder.decode(*file, &envelope.index, envelope.index_start(), Progress::UNWATCHED)?;
        Ok(Self { file, name, envelope, index: decoder.out })
    }

    /// Opens the archive at `path`. One that comes from a pipe is copied to a temporary file.
    #[cfg(feature = "packer")]
    pub fn at(path: &'a std::path::Path) -> Result<Self> {
        use crate::output::{is_standard, spool};

        let unreadable = crate::message::cannot("read", path);
        let mut file = if is_standard(path) {
            crate::output::standard_input()
        } else {
            std::fs::File::open(path)
        }
        .map_err(unreadable)?;
        let kind = file.metadata().map_err(unreadable)?.file_type();
        if is_standard(path) && !kind.is_file() || std::os::unix::fs::FileTypeExt::is_fifo(&kind) {
            let mut copy = spool()?;
            std::io::copy(&mut file, &mut copy).map_err(unreadable)?;
            file = copy;
        }
        Self::new(file.into(), path.as_os_str().as_encoded_bytes())
    }

    pub fn archive(&self) -> Result<Archive<'_>> {
        let Self { name, envelope, .. } = self;
        match Index::parse(&self.index, envelope.blocks_start(), envelope.index_start()) {
            Ok(index) => Ok(Archive { file: *self.file, name, envelope, index }),
            Err(flaw) => Err(flaw.in_file(name)),
        }
    }
}

/// One thread's buffers, which serve one block after another.
pub(super) struct BlockDecoder<'a> {
    name: &'a [u8],
    coded: Buffer<u8>,
    out: Buffer<u8>,
}

impl<'a> BlockDecoder<'a> {
    #[inline(never)]
    pub fn new(name: &'a [u8], length: u32, coded_length: u32) -> Result<Self> {
        match (Buffer::zeroed(1 + coded_length as usize), Buffer::zeroed(length as usize)) {
            (Ok(coded), Ok(out)) => Ok(Self { name, coded, out }),
            _ => Err(Flaw::OutOfMemory.in_file(name)),
        }
    }

    /// Reads, decodes and checks the block whose ID byte stands at `position`.
    #[inline(never)]
    pub fn decode(
        &mut self,
        file: Fd,
        header: &BlockHeader,
        position: u64,
        progress: Progress,
    ) -> Result<&[u8]> {
        let stored = &mut self.coded[..1 + header.coded_length as usize];
        let out = &mut self.out[..header.length as usize];
        file.read_exact_at(stored, position)
            .map_err(|errno| Message::cannot("read", self.name, errno))?;
        let outcome = match stored.split_first() {
            Some((&id, coded)) if id == header.codec.id() => header.decode(coded, out, 0, progress),
            _ => Err(Flaw::Damaged),
        };
        outcome.map_err(|flaw| flaw.in_file(self.name))?;
        Ok(out)
    }
}
