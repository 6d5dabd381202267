//! Chooses the copies that tell the new bytes at the least cost.
//!
//! The [`Search`] follows its tracks byte by byte. Whenever the best way meets a difference, this
//! file looks for a new one: among the [`Seeds`], and near the latest copies.

use memchr::memmem;
use pack_core::codec::DecodeError;
use pack_core::codec::patch::command::Span;

use super::seeds::Seeds;
use super::ways::{
    BINARY, BIT, GOOD_ENOUGH, HISTORY, HOPELESS, Search, TEXT, Track, Way, common_length,
};

/// A part of the new bytes that is all text, or not.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub end: usize,
    pub is_text: bool,
}

const SHORTEST_COPY: usize = 4;
const TRACKS: usize = 6;
/// Seeds are sought for this many bytes after a difference: the longest stride of theirs.
const WATCHFUL: usize = 5;
/// Where bytes are sought near the latest copy's end: before it, and after it.
const NEARBY: (usize, usize) = (64, 448);
const NEARBY_KEY: usize = 6;
/// After this many literals, that is left to the seeds.
const NEARBY_FOR: usize = 24;
/// Each time that this many literals have passed, seeds are sought more rarely.
const PATIENCE: usize = 2048;

/// The copies for the bytes after `old_length`, which `stretches` cover. None overlaps its source.
pub fn find_copies(
    window: &[u8],
    old_length: usize,
    stretches: &[Stretch],
) -> Result<Vec<Span>, DecodeError> {
    let mut search = Search::new(window, old_length);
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

impl Search<'_> {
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
}
