//! Applies patches: binary diffs that build new bytes from old bytes.
//!
//! A patch works in a *window*, which holds the old bytes and then room for the new bytes. A patch
//! consists of a few [`Stream`]s, each with one kind of value, which the codecs compress. [`apply`]
//! takes four steps:
//!
//! 1. The address tables in the old bytes are delta-coded (`tables`). The deltas stay the same when
//!    everything that a table points to moves.
//! 2. Each `command` adds literal bytes, and then a copy of earlier bytes. As in bsdiff, a copy
//!    need not be exact, since single bytes of it can be corrected.
//! 3. The relative `addresses` in new x86 code are filled in. Most are predicted from the copied
//!    address, and from how far its target has moved (`shifts`).
//! 4. The delta coding of the tables in the new bytes is undone.
//!
//! An `address_region` says where a table or some code is. The packer makes the patches, in
//! src/diff.

pub mod address_region;
pub mod addresses;
pub mod command;
mod search;
pub mod shifts;
mod stream;
mod tables;

use crate::error::DecodeError;
use address_region::AddressRegions;
use command::Commands;
use stream::Input;
pub use stream::{STREAMS, Stream, Streams};
pub use tables::Direction;

/// Fills `window` from `old_length` on. It also changes the old bytes.
#[inline(never)]
pub fn apply(streams: &Streams, window: &mut [u8], old_length: usize) -> Result<(), DecodeError> {
    let convert_tables = |window: &mut [u8], direction| {
        let mut regions = AddressRegions::new(streams);
        while let Some(region) = regions.next(window.len())? {
            if (region.start < old_length) == (direction == Direction::ToDeltas) {
                region.convert(window, direction);
            }
        }
        Ok(())
    };
    convert_tables(window, Direction::ToDeltas)?;
    follow_commands(streams, window, old_length).ok_or(DecodeError::Damaged)?;
    addresses::fill(streams, window, old_length)?;
    convert_tables(window, Direction::ToValues)
}

#[inline(never)]
fn follow_commands(streams: &Streams, window: &mut [u8], old_length: usize) -> Option<()> {
    let mut commands = Commands::new(streams, old_length);
    let [mut literals, mut gaps, mut corrections] =
        [Stream::Literals, Stream::Gaps, Stream::Corrections].map(|it| Input::new(streams, it));
    let next_gap = |gaps: &mut Input| gaps.number().unwrap_or(usize::MAX);
    let (mut at, mut gap) = (old_length, next_gap(&mut gaps));
    while at < window.len() {
        let copy = commands.next(window.len())?;
        window[at..copy.start].copy_from_slice(literals.bytes(copy.start - at)?);
        window.copy_within(copy.source..copy.source + copy.length, copy.start);
        at = copy.start;
        while gap < copy.end() - at {
            window[at + gap] = window[at + gap].wrapping_add(corrections.bytes(1)?[0]);
            at += gap + 1;
            gap = next_gap(&mut gaps);
        }
        gap -= copy.end() - at;
        at = copy.end();
    }
    Some(())
}
