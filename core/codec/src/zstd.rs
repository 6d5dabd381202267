//! `zstd`: each block is one Zstandard frame, which [`decode`] passes to the zstd library.
#![forbid(unsafe_code)]

use crate::error::DecodeError;
use crate::progress::Progress;

/// Decodes a block of exactly `out.len()` bytes.
#[inline(never)]
pub fn decode(coded: &[u8], out: &mut [u8], progress: Progress) -> Result<(), DecodeError> {
    let mut context = zstd_safe::DCtx::try_create().ok_or(DecodeError::OutOfMemory)?;
    match context.decompress(out, coded) {
        Ok(length) if length == out.len() => progress.advance(out.len()),
        _ => Err(DecodeError::Damaged),
    }
}
