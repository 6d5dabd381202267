//! The commands of a patch: how many literals come next, and what is copied after them.

use super::stream::{Input, Stream, Streams, signed};

/// A copy of this length is taken to be the main line, which short ones from elsewhere interrupt.
const LONG: usize = 128;

/// Bytes that stand earlier in the window too, exactly or nearly.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Span {
    pub start: usize,
    pub source: usize,
    pub length: usize,
}

impl Span {
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.start + self.length
    }
}

/// The copies that the next one's source is counted from.
#[derive(Clone, Copy)]
pub struct Recent {
    pub latest: Span,
    /// The latest long one before that.
    long: Span,
}

impl Recent {
    pub fn new(old_length: usize) -> Self {
        let none = Span { start: old_length, source: 0, length: 0 };
        Self { latest: none, long: none }
    }

    /// Where a copy to `start` is likely to come from: for each of the two, the place where it goes
    /// on if the bytes since then were replaced, and if they were inserted.
    #[inline(always)]
    pub fn likely_sources(&self, start: usize) -> [usize; 4] {
        let Self { latest, long } = self;
        [
            latest.source + (start - latest.start),
            latest.source + latest.length,
            long.source + (start - long.start),
            long.source + long.length,
        ]
    }

    #[inline(always)]
    pub fn push(&mut self, copy: Span) {
        if self.latest.length >= LONG {
            self.long = self.latest;
        }
        self.latest = copy;
    }
}

pub(super) struct Commands<'a> {
    literal_lengths: Input<'a>,
    copy_lengths: Input<'a>,
    moves: Input<'a>,
    recent: Recent,
}

impl<'a> Commands<'a> {
    pub fn new(streams: &Streams<'a>, old_length: usize) -> Self {
        Self {
            literal_lengths: Input::new(streams, Stream::LiteralLengths),
            copy_lengths: Input::new(streams, Stream::CopyLengths),
            moves: Input::new(streams, Stream::Moves),
            recent: Recent::new(old_length),
        }
    }

    /// The next copy, which lies within the window and behind its source. Literals lead up to it.
    #[inline(never)]
    pub fn next(&mut self, window_length: usize) -> Option<Span> {
        let start = self.recent.latest.end() + self.literal_lengths.number()?;
        let (length, step) = (self.copy_lengths.number()?, self.moves.number()?);
        let likely = self.recent.likely_sources(start)[step % 4];
        let copy = Span { start, source: likely.checked_add_signed(signed(step / 4))?, length };
        self.recent.push(copy);
        (copy.source + length <= start && copy.end() <= window_length).then_some(copy)
    }
}
