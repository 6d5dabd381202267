//! `cm`: context mixing, in the family of PAQ. It compresses very well, and is slow.
//!
//! A byte is coded as a few bits: its path down a binary *symbol tree*. For each bit, several
//! contexts, such as the last three bytes or the current word, each look up a history of the bits
//! that followed them before. Counters turn these bit histories into predictions, a mixer weighs
//! the predictions, an adaptive probability map (APM) corrects the result, and an arithmetic coder
//! codes the bit with that probability. [`encode`] and [`decode`] run the same `Predictor`. It uses
//! only integers, so both compute the same probabilities on any machine.
//!
//! A block is cut into *segments* of 8 KiB. Each segment has a `Profile`, which says whether it is
//! modelled as text, as x86 code or as fixed-length records. A *thorough* block uses 14 contexts
//! instead of 6.
//!
//! | files | job |
//! |---|---|
//! | `predictor` | codes one byte; start reading here |
//! | `bit_model` | codes one bit, with `mixer` and `apm` |
//! | `probability` | stretch and squash, and the counters |
//! | `symbol_tree` | turns a byte into bits |
//! | `profile` | says what kind of data each segment of the block is |
//! | `contexts` | computes the contexts for each kind, with `word` and `x86` |
//! | `history`, `hash_table` | the bit histories, and the table that holds them |
//! | `match_model` | predicts a byte from an earlier match; also has the fast path |
//! | `arithmetic` | the arithmetic coder |

pub(crate) mod apm;
pub(crate) mod arithmetic;
mod bit_model;
pub(crate) mod contexts;
mod hash_table;
pub(crate) mod history;
pub(crate) mod match_model;
pub(crate) mod mixer;
mod predictor;
pub(crate) mod probability;
pub(crate) mod profile;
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

/// The length of a segment. It is short enough to follow the sections of a program, and long enough
/// to detect what kind of data they hold.
const SEGMENT: usize = 8 << 10;

/// At the highest effort, a block up to this length is thorough: it uses all contexts. That makes
/// it 3% smaller, and takes well over twice the time. Other blocks use only the best few contexts.
const THOROUGH_LIMIT: usize = 4 << 20;

/// From this block length on, the symbol tree is fitted to the byte frequencies. Storing the tree
/// takes about a hundred bytes, but coding is faster.
const FITTED_FROM: usize = 64 << 10;

/// Working memory of the encoder or the decoder.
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
            let same_kind = segments.iter().filter(|(_, other)| other.kind == profile.kind);
            let weights = fitted.then(|| symbol_tree::weigh(same_kind.map(|(bytes, _)| *bytes)));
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
        // This detects damage long before the checksum would.
        if decoder.is_past_end() {
            return Err(DecodeError::Damaged);
        }
        progress.advance(end - start)?;
        start = end;
    }
    Ok(())
}
