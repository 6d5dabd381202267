//! Encodes with the Zstandard library.

use alloc::vec;
use alloc::vec::Vec;

use zstd_safe::{CCtx, CParameter, ResetDirective};

use crate::effort::Effort;
use crate::error::DecodeError;

/// Keeps its tables from one block to the next.
#[derive(Default)]
pub struct Compressor(Option<CCtx<'static>>);

fn parameters(effort: Effort) -> Vec<CParameter> {
    use CParameter::*;

    // Each window spans a whole block, and the hash tables grow with it.
    match effort {
        Effort::Fast => vec![CompressionLevel(3), WindowLog(23), HashLog(18)],
        Effort::Balanced => vec![CompressionLevel(8), WindowLog(23)],
        Effort::Thorough => vec![
            CompressionLevel(20),
            WindowLog(26),
            TargetLength(999),
            EnableLongDistanceMatching(true),
        ],
    }
}

impl Compressor {
    pub fn encode(
        &mut self,
        data: &[u8],
        coded: &mut Vec<u8>,
        effort: Effort,
    ) -> Result<(), DecodeError> {
        let context = match &mut self.0 {
            Some(context) => context,
            empty => empty.insert(CCtx::try_create().ok_or(DecodeError::OutOfMemory)?),
        };
        // With valid parameters and room for the worst case, only memory can fail.
        let failed = |_| DecodeError::OutOfMemory;
        context.reset(ResetDirective::SessionAndParameters).map_err(failed)?;
        for parameter in parameters(effort) {
            context.set_parameter(parameter).map_err(failed)?;
        }
        coded
            .try_reserve(zstd_safe::compress_bound(data.len()))
            .map_err(|_| DecodeError::OutOfMemory)?;
        context.compress2(coded, data).map(drop).map_err(failed)
    }
}
