//! `cm2`: context mixing for long input. Its output is smaller than that of `cm`, but its decoder
//! is larger.
//!
//! It is built from the parts of [`crate::cm`], whose first comment explains the method. It has
//! twice as many contexts, better contexts for text, and a model for pictures and sound. The entry
//! points are [`encode`] and [`decode`].
//!
//! A block is a series of `Segment`s. A segment is modelled by the `Predictor`, or stored, or
//! copied from earlier output. So no modelling time is spent on *noise* (incompressible bytes) or
//! on long repeats.
//!
//! | files | job |
//! |---|---|
//! | `segment` | the segments of a block, and their headers |
//! | `prescan`, `choose` | the encoder's search for noise and repeats, and its choice of models |
//! | `predictor` | codes one byte; start reading here |
//! | `bit_model` | codes one bit |
//! | `hash_table` | holds each context's bit histories |
//! | `contexts` | computes the contexts for each kind, with `cm`, `text` and `samples` |
//! | `alphabet` | turns a byte into the symbol that is coded |
//! | `recency` | predicts the byte that followed a context the last time |

mod alphabet;
mod bit_model;
mod choose;
mod contexts;
mod hash_table;
mod predictor;
mod prescan;
mod recency;
mod samples;
mod segment;
mod text;

use alloc::vec::Vec;

use crate::cm::arithmetic::{Decoder, Encoder};
use crate::error::DecodeError;
use crate::progress::Progress;
use predictor::Predictor;
use segment::{Method, Segment};

/// Working memory of the encoder or the decoder.
pub fn memory(length: usize) -> usize {
    predictor::memory(length)
}

/// Appends the coded form of `data` to `coded`.
pub fn encode(data: &[u8], coded: &mut Vec<u8>, progress: Progress) -> Result<(), DecodeError> {
    let segments = choose::segments(data)?;
    let stored = || segments.iter().filter(|(_, segment)| segment.method == Method::Stored);
    let stored_length: usize = stored().map(|(_, segment)| segment.length).sum();
    coded.extend((stored_length as u32).to_le_bytes());
    stored().for_each(|&(start, segment)| coded.extend(&data[start..][..segment.length]));

    let mut encoder = Encoder::new(coded);
    let mut predictor = Predictor::new(data.len() - stored_length)?;
    let mut previous = Segment::FIRST;
    for &(start, segment) in &segments {
        previous = previous.code(&mut encoder, segment);
        if let Method::Modelled(model) = segment.method {
            if let Some(tree) = predictor.begin(model) {
                tree.code(&mut encoder, Some(&choose::weigh(data, &segments, model)));
            }
            for at in start..start + segment.length {
                predictor.code(&mut encoder, &data[..at], data[at]);
            }
        }
        progress.advance(segment.length)?;
    }
    encoder.finish();
    Ok(())
}

/// Decodes a block of exactly `out.len()` bytes.
#[inline(never)]
pub fn decode(coded: &[u8], out: &mut [u8], progress: Progress) -> Result<(), DecodeError> {
    use DecodeError::Damaged;

    let (stored_length, coded) = coded.split_first_chunk().ok_or(Damaged)?;
    let (mut stored, coded) =
        coded.split_at_checked(u32::from_le_bytes(*stored_length) as usize).ok_or(Damaged)?;
    let mut decoder = Decoder::new(coded);
    let mut predictor = Predictor::new(out.len().checked_sub(stored.len()).ok_or(Damaged)?)?;
    let mut segment = Segment::FIRST;
    let mut start = 0;
    while start < out.len() {
        segment = segment.code(&mut decoder, segment);
        let end = start + segment.length;
        let out = out.get_mut(..end).ok_or(Damaged)?;
        match segment.method {
            Method::Stored => {
                out[start..].copy_from_slice(stored.split_off(..segment.length).ok_or(Damaged)?);
            }
            Method::Copied { distance } => {
                let source = start.checked_sub(distance).ok_or(Damaged)?;
                for step in 0..segment.length {
                    out[start + step] = out[source + step];
                }
            }
            Method::Modelled(_) if segment.length > Segment::MAX_MODELLED => return Err(Damaged),
            Method::Modelled(model) => {
                if let Some(tree) = predictor.begin(model) {
                    tree.code(&mut decoder, None);
                }
                for at in start..end {
                    out[at] = predictor.code(&mut decoder, &out[..at], 0);
                }
            }
        }
        if decoder.is_past_end() {
            return Err(Damaged);
        }
        progress.advance(segment.length)?;
        start = end;
    }
    Ok(())
}
