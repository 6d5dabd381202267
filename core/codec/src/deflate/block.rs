//! Collects a block's tokens, and writes them with fixed or dynamic Huffman codes.

use super::alphabet::*;
use super::output::Output;
use super::tree::{SYMBOLS, Tree};
use crate::zeroable::zeroable;

/// The most tokens in one block. zlib and gzip write at most half as many.
pub const MAX_TOKENS: usize = 1 << 16;

const MAX_CODE_LENGTH_BITS: usize = 7;

/// The distance symbol of a literal. It is written in zero bits, which saves a branch.
const NO_DISTANCE: usize = DISTANCE_SYMBOLS;

/// A token's literal/length symbol, with its extra bits above it, and its distance symbol and extra
/// bits.
struct Symbols {
    literal: u16,
    distance: u8,
    distance_bits: u16,
}

zeroable!(Symbols { literal, distance, distance_bits });

pub struct Block {
    tokens: [Symbols; MAX_TOKENS],
    count: usize,
    literals: Tree,
    distances: Tree,
    code_lengths: Tree,
}

zeroable!(Block { tokens, count, literals, distances, code_lengths });

/// The symbol and the extra bits for `value`, where each power of two has 2^`bits` symbols.
#[inline(always)]
fn split(value: usize, bits: u32) -> (usize, usize) {
    let extra = (value | 1 << bits).ilog2() - bits;
    (((extra as usize) << bits) + (value >> extra), value & ((1 << extra) - 1))
}

impl Block {
    pub fn clear(&mut self) {
        self.count = 0;
        for tree in [&mut self.literals, &mut self.distances, &mut self.code_lengths] {
            tree.counts.fill(0);
        }
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count == MAX_TOKENS
    }

    /// Adds a token that starts with `byte`.
    #[inline(always)]
    pub fn push(&mut self, token: Token, byte: u8) {
        let (mut literal, mut length_bits) = (byte.into(), 0);
        let (mut distance, mut distance_bits) = (NO_DISTANCE, 0);
        if token.distance > 0 {
            (literal, length_bits) = split(usize::from(token.length) - MIN_MATCH, 2);
            literal += FIRST_LENGTH;
            if usize::from(token.length) == MAX_MATCH {
                (literal, length_bits) = (MAX_MATCH_SYMBOL, 0);
            }
            (distance, distance_bits) = split(usize::from(token.distance) - 1, 1);
            self.distances.counts[distance % SYMBOLS] += 1;
        }
        self.literals.counts[literal % SYMBOLS] += 1;
        self.tokens[self.count % MAX_TOKENS] = Symbols {
            literal: (literal + length_bits * SYMBOLS) as u16,
            distance: distance as u8,
            distance_bits: distance_bits as u16,
        };
        self.count += 1;
    }

    /// Writes all that follows the block's three header bits.
    pub fn write(&mut self, is_fixed: bool, output: &mut Output) {
        if is_fixed {
            self.use_fixed_codes();
        } else {
            self.write_dynamic_codes(output);
        }
        (self.distances.codes[NO_DISTANCE], self.distances.lengths[NO_DISTANCE]) = (0, 0);
        self.write_tokens(output);
        put_symbol(&self.literals, END_OF_BLOCK, output);
    }

    fn use_fixed_codes(&mut self) {
        for symbol in 0..LITERAL_SYMBOLS {
            self.literals.lengths[symbol] = fixed_length(symbol);
        }
        self.distances.lengths.fill(FIXED_DISTANCE_LENGTH);
        (self.literals.used, self.distances.used) = (LITERAL_SYMBOLS, DISTANCE_SYMBOLS);
        self.literals.assign_codes();
        self.distances.assign_codes();
    }

    fn write_dynamic_codes(&mut self, output: &mut Output) {
        let Self { literals, distances, code_lengths, .. } = self;
        literals.counts[END_OF_BLOCK] = 1;
        literals.build(MAX_CODE_LENGTH);
        distances.build(MAX_CODE_LENGTH);
        let trees = [&*literals, &*distances];
        run_length_code(trees, &mut |symbol, _, _| code_lengths.counts[symbol % SYMBOLS] += 1);
        code_lengths.build(MAX_CODE_LENGTH_BITS);

        let length_of = |symbol: u8| usize::from(code_lengths.lengths[usize::from(symbol)]);
        let mut order = &LENGTH_ORDER[..];
        while let [rest @ .., last] = order
            && length_of(*last) == 0
        {
            order = rest;
        }
        output.put(literals.used - FIRST_LENGTH, 5);
        output.put(distances.used - 1, 5);
        output.put(order.len() - 4, 4);
        for &symbol in order {
            output.put(length_of(symbol), 3);
        }
        run_length_code(trees, &mut |symbol, extra, bits| {
            put_symbol(code_lengths, symbol, output);
            output.put(extra, bits);
        });
    }

    #[inline(never)]
    fn write_tokens(&self, shared: &mut Output) {
        // The number of bits that each symbol takes, including its extra bits.
        let (mut literal_widths, mut distance_widths) = ([0u8; SYMBOLS], [0u8; 256]);
        for symbol in 0..LITERAL_SYMBOLS {
            literal_widths[symbol] =
                self.literals.lengths[symbol] + extra_length_bits(symbol) as u8;
            if symbol < DISTANCE_SYMBOLS {
                distance_widths[symbol] =
                    self.distances.lengths[symbol] + extra_distance_bits(symbol) as u8;
            }
        }
        let code = |tree: &Tree, symbol: usize, extra: u16| {
            u64::from(tree.codes[symbol]) | u64::from(extra) << tree.lengths[symbol]
        };
        // A local copy of the output can stay in registers.
        let mut output = core::mem::take(shared);
        for token in &self.tokens[..self.count] {
            let (literal, distance) = (usize::from(token.literal) % SYMBOLS, token.distance.into());
            let first = code(&self.literals, literal, token.literal / SYMBOLS as u16);
            let second = code(&self.distances, distance, token.distance_bits);
            let width = literal_widths[literal];
            output.put_inline(first | second << width, (width + distance_widths[distance]).into());
        }
        *shared = output;
    }
}

fn put_symbol(tree: &Tree, symbol: usize, output: &mut Output) {
    output.put(tree.codes[symbol % SYMBOLS].into(), tree.lengths[symbol % SYMBOLS].into());
}

/// Run-length codes the trees' code lengths. Calls `emit` with each symbol, its extra bits and
/// their number.
#[inline(never)]
fn run_length_code(trees: [&Tree; 2], emit: &mut dyn FnMut(usize, usize, usize)) {
    for tree in trees {
        let (mut rest, mut previous) = (&tree.lengths[..tree.used], 0);
        while let Some(&length) = rest.first() {
            let most = if length == 0 { 138 } else { 6 };
            let run = rest.iter().take(most).take_while(|&&other| other == length).count();
            let is_single = run < 3 || length != 0 && length != previous;
            match length {
                _ if is_single => emit(length.into(), 0, 0),
                0 if run <= 10 => emit(FEW_ZEROS, run - 3, 3),
                0 => emit(MANY_ZEROS, run - 11, 7),
                _ => emit(REPEAT, run - 3, 2),
            }
            (rest, previous) = (&rest[if is_single { 1 } else { run }..], length);
        }
    }
}
