//! Delta-codes the addresses in a program's tables, and undoes that.
//!
//! When a function grows, all addresses after it change, but only one delta does.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Direction {
    ToDeltas,
    ToValues,
}

impl Direction {
    /// Converts a word to or from its difference from `base`. Returns the word's original value.
    #[inline(always)]
    fn convert(self, word: &mut [u8; 4], base: u32) -> u32 {
        let found = u32::from_le_bytes(*word);
        let (stored, value) = match self {
            Self::ToDeltas => (found.wrapping_sub(base), found),
            Self::ToValues => (found.wrapping_add(base), found.wrapping_add(base)),
        };
        *word = stored.to_le_bytes();
        value
    }
}

/// Converts rows of `words` 32-bit words. Each column with a bit in `rising` is delta-coded against
/// the previous row.
#[inline(never)]
pub fn convert_rows(table: &mut [u8], words: usize, rising: u8, direction: Direction) {
    let (mut above, mut column) = ([0; 8], 0);
    for word in table.as_chunks_mut().0 {
        if rising >> column & 1 != 0 {
            above[column % 8] = direction.convert(word, above[column % 8]);
        }
        column = if column + 1 == words { 0 } else { column + 1 };
    }
}

/// Converts `.eh_frame`. Each record starts with its length. Then comes the distance back to a
/// common record (a CIE), or 0 if the record is a CIE itself. Any other record (an FDE) continues
/// with its function's relative address and length, and perhaps with the byte 4 and the relative
/// address of its exception handlers.
#[inline(never)]
pub fn convert_frames(frames: &mut [u8], direction: Direction) {
    let (mut at, mut function_end, mut handlers) = (0, 0u32, 0u32);
    while let Some((length, rest)) = frames.get_mut(at..).and_then(<[u8]>::split_first_chunk_mut) {
        let (length, here) = (u32::from_le_bytes(*length) as usize, at as u32);
        let Some(record) = rest.get_mut(..length) else { return };
        at += 4 + length;
        let Some((words, more)) = record.split_first_chunk_mut::<12>() else { continue };
        let [common, function, extent] = words.as_chunks_mut().0 else { continue };
        if *common == [0; 4] {
            continue;
        }
        // The distance becomes the CIE's offset plus 1, so it is not 0. The same formula undoes
        // this.
        let offset = (here + 5).wrapping_sub(u32::from_le_bytes(*common));
        if offset != 0 {
            *common = offset.to_le_bytes();
        }
        let start = direction.convert(function, function_end.wrapping_sub(here)).wrapping_add(here);
        function_end = start.wrapping_add(u32::from_le_bytes(*extent));
        if let [4, more @ ..] = more
            && let Some(word) = more.first_chunk_mut()
        {
            handlers = direction.convert(word, handlers.wrapping_sub(here)).wrapping_add(here);
        }
    }
}
