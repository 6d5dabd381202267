//! Sees through deflate: an update may read old streams inflated, and make new ones again.

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF as WHOLE;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};

use crate::codec::{Buffer, DecodeError, Progress};
use crate::format::expanded;

/// A stub has these only if its update uses them.
#[derive(Clone, Copy)]
pub struct Deflate {
    /// Fills its second argument from the stream in its first.
    pub(super) inflate: fn(&[u8], &mut [u8]) -> Result<(), DecodeError>,
    pub(super) rebuild: fn(&[u8], Progress) -> Result<Buffer<u8>, DecodeError>,
}

impl Deflate {
    pub const ENABLED: Self = Self { inflate, rebuild };
}

#[inline(never)]
pub fn inflate(stream: &[u8], text: &mut [u8]) -> Result<(), DecodeError> {
    match decompress(&mut DecompressorOxide::new(), stream, text, 0, WHOLE) {
        (TINFLStatus::Done, _, length) if length == text.len() => Ok(()),
        _ => Err(DecodeError::Damaged),
    }
}

#[inline(never)]
fn rebuild(expanded: &[u8], progress: Progress) -> Result<Buffer<u8>, DecodeError> {
    expanded::rebuild(expanded, progress)
}
