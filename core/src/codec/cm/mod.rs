//! `cm`: context mixing, the custom codec.
//!
//! Several models each name a context for the next byte. The bit histories seen in those contexts
//! become predictions, a mixer weighs them, and an arithmetic coder spends bits accordingly.
//! Encoder and decoder run the same [`Predictor`], in integers only.

mod arithmetic;
mod contexts;
mod estimate;
mod hash;
mod history;
mod learnt;
mod logistic;
mod matching;
mod mixer;
mod predictor;
mod profile;
mod record;
mod refine;
mod shortcut;
mod table;
mod tree;
mod word;
mod x86;

use alloc::vec::Vec;

use crate::codec::effort::Effort;
use crate::codec::error::DecodeError;
use crate::codec::progress::Progress;
use arithmetic::Coder;
use predictor::Predictor;
use profile::Profile;

/// The models are chosen anew after this many bytes: short enough to follow a program's sections,
/// long enough to tell their kind.
const STRETCH: usize = 8 << 10;

/// At the highest effort, blocks up to this length get every model of their kind: 3% smaller, in
/// well over twice the time. Others get the few that pay best.
const THOROUGH_LIMIT: usize = 4 << 20;

/// From this length on, the hundred bytes of a fitted tree are worth the time that it saves.
const FITTED_FROM: usize = 64 << 10;

/// Working memory of either direction.
pub fn memory(length: usize) -> usize {
    predictor::memory(length)
}

pub fn encode(
    data: &[u8],
    coded: &mut Vec<u8>,
    effort: Effort,
    progress: Progress,
) -> Result<(), DecodeError> {
    let mut encoder = arithmetic::Encoder::new(coded);
    let thorough = effort == Effort::Thorough && data.len() <= THOROUGH_LIMIT;
    let fitted = !thorough && data.len() >= FITTED_FROM;
    encoder.raw(thorough.into(), 1);
    let mut predictor = Predictor::new(data.len(), thorough)?;
    let mut profile = Profile::FIRST;
    let stretches: Vec<(&[u8], Profile)> = data
        .chunks(STRETCH)
        .scan(profile, |profile, stretch| {
            *profile = profile::choose(stretch, *profile);
            Some((stretch, *profile))
        })
        .collect();
    for (number, &(stretch, next)) in stretches.iter().enumerate() {
        profile = profile.code(&mut encoder, next);
        if let Some(tree) = predictor.switch_to(profile) {
            let alike = stretches.iter().filter(|(_, other)| other.kind == profile.kind);
            tree.code(
                &mut encoder,
                fitted.then(|| tree::weigh(alike.map(|(bytes, _)| *bytes))).as_ref(),
            );
        }
        for (at, &byte) in (number * STRETCH..).zip(stretch) {
            predictor.code(&mut encoder, &data[..at], byte);
        }
        progress.advance(stretch.len())?;
    }
    encoder.finish();
    Ok(())
}

/// Decodes a block of exactly `out.len()` bytes.
#[inline(never)]
pub fn decode(coded: &[u8], out: &mut [u8], progress: Progress) -> Result<(), DecodeError> {
    let mut decoder = arithmetic::Decoder::new(coded);
    let thorough = decoder.raw(0, 1) != 0;
    let mut predictor = Predictor::new(out.len(), thorough)?;
    let mut profile = Profile::FIRST;
    let mut start = 0;
    while start < out.len() {
        let end = out.len().min(start + STRETCH);
        profile = profile.code(&mut decoder, profile);
        if let Some(tree) = predictor.switch_to(profile) {
            tree.code(&mut decoder, None);
        }
        for at in start..end {
            out[at] = predictor.code(&mut decoder, &out[..at], 0);
        }
        // Damage shows here long before the checksum would show it.
        if decoder.has_run_dry() {
            return Err(DecodeError::Damaged);
        }
        progress.advance(end - start)?;
        start = end;
    }
    Ok(())
}
