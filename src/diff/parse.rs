//! Chooses the copies that tell the new bytes at the least cost.
//!
//! It is a Viterbi search. At each byte there is the cheapest way to have got there with no copy
//! under way, and a few *tracks*: ways that end in a copy from some distance back. A track pays for
//! each byte that differs and goes on, which is what finds programs whose addresses have shifted.
//! In text a difference costs more than starting afresh, so its copies come out exact. New tracks
//! come from [`Seeds`], whenever the best way meets a difference.

use memchr::memmem;
use pack_core::codec::DecodeError;
use pack_core::codec::patch::command::{Recent, Span};

use super::seeds::Seeds;

/// A part of the new bytes that is all text, or not.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub end: usize,
    pub is_text: bool,
}

/// Rough costs, in quarters of a bit.
#[derive(Clone, Copy)]
struct Prices {
    literal: i64,
    /// A byte that differs from its copy; and one that does so right after another.
    correction: i64,
    next_correction: i64,
    /// A copy, without the bits of its move.
    copy: i64,
    /// Differences are many, so there is less time to look at each.
    is_hasty: bool,
}

const TEXT: Prices =
    Prices { literal: 11, correction: 120, next_correction: 60, copy: 68, is_hasty: false };
const BINARY: Prices =
    Prices { literal: 20, correction: 44, next_correction: 28, copy: 64, is_hasty: true };

const BIT: i64 = 4;
const SHORTEST_COPY: usize = 4;
const TRACKS: usize = 6;
/// A track that costs this much more than the best way is given up.
const HOPELESS: i64 = 80 * BIT;
/// Within an exact match of this length, nothing better is looked for.
const GOOD_ENOUGH: usize = 48;
/// Seeds are sought for this many bytes after a difference: the longest stride of theirs.
const WATCHFUL: usize = 5;
/// How far back from where it is found a copy may start.
const HISTORY: usize = 256;
/// Where bytes are sought near the latest copy's end: before it, and after it.
const NEARBY: (usize, usize) = (64, 448);
const NEARBY_KEY: usize = 6;
/// After this many literals, that is left to the seeds.
const NEARBY_FOR: usize = 24;
/// Each time that this many literals have passed, seeds are sought more rarely.
const PATIENCE: usize = 2048;

/// The number of no link.
const FIRST: u32 = u32::MAX;

/// A way through the bytes so far.
#[derive(Clone, Copy)]
struct Way {
    cost: i64,
    /// A track's latest copy is still growing, and has no length yet.
    recent: Recent,
    /// The link of the copy before the latest.
    earlier: u32,
}

impl Way {
    fn distance(&self) -> usize {
        self.recent.latest.start - self.recent.latest.source
    }
}

#[derive(Clone, Copy)]
struct Track {
    way: Way,
    /// The latest byte differed.
    is_off: bool,
}

struct Search<'a> {
    window: &'a [u8],
    prices: Prices,
    at: usize,
    /// The best way with no copy under way, at the latest places from `known_from` on.
    history: Vec<Way>,
    known_from: usize,
    tracks: Vec<Track>,
    /// Copies that some way has taken: start, source, length, and the link before.
    links: Vec<[u32; 4]>,
}

/// The copies for the bytes after `old_length`, which `stretches` cover. None overlaps its source.
pub fn find_copies(
    window: &[u8],
    old_length: usize,
    stretches: &[Stretch],
) -> Result<Vec<Span>, DecodeError> {
    let start = Way { cost: 0, recent: Recent::new(old_length), earlier: FIRST };
    let mut search = Search {
        window,
        prices: TEXT,
        at: old_length,
        history: vec![start; HISTORY],
        known_from: old_length,
        tracks: Vec::new(),
        links: Vec::new(),
    };
    let (mut seeds, mut found) = (Seeds::new(window.len())?, Vec::new());
    for stretch in stretches {
        search.prices = if stretch.is_text { TEXT } else { BINARY };
        while search.at < stretch.end {
            if search.wants_seeds() {
                found.clear();
                seeds.find(window, search.at, &mut found);
                search.find_nearby(&mut found);
                search.try_sources(&mut found);
            }
            search.advance();
        }
    }
    Ok(search.copies())
}

/// How many bytes are the same at the starts of both.
fn common_length(one: &[u8], other: &[u8]) -> usize {
    let words = one.as_chunks::<8>().0.iter().zip(other.as_chunks::<8>().0);
    let whole = 8 * words.take_while(|(one, other)| one == other).count();
    whole + one[whole..].iter().zip(&other[whole..]).take_while(|(one, other)| one == other).count()
}

impl Search<'_> {
    fn closed(&self, at: usize) -> &Way {
        &self.history[at % HISTORY]
    }

    /// Whether the best way has met a difference of late.
    fn wants_seeds(&self) -> bool {
        let closed = self.closed(self.at);
        let literals = self.at - closed.recent.latest.end();
        let is_going_well = |track: &Track| {
            let (at, source) = (self.at, self.at - track.way.distance());
            let agrees = |from: usize, length: usize| {
                let bytes = self.window.get(from..from + length);
                bytes.is_some_and(|bytes| self.window[from - (at - source)..].starts_with(bytes))
            };
            let age = at - track.way.recent.latest.start;
            if !self.prices.is_hasty {
                let is_settled = age >= 3 * WATCHFUL && agrees(at - 2 * WATCHFUL, 2 * WATCHFUL + 1);
                return track.way.cost <= closed.cost && is_settled;
            }
            track.way.cost <= closed.cost + self.prices.correction
                && age >= WATCHFUL
                && (agrees(at - WATCHFUL, WATCHFUL + 1) || agrees(at, GOOD_ENOUGH / 2))
        };
        // The step shares no factor with the strides of the seeds.
        let step = [1, 2, 4, 8, 16, 32][(literals / PATIENCE).min(5)];
        literals.is_multiple_of(step) && !self.tracks.iter().any(is_going_well)
    }

    /// Finds what follows a short insertion or deletion, which is too common a key for the seeds.
    fn find_nearby(&self, found: &mut Vec<usize>) {
        let recent = &self.closed(self.at).recent;
        let likely = recent.likely_sources(self.at);
        found.extend(likely);
        let literals = self.at - recent.latest.end();
        let key = self.window[self.at..].first_chunk::<NEARBY_KEY>();
        let Some(key) = key.filter(|_| literals < NEARBY_FOR) else { return };
        let finder = memmem::Finder::new(key);
        for place in [likely[1], likely[3]] {
            let start = place.saturating_sub(NEARBY.0);
            let nearby = &self.window[start..(place + NEARBY.1).min(self.at)];
            found.extend(finder.find_iter(nearby).take(3).map(|offset| start + offset));
        }
    }

    /// Starts a track for the most promising of `sources`.
    fn try_sources(&mut self, sources: &mut [usize]) {
        let (window, at) = (self.window, self.at);
        let ahead = &window[at..window.len().min(at + 1024)];
        let mut best: Option<(i64, i64, usize, usize)> = None;
        // Without a branch between them, the reads of all sources wait for memory together.
        let mut kept = 0;
        for number in 0..sources.len() {
            let source = sources[number];
            sources[kept] = source;
            let start = window[source.min(at)..].first_chunk::<SHORTEST_COPY>();
            kept += usize::from((source < at) & (start == ahead.first_chunk()));
        }
        for &source in &sources[..kept] {
            let length = common_length(ahead, &window[source..at]);
            let is_leading = |track: &Track| {
                track.way.distance() == at - source && track.way.cost <= self.closed(at).cost
            };
            if length < SHORTEST_COPY || self.tracks.iter().any(is_leading) {
                continue;
            }
            let reach =
                (at - self.known_from).min(HISTORY - 1).min(source).min(at - source - length);
            let back =
                (1..=reach).take_while(|back| window[at - back] == window[source - back]).count();
            // The way at its very start may be in the midst of a copy that is better ended later.
            let cost_from = |back: usize| self.cost_of_copy(at - back, source - back);
            let latest = self.closed(at).recent.latest.end().clamp(at - back, at);
            let (cost, back) = (cost_from(back), back).min((cost_from(at - latest), at - latest));
            let is_new =
                |track: &Track| track.way.distance() != at - source || cost < track.way.cost;
            let promise = length as i64 * self.prices.literal / 2 - cost;
            if best.is_none_or(|best| promise > best.0) && self.tracks.iter().all(is_new) {
                best = Some((promise, cost, at - back, source - back));
            }
        }
        let Some((_, cost, start, source)) = best else { return };
        if cost > self.closed(at).cost + HOPELESS {
            return;
        }
        let mut way = *self.closed(start);
        way.earlier = self.link(&way);
        way.recent.push(Span { start, source, length: 0 });
        self.tracks.retain(|track| track.way.distance() != start - source);
        if self.tracks.len() == TRACKS
            && let Some(worst) = (0..TRACKS).max_by_key(|&number| self.gloom(&self.tracks[number]))
        {
            self.tracks.swap_remove(worst);
        }
        self.tracks.push(Track { way: Way { cost, ..way }, is_off: false });
    }

    /// A track's cost, less what it is about to save.
    fn gloom(&self, track: &Track) -> i64 {
        let ahead = &self.window[self.at..self.window.len().min(self.at + GOOD_ENOUGH)];
        let length = common_length(ahead, &self.window[self.at - track.way.distance()..]);
        track.way.cost - length as i64 * self.prices.literal
    }

    /// The cost of the best way to `start`, and of starting a copy there.
    fn cost_of_copy(&self, start: usize, source: usize) -> i64 {
        let way = self.closed(start);
        let moves = way.recent.likely_sources(start).map(|likely| likely.abs_diff(source));
        let bits = usize::BITS - moves.into_iter().min().unwrap_or(0).leading_zeros();
        way.cost + self.prices.copy + (BIT + 1) * i64::from(bits)
    }

    /// Stores the latest copy of `way`, and returns its link.
    fn link(&mut self, way: &Way) -> u32 {
        let Span { start, source, length } = way.recent.latest;
        let link = [start as u32, source as u32, length as u32, way.earlier];
        if self.links.last() != Some(&link) {
            self.links.push(link);
        }
        self.links.len() as u32 - 1
    }

    /// Takes one byte, or most of a long match.
    fn advance(&mut self) {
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

    fn copies(mut self) -> Vec<Span> {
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
