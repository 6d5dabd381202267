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

struct Bits<'a> {
    input: &'a [u8],
    position: usize,
}

/// Puts each piece at its place in `image`, and tells whether they were intact.
pub fn unpack(packed: &[u8], machine: Machine, image: &mut [u8], tables: &mut Tables) -> bool {
    let end = match packed.split_last_chunk() {
        Some((content, stored)) if checksum(content) == *stored => 8 * content.len(),
        _ => return false,
    };
    // The checksum stays on, so that a whole word can always be read.
    let mut bits = Bits { input: packed, position: 0 };
    tables.read_model(&mut bits);
    for number in 0..MOST_PIECES {
        if bits.position >= end {
            break;
        }
        let start = bits.take(OFFSET_BITS);
        tables.pieces[number] = [start, tables.decode(&mut bits, image, start)];
        bits.position = bits.position.next_multiple_of(8);
    }
    // Only now, since pieces copy from the base as it was compressed.
    for &[start, end] in &tables.pieces {
        machine.convert(image.get_mut(start..end).unwrap_or_default(), start, u32::wrapping_sub);
    }
    true
}

impl Tables {
    pub const EMPTY: Self =
        Self { codes: [[0; _]; _], context_after: [0; _], pieces: [[0; _]; _] };

    fn read_model(&mut self, bits: &mut Bits) {
        for context in &mut self.context_after {
            *context = bits.take(4) as u8;
        }
        for (number, table) in self.codes.iter_mut().enumerate() {
            let symbols = if number < CONTEXTS { TOKENS } else { DISTANCE_SLOTS };
            // Each length's codes fill one run of the table. A first pass finds where those start.
            let (mut next, first) = ([0; 17], bits.position);
            for _ in 0..symbols {
                let length = bits.take(4) % 16;
                next[length + 1] += entries_for(length);
            }
            for length in 0..LONGEST_CODE {
                next[length + 1] += next[length];
            }
            bits.position = first;
            for symbol in 0..symbols {
                let length = bits.take(4) % 16;
                for _ in 0..entries_for(length) {
                    table[next[length] % table.len()] = (16 * symbol + length) as u16;
                    next[length] += 1;
                }
            }
        }
    }

    /// Decodes a piece to `start`, and returns where it ends.
    #[inline(always)]
    fn decode(&self, bits: &mut Bits, image: &mut [u8], start: usize) -> usize {
        // A match counts its distance as if the base stood right before the piece.
        let skipped = start - self.pieces[0][1];
        let (mut done, mut previous) = (start, 0);
        loop {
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
fn entries_for(length: usize) -> usize {
    (1 << LONGEST_CODE >> length) % (1 << LONGEST_CODE)
}

impl Bits<'_> {
    /// Up to 25 bits.
    #[inline(always)]
    fn peek(&self, count: usize) -> usize {
        let word = self.input.get(self.position / 8..).and_then(|rest| rest.first_chunk());
        let aligned = word.map_or(0, |word| u32::from_be_bytes(*word)) << (self.position % 8);
        (aligned as usize) << count >> u32::BITS
    }

    #[inline(always)]
    fn take(&mut self, count: usize) -> usize {
        let value = self.peek(count);
        self.position += count;
        value
    }

    #[inline(always)]
    fn symbol(&mut self, table: &Table) -> usize {
        let entry = usize::from(table[self.peek(LONGEST_CODE)]);
        self.position += entry % 16;
        entry / 16
    }

    #[inline(always)]
    fn number(&mut self, slot: usize) -> usize {
        let (least, extra_bits) = start_of(slot);
        least + self.take(extra_bits)
    }
}
