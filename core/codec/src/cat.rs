//! `cat`: no compression. A block is stored unchanged, and [`decode`] only copies it.
#![forbid(unsafe_code)]

use crate::error::DecodeError;
use crate::progress::Progress;

/// Decodes a block of exactly `out.len()` bytes.
#[inline(never)]
pub fn decode(coded: &[u8], out: &mut [u8], progress: Progress) -> Result<(), DecodeError> {
    if coded.len() != out.len() {
        return Err(DecodeError::Damaged);
    }
    out.copy_from_slice(coded);
    progress.advance(out.len())
}
