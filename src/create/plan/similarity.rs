//! Orders files so that those with similar content end up in one block.
//!
//! A file's *fingerprints* are the hashes of a few of its 16-byte windows, picked by their content. A
//! file that shares many fingerprints with an earlier file is moved to follow that file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::host;

/// Moving a shorter file costs more in the index than it saves.
const MIN_MOVED_LENGTH: u64 = 16 << 10;

/// One window in this many gives a fingerprint. Fewer do if the total would exceed the maximum.
const MIN_SPACING: u64 = 256;
const MAX_FINGERPRINTS: u64 = 1 << 20;

/// Two files are similar if they share at least this many fingerprints, and at least one in this
/// many of those that the later file has.
const MIN_SHARED: usize = 8;
const SHARED_ONE_IN: usize = 4;

/// The order in which to store `files`, as indices into that list. Each file is a path and a
/// length.
pub fn order(files: &[(PathBuf, u64)]) -> Vec<usize> {
    let total = files.iter().map(|&(_, length)| length).fold(0, u64::saturating_add);
    let max_hash = u64::MAX / MIN_SPACING.max(total / MAX_FINGERPRINTS);
    let mut owners = HashMap::<u64, usize>::new();
    let mut followers = vec![Vec::new(); files.len()];
    let mut pending = Vec::new();
    for (number, (path, length)) in files.iter().enumerate() {
        let fingerprints = match *length {
            ..MIN_MOVED_LENGTH => Vec::new(),
            length => fingerprints_of(path, length, max_hash),
        };
        let mut earlier: Vec<usize> =
            fingerprints.iter().filter_map(|&hash| owners.insert(hash, number)).collect();
        earlier.sort_unstable();
        let enough = MIN_SHARED.max(fingerprints.len() / SHARED_ONE_IN);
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

/// A file that cannot be read has no fingerprints. The error is reported when the file is stored.
fn fingerprints_of(path: &Path, length: u64, max_hash: u64) -> Vec<u64> {
    let Ok(file) = host::open_without_waiting(path) else { return Vec::new() };
    let (mut fingerprints, mut buffer) = (Vec::new(), vec![0; 64 << 10]);
    let (mut offset, mut window) = (0, 0u128);
    while offset < length
        && fingerprints.len() < MAX_FINGERPRINTS as usize
        && let Ok(count @ 1..) = host::read_at(&file, &mut buffer, offset)
    {
        for &byte in &buffer[..count] {
            window = window << 8 | u128::from(byte);
            let high = ((window >> 64) as u64 ^ 1).wrapping_mul(0xd6e8_feb8_6659_fd93);
            let hash = (high.rotate_left(32) ^ window as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            if hash <= max_hash && fingerprints.last() != Some(&hash) {
                fingerprints.push(hash);
            }
        }
        offset += count as u64;
    }
    fingerprints.sort_unstable();
    fingerprints.dedup();
    fingerprints
}
