//! The chains of ELF's `.gnu.hash` hold a hash of each symbol's name. No codec can compress hashes,
//! but the decoder can compute them again from the names.

use super::words::{Surroundings, word};

/// The length of a symbol, which starts with the offset of its name.
pub const SYMBOL: usize = 24;

/// This bounds the time that a damaged block can take.
const MAX_NAME: usize = 512;

/// The hash of the name at the start of `bytes`. Its lowest bit is left to mark a chain's end.
pub fn hash(bytes: &[u8]) -> u32 {
    let name = bytes.iter().take(MAX_NAME).take_while(|&&byte| byte != 0);
    name.fold(5381u32, |hash, &byte| hash.wrapping_mul(33).wrapping_add(byte.into())) & !1
}

/// Xors each stored hash with the computed hash. Doing this twice restores the bytes.
pub fn convert(bytes: &mut [u8], around: &Surroundings, [mut symbol, names, _]: [u32; 3]) {
    for stored in bytes.as_chunks_mut().0 {
        let name = around.from(names.wrapping_add(word(around.from(symbol), 0)));
        *stored = (u32::from_le_bytes(*stored) ^ hash(name)).to_le_bytes();
        symbol = symbol.wrapping_add(SYMBOL as u32);
    }
}
