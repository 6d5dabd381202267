//! Encodes in one pass, with the dictionary in a hash table with linear probing.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::codes::{CLEAR, GROUP, MAX_WIDTH, MIN_WIDTH};

/// Twice the number of possible codes. At four bytes each, the table stays in the L2 cache.
const SLOTS: usize = 1 << 17;

/// A key (a code and a byte) is scrambled within its 24 bits. The top 17 bits pick its first slot.
/// A slot holds the other 7 bits, then its distance from that first slot, then the entry's code.
const KEY_BITS: u32 = 24;
const PROBE_STEP: u32 = 1 << 16;
const MAX_PROBES: u32 = 511;

/// With a full dictionary, the ratio is checked after this many bytes. When it falls, the data
/// has changed and a fresh dictionary pays.
const CHECK_EVERY: u64 = 10_000;

pub struct Encoder {
    slots: Box<[u32; SLOTS]>,
    /// The code of the string matched so far.
    current: Option<u32>,
    /// The code that the next entry gets.
    next: u32,
    width: usize,
    in_group: usize,
    pending: u64,
    pending_bits: usize,
    bytes_in: u64,
    /// The input position at which the dictionary was last emptied, and the bits written and the
    /// best ratio since then.
    started_at: u64,
    bits_out: u64,
    best_ratio: u64,
    next_check: u64,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Encoder {
    pub fn new() -> Self {
        Self {
            slots: vec![0; SLOTS].try_into().expect("the length is the array's"),
            current: None,
            next: CLEAR as u32 + 1,
            width: MIN_WIDTH,
            in_group: 0,
            pending: 0,
            pending_bits: 0,
            bytes_in: 0,
            started_at: 0,
            bits_out: 0,
            best_ratio: 0,
            next_check: 0,
        }
    }

    /// Encodes the next piece of the stream, and appends to `out` what is complete.
    pub fn write(&mut self, data: &[u8], out: &mut Vec<u8>) {
        let mut bytes = (self.bytes_in..).zip(data);
        self.bytes_in += data.len() as u64;
        let Some(mut current) = self.current.or_else(|| bytes.next().map(|(_, &byte)| byte.into()))
        else {
            return;
        };
        'bytes: for (position, &byte) in bytes {
            let scrambled =
                (u32::from(byte) << 16 | current).wrapping_mul(0x009e_3779 << (32 - KEY_BITS));
            let (mut slot, mut tag) = ((scrambled >> 15) as usize, scrambled << 17);
            for _ in 0..MAX_PROBES {
                let found = self.slots[slot];
                if found == 0 {
                    if self.next < 1 << MAX_WIDTH {
                        self.slots[slot] = tag | self.next;
                    }
                    break;
                } else if found ^ tag < PROBE_STEP {
                    current = found ^ tag;
                    continue 'bytes;
                }
                (slot, tag) = ((slot + 1) % SLOTS, tag + PROBE_STEP);
            }
            self.put(current, out);
            if self.next < 1 << MAX_WIDTH {
                self.next += 1;
                if self.next > 1 << self.width {
                    self.change_width(self.width + 1, out);
                }
            } else if position >= self.next_check {
                self.check_ratio(position, out);
            }
            current = byte.into();
        }
        self.current = Some(current);
    }

    pub fn finish(mut self, out: &mut Vec<u8>) {
        if let Some(current) = self.current {
            self.put(current, out);
        }
        out.extend_from_slice(&self.pending.to_le_bytes()[..self.pending_bits.div_ceil(8)]);
    }

    #[inline]
    fn put(&mut self, code: u32, out: &mut Vec<u8>) {
        self.pending |= u64::from(code) << self.pending_bits;
        self.pending_bits += self.width;
        self.bits_out += self.width as u64;
        self.in_group += 1;
        if self.pending_bits >= 32 {
            out.extend_from_slice(&(self.pending as u32).to_le_bytes());
            self.pending >>= 32;
            self.pending_bits -= 32;
        }
    }

    fn change_width(&mut self, width: usize, out: &mut Vec<u8>) {
        while !self.in_group.is_multiple_of(GROUP) {
            self.put(0, out);
        }
        self.width = width;
    }

    fn check_ratio(&mut self, position: u64, out: &mut Vec<u8>) {
        self.next_check = position + CHECK_EVERY;
        let ratio = ((position - self.started_at) << 11) / self.bits_out;
        if ratio >= self.best_ratio {
            self.best_ratio = ratio;
            return;
        }
        self.put(CLEAR as u32, out);
        self.change_width(MIN_WIDTH, out);
        self.slots.fill(0);
        self.next = CLEAR as u32 + 1;
        self.started_at = position;
        self.bits_out = 0;
        self.best_ratio = 0;
    }
}
