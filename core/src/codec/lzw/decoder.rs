//! Decodes eight bytes at a step: an entry holds its string's last word, and names the entry for
//! all before that.

use super::codes::{CLEAR, GROUP, MAX_WIDTH, MIN_WIDTH};
use crate::codec::bits::window;
use crate::codec::buffer::Buffer;
use crate::codec::error::DecodeError;
use crate::codec::zeroable::zeroable;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry {
    /// The last one to eight bytes, the first lowest.
    tail: u64,
    /// The entry for the bytes before those, whose number is a multiple of eight.
    before: u16,
    /// The string's length less one.
    last: u16,
}

zeroable!(Entry { tail, before, last });

pub struct Decoder {
    entries: Buffer<[Entry; 1 << MAX_WIDTH]>,
    max_width: usize,
    /// Old files use the clear code as an ordinary one.
    has_clear: bool,
    state: State,
}

#[derive(Clone, Copy)]
struct State {
    width: usize,
    /// The number that the next entry gets.
    next: usize,
    in_group: usize,
    /// The latest code and its string's first byte.
    previous: Option<(usize, u8)>,
}

impl State {
    fn fresh(has_clear: bool) -> Self {
        Self { width: MIN_WIDTH, next: CLEAR + usize::from(has_clear), in_group: 0, previous: None }
    }

    /// The bits that fill up the present group.
    #[inline(always)]
    fn padding(&self) -> usize {
        self.in_group.wrapping_neg() % GROUP * self.width
    }
}

impl Decoder {
    pub fn new(max_width: usize, has_clear: bool) -> Result<Self, DecodeError> {
        let mut entries = Buffer::<[Entry; 1 << MAX_WIDTH]>::zeroed(1)?;
        for byte in 0..256 {
            entries[0][byte].tail = byte as u64;
        }
        Ok(Self { entries, max_width, has_clear, state: State::fresh(has_clear) })
    }

    /// Decodes from bit `position` until `input` ends or the next string does not fit `out`, and
    /// tells how many bytes that gave. Padding may take `position` past the end.
    pub fn decode(
        &mut self,
        input: &[u8],
        position: &mut usize,
        out: &mut [u8],
    ) -> Result<usize, DecodeError> {
        let entries = &mut self.entries[0];
        let (mut state, mut at, mut done) = (self.state, *position, 0);
        while at + state.width <= 8 * input.len() {
            let code = (u64::from_le_bytes(window(input, at / 8)) >> (at % 8)) as usize
                & ((1 << state.width) - 1)
                & 0xffff;
            if code == CLEAR && self.has_clear {
                state.in_group += 1;
                at += state.width + state.padding();
                state = State::fresh(true);
                continue;
            }
            // A code may name the entry that it completes: the string before, and its first byte.
            let mut entry = match state.previous {
                _ if code < state.next => entries[code],
                Some((previous, first)) if code == state.next => extended(entries, previous, first),
                _ => return Err(DecodeError::Damaged),
            };
            let last = usize::from(entry.last);
            if done + last >= out.len() {
                break;
            }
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
                && state.next < 1 << self.max_width
            {
                entries[state.next & 0xffff] = extended(entries, previous, first);
                state.next += 1;
            }
            (state.previous, state.in_group) = (Some((code, first)), state.in_group + 1);
            (at, done) = (at + state.width, done + last + 1);
            if state.next >= 1 << state.width && state.width < self.max_width {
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
fn extended(entries: &[Entry; 1 << MAX_WIDTH], code: usize, byte: u8) -> Entry {
    let Entry { tail, before, last } = entries[code & 0xffff];
    let last = last.wrapping_add(1);
    match last % 8 {
        0 => Entry { tail: byte.into(), before: code as u16, last },
        place => Entry { tail: tail | u64::from(byte) << (8 * place), before, last },
    }
}
