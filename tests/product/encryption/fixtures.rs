//! Writes encrypted archives byte by byte, so that a test can break the rules of the format. The
//! code follows docs/format.md and uses third-party crates, not pack's own cipher. It chooses very
//! low Argon2 costs, so deriving a key is fast.

use argon2::{Algorithm, Argon2, Block, Params, Version};
use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, KeyInit};
use xxhash_rust::xxh64::xxh64;

use crate::support::forgery::{CAT, CONTENT, FILE, Forgery, block_header, number};
use crate::support::sandbox::Sandbox;

pub const PASSPHRASE: &str = "grüne Äpfel 42";

/// An encrypted archive of three files, each with its own block. The blocks hold the same bytes, so
/// no checksum notices when they are swapped. Only the cipher can notice.
#[derive(Clone)]
pub struct EncryptedForgery {
    pub stub: Vec<u8>,
    /// The Argon2 costs, the salt and the passphrase verifier, followed by their checksum.
    pub lock: Vec<u8>,
    pub blocks: Vec<Vec<u8>>,
    key: [u8; 32],
}

/// A sandbox with the passphrase in the file `pw`, and the shell `code` in the script `in/run`.
pub fn with_passphrase(code: &str) -> Sandbox {
    let sandbox = Sandbox::with_script(code);
    sandbox.write("pw", format!("{PASSPHRASE}\n"));
    sandbox
}

/// Returns `bytes` followed by their checksum.
pub fn with_checksum(bytes: &[u8]) -> Vec<u8> {
    [bytes, &xxh64(bytes, 0).to_le_bytes()].concat()
}

impl EncryptedForgery {
    pub fn new(sandbox: &Sandbox, salt: u8) -> Self {
        sandbox.ok("pack -f --encrypt --passphrase-file pw in -o donor");
        let stub_size = sandbox.info("--passphrase-file pw donor", "stub_size") as usize;
        let (salt, mut derived) = ([salt; 16], [0; 64]);
        Argon2::new(Algorithm::Argon2id, Version::V0x13, Params::new(20, 1, 2, None).unwrap())
            .hash_password_into_with_memory(
                PASSPHRASE.as_bytes(),
                &salt,
                &mut derived,
                [Block::new(); 20],
            )
            .unwrap();
        let costs = [20, 1, 2].map(u32::to_le_bytes);
        let mut sealed = Self {
            stub: sandbox.read("donor")[..stub_size].into(),
            lock: with_checksum(&[costs.as_flattened(), &salt, &derived[32..]].concat()),
            blocks: Vec::new(),
            key: *derived.first_chunk().unwrap(),
        };
        for _ in 0..3 {
            sealed.blocks.push(sealed.seal_block(CONTENT));
        }
        sealed
    }

    fn end_of_blocks(&self) -> usize {
        32 + self.lock.len() + self.blocks.concat().len()
    }

    fn seal_block(&self, coded: &[u8]) -> Vec<u8> {
        let header = [&b"\x89pack\r\n\x02"[..], &[0; 24]].concat();
        self.seal(&header, self.end_of_blocks(), [&[CAT], coded].concat())
    }

    fn seal(&self, header: &[u8], offset: usize, mut bytes: Vec<u8>) -> Vec<u8> {
        let nonce: [u8; 12] = *(offset as u128).to_le_bytes().first_chunk().unwrap();
        let context = [header, &self.lock].concat();
        let tag = ChaCha20Poly1305::new(&self.key.into())
            .encrypt_inout_detached(&nonce.into(), &context, bytes.as_mut_slice().into())
            .unwrap();
        [&bytes[..], &tag].concat()
    }

    /// Returns the index and the trailer, correctly encrypted. `change` edits the trailer first, as
    /// someone who knows the passphrase could.
    pub fn index_and_trailer_with(&self, change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
        let index = index();
        let sealed_index = self.seal_block(&index);
        let mut trailer =
            [&block_header(CAT, index.len() as u32, &index)[..], b"\x89kcap\n"].concat();
        change(&mut trailer);
        let offset = self.end_of_blocks() + sealed_index.len();
        [sealed_index, self.seal(&self.header(offset + 40), offset, trailer)].concat()
    }

    pub fn index_and_trailer(&self) -> Vec<u8> {
        self.index_and_trailer_with(|_| {})
    }

    fn header(&self, length: usize) -> Vec<u8> {
        let fields = [length as u64, xxh64(&self.stub, 0)].map(u64::to_le_bytes);
        with_checksum(&[b"\x89pack\r\n\x02", fields.as_flattened()].concat())
    }

    /// Returns the whole archive, with a header that matches it. Writing a header needs no
    /// passphrase.
    pub fn bytes(&self, index_and_trailer: &[u8]) -> Vec<u8> {
        let header = self.header(self.end_of_blocks() + index_and_trailer.len());
        [&self.stub[..], &header, &self.lock, &self.blocks.concat(), index_and_trailer].concat()
    }
}

fn index() -> Vec<u8> {
    let mut tree = Forgery::named("out");
    for (up, name) in [(0, "a"), (1, "b"), (1, "c")] {
        tree = tree.entry(FILE, up, name, 0o644);
    }
    let sections = [
        (1, tree.block_header.repeat(3)),
        (3, tree.shapes),
        (5, tree.names),
        (7, tree.times),
        (9, number(CONTENT.len() as u64).repeat(3)),
        (11, [1, 0].repeat(3)),
    ];
    sections.map(|(tag, bytes)| [number(tag), number(bytes.len() as u64), bytes].concat()).concat()
}
