//! DEFLATE (RFC 1951), in a tenth of the code of a library's decoder.
//!
//! It is for streams that are known to be intact, and may panic on others.

use super::huffman::Table;

const STORED: usize = 0;
const FIXED_CODES: usize = 1;

const END_OF_BLOCK: usize = 256;
const LONGEST_MATCH: usize = 285;

/// The order in which a block gives the lengths of the code for its code lengths.
const LENGTH_ORDER: [u8; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

#[repr(C)]
pub struct Tables {
    literals: Table,
    distances: Table,
}

impl Tables {
    pub const EMPTY: Self = Self { literals: Table::EMPTY, distances: Table::EMPTY };
}

struct Bits<'a> {
    input: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    /// At least the next 25 bits.
    #[inline(always)]
    fn peek(&self) -> usize {
        let word = self.input.get(self.position / 8..).and_then(|rest| rest.first_chunk());
        word.map_or(0, |word| u32::from_le_bytes(*word)) as usize >> (self.position % 8)
    }

    #[inline(always)]
    fn take(&mut self, count: usize) -> usize {
        let value = self.peek() & ((1 << count) - 1);
        self.position += count;
        value
    }

    /// As [`Self::take`], outside the hot loop.
    #[inline(never)]
    fn field(&mut self, count: usize) -> usize {
        self.take(count)
    }

    #[inline(always)]
    fn symbol(&mut self, table: &Table) -> usize {
        let (symbol, length) = table.look_up(self.peek());
        self.position += length;
        symbol
    }

    /// The value of a length or distance code. Each `1 << group` codes take one more extra bit.
    #[inline(always)]
    fn with_extra_bits(&mut self, code: usize, group: usize) -> usize {
        match (code >> group).checked_sub(1) {
            None => code,
            Some(extra) => (((1 << group) + code % (1 << group)) << extra) + self.take(extra),
        }
    }
}

/// Returns the stream's length. Three more bytes must follow it, and `out` must have eight to spare.
pub fn inflate(input: &[u8], out: &mut [u8], tables: &mut Tables) -> usize {
    let mut bits = Bits { input, position: 0 };
    let mut done = 0;
    loop {
        let is_last = bits.field(1) == 1;
        match bits.field(2) {
            STORED => {
                bits.position = bits.position.next_multiple_of(8);
                let length = bits.field(16);
                bits.position += 16;
                for _ in 0..length {
                    out[done] = bits.field(8) as u8;
                    done += 1;
                }
            }
            kind => {
                read_codes(&mut bits, tables, kind == FIXED_CODES);
                done = read_symbols(&mut bits, tables, out, done);
            }
        }
        if is_last {
            return bits.position.div_ceil(8);
        }
    }
}

#[inline(never)]
fn read_symbols(stream: &mut Bits, tables: &Tables, out: &mut [u8], mut done: usize) -> usize {
    // A copy whose address never escapes can live in registers.
    let mut bits = Bits { input: stream.input, position: stream.position };
    loop {
        let length = match bits.symbol(&tables.literals) {
            literal @ ..END_OF_BLOCK => {
                out[done] = literal as u8;
                done += 1;
                continue;
            }
            END_OF_BLOCK => break,
            LONGEST_MATCH => 258,
            code => 3 + bits.with_extra_bits(code - END_OF_BLOCK - 1, 2),
        };
        let code = bits.symbol(&tables.distances);
        let distance = 1 + bits.with_extra_bits(code, 1);
        // Whole words may write past the match, which what follows overwrites.
        let (end, step) = (done + length, distance.min(8));
        while done < end {
            let word: [u8; 8] = *out[done - distance..].first_chunk().expect("bytes to spare");
            *out[done..].first_chunk_mut().expect("bytes to spare") = word;
            done += step;
        }
        done = end;
    }
    stream.position = bits.position;
    done
}

fn read_codes(bits: &mut Bits, tables: &mut Tables, are_fixed: bool) {
    let mut lengths = [0; 288 + 32];
    let (mut literals, mut distances) = (288, 32);
    if are_fixed {
        for (symbol, length) in lengths.iter_mut().enumerate() {
            *length = match symbol {
                144..256 => 9,
                256..280 => 7,
                288.. => 5,
                _ => 8,
            };
        }
    } else {
        literals = 257 + bits.field(5) % 32;
        distances = 1 + bits.field(5) % 32;
        read_lengths(bits, &mut tables.literals, &mut lengths[..literals + distances]);
    }
    tables.literals.build(&lengths[..literals]);
    tables.distances.build(&lengths[literals..][..distances]);
}

/// Code lengths come in a code of their own, with marks for repeats.
fn read_lengths(bits: &mut Bits, table: &mut Table, lengths: &mut [u8]) {
    let mut own_lengths = [0; 32];
    for symbol in LENGTH_ORDER.iter().take(4 + bits.field(4)) {
        own_lengths[usize::from(symbol % 32)] = bits.field(3) as u8;
    }
    table.build(&own_lengths);
    let (mut value, mut repeats) = (0, 0);
    for length in lengths {
        if repeats == 0 {
            (value, repeats) = match bits.symbol(table) {
                16 => (value, 3 + bits.field(2)),
                17 => (0, 3 + bits.field(3)),
                18 => (0, 11 + bits.field(7)),
                symbol => (symbol as u8, 1),
            };
        }
        *length = value;
        repeats -= 1;
    }
}
