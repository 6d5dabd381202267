//! The optimal parse: a Viterbi search for the cheapest path of literals and copies through the new
//! bytes.
//!
//! At each byte, the [`Parser`] keeps the best *closed* path, which has no copy in progress. It
//! also keeps a few [`OpenCopy`]s: paths that end in a copy that is still growing. An open copy
//! pays for each byte that differs, and then continues. That is how it matches programs whose
//! addresses have shifted. In text, a correction costs more than a new copy, so copies of text come
//! out exact.

use pack_core::codec::patch::command::{RecentCopies, Span};

/// Rough costs, in quarters of a bit.
#[derive(Clone, Copy)]
pub struct Prices {
    pub literal: i64,
    /// The cost of a byte that differs from its source, and of each further such byte in a row.
    pub correction: i64,
    pub next_correction: i64,
    /// The cost of a copy, without the bits of its source offset.
    pub copy: i64,
    /// Set for data with many mismatches, where searching after each one would take too long.
    pub searches_less: bool,
}

pub const TEXT: Prices =
    Prices { literal: 11, correction: 120, next_correction: 60, copy: 68, searches_less: false };
pub const BINARY: Prices =
    Prices { literal: 20, correction: 44, next_correction: 28, copy: 64, searches_less: true };

pub const BIT: i64 = 4;
/// An open copy is dropped once it costs this much more than the best path.
pub const PRUNE_MARGIN: i64 = 80 * BIT;
/// Within an exact match of this length, the parser does not look for anything better.
pub const NICE_LENGTH: usize = 48;
/// How far a copy may be extended backwards from the position where it was found.
pub const HISTORY: usize = 256;

/// Marks the end of a list of links.
const NO_LINK: u32 = u32::MAX;

/// A series of literals and copies that encodes the bytes so far.
#[derive(Clone, Copy)]
pub struct Path {
    pub cost: i64,
    /// In an [`OpenCopy`], the latest copy is still growing and has no length yet.
    pub recent: RecentCopies,
    /// The index in `links` of the copy before the latest.
    pub earlier: u32,
}

impl Path {
    pub fn distance(&self) -> usize {
        self.recent.latest.start - self.recent.latest.source
    }
}

#[derive(Clone, Copy)]
pub struct OpenCopy {
    pub path: Path,
    /// The latest byte differed.
    pub last_differed: bool,
}

pub struct Parser<'a> {
    pub window: &'a [u8],
    pub prices: Prices,
    pub at: usize,
    /// The best closed path for each of the latest positions, from `known_from` on.
    history: Vec<Path>,
    pub known_from: usize,
    pub open_copies: Vec<OpenCopy>,
    /// The copies that any path has taken: start, source, length, and the index of the previous
    /// link.
    links: Vec<[u32; 4]>,
}

/// The length of the common prefix.
pub fn common_length(one: &[u8], other: &[u8]) -> usize {
    let words = one.as_chunks::<8>().0.iter().zip(other.as_chunks::<8>().0);
    let whole = 8 * words.take_while(|(one, other)| one == other).count();
    whole + one[whole..].iter().zip(&other[whole..]).take_while(|(one, other)| one == other).count()
}

impl<'a> Parser<'a> {
    pub fn new(window: &'a [u8], old_length: usize) -> Self {
        let start = Path { cost: 0, recent: RecentCopies::new(old_length), earlier: NO_LINK };
        Self {
            window,
            prices: TEXT,
            at: old_length,
            history: vec![start; HISTORY],
            known_from: old_length,
            open_copies: Vec::new(),
            links: Vec::new(),
        }
    }

    /// The best path to `at` that has no copy in progress.
    pub fn closed(&self, at: usize) -> &Path {
        &self.history[at % HISTORY]
    }

    /// Stores the latest copy of `path`, and returns the index of its link.
    pub fn link(&mut self, path: &Path) -> u32 {
        let Span { start, source, length } = path.recent.latest;
        let link = [start as u32, source as u32, length as u32, path.earlier];
        if self.links.last() != Some(&link) {
            self.links.push(link);
        }
        self.links.len() as u32 - 1
    }

    /// Advances by one byte, or across most of a long match.
    pub fn advance(&mut self) {
        let (window, prices) = (self.window, self.prices);
        let mut closed = *self.closed(self.at);
        // A copy's source must end before the copy starts.
        let room =
            |open: &OpenCopy, at: usize| open.path.recent.latest.start + open.path.distance() - at;
        if let Some(&leader) = self.open_copies.iter().find(|open| open.path.cost <= closed.cost) {
            let source = &window[self.at - leader.path.distance()..][..room(&leader, self.at)];
            if window[self.at..]
                .first_chunk::<NICE_LENGTH>()
                .is_some_and(|it| source.starts_with(it))
            {
                self.at += common_length(&window[self.at..], source) - 1;
                self.known_from = self.at + 1;
                self.open_copies.clear();
                self.open_copies.push(leader);
            }
        }
        let at = self.at;
        closed.cost += prices.literal;
        self.open_copies.retain_mut(|open| {
            if room(open, at) == 0 {
                return false;
            }
            let differs = window[at] != window[at - open.path.distance()];
            if differs {
                open.path.cost +=
                    if open.last_differed { prices.next_correction } else { prices.correction };
            } else if open.path.cost < closed.cost {
                closed = open.path;
                closed.recent.latest.length = at + 1 - closed.recent.latest.start;
            }
            open.last_differed = differs;
            open.path.cost <= closed.cost + PRUNE_MARGIN
        });
        self.at += 1;
        self.history[self.at % HISTORY] = closed;
    }

    pub fn copies(mut self) -> Vec<Span> {
        let path = *self.closed(self.at);
        let (mut copies, mut link) = (Vec::new(), self.link(&path));
        while let Some(&[start, source, length, earlier]) = self.links.get(link as usize) {
            if length > 0 {
                copies.push(Span {
                    start: start as usize,
                    source: source as usize,
                    length: length as usize,
                });
            }
            link = earlier;
        }
        copies.reverse();
        copies
    }
}
