//! Finds tables of records, and the hashes that belong to a table of symbols.

use alloc::vec;
use alloc::vec::Vec;

use super::super::hashes::{SYMBOL, hash};
use super::super::region::{Kind, Region};
use super::super::words::word;

/// The widths of the records that are looked for, in 32-bit columns.
const WIDTHS: [usize; 5] = [6, 3, 4, 2, 1];

/// A table has at least this many records.
const MIN_RECORDS: usize = 48;

/// A column counts as rising if it grows by less than this from record to record.
const MAX_STEP: u32 = 1 << 17;

/// How many of a table's records are sampled to decide how its columns are stored.
const SAMPLED_RECORDS: usize = 4096;

pub fn find(block: &[u8]) -> Vec<Region> {
    let mut regions = Vec::new();
    let is_symbol = |at| is_symbol(&block[at..]);
    for (start, length) in runs(block.len(), SYMBOL, 8, is_symbol) {
        regions.extend(hashes_for(block, start, length));
        regions.push(as_columns(block, start, length, SYMBOL / 4));
    }
    let mut rising = Vec::new();
    for width in WIDTHS {
        let rises = |at| {
            let step = word(block, at + 4 * width).wrapping_sub(word(block, at));
            (1..MAX_STEP).contains(&step)
        };
        rising.extend(runs(block.len(), 4 * width, 4, rises).into_iter().map(|run| (run, width)));
    }
    // A table also looks like one with records twice as wide, and half as many.
    rising.sort_by_key(|&((_, length), width)| core::cmp::Reverse((length + 64) * (63 - width)));
    let tables =
        rising.into_iter().map(|((start, length), width)| as_columns(block, start, length, width));
    regions.extend(tables.filter(|table| table.values[1] != 0));
    regions
}

/// The start and length of each long run of records that pass `test`, at multiples of `alignment`.
fn runs(
    block_length: usize,
    stride: usize,
    alignment: usize,
    test: impl Fn(usize) -> bool,
) -> Vec<(usize, usize)> {
    let (mut runs, shortest) = (Vec::new(), MIN_RECORDS * stride);
    for phase in (0..stride).step_by(alignment) {
        // Probes are one minimal run apart, so no long run can hide between two probes.
        let (mut probe, mut floor) = (phase, phase);
        while probe + stride <= block_length {
            let (mut start, mut end) = (probe, probe);
            while end + stride <= block_length && test(end) {
                end += stride;
            }
            while end > probe && start > floor && test(start - stride) {
                start -= stride;
            }
            if end - start >= shortest {
                runs.push((start, end - start));
            }
            (probe, floor) = (end + shortest, end);
        }
    }
    runs
}

/// Whether `bytes` start like a 64-bit ELF symbol.
fn is_symbol(bytes: &[u8]) -> bool {
    let (name, info, other) = (word(bytes, 0), bytes[4], bytes[5]);
    (1..1 << 28).contains(&name)
        && matches!((info >> 4, info & 15), (0, 1..=6) | (1 | 2 | 10, 0..=6 | 10))
        && (info >= 16 || word(bytes, 4) >> 16 != 0)
        && other & 0x7c == 0
        && word(bytes, 12) == 0
        && word(bytes, 20) == 0
}

/// Finds the hashes of the symbols at `start`. GNU's linkers put them either before the symbols, or
/// after the names that follow the symbols.
fn hashes_for(block: &[u8], start: usize, length: usize) -> Option<Region> {
    let (names, count) = (start + length, length / SYMBOL);
    let name_of = |number: usize| names + word(block, start + number * SYMBOL) as usize;
    let hash_of = |number| block.get(name_of(number)..).map_or(0, hash);
    let last_name = (0..count).map(name_of).max()?.min(block.len()).next_multiple_of(4);
    let last_hashes = [hash_of(count - 2), hash_of(count - 1)];
    let ends_at =
        |end: usize| [8, 4].map(|back| word(block, end.wrapping_sub(back)) & !1) == last_hashes;
    let places =
        (start.saturating_sub(256)..=start).chain(last_name..last_name + 16 * count + 4096);
    let end = places.step_by(4).find(|&end| end <= block.len() && ends_at(end))?;
    // The first symbols have no hash.
    let is_hashed = |back: &usize| word(block, end - 4 * back) & !1 == hash_of(count - back);
    let hashed = (1..=count.min(end / 4)).rfind(is_hashed)?;
    let values = [(names - hashed * SYMBOL) as u32, names as u32, 0];
    Some(Region { kind: Kind::Hashes, start: end - 4 * hashed, length: 4 * hashed, values })
}

/// Makes the region for a table. Each column is delta-coded against the field that makes it
/// cheapest.
fn as_columns(block: &[u8], start: usize, length: usize, width: usize) -> Region {
    let (table, records) = (&block[start..][..length], length / (4 * width));
    let first = (records.saturating_sub(SAMPLED_RECORDS) / 2).max(2);
    let references = (0..width).rev().fold(0, |references, column| {
        let cost = |&back: &usize| {
            cost_of((first..records).take(SAMPLED_RECORDS).map(|record| {
                let at = 4 * (record * width + column);
                word(table, at).wrapping_sub(if back == 0 { 0 } else { word(table, at - 4 * back) })
            }))
        };
        references << 4 | (0..=width).min_by_key(cost).unwrap_or(0) as u32
    });
    Region { kind: Kind::Columns, start, length, values: [width as u32 - 1, references, 0] }
}

/// Estimates the bits that `values` take. A recently seen value costs few bits. Any other value
/// costs more the larger it is.
fn cost_of(values: impl Iterator<Item = u32>) -> u32 {
    let (mut seen, mut last) = (vec![0; 256], 0);
    let cost = |value: u32| {
        let magnitude = 36 - (value as i32).unsigned_abs().leading_zeros();
        let place = &mut seen[(value.wrapping_mul(0x9e37_79b1) >> 24) as usize];
        let is_known = core::mem::replace(place, value) == value;
        match core::mem::replace(&mut last, value) == value {
            true => 0,
            false if is_known => magnitude.min(7),
            false => magnitude,
        }
    };
    values.map(cost).sum()
}
