//! The relative addresses in x86-64 code, which change whenever anything moves.
//!
//! A *field* is the four bytes of one, and its *target* is its own place plus its value. Fields are
//! told by the bytes before them, so the commands may leave nearly anything in them. One that was
//! copied has a [`Guess`]. Other targets, and those that are guessed wrong, are stored.

use core::ops::Range;

use super::command::{Commands, Span};
use super::search::bytes_that_match;
use super::shifts::Shifts;
use super::stream::{Input, Stream, Streams};
use super::zone::{Content, Zones};
use crate::error::DecodeError;

/// What the field that was copied says of a target.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Guess {
    /// It was copied along with the field, and so is here.
    At(u32),
    /// It is wherever this old target has moved to.
    MovedFrom(u32),
}

#[inline(always)]
pub fn target_of(window: &[u8], field: usize) -> u32 {
    let value = window[field..].first_chunk().copied().map_or(0, u32::from_le_bytes);
    value.wrapping_add(field as u32)
}

/// The guess for a field, if `copy` holds all of it.
#[inline(always)]
pub fn guess(window: &[u8], field: usize, copy: &Span) -> Option<Guess> {
    if field < copy.start || field + 4 > copy.end() {
        return None;
    }
    let old = target_of(window, field - copy.start + copy.source);
    Some(match old.wrapping_sub(copy.source as u32) {
        offset if (offset as usize) < copy.length => Guess::At(copy.start as u32 + offset),
        _ => Guess::MovedFrom(old),
    })
}

/// Whether an address with this top byte leads less than 64 MiB either way.
#[inline(always)]
pub fn is_near(top: u8) -> bool {
    top.wrapping_add(4) < 8
}

/// Whether four bytes of address follow the byte `last`, which follows `first`.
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

/// Finds the fields of a zone in turn. Each may be changed once it has been found.
pub struct Fields {
    /// The 64 places that are being searched start here.
    base: usize,
    /// A bit for each of them that may come before a field.
    candidates: u64,
    /// The two bytes before a field are at or after this place.
    free_from: usize,
    end: usize,
}

impl Fields {
    pub fn new(zone: Range<usize>) -> Self {
        let base = (zone.start + 1).wrapping_sub(64);
        Self { base, candidates: 0, free_from: zone.start, end: zone.end }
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
            // A call may follow a field at once, and has no need of the byte before it.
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
    let (mut zones, mut commands) = (Zones::new(streams), Commands::new(streams, old_length));
    let mut copy = Span::default();
    while let Some(zone) = zones.next(window.len())? {
        if zone.content != Content::X86 || zone.start < old_length {
            continue;
        }
        let mut fields = Fields::new(zone.range());
        while let Some(field) = fields.next(window) {
            while copy.end() <= field {
                copy = commands.next(window.len()).ok_or(damaged)?;
            }
            let target = match guess(window, field, &copy) {
                Some(guess) if hits_left > 0 => {
                    hits_left -= 1;
                    match guess {
                        Guess::At(target) => target,
                        Guess::MovedFrom(old) => shifts.moved(old),
                    }
                }
                guess => {
                    if guess.is_some() {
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
