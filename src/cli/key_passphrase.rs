//! Gets the passphrase of a private key, from a file or from the user.

use std::path::Path;

use crate::error::{Error, Result, quoted};
use crate::sign::read_small;

const MOST_BYTES: u64 = 64 << 10;

/// The first line of `file` or, without one, what is typed at the terminal, unseen.
pub fn key_passphrase(key: &Path, file: Option<&Path>) -> Result<Vec<u8>> {
    let Some(file) = file else {
        let typed = rpassword::prompt_password(format!("Passphrase for {}: ", quoted(key)));
        return typed.map(String::into_bytes).map_err(|_| {
            Error::cannot("sign with", key, "it needs a passphrase, and no terminal gave one")
                .hint("pass --passphrase-file FILE")
        });
    };
    let text = read_small(file, "a passphrase", MOST_BYTES)?;
    let line = text.split(|&byte| byte == b'\n').next().unwrap_or_default();
    Ok(line.strip_suffix(b"\r").unwrap_or(line).into())
}
