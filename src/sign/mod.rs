//! Signs archives with OpenSSH keys, and verifies them.
//!
//! A signature is what `ssh-keygen -Y sign -n file` writes: a few lines of text that hold a public
//! key and that key's signature of a file's hash. An *appended* signature is at the end of the
//! archive and covers every byte before it. A *detached* signature is in `ARCHIVE.sig` and covers
//! the whole file.
//!
//! - [`Signable`] is an archive about to be signed with a private key, which [`LockedKey`] reads.
//! - [`Verifier`] checks an archive against the keys that the user trusts, and names the [`Signer`].
//!
//! Nothing here decodes a block or the index. So an encrypted archive needs no passphrase, and a
//! forged archive is refused before a decoder sees it. The `ssh-key` crate does the cryptography.

mod armor;
mod authenticode;
mod certificate;
mod digest;
mod locate;
mod private_key;
mod signature;
mod signers;
mod verify;
mod write;

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result, cannot};
use crate::files::open_input;

pub use locate::{detached_path, warn_of_stale_detached};
pub use private_key::LockedKey;
#[cfg(fuzzing)]
pub use signature::Signature;
pub use signers::Signer;
#[cfg(fuzzing)]
pub use signers::Signers;
pub use verify::Verifier;
pub use write::{Form, Signable};

/// Reads all of a file of keys or a signature. These are short unless the wrong file was
/// named, so more than `max_bytes` is an error, which says that the file is not `what`.
fn read_small(path: &Path, what: &str, max_bytes: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open_input(path)?.take(max_bytes + 1).read_to_end(&mut bytes).map_err(cannot("read", path))?;
    if bytes.len() as u64 > max_bytes {
        return Err(Error::cannot("read", path, format!("it is too long to be {what}")));
    }
    Ok(bytes)
}
