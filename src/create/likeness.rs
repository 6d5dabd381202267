//! Brings files with like content together, so that they come to lie in one block.
//!
//! A file's *marks* are hashes of a few of its 16-byte windows, picked by their content. A file that
//! shares many marks with an earlier one is moved behind it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::host;

/// A shorter file gains less from a move than that costs in the index.
const SHORTEST_MOVED: u64 = 16 << 10;

/// One window in this many gives a mark, or fewer if there would be more than so many marks in all.
const DENSEST: u64 = 256;
const MOST_MARKS: u64 = 1 << 20;

/// Two files are alike if the later shares this many marks, and one in this many of its own.
const FEWEST_SHARED: usize = 8;
const LEAST_SHARE: usize = 4;

/// The order in which to store `files`, each a path and a length, as their places in that list.
pub fn order(files: &[(PathBuf, u64)]) -> Vec<usize> {
    let total = files.iter().map(|&(_, length)| length).fold(0, u64::saturating_add);
    let highest_mark = u64::MAX / DENSEST.max(total / MOST_MARKS);
    let mut owners = HashMap::<u64, usize>::new();
    let mut followers = vec![Vec::new(); files.len()];
    let mut pending = Vec::new();
    for (number, (path, length)) in files.iter().enumerate() {
        let marks = match *length {
            ..SHORTEST_MOVED => Vec::new(),
            length => marks_of(path, length, highest_mark),
        };
        let mut earlier: Vec<usize> =
            marks.iter().filter_map(|&mark| owners.insert(mark, number)).collect();
        earlier.sort_unstable();
        let enough = FEWEST_SHARED.max(marks.len() / LEAST_SHARE);
        match earlier.chunk_by(usize::eq).max_by_key(|shared| shared.len()) {
            Some(shared) if shared.len() >= enough => followers[shared[0]].push(number),
            _ => pending.push(number),
        }
    }
    pending.reverse();
    let mut order = Vec::with_capacity(files.len());
    while let Some(number) = pending.pop() {
        order.push(number);
        pending.extend(followers[number].iter().rev());
    }
    order
}

/// A file that cannot be read has none, and is reported when its turn comes to be stored.
fn marks_of(path: &Path, length: u64, highest: u64) -> Vec<u64> {
    let Ok(file) = host::open_without_waiting(path) else { return Vec::new() };
    let (mut marks, mut buffer) = (Vec::new(), vec![0; 64 << 10]);
    let (mut offset, mut window) = (0, 0u128);
    while offset < length
        && marks.len() < MOST_MARKS as usize
        && let Ok(count @ 1..) = host::read_at(&file, &mut buffer, offset)
    {
        for &byte in &buffer[..count] {
            window = window << 8 | u128::from(byte);
            let high = ((window >> 64) as u64 ^ 1).wrapping_mul(0xd6e8_feb8_6659_fd93);
            let mark = (high.rotate_left(32) ^ window as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            if mark <= highest && marks.last() != Some(&mark) {
                marks.push(mark);
            }
        }
        offset += count as u64;
    }
    marks.sort_unstable();
    marks.dedup();
    marks
}
