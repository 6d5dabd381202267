//! The text form of a signature: Base64 between a first and a last line.

use ssh_key::encoding::base64::{Base64, Encoding};

const BEGIN: &str = "-----BEGIN SSH SIGNATURE-----";
const END: &str = "-----END SSH SIGNATURE-----";
const LINE_LENGTH: usize = 70;

/// The text that `ssh-keygen` writes.
pub fn encode(bytes: &[u8]) -> String {
    let base64 = Base64::encode_string(bytes);
    let lines = base64.as_bytes().chunks(LINE_LENGTH).map(String::from_utf8_lossy);
    format!("{BEGIN}\n{}\n{END}\n", lines.collect::<Vec<_>>().join("\n"))
}

/// Like `ssh-keygen`, this ignores white space, the length of the lines, and any text after the last
/// line. An editor or a mail program may change all of these.
pub fn decode(text: &[u8]) -> Option<Vec<u8>> {
    let rest = text.trim_ascii_start().strip_prefix(BEGIN.as_bytes())?;
    let body = str::from_utf8(&rest[..memchr::memmem::find(rest, END.as_bytes())?]).ok()?;
    Base64::decode_vec(&body.split_whitespace().collect::<String>()).ok()
}
