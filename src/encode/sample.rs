//! Picks a block's codec from samples of it.

use pack_core::codec::{Codec, DecodeError, Effort, Encoder, Progress};

use super::rule::{Choice, only};

/// A block up to this long is its own sample.
const MAX_UNSAMPLED: usize = 512 << 10;

/// The sample consists of `PIECES` pieces. Together they are 1/`SHARE` of the block, but each has
/// at least `MIN_PIECE` bytes.
const PIECES: usize = 4;
const SHARE: usize = 48;
const MIN_PIECE: usize = 64 << 10;

/// A sample misses the distant repeats of a long block, which help `lzmix` more than `bwt`. So the
/// size for `lzmix` is reduced by 1/`CREDIT` for each doubling from the sample's length to the
/// block's length.
const CREDIT: usize = 200;

/// Narrows `choice` to the codec that does best on a sample of `block`. For a short block, keeps
/// all the codecs.
pub fn narrow(
    choice: Choice,
    block: &[u8],
    encoder: &mut Encoder,
    coded: &mut Vec<u8>,
) -> Result<Choice, DecodeError> {
    if choice.len() == 1 || block.len() <= MAX_UNSAMPLED {
        return Ok(choice);
    }
    let piece = (block.len() / SHARE / PIECES).max(MIN_PIECE);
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
