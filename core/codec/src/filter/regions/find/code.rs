//! Finds machine code.

use alloc::vec::Vec;
use core::ops::Range;

use super::super::super::arm64::page_of;
use super::super::region::{Kind, MAX_REGION, Region};
use crate::sniff::{is_arm64, is_x86};

/// This many bytes are classified at a time.
const PIECE: usize = 1024;

/// A code region continues across this many bytes that do not look like code.
const MAX_GAP: usize = 32 << 10;

/// A few pieces can look like code by chance.
const MIN_CODE: usize = 4 * PIECE;

const PAGE: usize = 4096;

pub fn find(block: &[u8], range: Range<usize>) -> Vec<Region> {
    let mut regions: Vec<Region> = Vec::new();
    for start in (range.start.next_multiple_of(4)..range.end).step_by(PIECE) {
        let piece = &block[start..range.end.min(start + PIECE)];
        let kind = match (is_arm64(piece), is_x86(piece)) {
            (true, _) => Kind::Arm64,
            (_, true) => Kind::X86_64,
            _ => continue,
        };
        match regions.last_mut() {
            Some(last)
                if last.kind == kind
                    && start - last.end() <= MAX_GAP.min(4 * last.length)
                    && start + PIECE - last.start <= MAX_REGION =>
            {
                last.length = start + piece.len() - last.start;
            }
            _ => regions.push(Region { kind, start, length: piece.len(), values: [0; 3] }),
        }
    }
    regions.retain(|region| region.length >= MIN_CODE);
    for region in &mut regions {
        let code = &block[region.start..region.end()];
        if region.kind == Kind::Arm64 {
            // The addresses of two regions of one program differ by as much as their offsets do.
            let boundary = (region.start + page_boundary(code)) % PAGE;
            region.values[0] = (region.start + PAGE - boundary) as u32;
        } else if !is_64_bit(code) {
            region.kind = Kind::X86_32;
        }
    }
    regions
}

/// 64-bit code has many `mov` and `lea` instructions with a REX.W prefix.
fn is_64_bit(code: &[u8]) -> bool {
    let is_wide_move = |bytes: &&[u8; 2]| matches!(bytes, [0x48 | 0x4c, 0x89 | 0x8b | 0x8d]);
    code.array_windows().filter(is_wide_move).count() * 256 > code.len()
}

/// The offset in ARM64 `code` at which a page of memory most likely starts.
///
/// Neighbouring instructions often name the same page. Their relative page numbers are then equal,
/// unless a page boundary lies between the instructions.
fn page_boundary(code: &[u8]) -> usize {
    const WORDS: usize = PAGE / 4;
    let words = code.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word));
    let mut votes = [0i32; WORDS];
    let mut earlier = None;
    for (at, page) in words.enumerate().filter_map(|(at, word)| Some((at, page_of(word)?))) {
        if let Some((earlier_at, earlier_page)) = earlier.replace((at, page))
            && at - earlier_at < WORDS / 4
        {
            let vote = i32::from(earlier_page == page + 1) - i32::from(earlier_page == page);
            (earlier_at + 1..=at).for_each(|between| votes[between % WORDS] += vote);
        }
    }
    4 * (0..WORDS).max_by_key(|&at| votes[at]).unwrap_or(0)
}
