//! ELF's unwind tables. `.eh_frame` has a record (an FDE) for each function, which points to a
//! shared parent record (a CIE). `.eh_frame_hdr` is a sorted index of the FDEs. Most addresses in
//! both can be predicted from the previous record.

use super::super::address::{Direction, moved};
use super::words::{Surroundings, predict, set_word, word};

/// The offsets of a record's fields, after its length.
pub const PARENT: usize = 4;
const FUNCTION: usize = 8;
const FUNCTION_LENGTH: usize = 12;
const EXTRA_LENGTH: usize = 16;
const HANDLERS: usize = 17;

/// The index has a header of this length, which ends with the number of its entries.
pub const INDEX_HEADER: usize = 12;

pub fn convert(bytes: &mut [u8], direction: Direction) {
    let (mut at, mut function_end, mut handlers) = (0, 0u32, 0u32);
    while at < bytes.len() {
        let end = bytes.len().min(at + 4 + word(bytes, at) as usize);
        let (record, here) = (&mut bytes[at..end], at as u32);
        // A record without a parent is a CIE. `moved` keeps zero as zero, so CIEs stay
        // recognisable.
        let parent = word(record, PARENT);
        if parent != 0 && record.len() > EXTRA_LENGTH {
            set_word(record, PARENT, moved(parent, direction.step(here.wrapping_neg()), 0));
            let function = predict(record, FUNCTION, function_end.wrapping_sub(here), direction);
            function_end = function.wrapping_add(here).wrapping_add(word(record, FUNCTION_LENGTH));
            if record[EXTRA_LENGTH] == 4 && record.len() >= HANDLERS + 4 {
                let own = predict(record, HANDLERS, handlers.wrapping_sub(here), direction);
                handlers = own.wrapping_add(here);
            }
        }
        at = end;
    }
}

/// Each entry has a function's address and its record's, both relative to the index.
pub fn convert_index(bytes: &mut [u8], around: &Surroundings, direction: Direction) {
    let start = around.before.len() as u32;
    let mut next = 0;
    for entry in bytes.get_mut(INDEX_HEADER..).unwrap_or_default().as_chunks_mut::<8>().0 {
        let offset = predict(entry, 4, next, direction);
        let record = around.from(start.wrapping_add(offset));
        let function = offset.wrapping_add(FUNCTION as u32).wrapping_add(word(record, FUNCTION));
        predict(entry, 0, function, direction);
        next = offset.wrapping_add(4).wrapping_add(word(record, 0));
    }
}
