//! Proves segments by rebuilding them with the stub's code, and looks for streams within their text.

use std::ops::Range;

use pack_core::codec::Progress;
use pack_core::codec::deflate::{CUT_LENGTH, Rebuilder};
use pack_core::format::limits;

use super::fit::recipe_for;
use super::scan::{Scanner, Segment};
use super::unit::{Proven, UnitWriter};

/// A shorter stream gains less than its recipe costs.
const SHORTEST_SEGMENT: usize = 32;

/// Where deflate saved less than one part in this many, no codec is likely to do better.
const LEAST_SAVING: usize = 32;

/// All that is nested in a segment may inflate to this many times the segment's own bytes.
const MOST_NESTED_GROWTH: usize = 16;

/// A segment's text and all that is nested in it, so that it fits a block of any codec.
const MOST_TEXT: usize = 40 << 20;

/// Nothing if this segment of `bytes`, which lie in no stream, cannot be rebuilt or would not pay.
pub fn prove(segment: Segment, bytes: &[u8], rebuilder: &mut Rebuilder) -> Option<Proven> {
    let room = MOST_TEXT.saturating_sub(segment.text.len());
    let mut allowance = room.min(MOST_NESTED_GROWTH * segment.range.len());
    Prover { rebuilder, allowance: &mut allowance, depth: 1 }.prove(segment, bytes)
}

/// The expanded form of `bytes`, with the segments that `next` gives. Nothing if there are none.
pub fn series(bytes: &[u8], mut next: impl FnMut() -> Option<Proven>) -> Option<Vec<u8>> {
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

/// The expanded form of `bytes` with only the segments at the chosen places, and none within those.
pub fn expand_chosen(bytes: &[u8], is_chosen: impl Fn(&Range<usize>) -> bool) -> Option<Vec<u8>> {
    let (mut scanner, mut allowance) = (Scanner::default(), usize::MAX);
    let rebuilder = &mut Rebuilder::new().ok()?;
    let mut prover = Prover { rebuilder, allowance: &mut 0, depth: limits::NESTING };
    let segments = std::iter::from_fn(|| scanner.next(bytes, &mut allowance));
    let chosen = segments.filter(|segment| is_chosen(&segment.range));
    let mut proven = chosen.filter_map(|segment| prover.prove(segment, bytes));
    series(bytes, || proven.next())
}

struct Prover<'a> {
    rebuilder: &'a mut Rebuilder,
    /// The text that deeper streams may still have.
    allowance: &'a mut usize,
    depth: usize,
}

impl Prover<'_> {
    fn prove(&mut self, segment: Segment, bytes: &[u8]) -> Option<Proven> {
        let original =
            Some(&bytes[segment.range.clone()]).filter(|it| it.len() >= SHORTEST_SEGMENT)?;
        let recipe = recipe_for(&segment, self.rebuilder)?;
        let Segment { range, cuts, text, history, .. } = segment;
        let frame: Vec<u8> =
            cuts.iter().flat_map(|&cut| &bytes[cut..][..CUT_LENGTH]).copied().collect();

        let (without_gap, mut rebuilt) = ([&[0], &recipe[..]].concat(), vec![0; original.len()]);
        let inputs = [&without_gap[..], &frame, &text];
        self.rebuilder.rebuild(inputs, &mut rebuilt, Progress::UNWATCHED).ok()?;
        if rebuilt != original {
            return None;
        }
        let inner = self.expand_text(&text);
        let (is_nested, text) = (inner.is_some(), inner.unwrap_or(text));
        // This also keeps a unit from being shorter than what it rebuilds to.
        let pays = text.len() - history > original.len() + original.len() / LEAST_SAVING;
        pays.then_some(Proven { range, recipe, frame, text, is_nested })
    }

    fn expand_text(&mut self, text: &[u8]) -> Option<Vec<u8>> {
        if self.depth == limits::NESTING {
            return None;
        }
        let (rebuilder, allowance) = (&mut *self.rebuilder, &mut *self.allowance);
        let mut inner = Prover { rebuilder, allowance, depth: self.depth + 1 };
        let mut scanner = Scanner::default();
        series(text, || {
            loop {
                let segment = scanner.next(text, inner.allowance)?;
                if let Some(proven) = inner.prove(segment, text) {
                    return Some(proven);
                }
            }
        })
    }
}
