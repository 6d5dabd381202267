//! `cm2`: context mixing for long input. Smaller than `cm`, with a larger decoder.
//!
//! It is built from the parts of [`crate::cm`], whose first comment explains the method. It has
//! twice the contexts, more that suit text, and a model for pictures and sound. And it spends no
//! time on what a model cannot help: noise is stored, and long repeats are copied.
//!
//! | files | job |
//! |---|---|
//! | `stretch` | the parts that a block is cut into, and how each is announced |
//! | `survey`, `choose` | the encoder's search for noise and repeats, and its choice of models |
//! | `predictor` | codes one byte; start reading here |
//! | `bit_model` | codes one bit |
//! | `slots` | follows each context's bit histories through a byte |
//! | `contexts` | the contexts of each kind, from those of `cm`, `text` and `samples` |
//! | `alphabet` | turns a byte into the symbol that is coded |
//! | `recency` | predicts the byte that a context was last followed by |

mod alphabet;
mod bit_model;
mod choose;
mod contexts;
mod predictor;
mod recency;
mod samples;
mod slots;
mod stretch;
mod survey;
mod text;

use alloc::vec::Vec;

use crate::cm::arithmetic::{Decoder, Encoder};
use crate::error::DecodeError;
use crate::progress::Progress;
use predictor::Predictor;
use stretch::{Method, Stretch};

/// Working memory of either direction.
pub fn memory(length: usize) -> usize {
    predictor::memory(length)
}

/// Appends the coded form of `data` to `coded`.
pub fn encode(data: &[u8], coded: &mut Vec<u8>, progress: Progress) -> Result<(), DecodeError> {
    let stretches = choose::stretches(data)?;
    let stored = || stretches.iter().filter(|(_, stretch)| stretch.method == Method::Stored);
    let stored_length: usize = stored().map(|(_, stretch)| stretch.length).sum();
    coded.extend((stored_length as u32).to_le_bytes());
    stored().for_each(|&(start, stretch)| coded.extend(&data[start..][..stretch.length]));

    let mut encoder = Encoder::new(coded);
    let mut predictor = Predictor::new(data.len() - stored_length)?;
    let mut previous = Stretch::FIRST;
    for &(start, stretch) in &stretches {
        previous = previous.code(&mut encoder, stretch);
        if let Method::Modelled(model) = stretch.method {
            if let Some(tree) = predictor.begin(model) {
                tree.code(&mut encoder, Some(&choose::weigh(data, &stretches, model)));
            }
            for at in start..start + stretch.length {
                predictor.code(&mut encoder, &data[..at], data[at]);
            }
        }
        progress.advance(stretch.length)?;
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
    let mut stretch = Stretch::FIRST;
    let mut start = 0;
    while start < out.len() {
        stretch = stretch.code(&mut decoder, stretch);
        let end = start + stretch.length;
        let out = out.get_mut(..end).ok_or(Damaged)?;
        match stretch.method {
            Method::Stored => {
                out[start..].copy_from_slice(stored.split_off(..stretch.length).ok_or(Damaged)?);
            }
            Method::Copied { distance } => {
                let source = start.checked_sub(distance).ok_or(Damaged)?;
                for step in 0..stretch.length {
                    out[start + step] = out[source + step];
                }
            }
            Method::Modelled(_) if stretch.length > Stretch::SEGMENT => return Err(Damaged),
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
        progress.advance(stretch.length)?;
        start = end;
    }
    Ok(())
}
