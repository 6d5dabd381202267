//! Decodes the pieces. Once the checksum matches, the decoder assumes that they are intact.
//!
//! This code is stored uncompressed, so it is kept short: an index wraps around instead of being
//! checked.

use core::hint::select_unpredictable;

use crate::branch_filter::Machine;
use crate::checksum::checksum;
use crate::layout::*;

/// The stub's code and constants, and the bytes that the decoder may write past them.
pub type Image = [u8; IMAGE_SIZE + GAP];

/// For each value of the next bits: a symbol, above four bits for the length of its code.
type Table = [u16; 1 << MAX_CODE_LENGTH];

/// The decoder's memory, which starts zeroed.
#[repr(C)]
pub struct Tables {
    /// The decoding tables, with room for any context that a class can name.
    codes: [Table; FIRST_TOKEN_CODE + (1 << Class::CONTEXT_BITS)],
    classes: [Class; 256],
    /// The code lengths of the code that is being read.
    lengths: [u8; TOKENS],
    /// Where each piece starts and ends.
    pieces: [[u32; 2]; MAX_PIECES],
}

/// Reads bits, highest first. One word holds all the bits of any token.
struct Bits<'a> {
    input: &'a [u8],
    position: usize,
    word: u64,
}

/// Decompresses each piece to its offset in `image`. Returns `None` if the pieces are damaged. It
/// may be called a second time, to add the deferred pieces.
pub fn unpack(
    packed: &[u8],
    machine: Machine,
    mut with_deferred: bool,
    image: &mut Image,
    tables: &mut Tables,
) -> Option<()> {
    let (stored, content) = packed.as_chunks().0.split_last()?;
    if checksum(content) != *stored {
        return None;
    }
    // The input includes the checksum, so that a whole word can always be read.
    let mut bits = Bits { input: packed, position: 0, word: 0 };
    tables.read(&mut bits)?;
    for number in 0..MAX_PIECES {
        bits.position = bits.position.next_multiple_of(8);
        bits.refill()?;
        match bits.take(OFFSET_BITS).checked_sub(1) {
            Some(start) => {
                let end = tables.decode(&mut bits, image, start)?;
                tables.pieces[number] = [start as u32, end as u32];
            }
            None if with_deferred => with_deferred = false,
            None => break,
        }
    }
    // Undo the branch filter last, because pieces copy from each other's filtered bytes.
    for &[start, end] in &tables.pieces {
        let (start, end) = (start as usize, end as usize);
        machine.convert(image.get_mut(start..end)?, start, u32::wrapping_sub);
    }
    Some(())
}

impl Tables {
    pub const EMPTY: Self =
        Self { codes: [[0; _]; _], classes: [Class(0); _], lengths: [0; _], pieces: [[0; _]; _] };

    #[inline(always)]
    fn read(&mut self, bits: &mut Bits) -> Option<()> {
        for class in &mut self.classes {
            bits.refill()?;
            *class = Class(bits.take(Class::BITS) as u16);
        }
        for code in 0..CODES {
            let lengths = &mut self.lengths[..symbols_of(code)];
            for length in &mut *lengths {
                bits.refill()?;
                *length = match code {
                    LENGTH_CODE => bits.take(LENGTH_BITS),
                    _ => bits.symbol(&self.codes[LENGTH_CODE]),
                } as u8;
            }
            fill(&mut self.codes[code], lengths);
        }
        Some(())
    }

    /// Decodes a piece to `start`, and returns where it ends.
    #[inline(always)]
    fn decode(&self, bits: &mut Bits, image: &mut Image, start: usize) -> Option<usize> {
        let class_of = |byte: u8| self.classes[usize::from(byte)];
        let (mut done, mut distance, mut history) = (start, 0, [0, 0]);
        loop {
            bits.refill()?;
            let context = class_of(history[1]).context(class_of(history[0]).kind());
            let length = match bits.symbol(&self.codes[FIRST_TOKEN_CODE + context]) {
                literal @ ..END => {
                    history = [history[1], literal as u8];
                    image[done % IMAGE_SIZE] = literal as u8;
                    done += 1;
                    continue;
                }
                END => return Some(done),
                token => MIN_MATCH + bits.number(token - END - 1),
            };
            let slot = bits.symbol(&self.codes[distance_code(length)]);
            distance = match bits.number(slot) {
                SAME_DISTANCE => distance,
                another => another,
            };
            // A whole word may be written past the match. Later output overwrites the excess.
            let end = done + length;
            loop {
                let word: [u8; GAP] = *bytes_at(image, done - distance)?;
                *bytes_at(image, done)? = word;
                done += distance.min(GAP);
                if done >= end {
                    break;
                }
            }
            done = end;
            history = *bytes_at(image, end - 2)?;
        }
    }
}

#[inline(always)]
fn bytes_at<const COUNT: usize>(image: &mut Image, at: usize) -> Option<&mut [u8; COUNT]> {
    image[at % IMAGE_SIZE..].first_chunk_mut()
}

/// Builds a decoding table. Each codeword fills one run of entries, the shortest codewords first.
/// An unused symbol has the length 0.
///
/// No branch here depends on the lengths. Such branches would be mispredicted, and take most of the
/// time.
#[inline(always)]
fn fill(table: &mut Table, lengths: &[u8]) {
    let run_for = |length: u8| (1u16 << MAX_CODE_LENGTH >> length) % (1 << MAX_CODE_LENGTH);
    let mut next = [0u16; 1 << LENGTH_BITS];
    for &length in lengths {
        next[usize::from(length) % next.len()] += run_for(length);
    }
    let mut filled = 0;
    for room in &mut next {
        (*room, filled) = (filled, filled + *room);
    }
    // Write the first entry of each run. The last loop copies it to the rest of the run.
    for (symbol, &length) in (0u16..).zip(lengths) {
        let start = &mut next[usize::from(length) % (1 << LENGTH_BITS)];
        let entry = (16 * symbol + u16::from(length)) * u16::from(length > 0);
        table[usize::from(*start) % (1 << MAX_CODE_LENGTH)] |= entry;
        *start += run_for(length);
    }
    let mut latest = 0;
    for entry in table {
        latest = select_unpredictable(*entry == 0, latest, *entry);
        *entry = latest;
    }
}

impl Bits<'_> {
    #[inline(always)]
    fn refill(&mut self) -> Option<()> {
        let bytes = self.input.get(self.position / 8..self.position / 8 + 8)?;
        self.word = u64::from_be_bytes(bytes.try_into().ok()?) << (self.position % 8);
        Some(())
    }

    #[inline(always)]
    fn take(&mut self, count: usize) -> usize {
        let value = self.word >> 1 >> (63 - count);
        (self.word, self.position) = (self.word << count, self.position + count);
        value as usize
    }

    #[inline(always)]
    fn symbol(&mut self, table: &Table) -> usize {
        let entry = usize::from(table[(self.word >> (64 - MAX_CODE_LENGTH)) as usize]);
        self.take(entry % 16);
        entry / 16
    }

    #[inline(always)]
    fn number(&mut self, slot: usize) -> usize {
        let (least, extra_bits) = start_of(slot);
        least + self.take(extra_bits)
    }
}
