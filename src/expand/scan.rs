//! Goes through some bytes, and inflates the streams in them one [`Segment`] at a time.
//!
//! A long stream is cut between deflate blocks, so that its segments can be verified, stored and
//! rebuilt separately. The scan never goes back, so it takes linear time.

use std::ops::Range;

use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZFlush};
use pack_core::codec::deflate::CUT_LENGTH;
use pack_core::codec::deflate::alphabet::{Token, WINDOW};

use super::containers::{self, Found};
use super::tokens::{Block, TokenReader};

/// A segment ends with the block that brings its inflated or its compressed size to this length.
const SEGMENT: usize = 8 << 20;
const MAX_BLOCKS: usize = 1 << 16;

/// Data that inflates to more than this many times its length is either small enough already, or a
/// decompression bomb.
const MAX_GROWTH: usize = 64;

/// A stream, or some whole blocks of one.
pub struct Segment {
    /// Where the segment lies in the input. A byte that it shares with the next segment belongs to
    /// the next segment.
    pub range: Range<usize>,
    /// The offsets at which [`CUT_LENGTH`] bytes of the container interrupt the stream.
    pub cuts: Vec<usize>,
    /// The bits of the first byte that belong to the previous segment, with a 1 bit above them as a
    /// marker.
    pub leading_bits: usize,
    pub window_bits: u8,
    pub blocks: Vec<Block>,
    pub tokens: Vec<Token>,
    /// The inflated data. It starts with the last `history` bytes of the previous segment.
    pub text: Vec<u8>,
    pub history: usize,
}

/// Finds the segments of an input in order. It does not borrow the input, so each call must pass
/// the same bytes.
#[derive(Default)]
pub struct Scanner {
    /// Where to look for the next header.
    position: usize,
    stream: Option<Stream>,
}

/// A stream that has been read in part.
struct Stream {
    found: Found,
    /// The data of a PNG's chunks, concatenated, and the offset in it of each chunk after the
    /// first.
    joined: Vec<u8>,
    chunk_starts: Vec<usize>,
    /// How many bits of the stream have been read as tokens.
    position: usize,
    /// Created only after the tokens have shown that this really is a stream.
    inflater: Option<Box<InflateState>>,
    /// How many bytes the inflater has consumed.
    inflated: usize,
    history: Vec<u8>,
}

impl Scanner {
    /// The next segment whose text fits `budget`. The length of the text is subtracted from
    /// `budget`.
    pub fn next(&mut self, bytes: &[u8], budget: &mut usize) -> Option<Segment> {
        loop {
            let mut stream = match self.stream.take() {
                Some(stream) => stream,
                None => Stream::new(bytes, containers::find(bytes, self.position)?),
            };
            let segment = stream.next(bytes, budget);
            let read = stream.found.start + stream.position / 8;
            self.position = stream.found.chunks.last().map_or(read, |chunk| chunk.end);
            if let Some(segment) = segment {
                if segment.blocks.last().is_some_and(|block| !block.is_last()) {
                    self.stream = Some(stream);
                }
                return Some(segment);
            }
        }
    }
}

impl Stream {
    fn new(bytes: &[u8], found: Found) -> Self {
        let (mut joined, mut chunk_starts) = (Vec::new(), Vec::new());
        for chunk in &found.chunks {
            joined.extend_from_slice(&bytes[chunk.clone()]);
            chunk_starts.push(joined.len());
        }
        chunk_starts.pop();
        Self {
            found,
            joined,
            chunk_starts,
            position: 0,
            inflater: None,
            inflated: 0,
            history: vec![],
        }
    }

    fn next(&mut self, bytes: &[u8], budget: &mut usize) -> Option<Segment> {
        let is_whole = self.found.chunks.is_empty();
        let stream = if is_whole { &bytes[self.found.start..] } else { &self.joined };
        let (start, lead_bits) = (self.position / 8, self.position % 8);
        let mut reader = TokenReader { stream, position: self.position };
        let (mut blocks, mut tokens, mut length) = (Vec::new(), Vec::new(), 0);
        let end = loop {
            let block = reader.block(&mut tokens);
            self.position = reader.position;
            blocks.push(block?);
            length += block?.length;
            let end = self.position / 8;
            if block?.is_last() {
                break self.position.div_ceil(8);
            } else if length.max(end - start) >= SEGMENT || blocks.len() == MAX_BLOCKS {
                break end;
            }
        };
        if length > MAX_GROWTH * (end - start) {
            return None;
        }
        *budget = budget.checked_sub(length)?;

        let mut text = std::mem::take(&mut self.history);
        let history = text.len();
        text.resize(history + length, 0);
        let inflater =
            self.inflater.get_or_insert_with(|| InflateState::new_boxed(DataFormat::Raw));
        let mut room = &mut text[history..];
        while !room.is_empty() {
            let step = inflate(inflater, &stream[self.inflated..], room, MZFlush::None);
            if step.bytes_written == 0 {
                return None;
            }
            self.inflated += step.bytes_consumed;
            room = &mut room[step.bytes_written..];
        }
        self.history = text[text.len().saturating_sub(WINDOW)..].to_vec();

        let leading_bits = 1 << lead_bits | usize::from(stream[start]) & ((1 << lead_bits) - 1);
        let (range, cuts) = self.locate(start..end);
        let window_bits = self.found.window_bits;
        Some(Segment { range, cuts, leading_bits, window_bits, blocks, tokens, text, history })
    }

    /// Maps a range of the stream to a range of the input. Also returns the cuts in that range.
    fn locate(&self, part: Range<usize>) -> (Range<usize>, Vec<usize>) {
        let first = self.chunk_starts.partition_point(|&chunk_start| chunk_start <= part.start);
        let last = self.chunk_starts.partition_point(|&chunk_start| chunk_start < part.end);
        let place = |offset, cuts| self.found.start + offset + cuts * CUT_LENGTH;
        let cuts = (first..last).map(|cut| place(self.chunk_starts[cut], cut));
        (place(part.start, first)..place(part.end, last), cuts.collect())
    }
}
