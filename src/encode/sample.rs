//! Picks a block's codec from samples of it.

use pack_core::codec::{Codec, DecodeError, Effort, Encoder, Progress};

use super::rule::{Choice, only};

/// A block up to this long is its own sample.
const LONGEST_WHOLE: usize = 512 << 10;

/// The sample is this many pieces, which together are a share of the block, or else this long each.
const PIECES: usize = 4;
const SHARE: usize = 48;
const SHORTEST_PIECE: usize = 64 << 10;

/// Samples hide the distant repeats of a long block, of which `lzmix` makes more than `bwt` does. It
/// is credited with one part in this many for each doubling from the sample to the block.
const CREDIT: usize = 200;

/// The codecs of `choice` to code `block` with: the one that does best on samples, or for a short
/// block all of them.
pub fn narrow(
    choice: Choice,
    block: &[u8],
    encoder: &mut Encoder,
    coded: &mut Vec<u8>,
) -> Result<Choice, DecodeError> {
    if choice.len() == 1 || block.len() <= LONGEST_WHOLE {
        return Ok(choice);
    }
    let piece = (block.len() / SHARE / PIECES).max(SHORTEST_PIECE);
    let parts = block.chunks_exact(block.len() / PIECES);
    let sample =
        parts.map(|part| &part[(part.len() - piece) / 2..][..piece]).collect::<Vec<_>>().concat();
    let doublings = (block.len() / sample.len()).ilog2() as usize;
    let mut best = (usize::MAX, choice[0]);
    for &codec in choice {
        encoder.encode(codec, Effort::Thorough, &sample, coded, Progress::UNWATCHED)?;
        let credit = if codec == Codec::Lzmix { coded.len() * doublings / CREDIT } else { 0 };
        best = best.min((coded.len() - credit, codec));
    }
    Ok(only(best.1))
}
