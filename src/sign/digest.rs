//! Hashes the part of a file that a signature covers.
//!
//! The file is read once, in pieces. Each piece is hashed and then passed to a sink. So a copy that
//! the sink makes has exactly the bytes that were hashed, even if the file changes meanwhile.

use std::fs::File;
use std::path::Path;

use ssh_key::HashAlg;
use ssh_key::sha2::{Digest, Sha256, Sha512};

use crate::encode::Observer;
use crate::error::{Error, Result, cannot};
use crate::host;

const PIECE: usize = 256 << 10;

/// Receives each piece that is hashed.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// The bytes that a signature covers: the first `length` of a file.
#[derive(Clone, Copy)]
pub struct Covered<'a> {
    pub file: &'a File,
    pub path: &'a Path,
    pub length: u64,
}

impl Covered<'_> {
    pub fn digest(self, hash: HashAlg, sink: Sink, observer: &dyn Observer) -> Result<Vec<u8>> {
        match hash {
            HashAlg::Sha256 => self.digest_with::<Sha256>(sink, observer),
            HashAlg::Sha512 => self.digest_with::<Sha512>(sink, observer),
            other => Err(Error::cannot("hash", self.path, format!("{other} is not supported"))),
        }
    }

    fn digest_with<Hash: Digest>(self, sink: Sink, observer: &dyn Observer) -> Result<Vec<u8>> {
        let (mut hash, mut buffer) = (Hash::new(), vec![0; PIECE]);
        observer.begin(self.length);
        for offset in (0..self.length).step_by(PIECE) {
            let piece = &mut buffer[..(self.length - offset).min(PIECE as u64) as usize];
            host::read_exact_at(self.file, piece, offset).map_err(cannot("read", self.path))?;
            hash.update(&*piece);
            sink(piece)?;
            observer.pass(piece.len())?;
        }
        Ok(hash.finalize().to_vec())
    }
}
