//! The Burrows-Wheeler transform, by libsais's linear-time suffix sorting.

use alloc::vec::Vec;

use libsais::BwtConstruction;
use libsais::bwt::AuxIndicesSamplingRate;

use crate::buffer::Buffer;
use crate::error::DecodeError;

/// Returns the last column without its sentinel, and the row of every `chain_length`th suffix.
pub fn sort(data: &[u8], chain_length: usize) -> Result<(Buffer<u8>, Vec<u32>), DecodeError> {
    let mut sorted = Buffer::zeroed(data.len())?;
    let mut suffixes = Buffer::<i32>::zeroed(data.len())?;
    let starts = BwtConstruction::for_text(data)
        .in_borrowed_buffer(&mut sorted)
        .with_borrowed_temporary_array_buffer(&mut suffixes)
        .single_threaded()
        .with_aux_indices(AuxIndicesSamplingRate::from(chain_length as i32))
        .run()
        .map_err(|_| DecodeError::OutOfMemory)?
        .aux_indices()
        .iter()
        .map(|&row| row as u32)
        .collect();
    Ok((sorted, starts))
}
