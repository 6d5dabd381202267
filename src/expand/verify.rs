//! Verifies segments by rebuilding them with the stub's code, and expands the streams nested in
//! their text.

use std::ops::Range;

use pack_core::codec::Progress;
use pack_core::codec::deflate::{CUT_LENGTH, Rebuilder};
use pack_core::format::limits;

use super::plan::plan_for;
use super::scan::{Scanner, Segment};
use super::unit::{UnitWriter, Verified};

/// A shorter stream gains less than its rebuild plan costs.
const MIN_SEGMENT: usize = 32;

/// Where deflate saved less than one part in this many, no codec is likely to do better.
const MIN_SAVING: usize = 32;

/// All streams nested in a segment may together inflate to this many times the segment's own
/// length.
const MAX_NESTED_GROWTH: usize = 16;

/// The limit on a segment's text, including all nested streams. This much fits a block of any
/// codec.
const MAX_TEXT: usize = 40 << 20;

/// Verifies a top-level segment of `bytes`. `None` if it cannot be rebuilt, or if expanding it
/// would not pay.
pub fn verify(segment: Segment, bytes: &[u8], rebuilder: &mut Rebuilder) -> Option<Verified> {
    let room = MAX_TEXT.saturating_sub(segment.text.len());
    let mut budget = room.min(MAX_NESTED_GROWTH * segment.range.len());
    Verifier { rebuilder, budget: &mut budget, depth: 1 }.verify(segment, bytes)
}

/// The expanded form of `bytes`, with the segments that `next` returns. `None` if there are no
/// segments.
pub fn series(bytes: &[u8], mut next: impl FnMut() -> Option<Verified>) -> Option<Vec<u8>> {
    let (mut series, mut unit, mut done) = (Vec::new(), UnitWriter::default(), 0);
    while let Some(segment) = next() {
        unit.add_gap(&bytes[done..segment.range.start]);
        if segment.is_nested {
            unit.finish(&mut series);
        }
        unit.add_segment(&segment, bytes);
        if segment.is_nested {
            unit.finish(&mut series);
        }
        done = segment.range.end;
    }
    (done > 0).then(|| {
        unit.add_gap(&bytes[done..]);
        unit.finish(&mut series);
        series
    })
}

/// The expanded form of `bytes`, with only the chosen segments. Nested streams are not expanded.
pub fn expand_chosen(bytes: &[u8], is_chosen: impl Fn(&Range<usize>) -> bool) -> Option<Vec<u8>> {
    let (mut scanner, mut budget) = (Scanner::default(), usize::MAX);
    let rebuilder = &mut Rebuilder::new().ok()?;
    let mut verifier = Verifier { rebuilder, budget: &mut 0, depth: limits::NESTING };
    let segments = std::iter::from_fn(|| scanner.next(bytes, &mut budget));
    let chosen = segments.filter(|segment| is_chosen(&segment.range));
    let mut verified = chosen.filter_map(|segment| verifier.verify(segment, bytes));
    series(bytes, || verified.next())
}

struct Verifier<'a> {
    rebuilder: &'a mut Rebuilder,
    /// How many more bytes nested streams may inflate to.
    budget: &'a mut usize,
    depth: usize,
}

impl Verifier<'_> {
    fn verify(&mut self, segment: Segment, bytes: &[u8]) -> Option<Verified> {
        let original = Some(&bytes[segment.range.clone()]).filter(|it| it.len() >= MIN_SEGMENT)?;
        let plan = plan_for(&segment, self.rebuilder)?;
        let Segment { range, cuts, text, history, .. } = segment;
        let frame: Vec<u8> =
            cuts.iter().flat_map(|&cut| &bytes[cut..][..CUT_LENGTH]).copied().collect();

        let (without_gap, mut rebuilt) = ([&[0], &plan[..]].concat(), vec![0; original.len()]);
        let inputs = [&without_gap[..], &frame, &text];
        self.rebuilder.rebuild(inputs, &mut rebuilt, Progress::UNWATCHED).ok()?;
        if rebuilt != original {
            return None;
        }
        let inner = self.expand_text(&text);
        let (is_nested, text) = (inner.is_some(), inner.unwrap_or(text));
        // This also keeps a unit from being shorter than what it rebuilds to.
        let pays = text.len() - history > original.len() + original.len() / MIN_SAVING;
        pays.then_some(Verified { range, plan, frame, text, is_nested })
    }

    fn expand_text(&mut self, text: &[u8]) -> Option<Vec<u8>> {
        if self.depth == limits::NESTING {
            return None;
        }
        let (rebuilder, budget) = (&mut *self.rebuilder, &mut *self.budget);
        let mut inner = Verifier { rebuilder, budget, depth: self.depth + 1 };
        let mut scanner = Scanner::default();
        series(text, || {
            loop {
                let segment = scanner.next(text, inner.budget)?;
                if let Some(verified) = inner.verify(segment, text) {
                    return Some(verified);
                }
            }
        })
    }
}
