//! Reads and changes little-endian 32-bit fields. A field out of bounds reads as 0, and is not
//! written.

use super::super::address::Direction;

/// The field at `at`, or 0 if it does not lie within `bytes`.
#[inline]
pub fn word(bytes: &[u8], at: usize) -> u32 {
    bytes.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| u32::from_le_bytes(*bytes))
}

#[inline]
pub fn set_word(bytes: &mut [u8], at: usize, value: u32) {
    if let Some(bytes) = bytes.get_mut(at..).and_then(<[u8]>::first_chunk_mut) {
        *bytes = value.to_le_bytes();
    }
}

/// Subtracts `predicted` from the field at `at`, or adds it back. Returns the field's original
/// value.
#[inline(never)]
pub fn predict(bytes: &mut [u8], at: usize, predicted: u32, direction: Direction) -> u32 {
    let before = word(bytes, at);
    let after = before.wrapping_sub(direction.step(predicted));
    set_word(bytes, at, after);
    match direction {
        Direction::ToAbsolute => before,
        Direction::ToRelative => after,
    }
}

/// A block without the region that is being changed.
pub struct Surroundings<'a> {
    pub before: &'a [u8],
    pub gap: usize,
    pub after: &'a [u8],
}

impl Surroundings<'_> {
    /// The bytes from `position` in the block up to the region, or up to the block's end.
    #[inline(never)]
    pub fn from(&self, position: u32) -> &[u8] {
        let bytes = match (position as usize).checked_sub(self.before.len() + self.gap) {
            Some(offset) => self.after.get(offset..),
            None => self.before.get(position as usize..),
        };
        bytes.unwrap_or_default()
    }
}
