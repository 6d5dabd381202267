//! Finds ELF's unwind tables.

use alloc::vec::Vec;

use super::super::frames::{INDEX_HEADER, PARENT};
use super::super::region::{Kind, Region};
use super::super::words::word;

/// The first four bytes of `.eh_frame_hdr`: the version and the encodings that every linker uses.
const INDEX_START: u32 = 0x3b03_1b01;

/// The record for a function (an FDE) is never longer than this.
const MAX_RECORD: usize = 1 << 16;

pub fn find(block: &[u8]) -> Vec<Region> {
    let (mut regions, mut start) = (Vec::new(), 0);
    while start < block.len() {
        let found = match word(block, start) {
            INDEX_START => index_length(block, start).map(|length| (Kind::FrameIndex, length)),
            _ => frames_length(&block[start..]).map(|length| (Kind::Frames, length)),
        };
        regions.extend(found.map(|(kind, length)| Region { kind, start, length, values: [0; 3] }));
        start += found.map_or(4, |(_, length)| length);
    }
    regions
}

/// The length of the index at `start`, if the records that it leads to are in the block too.
fn index_length(block: &[u8], start: usize) -> Option<usize> {
    let length = INDEX_HEADER + 8 * word(block, start + 8) as usize;
    let frames = (start as u32 + 4).wrapping_add(word(block, start + 4));
    (length <= block.len() - start && is_parent(block.get(frames as usize..)?)).then_some(length)
}

/// Whether `bytes` start with a record that others refer to, a CIE.
#[inline(always)]
fn is_parent(bytes: &[u8]) -> bool {
    matches!(bytes, [_, 0, 0, 0, 0, 0, 0, 0, 1 | 3, b'z', b'R' | b'P' | b'L', ..])
}

/// The length of the records at the start of `bytes`, if they describe linked functions.
#[inline(always)]
fn frames_length(bytes: &[u8]) -> Option<usize> {
    if !is_parent(bytes) {
        return None;
    }
    let mut at = 0;
    loop {
        let (length, parent) = (word(bytes, at) as usize, word(bytes, at + PARENT) as usize);
        let is_linked = parent == 0 || word(bytes, at + PARENT + 4) != 0;
        let parent = if parent == 0 { Some(at) } else { (at + PARENT).checked_sub(parent) };
        let is_record = (8..MAX_RECORD).contains(&length)
            && length % 4 == 0
            && at + 4 + length <= bytes.len()
            && parent.is_some_and(|parent| is_parent(&bytes[parent..]));
        if !is_record || !is_linked {
            return (at > 0).then_some(at);
        }
        at += 4 + length;
    }
}
