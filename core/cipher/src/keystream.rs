//! Applies the `chacha20` crate's keystream 16 bytes at a time.
//!
//! That crate applies the keystream byte by byte, and counts on the compiler to vectorise the loop.
//! The stub's build does not vectorise, so the loop would take longer than the cipher itself.

use chacha20::cipher::array::Array;
use chacha20::cipher::consts::{U12, U32, U64};
use chacha20::cipher::inout::InOutBuf;
use chacha20::cipher::typenum::Unsigned;
use chacha20::cipher::{
    BlockSizeUser, IvSizeUser, KeyIvInit, KeySizeUser, OverflowError, SeekNum, StreamCipher,
    StreamCipherBackend, StreamCipherClosure, StreamCipherCore, StreamCipherError,
    StreamCipherSeek,
};
use chacha20::variants::Ietf;
use chacha20::{ChaChaCore, R20};

const BLOCK: usize = 64;

/// How many blocks of keystream are generated at once.
const BATCH: usize = 16;

/// How many bytes can be encrypted with one nonce.
const LENGTH: u64 = u32::MAX as u64 * BLOCK as u64;

pub struct Keystream {
    core: ChaChaCore<R20, Ietf>,
    /// The position of the next byte in the keystream.
    position: u64,
}

/// A callback that fills a batch with keystream. `chacha20` calls it with the fastest backend for
/// this processor.
struct Fill<'a>(&'a mut [Array<u8, U64>; BATCH]);

impl BlockSizeUser for Fill<'_> {
    type BlockSize = U64;
}

impl StreamCipherClosure for Fill<'_> {
    #[inline(always)]
    fn call<B: StreamCipherBackend<BlockSize = U64>>(self, backend: &mut B) {
        const { assert!(BATCH.is_multiple_of(B::ParBlocksSize::USIZE)) };
        for blocks in Array::slice_as_chunks_mut(self.0).0 {
            backend.gen_par_ks_blocks(blocks);
        }
    }
}

impl StreamCipher for Keystream {
    fn check_remaining(&self, length: usize) -> Result<(), StreamCipherError> {
        let fits = self.position.saturating_add(length as u64) <= LENGTH;
        if fits { Ok(()) } else { Err(StreamCipherError) }
    }

    #[inline(never)]
    fn unchecked_apply_keystream_inout(&mut self, buffer: InOutBuf<'_, '_, u8>) {
        let mut rest = buffer.into_out_with_copied_in();
        let mut batch = [Array::default(); BATCH];
        while !rest.is_empty() {
            self.core.set_block_pos((self.position / BLOCK as u64) as u32);
            self.core.process_with_backend(Fill(&mut batch));
            let stream = &Array::slice_as_flattened(&batch)[self.position as usize % BLOCK..];
            let bytes;
            (bytes, rest) = rest.split_at_mut(rest.len().min(stream.len()));
            xor(bytes, &stream[..bytes.len()]);
            self.position += bytes.len() as u64;
        }
    }

    fn unchecked_write_keystream(&mut self, buffer: &mut [u8]) {
        buffer.fill(0);
        self.unchecked_apply_keystream(buffer);
    }
}

fn xor(bytes: &mut [u8], stream: &[u8]) {
    let ((words, tail), (stream_words, stream_tail)) = (bytes.as_chunks_mut(), stream.as_chunks());
    for (word, other) in words.iter_mut().zip(stream_words) {
        *word = (u128::from_ne_bytes(*word) ^ u128::from_ne_bytes(*other)).to_ne_bytes();
    }
    for (byte, other) in tail.iter_mut().zip(stream_tail) {
        *byte ^= other;
    }
}

impl StreamCipherSeek for Keystream {
    fn try_current_pos<T: SeekNum>(&self) -> Result<T, OverflowError> {
        // `from_block_byte` takes the number of blocks begun, and the number of bytes used in the
        // last block (1 to 64).
        let used = (self.position + BLOCK as u64 - 1) % BLOCK as u64 + 1;
        T::from_block_byte(self.position.div_ceil(BLOCK as u64), used as u8, BLOCK as u8)
    }

    fn try_seek<T: SeekNum>(&mut self, position: T) -> Result<(), StreamCipherError> {
        let (block, byte): (u32, u8) = position.into_block_byte(BLOCK as u8)?;
        self.position = u64::from(block) * BLOCK as u64 + u64::from(byte);
        Ok(())
    }
}

impl KeySizeUser for Keystream {
    type KeySize = U32;
}

impl IvSizeUser for Keystream {
    type IvSize = U12;
}

impl KeyIvInit for Keystream {
    fn new(key: &chacha20::Key, nonce: &chacha20::Nonce) -> Self {
        Self { core: KeyIvInit::new(key, nonce), position: 0 }
    }
}
