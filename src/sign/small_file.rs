//! Reads keys, signatures and passphrases, which are short unless the wrong file was named.

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result, cannot};
use crate::files::open_input;

/// All of a file or pipe that is meant to be `what`, and so has at most `most_bytes`.
pub fn read_small(path: &Path, what: &str, most_bytes: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open_input(path)?.take(most_bytes + 1).read_to_end(&mut bytes).map_err(cannot("read", path))?;
    if bytes.len() as u64 > most_bytes {
        return Err(Error::cannot("read", path, format!("it is too long to be {what}")));
    }
    Ok(bytes)
}
