//! Just enough of DEFLATE (RFC 1951) for the streams that build.rs writes, in a tenth of the code
//! of a library's decoder. build.rs runs it on every stub to be sure.

/// Entries in a decoding table: one for each value of the longest code's bits.
const TABLE: usize = 1 << 15;

/// Each entry holds a symbol above four bits of code length.
#[repr(C)]
struct Table {
    entries: [u16; TABLE + 8],
    mask: u32,
}

#[repr(C)]
pub struct Tables {
    literals: Table,
    distances: Table,
    lengths: [u8; 512],
}

impl Tables {
    #[allow(dead_code, reason = "the loader gets its zeros from the kernel")]
    pub const ZEROED: Self =
        Self { literals: Table::ZEROED, distances: Table::ZEROED, lengths: [0; 512] };
}

struct Bits<'a, const N: usize> {
    input: &'a [u8; N],
    position: usize,
}

impl<const N: usize> Bits<'_, N> {
    /// At least the next 17 bits.
    #[inline(always)]
    fn peek(&self) -> u32 {
        let at = self.position / 8 % (N / 2);
        u32::from_le_bytes([
            self.input[at],
            self.input[at + 1],
            self.input[at + 2],
            self.input[at + 3],
        ]) >> (self.position % 8)
    }

    #[inline(always)]
    fn take(&mut self, count: usize) -> usize {
        let value = self.peek() & ((1 << count) - 1);
        self.position += count;
        value as usize
    }

    #[inline(always)]
    fn symbol(&mut self, table: &Table) -> usize {
        let entry = usize::from(table.entries[(self.peek() & table.mask) as usize % TABLE]);
        self.position += entry % 16;
        entry / 16
    }

    /// The value of a length or distance code, where each `1 << group` codes take one more extra
    /// bit.
    #[inline(always)]
    fn extended(&mut self, code: usize, group: usize) -> usize {
        match (code >> group).checked_sub(1) {
            None => code,
            Some(extra) => (((1 << group) + code % (1 << group)) << extra) + self.take(extra),
        }
    }
}

impl Table {
    const ZEROED: Self = Self { entries: [0; TABLE + 8], mask: 0 };

    /// Builds the table one code length at a time, doubling it in between.
    #[inline(never)]
    fn build(&mut self, lengths: &[u8; 512], first: usize, count: usize) {
        let (mut reversed, mut size, mut length) = (0, 1, 0);
        while length < 15 {
            length += 1;
            let mut at = 0;
            while at < size {
                let step = if size < 8 { 1 } else { 8 };
                let (from, to) = (at % (TABLE / 2), (size + at) % TABLE);
                let entries: [u16; 8] =
                    *self.entries[from..].first_chunk().expect("the table has slack");
                *self.entries[to..].first_chunk_mut().expect("the table has slack") = entries;
                at += step;
            }
            size *= 2;
            self.mask = size as u32 - 1;
            for symbol in (0..count).filter(|symbol| lengths[(first + symbol) % 512] == length) {
                self.entries[reversed % TABLE] = (symbol * 16) as u16 | u16::from(length);
                // Counts up with the bits in reverse order; a carry out means the code is complete.
                let mut bit = size / 2;
                while reversed & bit != 0 {
                    (reversed, bit) = (reversed ^ bit, bit / 2);
                }
                if bit == 0 {
                    return;
                }
                reversed |= bit;
            }
        }
    }
}

/// Inflates blocks with codes of their own, and returns the length; 0 at any other kind.
pub fn inflate<const N: usize>(input: &[u8; N], out: &mut [u8; N], tables: &mut Tables) -> usize {
    let mut bits = Bits { input, position: 0 };
    let mut length = 0;
    loop {
        const OWN_CODES: usize = 2;
        let header = bits.take(3);
        if header / 2 != OWN_CODES {
            return 0;
        }
        read_codes(&mut bits, tables);
        loop {
            let run = match bits.symbol(&tables.literals) {
                literal @ ..256 => {
                    out[length % N] = literal as u8;
                    length += 1;
                    continue;
                }
                256 => break,
                285 => 258,
                code => 3 + bits.extended(code - 257, 2),
            };
            let code = bits.symbol(&tables.distances);
            let distance = 1 + bits.extended(code, 1);
            // Whole words may write past the match, which what follows overwrites.
            let (end, step) = (length + run, if distance < 8 { 1 } else { 8 });
            while length < end {
                let word = *word_at(out, length.wrapping_sub(distance));
                *word_at(out, length) = word;
                length += step;
            }
            length = end;
        }
        if header % 2 == 1 {
            return length;
        }
    }
}

#[inline(always)]
fn word_at<const N: usize>(bytes: &mut [u8; N], at: usize) -> &mut [u8; 8] {
    bytes[at % (N / 2)..].first_chunk_mut().expect("half of the bytes are left")
}

fn read_codes<const N: usize>(bits: &mut Bits<N>, tables: &mut Tables) {
    const ORDER: &[u8; 19] =
        b"\x10\x11\x12\0\x08\x07\x09\x06\x0a\x05\x0b\x04\x0c\x03\x0d\x02\x0e\x01\x0f";
    let counts = bits.take(14);
    let (literals, distances, given) =
        (257 + counts % 32, 1 + (counts >> 5) % 32, 4 + (counts >> 10));
    for (at, &symbol) in ORDER.iter().enumerate() {
        tables.lengths[usize::from(symbol)] = bits.take(if at < given { 3 } else { 0 }) as u8;
    }
    tables.literals.build(&tables.lengths, 0, ORDER.len());
    let (mut length, mut repeats) = (0, 0);
    for at in 0..literals + distances {
        if repeats == 0 {
            let (least, extra);
            (length, least, extra) = match bits.symbol(&tables.literals) {
                16 => (length, 3, 2),
                17 => (0, 3, 3),
                18 => (0, 11, 7),
                symbol => (symbol as u8, 1, 0),
            };
            repeats = least + bits.take(extra);
        }
        tables.lengths[at % 512] = length;
        repeats -= 1;
    }
    tables.literals.build(&tables.lengths, 0, literals);
    tables.distances.build(&tables.lengths, literals, distances);
}
