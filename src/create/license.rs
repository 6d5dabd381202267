//! Reads a licence as editors save it, and stores it as UTF-8 with plain line ends.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::encode::Observer;
use crate::error::{Error, Result, cannot, quoted};

/// Several times the longest licences in use.
const LONGEST: u64 = 4 << 20;

pub fn read(path: &Path, observer: &dyn Observer) -> Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LONGEST + 1).read_to_end(&mut bytes))
        .map_err(cannot("read", path))?;
    let refuse = |why| Error::new(format!("cannot use {} as the licence: {why}", quoted(path)));
    if bytes.len() as u64 > LONGEST {
        return Err(refuse("it is longer than 4 MiB"));
    }
    let (text, encoding, malformed) = encoding_of(&bytes).decode(&bytes);
    if malformed || text.contains('\0') || text.starts_with("%PDF") || text.starts_with("{\\rtf") {
        return Err(refuse("it is not plain text in one encoding").hint("save it as UTF-8 text"));
    }
    if encoding == WINDOWS_1252 {
        observer.warn(format!("{} is not UTF-8, and is read as Windows-1252", quoted(path)));
    }
    // Form feeds, the end-of-file mark of DOS and stray byte-order marks go too.
    let text = text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\x0c', '\x1a', '\u{feff}'], "");
    if text.trim().is_empty() {
        Err(refuse("it is empty"))
    } else {
        Ok(format!("{}\n", text.trim_end()))
    }
}

/// The likeliest encoding. A byte-order mark overrides it.
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |first: usize| {
        bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        // Letters of several bytes beside a stray one mean damaged UTF-8, which is refused.
        _ if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => UTF_8,
        _ => WINDOWS_1252,
    }
}
