//! Signs archives with OpenSSH keys, and verifies them.
//!
//! A signature is what `ssh-keygen -Y sign -n file` writes: a few lines of text that hold a public
//! key, and its signature of a file's hash. It is either *appended* to the archive, and covers
//! every byte before it, or *detached* in `ARCHIVE.sig`, and covers the whole file.
//!
//! - [`Signable`] is an archive about to be signed with a private key, which [`LockedKey`] reads.
//! - [`Verifier`] checks an archive against the keys that the user trusts, and names the [`Signer`].
//!
//! Nothing here decodes a block or the index. So an encrypted archive needs no passphrase, and a
//! forged one is refused before a decoder sees it. The cryptography is the `ssh-key` crate's.

mod authenticode;
mod digest;
mod place;
mod private_key;
mod signature;
mod signers;
mod small_file;
mod verify;
mod write;

pub use place::{detached_path, warn_of_stale_detached};
pub use private_key::LockedKey;
#[cfg(fuzzing)]
pub use signature::Signature;
pub use signers::Signer;
#[cfg(fuzzing)]
pub use signers::Signers;
pub use small_file::read_small;
pub use verify::Verifier;
pub use write::{Form, Signable};
