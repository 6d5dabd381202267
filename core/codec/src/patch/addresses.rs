//! The relative addresses in x86-64 code, which change whenever anything moves.
//!
//! A *field* is the four bytes of such an address. Its *target* is the field's own position plus
//! its value. Fields are recognised by the opcode bytes before them, so the commands may leave
//! nearly any bytes in a field. A field that was copied has a [`Prediction`] of its target. The
//! patch stores the other targets, and the targets that are predicted wrongly.

use core::ops::Range;

use super::address_region::{AddressRegions, Content};
use super::command::{Commands, Span};
use super::search::bytes_that_match;
use super::shifts::Shifts;
use super::stream::{Input, Stream, Streams};
use crate::error::DecodeError;

/// A field's target, as predicted from the field that it was copied from.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Prediction {
    /// The target lies in the same copy as the field, and is now at this position.
    At(u32),
    /// The target is wherever this old address has moved to.
    MovedFrom(u32),
}

#[inline(always)]
pub fn target_of(window: &[u8], field: usize) -> u32 {
    let value = window[field..].first_chunk().copied().map_or(0, u32::from_le_bytes);
    value.wrapping_add(field as u32)
}

/// Predicts a field's target, if the whole field lies in `copy`.
#[inline(always)]
pub fn predict(window: &[u8], field: usize, copy: &Span) -> Option<Prediction> {
    if field < copy.start || field + 4 > copy.end() {
        return None;
    }
    let old = target_of(window, field - copy.start + copy.source);
    Some(match old.wrapping_sub(copy.source as u32) {
        offset if (offset as usize) < copy.length => Prediction::At(copy.start as u32 + offset),
        _ => Prediction::MovedFrom(old),
    })
}

/// Whether an address with this top byte leads less than 64 MiB either way.
#[inline(always)]
pub fn is_near(top: u8) -> bool {
    top.wrapping_add(4) < 8
}

/// Whether the two bytes `first` and `last` are followed by four bytes of address.
#[inline(always)]
pub fn leads_to_address(first: u8, last: u8) -> bool {
    const ESCAPE: u8 = 0x0f;
    // A bit for each opcode that is common with an operand at the instruction pointer plus 32 bits.
    const OPCODES: [u64; 4] = {
        let common = b"\x03\x0f\x10\x11\x28\x29\x2b\x38\x39\x3a\x3b\x63\x6f\x7e\x7f\x80\x81\x83\
            \x88\x89\x8a\x8b\x8d\xb6\xb7\xc6\xc7\xd6\xf6\xff";
        let (mut bits, mut at) = ([0; 4], 0);
        while at < common.len() {
            bits[common[at] as usize / 64] |= 1 << (common[at] % 64);
            at += 1;
        }
        bits
    };
    let is_common = OPCODES[usize::from(first) / 64] >> (first % 64) & 1 != 0;
    (last & 0xfe == 0xe8)
        | (first == ESCAPE) & (last & 0xf0 == 0x80)
        | is_common & (last & 0xc7 == 5)
}

/// Finds the fields of an address region one by one. The caller may change each field once it is
/// found.
pub struct Fields {
    /// The start of the 64 positions that are being searched.
    base: usize,
    /// A bit for each of those positions that may be the last byte before a field.
    candidates: u64,
    /// The end of the previous field. The opcode bytes of the next field must not lie before it.
    free_from: usize,
    end: usize,
}

impl Fields {
    pub fn new(region: Range<usize>) -> Self {
        let base = (region.start + 1).wrapping_sub(64);
        Self { base, candidates: 0, free_from: region.start, end: region.end }
    }

    #[inline(always)]
    pub fn next(&mut self, window: &[u8]) -> Option<usize> {
        loop {
            while self.candidates == 0 {
                self.base = self.base.wrapping_add(64);
                let bytes = window.get(self.base - 1..self.end)?.first_chunk::<69>()?;
                let (firsts, lasts) = (bytes.first_chunk()?, bytes[1..].first_chunk()?);
                self.candidates = bytes_that_match(lasts, 0xfe, 0xe8)
                    | bytes_that_match(lasts, 0xc7, 0x05)
                    | bytes_that_match(lasts, 0xf0, 0x80) & bytes_that_match(firsts, 0xff, 0x0f);
            }
            let last = self.base + self.candidates.trailing_zeros() as usize;
            self.candidates &= self.candidates - 1;
            let &[first, opcode, _, _, _, top] = window[last - 1..].first_chunk()?;
            // A call may directly follow a field, since a call is recognised by one byte alone.
            let first = if last > self.free_from { first } else { 0 };
            if (last >= self.free_from) & is_near(top) & leads_to_address(first, opcode) {
                self.free_from = last + 5;
                return Some(last + 1);
            }
        }
    }
}

/// Gives every field of the new code its value.
#[inline(never)]
pub(super) fn fill(
    streams: &Streams,
    window: &mut [u8],
    old_length: usize,
) -> Result<(), DecodeError> {
    let damaged = DecodeError::Damaged;
    let (mut hits, mut targets) =
        (Input::new(streams, Stream::Hits), Input::new(streams, Stream::Targets));
    let Some(mut hits_left) = hits.number() else { return Ok(()) };
    let shifts = Shifts::read(streams)?;
    let (mut regions, mut commands) =
        (AddressRegions::new(streams), Commands::new(streams, old_length));
    let mut copy = Span::default();
    while let Some(region) = regions.next(window.len())? {
        if region.content != Content::X86 || region.start < old_length {
            continue;
        }
        let mut fields = Fields::new(region.range());
        while let Some(field) = fields.next(window) {
            while copy.end() <= field {
                copy = commands.next(window.len()).ok_or(damaged)?;
            }
            let target = match predict(window, field, &copy) {
                Some(prediction) if hits_left > 0 => {
                    hits_left -= 1;
                    match prediction {
                        Prediction::At(target) => target,
                        Prediction::MovedFrom(old) => shifts.moved(old),
                    }
                }
                prediction => {
                    if prediction.is_some() {
                        hits_left = hits.number().ok_or(damaged)?;
                    }
                    let stored = targets.bytes(4).and_then(<[u8]>::first_chunk).ok_or(damaged)?;
                    u32::from_be_bytes(*stored)
                }
            };
            window[field..field + 4]
                .copy_from_slice(&target.wrapping_sub(field as u32).to_le_bytes());
        }
    }
    Ok(())
}
