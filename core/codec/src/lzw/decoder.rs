//! The decoder writes eight bytes at a time. A dictionary entry holds the last one to eight bytes
//! of its string, and points to the entry for all the bytes before those.

use super::codes::{CLEAR, GROUP, MAX_WIDTH, MIN_WIDTH};
use crate::bits::window;
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::zeroable::zeroable;

const MAX_ENTRIES: usize = 1 << MAX_WIDTH;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry {
    /// The last one to eight bytes, the first lowest.
    tail: u64,
    /// The entry for the bytes before `tail`. The number of those bytes is a multiple of eight.
    before: u16,
    /// The string's length minus one.
    last: u16,
}

zeroable!(Entry { tail, before, last });

pub struct Decoder {
    entries: Buffer<[Entry; MAX_ENTRIES]>,
    /// How many entries a full dictionary has.
    capacity: usize,
    /// The width at which codes stop growing.
    final_width: usize,
    /// Set in block mode. Without it, the clear code is an ordinary one.
    has_clear: bool,
    state: State,
}

#[derive(Clone, Copy)]
struct State {
    width: usize,
    /// The number that the next entry gets.
    next: usize,
    /// Codes read at this width.
    in_group: usize,
    /// The latest code and its string's first byte.
    previous: Option<(usize, u8)>,
}

impl State {
    fn fresh(has_clear: bool) -> Self {
        Self { width: MIN_WIDTH, next: CLEAR + usize::from(has_clear), in_group: 0, previous: None }
    }

    /// The number of padding bits that complete the current group.
    #[inline(always)]
    fn padding(&self) -> usize {
        self.in_group.wrapping_neg() % GROUP * self.width
    }
}

impl Decoder {
    /// A decoder for a dictionary of 2 to the power `max_width` entries.
    pub fn new(max_width: usize, has_clear: bool) -> Result<Self, DecodeError> {
        let mut entries = Buffer::<[Entry; MAX_ENTRIES]>::zeroed(1)?;
        for byte in 0..256 {
            entries[0][byte].tail = byte as u64;
        }
        // `compress` 4.0 checks its limit only as it widens the codes. With a limit of 9 bits they
        // still grow to 10 once the dictionary is full, and gzip reads them so.
        let final_width = max_width.max(MIN_WIDTH + 1);
        Ok(Self {
            entries,
            capacity: 1 << max_width,
            final_width,
            has_clear,
            state: State::fresh(has_clear),
        })
    }

    /// Decodes from bit `position` until `input` ends or the next string does not fit `out`.
    /// Returns the number of bytes written. Padding may move `position` past the end.
    pub fn decode(
        &mut self,
        input: &[u8],
        position: &mut usize,
        out: &mut [u8],
    ) -> Result<usize, DecodeError> {
        let entries = &mut self.entries[0];
        let (mut state, mut at, mut done) = (self.state, *position, 0);
        while at + state.width <= 8 * input.len() {
            let bits = u64::from_le_bytes(window(input, at / 8)) >> (at % 8);
            let code = (bits as usize & ((1 << state.width) - 1)) % MAX_ENTRIES;
            if code == CLEAR && self.has_clear {
                state.in_group += 1;
                at += state.width + state.padding();
                state = State::fresh(true);
                continue;
            }
            // A code may name the entry that is not yet complete (the KwKwK case). That entry is
            // the previous string plus its own first byte.
            let mut entry = match state.previous {
                _ if code < state.next => entries[code],
                Some((previous, first)) if code == state.next && code < self.capacity => {
                    extended(entries, previous, first)
                }
                _ => return Err(DecodeError::Damaged),
            };
            let last = usize::from(entry.last);
            if done + last >= out.len() {
                break;
            }
            // The string is written from its last word to its first.
            let mut word = last / 8;
            match out[done + 8 * word..].first_chunk_mut() {
                Some(room) => *room = entry.tail.to_le_bytes(),
                None => out[done + 8 * word..=done + last]
                    .copy_from_slice(&entry.tail.to_le_bytes()[..=last % 8]),
            }
            while word > 0 {
                (entry, word) = (entries[usize::from(entry.before)], word - 1);
                out[done + 8 * word..][..8].copy_from_slice(&entry.tail.to_le_bytes());
            }
            let first = entry.tail as u8;
            if let Some((previous, _)) = state.previous
                && state.next < self.capacity
            {
                entries[state.next % MAX_ENTRIES] = extended(entries, previous, first);
                state.next += 1;
            }
            (state.previous, state.in_group) = (Some((code, first)), state.in_group + 1);
            (at, done) = (at + state.width, done + last + 1);
            if state.next >= 1 << state.width && state.width < self.final_width {
                at += state.padding();
                (state.width, state.in_group) = (state.width + 1, 0);
            }
        }
        (self.state, *position) = (state, at);
        Ok(done)
    }
}

/// The entry for the string of `code` with `byte` after it.
#[inline(always)]
fn extended(entries: &[Entry; MAX_ENTRIES], code: usize, byte: u8) -> Entry {
    let Entry { tail, before, last } = entries[code % MAX_ENTRIES];
    let last = last.wrapping_add(1);
    match last % 8 {
        0 => Entry { tail: byte.into(), before: code as u16, last },
        place => Entry { tail: tail | u64::from(byte) << (8 * place), before, last },
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;
    use alloc::vec::Vec;

    use super::*;

    /// Decodes a stream of codes, each given with its width.
    fn decoded(
        codes: &[(usize, usize)],
        max_width: usize,
        has_clear: bool,
    ) -> Result<Vec<u8>, DecodeError> {
        let bits: Vec<u8> = codes
            .iter()
            .flat_map(|&(code, width)| (0..width).map(move |place| (code >> place & 1) as u8))
            .collect();
        let to_byte = |bits: &[u8]| bits.iter().rev().fold(0, |byte, bit| byte << 1 | bit);
        let input: Vec<u8> = bits.chunks(8).map(to_byte).collect();
        let mut out = vec![0; 1 << 17];
        let length = Decoder::new(max_width, has_clear)?.decode(&input, &mut 0, &mut out)?;
        Ok(out[..length].to_vec())
    }

    /// Codes for `a` that fill the dictionary with `aa`, with their padding, and how many they are.
    fn filling(max_width: usize, has_clear: bool) -> (Vec<(usize, usize)>, usize) {
        let (mut codes, mut count) = (Vec::new(), 0);
        for width in MIN_WIDTH..=max_width {
            // Without a clear code there is room for one more entry.
            let at_width = (1 << (width - 1)) + usize::from(width == MIN_WIDTH && !has_clear);
            codes.extend(vec![(usize::from(b'a'), width); at_width]);
            codes.resize(codes.len().next_multiple_of(GROUP), (0, width));
            count += at_width;
        }
        (codes, count)
    }

    #[test]
    fn a_full_dictionary_keeps_its_width_but_nine_bits_grow_to_ten() {
        for (max_width, final_width) in (9..=16).zip([10, 10, 11, 12, 13, 14, 15, 16]) {
            for has_clear in [true, false] {
                let (mut codes, count) = filling(max_width, has_clear);
                let last_entry = (1 << max_width) - 1;
                codes
                    .extend([b'x'.into(), last_entry, b'y'.into()].map(|code| (code, final_width)));

                let text = decoded(&codes, max_width, has_clear).unwrap();

                assert_eq!(&text[count..], b"xaay", "{max_width} bits, clear: {has_clear}");
            }
        }
    }

    #[test]
    fn a_code_past_a_full_nine_bit_dictionary_is_refused() {
        let (mut codes, _) = filling(9, true);
        codes.push((512, 10));

        assert_eq!(decoded(&codes, 9, true), Err(DecodeError::Damaged));
    }
}
