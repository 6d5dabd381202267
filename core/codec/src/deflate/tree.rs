//! Builds a Huffman code from symbol counts. Many codes are equally short, so this file breaks ties
//! in its heap exactly as zlib does, to get zlib's code.

use super::alphabet::{LITERAL_SYMBOLS, MAX_CODE_LENGTH};
use crate::zeroable::{zeroable, zeroed};

/// Array sizes for all symbols and for all nodes, each rounded up to a power of two.
pub const SYMBOLS: usize = 512;
const NODES: usize = 1024;

/// A heap entry packs three fields. From the high bits to the low bits: weight, height and node
/// number.
const HEIGHT_UNIT: u32 = NODES as u32;
const WEIGHT_UNIT: u32 = HEIGHT_UNIT * 32;

pub struct Tree {
    /// The sum of the counts must be at most 2¹⁷ − 1.
    pub counts: [u32; SYMBOLS],
    pub lengths: [u8; SYMBOLS],
    /// The codes, with their bits reversed for writing.
    pub codes: [u16; SYMBOLS],
    /// The last symbol that has a code, plus one.
    pub used: usize,
}

zeroable!(Tree { counts, lengths, codes, used });

/// A binary heap, from index 1 on.
struct Heap {
    nodes: [u32; SYMBOLS],
    length: usize,
}

impl Heap {
    fn append(&mut self, symbol: usize, count: u32) {
        self.length += 1;
        self.nodes[self.length % SYMBOLS] = count * WEIGHT_UNIT + symbol as u32;
    }

    /// Puts `node` at `at`, and sifts it down to where it belongs.
    #[inline(never)]
    fn sift_down(&mut self, mut at: usize, node: u32) {
        let is_no_heavier = |left: u32, right: u32| left <= right | (HEIGHT_UNIT - 1);
        while 2 * at <= self.length {
            let (left, right) = (self.nodes[2 * at % SYMBOLS], self.nodes[(2 * at + 1) % SYMBOLS]);
            let child = 2 * at + usize::from((2 * at < self.length) & is_no_heavier(right, left));
            if is_no_heavier(node, self.nodes[child % SYMBOLS]) {
                break;
            }
            self.nodes[at % SYMBOLS] = self.nodes[child % SYMBOLS];
            at = child;
        }
        self.nodes[at % SYMBOLS] = node;
    }
}

impl Tree {
    /// Gives each symbol that has a count a code of at most `longest` bits.
    #[inline(never)]
    pub fn build(&mut self, longest: usize) {
        let mut heap = self.leaves();
        // The nodes in the order in which they leave the heap. Entries 2k and 2k + 1 are the
        // children of inner node k.
        let (mut order, mut taken) = ([0u16; NODES], 0);
        while heap.length > 1 {
            let first = heap.nodes[1];
            heap.length -= 1;
            heap.sift_down(1, heap.nodes[(heap.length + 1) % SYMBOLS]);
            let second = heap.nodes[1];
            let weight = first / WEIGHT_UNIT + second / WEIGHT_UNIT;
            let height = (first % WEIGHT_UNIT).max(second % WEIGHT_UNIT) / HEIGHT_UNIT + 1;
            let number = (LITERAL_SYMBOLS + taken / 2) as u32;
            heap.sift_down(1, weight * WEIGHT_UNIT + height * HEIGHT_UNIT + number);
            for child in [first, second] {
                order[taken % NODES] = (child % HEIGHT_UNIT) as u16;
                taken += 1;
            }
        }
        self.assign_lengths(&order[..taken], longest);
        self.assign_codes();
    }

    fn leaves(&mut self) -> Heap {
        let mut heap = Heap { nodes: zeroed(), length: 0 };
        self.used = 0;
        for (symbol, &count) in self.counts[..LITERAL_SYMBOLS].iter().enumerate() {
            if count > 0 {
                heap.append(symbol, count);
                self.used = symbol + 1;
            }
        }
        // A code has two symbols at least.
        while heap.length < 2 {
            let is_next = self.used <= 2;
            heap.append(if is_next { self.used } else { 0 }, 1);
            self.used += usize::from(is_next);
        }
        for at in (1..heap.length / 2 + 1).rev() {
            heap.sift_down(at, heap.nodes[at % SYMBOLS]);
        }
        heap
    }

    fn assign_lengths(&mut self, order: &[u16], longest: usize) {
        let (mut depths, mut leaves) = ([0u8; NODES], [0u16; MAX_CODE_LENGTH + 1]);
        let mut too_deep = 0usize;
        for (at, &node) in order.iter().enumerate().rev() {
            let depth = usize::from(depths[(LITERAL_SYMBOLS + at / 2) % NODES]) + 1;
            too_deep += usize::from(depth > longest);
            depths[usize::from(node) % NODES] = depth.min(longest) as u8;
            leaves[depth.min(longest)] += u16::from(usize::from(node) < LITERAL_SYMBOLS);
        }
        self.lengths[..LITERAL_SYMBOLS].copy_from_slice(&depths[..LITERAL_SYMBOLS]);
        if too_deep == 0 {
            return;
        }
        // Each round moves one leaf down a level, and gives it one of the deepest leaves as its
        // sibling.
        for _ in 0..too_deep.div_ceil(2) {
            let depth = (1..longest).rfind(|&depth| leaves[depth] > 0).unwrap_or(0);
            leaves[depth] -= 1;
            leaves[depth + 1] += 2;
            leaves[longest] -= 1;
        }
        let mut depth = longest;
        for &leaf in order.iter().filter(|&&node| usize::from(node) < LITERAL_SYMBOLS) {
            while leaves[depth] == 0 {
                depth -= 1;
            }
            leaves[depth] -= 1;
            self.lengths[usize::from(leaf)] = depth as u8;
        }
    }

    /// Makes the canonical code for `lengths`.
    #[inline(never)]
    pub fn assign_codes(&mut self) {
        // Each length's next code, at the top of 16 bits.
        let mut next = [0u16; MAX_CODE_LENGTH + 1];
        let step = |length: usize| (0x1_0000u32 >> length) as u16;
        let lengths = &self.lengths[..self.used];
        for &length in lengths {
            let length = usize::from(length) % next.len();
            next[length] = next[length].wrapping_add(step(length));
        }
        let mut start = 0u16;
        for slot in &mut next {
            start = start.wrapping_add(core::mem::replace(slot, start));
        }
        for (code, &length) in self.codes.iter_mut().zip(lengths) {
            let length = usize::from(length) % next.len();
            *code = next[length].reverse_bits();
            next[length] = next[length].wrapping_add(step(length));
        }
    }
}
