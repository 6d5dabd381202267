//! Huffman codes of limited length.

use alloc::vec;
use alloc::vec::Vec;

use crate::layout::MAX_CODE_LENGTH;

/// The optimal code lengths for symbols with these counts, by package-merge. An unused symbol gets
/// 0.
pub fn code_lengths(counts: &[u64]) -> Vec<u8> {
    let used = counts.iter().enumerate().filter(|(_, count)| **count > 0);
    let leaves: Vec<(u64, Vec<usize>)> =
        used.map(|(symbol, &count)| (count, vec![symbol])).collect();
    let mut row = Vec::<(u64, Vec<usize>)>::new();
    for _ in 0..MAX_CODE_LENGTH {
        let pairs = row.as_chunks().0.iter();
        let packages = pairs.map(|[a, b]| (a.0 + b.0, [&a.1[..], &b.1].concat()));
        row = leaves.iter().cloned().chain(packages).collect();
        row.sort_by_key(|(count, _)| *count);
    }
    let mut lengths = vec![0; counts.len()];
    for (_, symbols) in row.iter().take((2 * leaves.len()).saturating_sub(2).max(1)) {
        symbols.iter().for_each(|&symbol| lengths[symbol] += 1);
    }
    lengths
}

/// The canonical code for `lengths`: shorter codes come first, and within one length, lower
/// symbols.
pub fn codes(lengths: &[u8]) -> Vec<usize> {
    let (mut codes, mut next) = (vec![0; lengths.len()], 0);
    for length in 1..=MAX_CODE_LENGTH as u8 {
        next *= 2;
        for (code, _) in codes.iter_mut().zip(lengths).filter(|(_, own)| **own == length) {
            *code = next;
            next += 1;
        }
    }
    codes
}
