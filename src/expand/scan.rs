//! Goes through some bytes, and inflates the streams in them one [`Segment`] at a time.
//!
//! A long stream is cut between blocks, so that its segments can be proven, stored and rebuilt apart.
//! The scan never goes back, so its time grows only with the length of the input.

use std::ops::Range;

use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZFlush};
use pack_core::codec::deflate::CUT_LENGTH;
use pack_core::codec::deflate::alphabet::{Token, WINDOW};

use super::containers::{self, Found};
use super::tokens::{Block, TokenReader};

/// A segment ends with the block that takes its text, or its own bytes, to this length.
const SEGMENT: usize = 8 << 20;
const MOST_BLOCKS: usize = 1 << 16;

/// What inflates to more than this many times its length is small enough as it is, or is a bomb.
const MOST_GROWTH: usize = 64;

/// A stream, or some whole blocks of one.
pub struct Segment {
    /// Where it lies. A byte that it shares with the next segment is that one's.
    pub range: Range<usize>,
    /// Where in that range [`CUT_LENGTH`] bytes are no part of the stream.
    pub cuts: Vec<usize>,
    /// The bits of its first byte that come before it, below a 1.
    pub lead: usize,
    pub window_bits: u8,
    pub blocks: Vec<Block>,
    pub tokens: Vec<Token>,
    /// It starts with `history` bytes of the segment before.
    pub text: Vec<u8>,
    pub history: usize,
}

/// It keeps no borrow, so each call must be given the same bytes.
#[derive(Default)]
pub struct Scanner {
    /// Where to look for the next header.
    position: usize,
    stream: Option<Stream>,
}

/// A stream that has been read in part.
struct Stream {
    found: Found,
    /// A PNG's chunks end to end, and where each but the first starts in that.
    joined: Vec<u8>,
    joints: Vec<usize>,
    /// The bits whose tokens have been read.
    position: usize,
    /// Made once the tokens have shown that there is a stream.
    inflater: Option<Box<InflateState>>,
    /// The bytes that it has taken.
    inflated: usize,
    history: Vec<u8>,
}

impl Scanner {
    /// The next segment whose text fits `allowance`, from which that is taken.
    pub fn next(&mut self, bytes: &[u8], allowance: &mut usize) -> Option<Segment> {
        loop {
            let mut stream = match self.stream.take() {
                Some(stream) => stream,
                None => Stream::new(bytes, containers::find(bytes, self.position)?),
            };
            let segment = stream.next(bytes, allowance);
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
        let (mut joined, mut joints) = (Vec::new(), Vec::new());
        for chunk in &found.chunks {
            joined.extend_from_slice(&bytes[chunk.clone()]);
            joints.push(joined.len());
        }
        joints.pop();
        Self { found, joined, joints, position: 0, inflater: None, inflated: 0, history: vec![] }
    }

    fn next(&mut self, bytes: &[u8], allowance: &mut usize) -> Option<Segment> {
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
            } else if length.max(end - start) >= SEGMENT || blocks.len() == MOST_BLOCKS {
                break end;
            }
        };
        if length > MOST_GROWTH * (end - start) {
            return None;
        }
        *allowance = allowance.checked_sub(length)?;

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

        let lead = 1 << lead_bits | usize::from(stream[start]) & ((1 << lead_bits) - 1);
        let (range, cuts) = self.locate(start..end);
        let window_bits = self.found.window_bits;
        Some(Segment { range, cuts, lead, window_bits, blocks, tokens, text, history })
    }

    /// Where some of the stream's bytes lie, and the cuts among them.
    fn locate(&self, part: Range<usize>) -> (Range<usize>, Vec<usize>) {
        let first = self.joints.partition_point(|&joint| joint <= part.start);
        let last = self.joints.partition_point(|&joint| joint < part.end);
        let place = |offset, joints| self.found.start + offset + joints * CUT_LENGTH;
        let cuts = (first..last).map(|joints| place(self.joints[joints], joints));
        (place(part.start, first)..place(part.end, last), cuts.collect())
    }
}
