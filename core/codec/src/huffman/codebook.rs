//! Builds a Huffman code from counts, and writes with it.

use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use crate::bits::BitWriter;

/// The longest code, which is the most that the bit writer takes at once. Only counts in the
/// millions that grow like the Fibonacci numbers would need longer codes.
const MAX_LENGTH: u32 = 32;

#[derive(Clone, Copy, Default)]
pub struct Code {
    pub symbol: u8,
    pub bits: u32,
    pub length: u32,
}

pub struct Codebook {
    /// From the leftmost leaf of the tree to the rightmost. The longest codes come first.
    codes: Vec<Code>,
    by_symbol: [Code; 256],
}

/// Adds to `counts` how often each byte occurs in `data`.
pub fn count(data: &[u8], counts: &mut [u64; 256]) {
    for &byte in data {
        counts[usize::from(byte)] += 1;
    }
}

impl Codebook {
    /// Builds a code for the bytes that occur. If fewer than two bytes occur, unused bytes are
    /// added, so that the tree has two leaves.
    pub fn new(counts: &[u64; 256]) -> Self {
        let mut symbols: Vec<u8> =
            (0..=255).filter(|&symbol| counts[usize::from(symbol)] > 0).collect();
        let spare = (0..=255).filter(|&symbol| counts[usize::from(symbol)] == 0);
        symbols.extend(spare.take(2usize.saturating_sub(symbols.len())));
        let mut weights: Vec<u64> =
            symbols.iter().map(|&symbol| counts[usize::from(symbol)]).collect();
        let mut lengths = depths(&weights);
        while lengths.iter().any(|&length| length > MAX_LENGTH) {
            weights.iter_mut().for_each(|weight| *weight = *weight / 2 + 1);
            lengths = depths(&weights);
        }
        let mut codes: Vec<Code> = symbols
            .into_iter()
            .zip(lengths)
            .map(|(symbol, length)| Code { symbol, bits: 0, length })
            .collect();
        codes.sort_by_key(|code| (Reverse(code.length), code.symbol));
        let mut by_symbol = [Code::default(); 256];
        let mut used = 0u64;
        for code in &mut codes {
            code.bits = (used >> (MAX_LENGTH - code.length)) as u32;
            used += 1 << (MAX_LENGTH - code.length);
            by_symbol[usize::from(code.symbol)] = *code;
        }
        Self { codes, by_symbol }
    }

    pub fn codes(&self) -> &[Code] {
        &self.codes
    }

    /// The tree in pre-order: a leaf's symbol, or nothing for a branch.
    pub fn preorder(&self) -> impl Iterator<Item = Option<u8>> {
        self.codes.iter().flat_map(|code| {
            let branches = code.bits.trailing_zeros().min(code.length);
            core::iter::repeat_n(None, branches as usize).chain([Some(code.symbol)])
        })
    }

    pub fn encode(&self, data: &[u8], writer: &mut BitWriter) {
        for &byte in data {
            let code = self.by_symbol[usize::from(byte)];
            writer.put(code.bits, code.length);
        }
    }
}

/// Each leaf's depth in Huffman's tree.
fn depths(weights: &[u64]) -> Vec<u32> {
    let mut heap: BinaryHeap<_> = weights.iter().copied().zip(0..).map(Reverse).collect();
    let mut parents = vec![0; weights.len()];
    while let (Some(Reverse((first, left))), Some(Reverse((second, right)))) =
        (heap.pop(), heap.pop())
    {
        let branch = parents.len();
        (parents[left], parents[right]) = (branch, branch);
        parents.push(0);
        heap.push(Reverse((first + second, branch)));
    }
    let mut depths = vec![0; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(weights.len());
    depths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_gets_the_example_tree() {
        let mut counts = [0; 256];
        count(b"aabbbc", &mut counts);
        let tree: Vec<_> = Codebook::new(&counts).preorder().collect();
        assert_eq!(tree, [None, None, Some(b'a'), Some(b'c'), Some(b'b')]);
    }

    #[test]
    fn steep_counts_get_a_complete_code_within_the_limit() {
        let counts = core::array::from_fn(|symbol| if symbol < 60 { 1 << symbol } else { 0 });
        let book = Codebook::new(&counts);
        assert_eq!(
            book.codes().iter().map(|code| 1u64 << (MAX_LENGTH - code.length)).sum::<u64>(),
            1 << MAX_LENGTH
        );
    }
}
