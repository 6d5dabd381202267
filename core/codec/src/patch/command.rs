//! The commands of a patch: how many literals come next, and what is copied after them.

use super::stream::{Input, Stream, Streams, signed};

/// A copy of at least this length is remembered longer. Short copies from elsewhere often interrupt
/// a long copy, which then resumes.
const LONG: usize = 128;

/// A copy: `length` bytes at `start` that equal, or nearly equal, the earlier bytes at `source`.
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

/// The two copies that the next copy's source is coded relative to.
#[derive(Clone, Copy)]
pub struct RecentCopies {
    pub latest: Span,
    /// The latest long copy before `latest`.
    long: Span,
}

impl RecentCopies {
    pub fn new(old_length: usize) -> Self {
        let none = Span { start: old_length, source: 0, length: 0 };
        Self { latest: none, long: none }
    }

    /// The four likely sources of a copy to `start`. Each of the two recent copies gives two: where
    /// it resumes if the bytes since its end replaced old bytes, and where it resumes if they were
    /// inserted.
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
    source_offsets: Input<'a>,
    recent: RecentCopies,
}

impl<'a> Commands<'a> {
    pub fn new(streams: &Streams<'a>, old_length: usize) -> Self {
        Self {
            literal_lengths: Input::new(streams, Stream::LiteralLengths),
            copy_lengths: Input::new(streams, Stream::CopyLengths),
            source_offsets: Input::new(streams, Stream::SourceOffsets),
            recent: RecentCopies::new(old_length),
        }
    }

    /// Reads the next copy, and checks that it lies within the window and after its source. The
    /// bytes between the previous copy and this copy are literals.
    #[inline(never)]
    pub fn next(&mut self, window_length: usize) -> Option<Span> {
        let start = self.recent.latest.end() + self.literal_lengths.number()?;
        let (length, offset) = (self.copy_lengths.number()?, self.source_offsets.number()?);
        let likely = self.recent.likely_sources(start)[offset % 4];
        let copy = Span { start, source: likely.checked_add_signed(signed(offset / 4))?, length };
        self.recent.push(copy);
        (copy.source + length <= start && copy.end() <= window_length).then_some(copy)
    }
}
