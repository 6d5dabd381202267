//! Chooses the copies that encode the new bytes at the lowest cost.
//!
//! The [`Parser`] extends its open copies byte by byte. Whenever the best path meets a mismatch,
//! this file looks for a new copy to open. It asks the [`MatchFinder`], and searches near the
//! latest copies.

use memchr::memmem;
use pack_core::codec::DecodeError;
use pack_core::codec::patch::command::Span;

use super::match_finder::MatchFinder;
use super::optimal_parse::{
    BINARY, BIT, HISTORY, NICE_LENGTH, OpenCopy, PRUNE_MARGIN, Parser, Path, TEXT, common_length,
};

/// A part of the new bytes that is priced either as text or as binary data.
#[derive(Clone, Copy)]
pub struct Segment {
    pub end: usize,
    pub is_text: bool,
}

const MIN_COPY: usize = 4;
const MAX_OPEN_COPIES: usize = 6;
/// The search goes on for this many bytes after a mismatch. It is the match finder's longest
/// stride.
const SEARCH_SPAN: usize = 5;
/// How many bytes before and after the end of a recent copy's source are searched directly.
const NEARBY: (usize, usize) = (64, 448);
const NEARBY_KEY: usize = 6;
/// After this many literals, the direct search stops and only the match finder is used.
const NEARBY_MAX_LITERALS: usize = 24;
/// After each run of this many literals, the search runs half as often.
const SKIP_INTERVAL: usize = 2048;

/// Finds the copies for the bytes after `old_length`, which `segments` must cover. No copy overlaps
/// its source.
pub fn find_copies(
    window: &[u8],
    old_length: usize,
    segments: &[Segment],
) -> Result<Vec<Span>, DecodeError> {
    let mut parser = Parser::new(window, old_length);
    let (mut match_finder, mut found) = (MatchFinder::new(window.len())?, Vec::new());
    for segment in segments {
        parser.prices = if segment.is_text { TEXT } else { BINARY };
        while parser.at < segment.end {
            if parser.should_search() {
                found.clear();
                match_finder.find(window, parser.at, &mut found);
                parser.find_nearby(&mut found);
                parser.try_sources(&mut found);
            }
            parser.advance();
        }
    }
    Ok(parser.copies())
}

impl Parser<'_> {
    /// Whether to look for new copies here, because the best path has recently met a mismatch.
    fn should_search(&self) -> bool {
        let closed = self.closed(self.at);
        let literals = self.at - closed.recent.latest.end();
        let is_going_well = |open: &OpenCopy| {
            let (at, source) = (self.at, self.at - open.path.distance());
            let agrees = |from: usize, length: usize| {
                let bytes = self.window.get(from..from + length);
                bytes.is_some_and(|bytes| self.window[from - (at - source)..].starts_with(bytes))
            };
            let age = at - open.path.recent.latest.start;
            if !self.prices.searches_less {
                let is_settled =
                    age >= 3 * SEARCH_SPAN && agrees(at - 2 * SEARCH_SPAN, 2 * SEARCH_SPAN + 1);
                return open.path.cost <= closed.cost && is_settled;
            }
            open.path.cost <= closed.cost + self.prices.correction
                && age >= SEARCH_SPAN
                && (agrees(at - SEARCH_SPAN, SEARCH_SPAN + 1) || agrees(at, NICE_LENGTH / 2))
        };
        // The step shares no factor with the match finder's strides.
        let step = [1, 2, 4, 8, 16, 32][(literals / SKIP_INTERVAL).min(5)];
        literals.is_multiple_of(step) && !self.open_copies.iter().any(is_going_well)
    }

    /// Finds where a copy resumes after a short insertion or deletion. The bytes there are often
    /// too common for the match finder.
    fn find_nearby(&self, found: &mut Vec<usize>) {
        let recent = &self.closed(self.at).recent;
        let likely = recent.likely_sources(self.at);
        found.extend(likely);
        let literals = self.at - recent.latest.end();
        let key = self.window[self.at..].first_chunk::<NEARBY_KEY>();
        let Some(key) = key.filter(|_| literals < NEARBY_MAX_LITERALS) else { return };
        let finder = memmem::Finder::new(key);
        for position in [likely[1], likely[3]] {
            let start = position.saturating_sub(NEARBY.0);
            let nearby = &self.window[start..(position + NEARBY.1).min(self.at)];
            found.extend(finder.find_iter(nearby).take(3).map(|offset| start + offset));
        }
    }

    /// Opens a copy from the most promising of `sources`.
    fn try_sources(&mut self, sources: &mut [usize]) {
        let (window, at) = (self.window, self.at);
        let ahead = &window[at..window.len().min(at + 1024)];
        let mut best: Option<(i64, i64, usize, usize)> = None;
        // Without a branch between them, the reads of all sources wait for memory together.
        let mut kept = 0;
        for number in 0..sources.len() {
            let source = sources[number];
            sources[kept] = source;
            let start = window[source.min(at)..].first_chunk::<MIN_COPY>();
            kept += usize::from((source < at) & (start == ahead.first_chunk()));
        }
        for &source in &sources[..kept] {
            let length = common_length(ahead, &window[source..at]);
            let is_leading = |open: &OpenCopy| {
                open.path.distance() == at - source && open.path.cost <= self.closed(at).cost
            };
            if length < MIN_COPY || self.open_copies.iter().any(is_leading) {
                continue;
            }
            let reach =
                (at - self.known_from).min(HISTORY - 1).min(source).min(at - source - length);
            let back =
                (1..=reach).take_while(|back| window[at - back] == window[source - back]).count();
            // Where this match starts, the best path may be inside a copy that should end later. So
            // try both starts.
            let cost_from = |back: usize| self.cost_of_copy(at - back, source - back);
            let latest = self.closed(at).recent.latest.end().clamp(at - back, at);
            let (cost, back) = (cost_from(back), back).min((cost_from(at - latest), at - latest));
            let is_new =
                |open: &OpenCopy| open.path.distance() != at - source || cost < open.path.cost;
            let gain = length as i64 * self.prices.literal / 2 - cost;
            if best.is_none_or(|best| gain > best.0) && self.open_copies.iter().all(is_new) {
                best = Some((gain, cost, at - back, source - back));
            }
        }
        let Some((_, cost, start, source)) = best else { return };
        if cost > self.closed(at).cost + PRUNE_MARGIN {
            return;
        }
        let mut path = *self.closed(start);
        path.earlier = self.link(&path);
        path.recent.push(Span { start, source, length: 0 });
        self.open_copies.retain(|open| open.path.distance() != start - source);
        if self.open_copies.len() == MAX_OPEN_COPIES
            && let Some(worst) = (0..MAX_OPEN_COPIES)
                .max_by_key(|&number| self.expected_cost(&self.open_copies[number]))
        {
            self.open_copies.swap_remove(worst);
        }
        self.open_copies.push(OpenCopy { path: Path { cost, ..path }, last_differed: false });
    }

    /// An open copy's cost, minus what its next matching bytes will save.
    fn expected_cost(&self, open: &OpenCopy) -> i64 {
        let ahead = &self.window[self.at..self.window.len().min(self.at + NICE_LENGTH)];
        let length = common_length(ahead, &self.window[self.at - open.path.distance()..]);
        open.path.cost - length as i64 * self.prices.literal
    }

    /// The cost of the best path to `start`, plus the cost of starting a copy there.
    fn cost_of_copy(&self, start: usize, source: usize) -> i64 {
        let path = self.closed(start);
        let source_offsets =
            path.recent.likely_sources(start).map(|likely| likely.abs_diff(source));
        let bits = usize::BITS - source_offsets.into_iter().min().unwrap_or(0).leading_zeros();
        path.cost + self.prices.copy + (BIT + 1) * i64::from(bits)
    }
}
