//! Decodes any prefix code: short codes by one table lookup, the others by walking the tree.

use crate::bits::peek;
use crate::buffer::Buffer;
use crate::error::DecodeError;

/// Codes up to this length are in the table. Four of them fit one `peek`, and the table fits the L1
/// cache.
const TABLE_BITS: usize = 12;

/// 256 codes of 256 bits each can need this many branches.
const MAX_BRANCHES: usize = 1 << 16;

/// In a branch: the child is a leaf, with its symbol in the low bits. 0 is a missing child.
const LEAF: u32 = 1 << 31;

pub struct Decoder {
    /// The tree, with its root first. A child is a leaf, or the number of another branch.
    branches: Buffer<[u32; 2]>,
    count: usize,
    /// Indexed by the next bits. An entry has the symbol in its high byte and the code length in
    /// its low byte. It is 0 if the tree must be walked.
    table: Buffer<[u16; 1 << TABLE_BITS]>,
}

impl Decoder {
    pub fn new() -> Result<Self, DecodeError> {
        Ok(Self { branches: Buffer::sparse(MAX_BRANCHES)?, count: 1, table: Buffer::zeroed(1)? })
    }

    /// Adds a code, unless it is empty or clashes with an earlier one.
    pub fn add(
        &mut self,
        symbol: u8,
        mut code: impl Iterator<Item = bool>,
    ) -> Result<(), DecodeError> {
        let mut at = 0;
        let mut bit = code.next().ok_or(DecodeError::Damaged)?;
        loop {
            let child =
                &mut self.branches.get_mut(at).ok_or(DecodeError::Damaged)?[usize::from(bit)];
            match (code.next(), *child) {
                (None, 0) => {
                    *child = LEAF | u32::from(symbol);
                    return Ok(());
                }
                (None, _) | (_, LEAF..) => return Err(DecodeError::Damaged),
                (Some(next), _) => bit = next,
            }
            if *child == 0 {
                *child = self.count as u32;
                self.count += 1;
            }
            at = *child as usize;
        }
    }

    /// Fills the table, once every code has been added.
    pub fn prepare(&mut self) {
        for prefix in 0..1u16 << TABLE_BITS {
            let bits = (prefix << (16 - TABLE_BITS)).to_be_bytes();
            let mut length = 0;
            if let Ok(Some(symbol)) = self.walk(&bits, &mut length, TABLE_BITS) {
                self.table[0][usize::from(prefix)] = u16::from(symbol) << 8 | length as u16;
            }
        }
    }

    /// Decodes one symbol. If its code goes past `end`, returns `None` and leaves `position`
    /// unchanged.
    #[inline(never)]
    fn walk(
        &self,
        input: &[u8],
        position: &mut usize,
        end: usize,
    ) -> Result<Option<u8>, DecodeError> {
        let mut child = 0;
        for at in *position..end {
            child = self.branches.get(child as usize).ok_or(DecodeError::Damaged)?
                [(peek(input, at) >> 63) as usize];
            if child == 0 {
                return Err(DecodeError::Damaged);
            } else if child >= LEAF {
                *position = at + 1;
                return Ok(Some(child as u8));
            }
        }
        Ok(None)
    }

    /// Decodes from bit `position` until `out` is full or the next code goes past bit `end`.
    /// Returns the number of symbols decoded.
    pub fn decode(
        &self,
        input: &[u8],
        position: &mut usize,
        end: usize,
        out: &mut [u8],
    ) -> Result<usize, DecodeError> {
        let table = &self.table[0];
        let mut done = 0;
        while done < out.len() {
            let mut at = *position;
            'by_table: while at + 4 * TABLE_BITS <= end && done + 4 <= out.len() {
                let mut bits = peek(input, at);
                let batch_end = done + 4;
                while done < batch_end {
                    let entry = table[(bits >> (64 - TABLE_BITS)) as usize];
                    if entry == 0 {
                        break 'by_table;
                    }
                    out[done] = (entry >> 8) as u8;
                    let length = usize::from(entry % 64);
                    bits <<= length;
                    (at, done) = (at + length, done + 1);
                }
            }
            *position = at;
            let Some(slot) = out.get_mut(done) else { break };
            let Some(symbol) = self.walk(input, position, end)? else { break };
            (*slot, done) = (symbol, done + 1);
        }
        Ok(done)
    }
}
