//! Reads a text file as editors save it: in any common encoding, and with any line ends.

use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, ISO_2022_JP, ISO_8859_2, ISO_8859_4, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252,
};

use crate::encode::Observer;
use crate::error::{Error, Result, Warning, cannot, quoted};
use crate::host;

/// Several times as long as the longest licences in use.
const MAX_LENGTH: u64 = 4 << 20;

/// In Windows-1252: the euro, an ellipsis, quotes, a bullet, dashes, ™, a fixed space, £, §, © and ®.
const WESTERN_SIGNS: &[u8] = b"\x80\x85\x91\x92\x93\x94\x95\x96\x97\x99\xa0\xa3\xa7\xa9\xae";

/// The text, with Unix line ends. `role` names the file in errors, as in "the licence".
pub fn read(path: &Path, role: &str, observer: &dyn Observer) -> Result<String> {
    let mut bytes = Vec::new();
    host::open(path)
        .and_then(|file| file.take(MAX_LENGTH + 1).read_to_end(&mut bytes))
        .map_err(cannot("read", path))?;
    if bytes.len() as u64 > MAX_LENGTH {
        return Err(refusal(path, role, "it is longer than 4 MiB"));
    }
    let (text, encoding, malformed) = encoding_of(&bytes).decode(&bytes);
    if malformed || text.contains('\0') || text.starts_with("%PDF") || text.starts_with("{\\rtf") {
        let refusal = refusal(path, role, "it is not plain text in one encoding");
        return Err(refusal.hint("save it as UTF-8 text"));
    }
    if ![UTF_8, UTF_16BE, UTF_16LE].contains(&encoding) {
        let guess = encoding.name().replace("windows", "Windows");
        let message = format!("{} is not UTF-8, and is read as {guess}", quoted(path));
        observer.warn(Warning::new(message).hint("if that guess is wrong, save it as UTF-8"));
    }
    // Also remove form feeds, the end-of-file mark of DOS and stray byte-order marks.
    Ok(text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\x0c', '\x1a', '\u{feff}'], ""))
}

/// A text for the archive's user to read: not empty, and with one line end at its end.
pub fn read_to_show(path: &Path, role: &str, observer: &dyn Observer) -> Result<String> {
    match read(path, role, observer)?.trim_end() {
        "" => Err(refusal(path, role, "it is empty")),
        text => Ok(format!("{text}\n")),
    }
}

fn refusal(path: &Path, role: &str, why: &str) -> Error {
    Error::new(format!("cannot use {} as {role}: {why}", quoted(path)))
}

/// The likeliest encoding. A byte-order mark overrides it.
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |first: usize| {
        bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        // ISO-2022-JP looks like ASCII, except for its escape sequences.
        _ if bytes.is_ascii() && bytes.contains(&0x1b) && detect(bytes) == ISO_2022_JP => {
            ISO_2022_JP
        }
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => legacy_encoding_of(bytes),
    }
}

/// Guesses the encoding of bytes that are not valid UTF-8. For damaged UTF-8 it returns UTF-8, so
/// that the caller refuses the text.
fn legacy_encoding_of(bytes: &[u8]) -> &'static Encoding {
    let (mut well_formed, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        well_formed += chunk.valid().bytes().filter(|byte| !byte.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    let detected = detect(bytes);
    let is_western = has_only_western_signs(bytes)
        || detected.decode(bytes).0 == WINDOWS_1252.decode(bytes).0
        // These encodings have Š where Windows-1252 has ©, and Š alone is not a word.
        || ([ISO_8859_2, ISO_8859_4].contains(&detected)
            && bytes.windows(2).any(|pair| matches!(pair, [0xa9, b' ' | b'0'..=b'9'])));
    let guess = if is_western { WINDOWS_1252 } else { detected };
    // Text in other writing systems is partly valid UTF-8 by chance. Western text is not.
    let is_damaged = well_formed >= 2 * stray || (well_formed > 0 && guess == WINDOWS_1252);
    if is_damaged { UTF_8 } else { guess }
}

/// English text with a © or curly quotes has no accented letters to guide the detector.
fn has_only_western_signs(bytes: &[u8]) -> bool {
    let is_a_sign = |byte: &u8| WESTERN_SIGNS.contains(byte);
    // Within a word, the same byte may be a letter of another alphabet.
    let starts_a_word = |pair: &[u8]| pair[0] >= 0xa3 && pair[1].is_ascii_lowercase();
    bytes.iter().all(|byte| byte.is_ascii() || is_a_sign(byte))
        && !bytes.windows(2).any(starts_a_word)
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Allow);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}
