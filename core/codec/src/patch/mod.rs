//! Patches: new bytes, told as their differences from old ones.
//!
//! A patch works in a *window*, which holds the old bytes and then room for the new. It is a few
//! [`Stream`]s, each of like values, which the other codecs compress. [`apply`] takes four steps:
//!
//! 1. The old bytes' `tables` of addresses are turned into steps, which stay the same when all that
//!    a table points to moves.
//! 2. Each `command` adds literal bytes, and then a copy of earlier ones. A copy need not be exact,
//!    since single bytes of it can be corrected.
//! 3. The `addresses` in new x86 code are filled in. Most follow from the copied ones, and from the
//!    `shifts` of what those pointed to.
//! 4. The new bytes' tables are turned back.
//!
//! A `zone` says where the tables and the code are. The packer finds the differences.

pub mod addresses;
pub mod command;
mod search;
pub mod shifts;
mod stream;
mod tables;
pub mod zone;

use crate::error::DecodeError;
use command::Commands;
use stream::Input;
pub use stream::{STREAMS, Stream, Streams};
pub use tables::Direction;
use zone::Zones;

/// Fills `window` from `old_length` on. The old bytes do not stay as they are.
#[inline(never)]
pub fn apply(streams: &Streams, window: &mut [u8], old_length: usize) -> Result<(), DecodeError> {
    let convert_tables = |window: &mut [u8], direction| {
        let mut zones = Zones::new(streams);
        while let Some(zone) = zones.next(window.len())? {
            if (zone.start < old_length) == (direction == Direction::ToSteps) {
                zone.convert(window, direction);
            }
        }
        Ok(())
    };
    convert_tables(window, Direction::ToSteps)?;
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
