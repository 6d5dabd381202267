//! Reads the choices that a stream's encoder made: its blocks, and the tokens in them.
//!
//! No inflate library exposes these. This reader produces no text and checks little. The inflate
//! library does both afterwards.

use pack_core::codec::deflate::MAX_TOKENS;
use pack_core::codec::deflate::alphabet::*;

/// One block of a stream.
#[derive(Clone, Copy)]
pub struct Block {
    /// The block's three header bits.
    pub header: usize,
    /// The length of the block's text.
    pub length: usize,
    pub tokens: usize,
}

impl Block {
    pub fn is_last(self) -> bool {
        self.header % 2 == 1
    }

    pub fn is_stored(self) -> bool {
        self.header / 2 == STORED
    }
}

pub struct TokenReader<'a> {
    pub stream: &'a [u8],
    /// In bits.
    pub position: usize,
}

/// A canonical Huffman code.
struct Code {
    /// For each length, one past its last code, left-aligned in [`MAX_CODE_LENGTH`] bits.
    ends: [u16; MAX_CODE_LENGTH + 1],
    /// For each length, how many codes are shorter.
    shorter: [usize; MAX_CODE_LENGTH + 1],
    /// In the order of their codes.
    symbols: Vec<u16>,
}

impl Code {
    fn new(lengths: &[u8]) -> Option<Self> {
        let mut symbols: Vec<u16> = (0..lengths.len() as u16).collect();
        symbols.retain(|&symbol| lengths[usize::from(symbol)] > 0);
        symbols.sort_by_key(|&symbol| lengths[usize::from(symbol)]);
        let (mut ends, mut shorter) = ([0; MAX_CODE_LENGTH + 1], [0; MAX_CODE_LENGTH + 1]);
        let (mut end, mut count) = (0, 0);
        for length in 1..=MAX_CODE_LENGTH {
            shorter[length] = count;
            count = symbols.partition_point(|&it| usize::from(lengths[usize::from(it)]) <= length);
            end += (count - shorter[length]) << (MAX_CODE_LENGTH - length);
            ends[length] = end as u16;
        }
        (end <= 1 << MAX_CODE_LENGTH).then_some(Self { ends, shorter, symbols })
    }
}

impl TokenReader<'_> {
    /// Reads a block, and appends its tokens. `None` if the block is broken, or too long to be
    /// rebuilt.
    pub fn block(&mut self, tokens: &mut Vec<Token>) -> Option<Block> {
        let mut block = Block { header: self.bits(3), length: 0, tokens: 0 };
        if block.is_stored() {
            self.position = self.position.next_multiple_of(8);
            block.length = self.bits(16);
            if self.bits(16) != block.length ^ 0xffff {
                return None;
            }
            self.position += 8 * block.length;
        } else {
            let (literals, distances) = self.codes(block.header / 2)?;
            loop {
                let token = match self.symbol(&literals)? {
                    ..END_OF_BLOCK => Token::LITERAL,
                    END_OF_BLOCK => break,
                    symbol => self.rest_of_match(symbol, &distances)?,
                };
                if block.tokens == MAX_TOKENS || self.has_overrun() {
                    return None;
                }
                tokens.push(token);
                block.length += usize::from(token.length);
                block.tokens += 1;
            }
        }
        (!self.has_overrun()).then_some(block)
    }

    fn has_overrun(&self) -> bool {
        self.position > 8 * self.stream.len()
    }

    fn peek(&self) -> u64 {
        let window = pack_core::codec::bits::window(self.stream, self.position / 8);
        u64::from_le_bytes(window) >> (self.position % 8)
    }

    fn bits(&mut self, count: usize) -> usize {
        let value = self.peek() as usize & ((1 << count) - 1);
        self.position += count;
        value
    }

    fn symbol(&mut self, code: &Code) -> Option<usize> {
        let bits = (self.peek() as u16).reverse_bits() >> 1;
        let length = usize::from(code.ends.iter().map(|&end| u16::from(end <= bits)).sum::<u16>());
        let shorter = code.shorter.get(length)?;
        self.position += length;
        let among_equals = usize::from(bits - code.ends[length - 1]) >> (MAX_CODE_LENGTH - length);
        Some(code.symbols[shorter + among_equals].into())
    }

    fn rest_of_match(&mut self, symbol: usize, distances: &Code) -> Option<Token> {
        let length = match symbol {
            ..MAX_MATCH_SYMBOL => {
                MIN_MATCH + self.value(symbol - FIRST_LENGTH, 4, extra_length_bits(symbol))
            }
            MAX_MATCH_SYMBOL => MAX_MATCH,
            _ => return None,
        };
        let symbol = self.symbol(distances).filter(|&symbol| symbol < DISTANCE_SYMBOLS)?;
        let distance = 1 + self.value(symbol, 2, extra_distance_bits(symbol));
        Some(Token { length: length as u16, distance: distance as u16 })
    }

    /// What a symbol and its `extra` bits stand for, where `steps` symbols share a power of two.
    fn value(&mut self, symbol: usize, steps: usize, extra: usize) -> usize {
        ((symbol - steps * extra) << extra) + self.bits(extra)
    }

    /// The codes for literals and for distances, in a block of this kind.
    fn codes(&mut self, kind: usize) -> Option<(Code, Code)> {
        let (lengths, literals) = match kind {
            FIXED => {
                let literals = (0..LITERAL_SYMBOLS).map(fixed_length);
                let distances = [FIXED_DISTANCE_LENGTH; DISTANCE_SYMBOLS];
                (literals.chain(distances).collect(), LITERAL_SYMBOLS)
            }
            DYNAMIC => {
                let (literals, distances) = (FIRST_LENGTH + self.bits(5), 1 + self.bits(5));
                (self.code_lengths(literals + distances)?, literals)
            }
            _ => return None,
        };
        Code::new(&lengths[..literals]).zip(Code::new(&lengths[literals..]))
    }

    fn code_lengths(&mut self, count: usize) -> Option<Vec<u8>> {
        let mut own_lengths = [0; LENGTH_ORDER.len()];
        for &symbol in &LENGTH_ORDER[..4 + self.bits(4)] {
            own_lengths[usize::from(symbol)] = self.bits(3) as u8;
        }
        let (code, mut lengths) = (Code::new(&own_lengths)?, Vec::with_capacity(count));
        while lengths.len() < count {
            let (length, run) = match self.symbol(&code)? {
                REPEAT => (*lengths.last()?, 3 + self.bits(2)),
                FEW_ZEROS => (0, 3 + self.bits(3)),
                MANY_ZEROS => (0, 11 + self.bits(7)),
                length => (length as u8, 1),
            };
            lengths.resize(lengths.len() + run, length);
        }
        (lengths.len() == count).then_some(lengths)
    }
}
