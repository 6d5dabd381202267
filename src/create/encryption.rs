//! The key that a new archive is sealed with.

use std::path::Path;

use pack_core::encryption::{Cipher, Costs, Lock, Passphrase, Salt};

use crate::error::{Error, Result};

pub struct Encryption {
    pub lock: Lock,
    pub cipher: Cipher,
}

impl Encryption {
    /// A fresh salt, and so a fresh key, for the archive at `path`. Each attempt to write one needs
    /// its own: two texts that are sealed for one place under one key give each other away.
    pub fn new(passphrase: &Passphrase, path: &Path) -> Result<Self> {
        let mut salt = Salt::default();
        getrandom::fill(&mut salt).map_err(|error| {
            Error::cannot("encrypt", path, format!("the system gives no random bytes: {error}"))
        })?;
        let (lock, cipher) = Lock::new(passphrase, Costs::DEFAULT, &salt)
            .map_err(|_| Error::cannot("encrypt", path, "out of memory"))?;
        Ok(Self { lock, cipher })
    }
}

/// Refuses what could not be typed at a prompt, or not as the same bytes on every system.
pub fn check_passphrase(passphrase: &Passphrase) -> Result<()> {
    let is_plain =
        |text: &str| !text.contains(|c: char| c.is_control() && c != '\t' || c == '\u{feff}');
    match passphrase.as_bytes() {
        [] => Err(Error::new("the passphrase is empty")),
        bytes if bytes.len() > Passphrase::LONGEST => {
            Err(Error::new(format!("the passphrase is longer than {} bytes", Passphrase::LONGEST)))
        }
        bytes if !str::from_utf8(bytes).is_ok_and(is_plain) => {
            Err(Error::new("the passphrase must be UTF-8 text, without control characters")
                .hint("to use random bytes, write them as base64"))
        }
        _ => Ok(()),
    }
}
