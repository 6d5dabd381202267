//! Forged rebuild plans and broken containers. The product tests cover real encoders.

use pack_core::codec::deflate::Rebuilder;
use pack_core::codec::{DecodeError, Progress};
use pack_core::format::expanded::{Unit, rebuild};
use pack_core::format::limits;

use super::expand;

/// A zip file with a jar, a gzip file and a PNG in it.
const SAMPLE: &[u8] = include_bytes!("../../tests/golden/deflate.zip");

fn mutations(bytes: &[u8], within: usize, count: u64) -> impl Iterator<Item = Vec<u8>> {
    (0..count).map(move |seed| {
        let mut mutant = bytes.to_vec();
        let random = blake3::hash(&seed.to_le_bytes());
        for [low, high, value] in &random.as_bytes().as_chunks().0[..1 + seed as usize % 3] {
            mutant[usize::from(u16::from_le_bytes([*low, *high])) % within] = *value;
        }
        mutant
    })
}

fn plain_unit(text: &[u8]) -> Unit<'_> {
    let checksum = pack_core::format::checksum::checksum(b"bytes", 0);
    Unit { length: 5, checksum, is_nested: false, recipe: &[], frame: &[], text }
}

fn series_of(unit: Unit) -> Vec<u8> {
    let mut series = Vec::new();
    unit.append_to(&mut series);
    series
}

#[test]
fn whatever_a_broken_container_expands_to_rebuilds_to_it() {
    let cut = (0..SAMPLE.len()).step_by(97).map(|length| SAMPLE[..length].to_vec());
    let mut expanded_ones = 0;

    for mutant in mutations(SAMPLE, SAMPLE.len(), 300).chain(cut) {
        let Some(expanded) = expand(&mutant, usize::MAX) else { continue };

        assert!(*rebuild(&expanded, Progress::UNWATCHED).unwrap() == *mutant);
        expanded_ones += 1;
    }
    assert!(expanded_ones > 300);
}

#[test]
fn a_forged_plan_is_refused_or_followed_without_a_panic() {
    let expanded = expand(SAMPLE, usize::MAX).unwrap();
    let (mut series, mut rebuilder) = (&expanded[..], Rebuilder::new().unwrap());
    let mut refusals = 0;

    while let Ok(unit) = Unit::take(&mut series) {
        let mut out = vec![0; unit.length];
        for plan in mutations(unit.recipe, unit.recipe.len(), 500 * unit.recipe.len().min(1) as u64)
        {
            let forged = Unit { recipe: &plan, ..unit };
            let outcome = forged.rebuild(&mut rebuilder, &mut out, 1, Progress::UNWATCHED);
            refusals += usize::from(outcome == Err(DecodeError::Damaged));
        }
    }
    assert!(refusals > 1000);
}

#[test]
fn a_unit_cannot_ask_for_more_than_its_own_length() {
    let series = series_of(Unit { length: 1 << 40, ..plain_unit(b"bytes") });

    assert_eq!(rebuild(&series, Progress::UNWATCHED).err(), Some(DecodeError::Damaged));
}

#[test]
fn a_unit_that_rebuilds_to_other_bytes_is_damaged() {
    let series = series_of(plain_unit(b"bites"));

    assert_eq!(rebuild(&series, Progress::UNWATCHED).err(), Some(DecodeError::Damaged));
}

#[test]
fn nesting_ends_at_the_limit() {
    let nested = |depth| {
        let wrap = |inner: Vec<u8>, _| series_of(Unit { is_nested: true, ..plain_unit(&inner) });
        let series = (1..depth).fold(series_of(plain_unit(b"bytes")), wrap);
        rebuild(&series, Progress::UNWATCHED).map(|bytes| bytes.to_vec())
    };

    assert_eq!(nested(limits::NESTING), Ok(b"bytes".to_vec()));
    assert_eq!(nested(limits::NESTING + 1), Err(DecodeError::PastLimit));
}

#[test]
fn the_callers_bound_on_the_text_holds() {
    assert!(expand(SAMPLE, 0).is_none());
}
