//! The ways through the new bytes that may yet turn out the cheapest: a Viterbi search.
//!
//! At each byte there is the best way to have got there with no copy under way, and a few *tracks*:
//! ways that end in a copy from some distance back. A track pays for each byte that differs and goes
//! on, which is what finds programs whose addresses have shifted. In text a difference costs more
//! than starting afresh, so its copies come out exact.

use pack_core::codec::patch::command::{Recent, Span};

/// Rough costs, in quarters of a bit.
#[derive(Clone, Copy)]
pub struct Prices {
    pub literal: i64,
    /// A byte that differs from its copy; and one that does so right after another.
    pub correction: i64,
    pub next_correction: i64,
    /// A copy, without the bits of its move.
    pub copy: i64,
    /// Differences are many, so there is less time to look at each.
    pub is_hasty: bool,
}

pub const TEXT: Prices =
    Prices { literal: 11, correction: 120, next_correction: 60, copy: 68, is_hasty: false };
pub const BINARY: Prices =
    Prices { literal: 20, correction: 44, next_correction: 28, copy: 64, is_hasty: true };

pub const BIT: i64 = 4;
/// A track that costs this much more than the best way is given up.
pub const HOPELESS: i64 = 80 * BIT;
/// Within an exact match of this length, nothing better is looked for.
pub const GOOD_ENOUGH: usize = 48;
/// How far back from where it is found a copy may start.
pub const HISTORY: usize = 256;

/// The number of no link.
const FIRST: u32 = u32::MAX;

/// A way through the bytes so far.
#[derive(Clone, Copy)]
pub struct Way {
    pub cost: i64,
    /// A track's latest copy is still growing, and has no length yet.
    pub recent: Recent,
    /// The link of the copy before the latest.
    pub earlier: u32,
}

impl Way {
    pub fn distance(&self) -> usize {
        self.recent.latest.start - self.recent.latest.source
    }
}

#[derive(Clone, Copy)]
pub struct Track {
    pub way: Way,
    /// The latest byte differed.
    pub is_off: bool,
}

pub struct Search<'a> {
    pub window: &'a [u8],
    pub prices: Prices,
    pub at: usize,
    /// The best way with no copy under way, at the latest places from `known_from` on.
    history: Vec<Way>,
    pub known_from: usize,
    pub tracks: Vec<Track>,
    /// Copies that some way has taken: start, source, length, and the link before.
    links: Vec<[u32; 4]>,
}

/// How many bytes are the same at the starts of both.
pub fn common_length(one: &[u8], other: &[u8]) -> usize {
    let words = one.as_chunks::<8>().0.iter().zip(other.as_chunks::<8>().0);
    let whole = 8 * words.take_while(|(one, other)| one == other).count();
    whole + one[whole..].iter().zip(&other[whole..]).take_while(|(one, other)| one == other).count()
}

impl<'a> Search<'a> {
    pub fn new(window: &'a [u8], old_length: usize) -> Self {
        let start = Way { cost: 0, recent: Recent::new(old_length), earlier: FIRST };
        Self {
            window,
            prices: TEXT,
            at: old_length,
            history: vec![start; HISTORY],
            known_from: old_length,
            tracks: Vec::new(),
            links: Vec::new(),
        }
    }

    pub fn closed(&self, at: usize) -> &Way {
        &self.history[at % HISTORY]
    }

    /// Stores the latest copy of `way`, and returns its link.
    pub fn link(&mut self, way: &Way) -> u32 {
        let Span { start, source, length } = way.recent.latest;
        let link = [start as u32, source as u32, length as u32, way.earlier];
        if self.links.last() != Some(&link) {
            self.links.push(link);
        }
        self.links.len() as u32 - 1
    }

    /// Takes one byte, or most of a long match.
    pub fn advance(&mut self) {
        let (window, prices) = (self.window, self.prices);
        let mut closed = *self.closed(self.at);
        // A copy may not reach its own start.
        let room =
            |track: &Track, at: usize| track.way.recent.latest.start + track.way.distance() - at;
        if let Some(&leader) = self.tracks.iter().find(|track| track.way.cost <= closed.cost) {
            let source = &window[self.at - leader.way.distance()..][..room(&leader, self.at)];
            if window[self.at..]
                .first_chunk::<GOOD_ENOUGH>()
                .is_some_and(|it| source.starts_with(it))
            {
                self.at += common_length(&window[self.at..], source) - 1;
                self.known_from = self.at + 1;
                self.tracks.clear();
                self.tracks.push(leader);
            }
        }
        let at = self.at;
        closed.cost += prices.literal;
        self.tracks.retain_mut(|track| {
            if room(track, at) == 0 {
                return false;
            }
            let differs = window[at] != window[at - track.way.distance()];
            if differs {
                track.way.cost +=
                    if track.is_off { prices.next_correction } else { prices.correction };
            } else if track.way.cost < closed.cost {
                closed = track.way;
                closed.recent.latest.length = at + 1 - closed.recent.latest.start;
            }
            track.is_off = differs;
            track.way.cost <= closed.cost + HOPELESS
        });
        self.at += 1;
        self.history[self.at % HISTORY] = closed;
    }

    pub fn copies(mut self) -> Vec<Span> {
        let way = *self.closed(self.at);
        let (mut copies, mut link) = (Vec::new(), self.link(&way));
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
