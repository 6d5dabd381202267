//! `cm`: context mixing, in the family of PAQ. The smallest output, and the slowest.
//!
//! A byte is coded as a few bits: its path down a symbol tree. For each bit, several contexts, such
//! as the last three bytes or the present word, each look up the bits that followed them before.
//! Counters turn those bit histories into predictions, a mixer weighs them, an APM corrects the
//! result, and an arithmetic coder codes the bit with that probability. Encoder and decoder run the
//! same [`Predictor`], in integers only, so they stay in step.
//!
//! | files | job |
//! |---|---|
//! | `predictor` | codes one byte; start reading here |
//! | `bit_model` | codes one bit, with `counter`, `mixer` and `apm` |
//! | `symbol_tree` | turns a byte into bits |
//! | `profile` | says what kind of data each segment of the block is |
//! | `contexts` | the contexts of each kind, from `word`, `x86` and `record`, built with `hash` |
//! | `history`, `hash_table` | the bit histories, and where each context keeps its own |
//! | `match_model` | predicts a byte from an earlier occurrence of the bytes before it |
//! | `shortcut` | skips all other models where that prediction is almost certain |
//! | `logistic`, `lookups` | segment and squash, and the tables that all models share |
//! | `arithmetic` | the arithmetic coder |

pub(crate) mod apm;
pub(crate) mod arithmetic;
mod bit_model;
pub(crate) mod contexts;
pub(crate) mod counter;
pub(crate) mod hash;
mod hash_table;
pub(crate) mod history;
pub(crate) mod logistic;
pub(crate) mod lookups;
pub(crate) mod match_model;
pub(crate) mod mixer;
mod predictor;
pub(crate) mod profile;
pub(crate) mod record;
pub(crate) mod shortcut;
pub(crate) mod symbol_tree;
pub(crate) mod word;
mod x86;

use alloc::vec::Vec;

use crate::effort::Effort;
use crate::error::DecodeError;
use crate::progress::Progress;
use arithmetic::Coder;
use predictor::Predictor;
use profile::Profile;

/// The models are chosen anew after this many bytes: short enough to follow a program's sections,
/// long enough to tell their kind.
const SEGMENT: usize = 8 << 10;

/// At the highest effort, blocks up to this length get every model of their kind: 3% smaller, in
/// well over twice the time. Others get the few that pay best.
const THOROUGH_LIMIT: usize = 4 << 20;

/// From this length on, the hundred bytes of a fitted symbol tree are worth the time that it saves.
const FITTED_FROM: usize = 64 << 10;

/// Working memory of either direction.
pub fn memory(length: usize) -> usize {
    predictor::memory(length)
}

/// Appends the coded form of `data` to `coded`.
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
    let segments: Vec<(&[u8], Profile)> = data
        .chunks(SEGMENT)
        .scan(profile, |profile, segment| {
            *profile = profile::choose(segment, *profile);
            Some((segment, *profile))
        })
        .collect();
    for (number, &(segment, next)) in segments.iter().enumerate() {
        profile = profile.code(&mut encoder, next);
        if let Some(tree) = predictor.begin_segment(profile) {
            let alike = segments.iter().filter(|(_, other)| other.kind == profile.kind);
            let weights = fitted.then(|| symbol_tree::weigh(alike.map(|(bytes, _)| *bytes)));
            tree.code(&mut encoder, weights.as_ref());
        }
        for (at, &byte) in (number * SEGMENT..).zip(segment) {
            predictor.code(&mut encoder, &data[..at], byte);
        }
        progress.advance(segment.len())?;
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
        let end = out.len().min(start + SEGMENT);
        profile = profile.code(&mut decoder, profile);
        if let Some(tree) = predictor.begin_segment(profile) {
            tree.code(&mut decoder, None);
        }
        for at in start..end {
            out[at] = predictor.code(&mut decoder, &out[..at], 0);
        }
        // Damage shows here long before the checksum would show it.
        if decoder.is_past_end() {
            return Err(DecodeError::Damaged);
        }
        progress.advance(end - start)?;
        start = end;
    }
    Ok(())
}
