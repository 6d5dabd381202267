//! ELF relocation tables: records of three 64-bit words, an offset, a type and an addend.
//!
//! Offsets and addends mostly rise in small steps, so each is delta-coded against an earlier one.
//! The prediction for a word depends only on the words before it, which the decoder has already
//! restored.

type Word = [u8; 8];

/// The words that a prediction looks back on.
const HISTORY: usize = 10;

#[inline(always)]
fn is_type(word: u64) -> bool {
    (1..2048).contains(&(word as u32))
}

/// Whether two records, each an offset and a type, look like neighbours in a table.
#[inline(always)]
fn are_neighbours([offset, kind]: [u64; 2], [earlier_offset, earlier_kind]: [u64; 2]) -> bool {
    (1..1 << 16).contains(&offset.wrapping_sub(earlier_offset))
        && offset >> 32 == 0
        && is_type(kind)
        && is_type(earlier_kind)
}

/// Predicts the word after `history`. The filter subtracts this value from the word.
#[inline(always)]
fn predict(history: &[Word; HISTORY]) -> u64 {
    let back = |words: usize| u64::from_le_bytes(history[HISTORY - words]);
    if are_neighbours([back(3), back(2)], [back(6), back(5)]) {
        return back(3);
    }
    if are_neighbours([back(2), back(1)], [back(5), back(4)]) {
        // An addend is predicted by the addend of the latest record with the same symbol and type.
        for records in 1..=3 {
            if back(1 + 3 * records) == back(1) {
                return back(3 * records);
            }
        }
    }
    0
}

pub fn are_in(sample: &[u8]) -> bool {
    let words = sample.as_chunks::<8>().0;
    words.array_windows().filter(|history| predict(history) != 0).count() * 4 > words.len()
}

pub fn apply(block: &mut [u8]) {
    let words = block.as_chunks_mut::<8>().0;
    for at in (HISTORY..words.len()).rev() {
        change(words, at, u64::wrapping_sub);
    }
}

pub fn undo(block: &mut [u8]) {
    let words = block.as_chunks_mut::<8>().0;
    let mut at = HISTORY;
    while at < words.len() {
        change(words, at, u64::wrapping_add);
        // Only the two words after a type are ever changed, and most of a block has none.
        let next_type = words[at - 1..].iter().position(|&word| is_type(u64::from_le_bytes(word)));
        at += next_type.unwrap_or(words.len()).max(1);
    }
}

#[inline(always)]
fn change(words: &mut [Word], at: usize, combine: impl Fn(u64, u64) -> u64) {
    if let Some(prediction @ 1..) = words[..at].last_chunk().map(predict) {
        words[at] = combine(u64::from_le_bytes(words[at]), prediction).to_le_bytes();
    }
}
