//! The lines between which a signature stands, when one is appended to an archive.

pub const FIRST_LINE: [u8; 30] = *b"-----BEGIN SSH SIGNATURE-----\n";
pub const LAST_LINE: [u8; 28] = *b"-----END SSH SIGNATURE-----\n";

/// Bytes in a signature, these lines included. One by the longest RSA key takes under 3 KiB.
pub const MOST_BYTES: u64 = 16 << 10;
