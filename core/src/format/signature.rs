//! The first and last lines of the signature that may be appended to an archive.

pub const FIRST_LINE: [u8; 30] = *b"-----BEGIN SSH SIGNATURE-----\n";
pub const LAST_LINE: [u8; 28] = *b"-----END SSH SIGNATURE-----\n";

/// The maximum size of a signature, including these lines. The longest RSA key needs under 3 KiB.
pub const MAX_BYTES: u64 = 16 << 10;
