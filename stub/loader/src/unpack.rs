//! Decodes the pieces. Past the checksum it takes them to be intact, and may panic if they are not.

use crate::calls::Machine;
use crate::checksum::checksum;
use crate::layout::*;

/// For each value of the next bits: a symbol, above four bits for the length of its code.
type Table = [u16; 1 << LONGEST_CODE];

/// The decoder's memory, which starts zeroed.
#[repr(C)]
pub struct Tables {
    /// The token codes, and then the distance codes.
    codes: [Table; CONTEXTS + DISTANCE_CODES],
    context_after: [u8; 256],
    /// Where each piece starts and ends.
    pieces: [[usize; 2]; MOST_PIECES],
}

/// Reads bits, highest first. One word holds all the bits of any token.
struct Bits<'a> {
    input: &'a [u8],
    position: usize,
    word: u64,
}

/// Puts each piece at its place in `image`, and tells whether they were intact. It may be called
/// again, to add the deferred pieces.
pub fn unpack(
    packed: &[u8],
    machine: Machine,
    mut with_deferred: bool,
    image: &mut [u8],
    tables: &mut Tables,
) -> bool {
    match (packed.as_chunks().0, packed.first_chunk()) {
        ([content @ .., stored], Some(model)) if checksum(content) == *stored => tables.read(model),
        _ => return false,
    }
    // The checksum stays on, so that a whole word can always be read.
    let mut bits = Bits { input: packed, position: 8 * MODEL_LENGTH, word: 0 };
    for number in 0..MOST_PIECES {
        bits.refill();
        match bits.take(OFFSET_BITS).checked_sub(1) {
            Some(start) => tables.pieces[number] = [start, tables.decode(&mut bits, image, start)],
            None if with_deferred => with_deferred = false,
            None => break,
        }
        bits.position = bits.position.next_multiple_of(8);
    }
    // Only now, since pieces copy from the base as it was compressed.
    for &[start, end] in &tables.pieces {
        machine.convert(image.get_mut(start..end).unwrap_or_default(), start, u32::wrapping_sub);
    }
    true
}

impl Tables {
    pub const EMPTY: Self = Self { codes: [[0; _]; _], context_after: [0; _], pieces: [[0; _]; _] };

    fn read(&mut self, model: &[u8; MODEL_LENGTH]) {
        let nibble = |number: usize| usize::from(model[number / 2] << (4 * (number % 2)) >> 4);
        for (byte, context) in self.context_after.iter_mut().enumerate() {
            *context = nibble(byte) as u8;
        }
        let mut first = self.context_after.len();
        for (number, table) in self.codes.iter_mut().enumerate() {
            let symbols = if number < CONTEXTS { TOKENS } else { DISTANCE_SLOTS };
            // Each code fills one run of the table. A first pass finds where each length's start.
            let mut next = [0u16; 17];
            for symbol in 0..symbols {
                let length = nibble(first + symbol);
                for start in &mut next[length + 1..] {
                    *start += entries_for(length);
                }
            }
            for symbol in 0..symbols {
                let length = nibble(first + symbol);
                for _ in 0..entries_for(length) {
                    table[usize::from(next[length]) % table.len()] = (16 * symbol + length) as u16;
                    next[length] += 1;
                }
            }
            first += symbols;
        }
    }

    /// Decodes a piece to `start`, and returns where it ends.
    #[inline(always)]
    fn decode(&self, bits: &mut Bits, image: &mut [u8], start: usize) -> usize {
        // A match counts its distance as if the base stood right before the piece.
        let skipped = start.wrapping_sub(self.pieces[0][1]);
        let (mut done, mut previous) = (start, 0);
        loop {
            bits.refill();
            let context = usize::from(self.context_after[usize::from(previous)]);
            let length = match bits.symbol(&self.codes[context]) {
                literal @ ..END => {
                    previous = literal as u8;
                    image[done] = previous;
                    done += 1;
                    continue;
                }
                END => return done,
                token => SHORTEST_MATCH + bits.number(token - END - 1),
            };
            let slot = bits.symbol(&self.codes[CONTEXTS + distance_code(length)]);
            let distance = 1 + bits.number(slot);
            let back = distance + if distance > done - start { skipped } else { 0 };
            // Whole words may write past the match, which what follows overwrites.
            let end = done + length;
            while done < end {
                let word: [u8; GAP] = *image[done - back..].first_chunk().expect("bytes to spare");
                *image[done..].first_chunk_mut().expect("bytes to spare") = word;
                done += back.min(GAP);
            }
            done = end;
            previous = image[end - 1];
        }
    }
}

/// How many entries of a table a code of `length` fills. An unused symbol has the length 0.
#[inline(always)]
fn entries_for(length: usize) -> u16 {
    (1 << LONGEST_CODE >> length) % (1 << LONGEST_CODE)
}

impl Bits<'_> {
    #[inline(always)]
    fn refill(&mut self) {
        let bytes = self.input.get(self.position / 8..self.position / 8 + 8);
        let word = bytes.and_then(|bytes| bytes.try_into().ok()).expect("the checksum follows");
        self.word = u64::from_be_bytes(word) << (self.position % 8);
    }

    #[inline(always)]
    fn take(&mut self, count: usize) -> usize {
        let value = self.word >> 1 >> (63 - count);
        (self.word, self.position) = (self.word << count, self.position + count);
        value as usize
    }

    #[inline(always)]
    fn symbol(&mut self, table: &Table) -> usize {
        let entry = usize::from(table[(self.word >> (64 - LONGEST_CODE)) as usize]);
        self.take(entry % 16);
        entry / 16
    }

    #[inline(always)]
    fn number(&mut self, slot: usize) -> usize {
        let (least, extra_bits) = start_of(slot);
        least + self.take(extra_bits)
    }
}
