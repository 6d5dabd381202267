//! Transposes a table of records: each 32-bit column is stored on its own, and may be delta-coded
//! against an earlier field. Rising addresses become small deltas, and similar values end up
//! together.

use super::region::Region;
use super::words::{set_word, word};

pub const MAX_COLUMNS: usize = 8;

/// Calls `each` for every field in order, with three offsets: the field's original offset, its
/// offset after transposing, and the offset of the field that it is delta-coded against. The third
/// is out of bounds if there is no such field.
#[inline(always)]
fn for_each_field(region: &Region, mut each: impl FnMut(usize, usize, usize)) {
    let [columns, references, _] = region.values;
    let columns = columns as usize % MAX_COLUMNS + 1;
    let records = region.length / (4 * columns);
    for record in 0..records {
        for column in 0..columns {
            let at = 4 * (record * columns + column);
            let reference = match references as usize >> (4 * column) & 15 {
                0 => usize::MAX,
                back => at.wrapping_sub(4 * back),
            };
            each(at, 4 * (column * records + record), reference);
        }
    }
}

pub fn apply(bytes: &mut [u8], region: &Region, scratch: &mut [u8]) {
    scratch[..bytes.len()].copy_from_slice(bytes);
    for_each_field(region, |at, stored, reference| {
        set_word(bytes, stored, word(scratch, at).wrapping_sub(word(scratch, reference)));
    });
}

#[inline(always)]
pub fn undo(bytes: &mut [u8], region: &Region, scratch: &mut [u8]) {
    scratch[..bytes.len()].copy_from_slice(bytes);
    for_each_field(region, |at, stored, reference| {
        set_word(bytes, at, word(scratch, stored).wrapping_add(word(bytes, reference)));
    });
}
