//! Writes archives byte by byte, so that a test can break the rules of the format. The code follows
//! docs/format.md and uses nothing of pack's own writer.

use xxhash_rust::xxh64::xxh64;

use super::fixtures::{CODECS, file_for_each};
use super::sandbox::Sandbox;

pub const FILE: u64 = 0;
pub const DIRECTORY: u64 = 1;
pub const SYMLINK: u64 = 2;
pub const HARD_LINK: u64 = 3;
pub const CAT: u8 = 0xb0;

/// An archive with one uncompressed block, which is the content of every file. The fields hold the
/// raw bytes of the index, and a test may replace any of them.
#[derive(Default)]
pub struct Forgery {
    pub shapes: Vec<u8>,
    pub names: Vec<u8>,
    pub times: Vec<u8>,
    pub sizes: Vec<u8>,
    pub pieces: Vec<u8>,
    pub block_header: Vec<u8>,
    pub other_sections: Vec<(u64, Vec<u8>)>,
    pub index_header: Option<Vec<u8>>,
}

/// The bytes of the archive's one block.
pub const CONTENT: &[u8] = b"forged";

/// Encodes a variable-length integer (LEB128).
pub fn number(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value > 127 {
        bytes.push(value as u8 | 128);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

pub fn block_header(id: u8, length: u32, coded: &[u8]) -> Vec<u8> {
    [
        &[id, 0][..],
        &length.to_le_bytes(),
        &(coded.len() as u32).to_le_bytes(),
        &xxh64(coded, 0).to_le_bytes(),
    ]
    .concat()
}

impl Forgery {
    /// Starts an archive whose root directory has the name `root`.
    pub fn named(root: &str) -> Self {
        Self { block_header: block_header(CAT, CONTENT.len() as u32, CONTENT), ..Self::default() }
            .entry(DIRECTORY, 0, root, 0o755)
    }

    /// Adds an entry. Its parent is `up` levels above the previous entry: 0 means the previous
    /// entry itself, and 1 means the parent of the previous entry.
    pub fn entry(mut self, kind: u64, up: u64, name: &str, mode: u64) -> Self {
        self.shapes.extend([number(4 * up + kind), number(mode)].concat());
        self.names.extend(name.bytes().chain([0]));
        self.times.extend([0, 0]);
        self
    }

    pub fn file(mut self, up: u64, name: &str) -> Self {
        self.sizes.extend(number(CONTENT.len() as u64));
        self.pieces.extend([2, 0, 0, 0]);
        self.entry(FILE, up, name, 0o644)
    }

    pub fn directory(self, up: u64, name: &str) -> Self {
        self.entry(DIRECTORY, up, name, 0o777)
    }

    pub fn symlink(mut self, up: u64, name: &str, target: &str) -> Self {
        self = self.entry(SYMLINK, up, name, 0o777);
        self.names.extend(target.bytes().chain([0]));
        self
    }

    pub fn hard_link(mut self, up: u64, name: &str, entry: u64) -> Self {
        self.sizes.extend(number(entry));
        self.entry(HARD_LINK, up, name, 0o777)
    }

    /// Writes the archive as `x.run`, with a real stub that has every codec.
    pub fn write(self, sandbox: &Sandbox) {
        let donor = Sandbox::new();
        let options = file_for_each(&donor, &CODECS);
        donor.ok(&format!("ln -s cat in/link; pack in -o x.run {options}"));
        let stub = &donor.read("x.run")[..donor.info("x.run", "stub_size") as usize];
        sandbox.write_program("x.run", self.behind(stub));
    }

    /// Returns the whole archive: `stub`, followed by the forged payload.
    pub fn behind(self, stub: &[u8]) -> Vec<u8> {
        let id = self.block_header[0];
        let columns = [
            (1, self.block_header),
            (3, self.shapes),
            (5, self.names),
            (7, self.times),
            (9, self.sizes),
            (11, self.pieces),
        ];
        let sections = columns.into_iter().chain(self.other_sections);
        let index: Vec<u8> = sections
            .flat_map(|(tag, bytes)| [number(tag), number(bytes.len() as u64), bytes].concat())
            .collect();
        let index_header =
            self.index_header.unwrap_or_else(|| block_header(CAT, index.len() as u32, &index));
        let body =
            [&[id], CONTENT, &index_header[..1], &index, &index_header, b"\x89kcap\n"].concat();
        let header = [
            &b"\x89pack\r\n\x01"[..],
            &(32 + body.len() as u64).to_le_bytes(),
            &xxh64(stub, 0).to_le_bytes(),
        ]
        .concat();
        [stub, &header, &xxh64(&header, 0).to_le_bytes(), &body].concat()
    }
}
