//! How the packer says that something failed.
//!
//! An [`Error`] is a sentence for the user and, where there is a way out, a hint:
//!
//! ```text
//! cannot write "site.run": it already exists
//! hint: pass --force to replace it
//! ```
//!
//! Most have that shape, which [`Error::cannot`] and [`cannot`] build. A name from outside could
//! steer a terminal, so it goes into any text through [`quoted`] or [`escaped`].

use std::ffi::OsStr;
use std::path::Path;
use std::{fmt, io};

use pack_core::message::Message;
use pack_core::text::append_escaped;

use crate::host;

const BEFORE_HINT: &str = "\nhint: ";

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something failed. It displays as a message that names the file and the cause.
#[derive(Debug)]
pub struct Error {
    message: String,
    hint: Option<String>,
    /// Memory was refused and nothing was lost, so the step can be tried again.
    pub(crate) wants_memory: bool,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), hint: None, wants_memory: false }
    }

    /// `cannot VERB "PATH": CAUSE`.
    pub(crate) fn cannot(verb: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(format!("cannot {verb} {}: {cause}", quoted(path)))
    }

    /// Marks a step that can be tried again when more memory is free.
    pub(crate) fn for_want_of_memory(self) -> Self {
        Self { wants_memory: true, ..self }
    }

    /// Adds what the user can do about it.
    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)?;
        match &self.hint {
            Some(hint) => write!(formatter, "{BEFORE_HINT}{hint}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// An error from the code that the packer shares with the stub.
#[doc(hidden)]
impl From<Message> for Error {
    fn from(message: Message) -> Self {
        let text = String::from_utf8_lossy(message.as_bytes());
        match text.split_once(BEFORE_HINT) {
            Some((message, hint)) => Self::new(message).hint(hint),
            None => Self::new(text),
        }
    }
}

/// For `map_err`: turns an I/O error into `cannot VERB "PATH": CAUSE`.
pub fn cannot<'a>(verb: &'a str, path: &'a Path) -> impl Fn(io::Error) -> Error + Copy + 'a {
    move |error| match host::cause_in_words(&error) {
        Some(cause) => Error::cannot(verb, path, cause),
        None if error.kind() == io::ErrorKind::UnexpectedEof => {
            Error::cannot(verb, path, "it is incomplete")
        }
        None => Error::cannot(verb, path, error),
    }
}

/// Shows a name [`escaped`] and in double quotes.
pub fn quoted(name: impl AsRef<OsStr>) -> impl fmt::Display {
    fmt::from_fn(move |formatter| write!(formatter, "\"{}\"", escaped(&name)))
}

/// Shows a name with `\xNN` for control characters and for bytes that are not UTF-8.
pub fn escaped(name: impl AsRef<OsStr>) -> impl fmt::Display {
    fmt::from_fn(move |formatter| {
        let mut text = Vec::new();
        append_escaped(&mut text, host::name_bytes(&name));
        // The shared function lets surrogates and overlong forms pass, which a `str` cannot hold.
        for chunk in text.utf8_chunks() {
            formatter.write_str(chunk.valid())?;
            chunk.invalid().iter().try_for_each(|byte| write!(formatter, "\\x{byte:02x}"))?;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hint_has_a_line_of_its_own() {
        let error = Error::cannot("write", Path::new("a\nb"), "it is taken").hint("pick another");
        assert_eq!(error.to_string(), "cannot write \"a\\x0ab\": it is taken\nhint: pick another");
    }

    #[test]
    fn causes_are_worded_as_the_stub_words_them() {
        let directory = tempfile::tempdir().unwrap();
        let missing = std::fs::File::open(directory.path().join("missing")).unwrap_err();
        let shown = |error| cannot("read", Path::new("x"))(error).to_string();
        assert_eq!(shown(missing), "cannot read \"x\": no such file or directory");
        assert_eq!(
            shown(io::ErrorKind::UnexpectedEof.into()),
            "cannot read \"x\": it is incomplete"
        );
    }

    #[test]
    fn no_byte_of_a_name_is_lost() {
        let name = host::name_from_bytes(b"\xc3\xa9\xff\xed\xa0\x80");
        assert_eq!(escaped(name).to_string(), r"é\xff\xed\xa0\x80");
    }
}
