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
use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::{fmt, io};

use pack_core::codec::DecodeError;
use pack_core::message::{Cause, Message};
use pack_core::text::append_escaped;

use crate::host;

const BEFORE_HINT: &str = "\nhint: ";

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a directory is missing.
    NotFound,
    /// A file is in the way.
    AlreadyExists,
    /// The system denies access.
    PermissionDenied,
    /// The system refused for another reason, which the error's `source` has.
    Io,
    /// The file is no archive, or it is cut, damaged or from a later release of pack.
    Damaged,
    /// A passphrase is missing, wrong, or given for an archive that has none.
    Passphrase,
    /// No trusted key has signed the archive as it is.
    Untrusted,
    /// The target of an update is not the release that it was made from.
    WrongRelease,
    /// An option, or the input, cannot be used as it is.
    InvalidInput,
    /// Memory was refused.
    OutOfMemory,
    /// The caller has stopped the work.
    Cancelled,
    /// None of the above.
    Other,
}

/// Why something failed. It displays as a message that names the file and the cause.
pub struct Error {
    message: String,
    hint: Option<String>,
    kind: ErrorKind,
    /// Nothing changes it, so it is as safe across a panic as the rest.
    source: Option<AssertUnwindSafe<io::Error>>,
    /// Memory was refused and nothing was lost, so the step can be tried again.
    pub(crate) wants_memory: bool,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            hint: None,
            kind: ErrorKind::Other,
            source: None,
            wants_memory: false,
        }
    }

    pub(crate) fn cancelled() -> Self {
        Self::new("cancelled").or_kind(ErrorKind::Cancelled)
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Gives it a kind, unless it has one.
    pub(crate) fn or_kind(self, kind: ErrorKind) -> Self {
        if self.kind == ErrorKind::Other { Self { kind, ..self } } else { self }
    }

    fn caused_by(self, source: io::Error) -> Self {
        let kind = match source.kind() {
            io::ErrorKind::NotFound => ErrorKind::NotFound,
            io::ErrorKind::AlreadyExists => ErrorKind::AlreadyExists,
            io::ErrorKind::PermissionDenied => ErrorKind::PermissionDenied,
            io::ErrorKind::OutOfMemory => ErrorKind::OutOfMemory,
            _ => ErrorKind::Io,
        };
        Self { kind, source: Some(AssertUnwindSafe(source)), ..self }
    }

    /// The same in other words.
    pub(crate) fn reworded(self, reword: fn(&str) -> String) -> Self {
        Self { message: reword(&self.message), hint: self.hint.as_deref().map(reword), ..self }
    }

    /// `cannot VERB "PATH": CAUSE`.
    pub(crate) fn cannot(verb: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(format!("cannot {verb} {}: {cause}", quoted(path)))
    }

    /// Marks a step that can be tried again when more memory is free.
    pub(crate) fn for_want_of_memory(self) -> Self {
        Self { wants_memory: true, kind: ErrorKind::OutOfMemory, ..self }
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

/// A `main` that returns the error prints this, so it is written for the user too.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.source.as_ref()?.0)
    }
}

/// An error from the code that the packer shares with the stub.
#[doc(hidden)]
impl From<Message> for Error {
    fn from(message: Message) -> Self {
        let text = String::from_utf8_lossy(message.as_bytes());
        let error = match text.split_once(BEFORE_HINT) {
            Some((message, hint)) => Self::new(message).hint(hint),
            None => Self::new(text),
        };
        match message.cause() {
            Some(Cause::System(cause)) => {
                error.caused_by(io::Error::from_raw_os_error(cause.number() as i32))
            }
            Some(Cause::Decoding(DecodeError::Interrupted)) => error.or_kind(ErrorKind::Cancelled),
            Some(Cause::Decoding(DecodeError::OutOfMemory)) => {
                error.or_kind(ErrorKind::OutOfMemory)
            }
            Some(Cause::Decoding(_)) => error.or_kind(ErrorKind::Damaged),
            None => error,
        }
    }
}

/// For `map_err`: turns an I/O error into `cannot VERB "PATH": CAUSE`.
pub fn cannot<'a>(verb: &'a str, path: &'a Path) -> impl Fn(io::Error) -> Error + Copy + 'a {
    move |error| {
        let worded = match host::cause_in_words(&error) {
            Some(cause) => Error::cannot(verb, path, cause),
            None if error.kind() == io::ErrorKind::UnexpectedEof => {
                Error::cannot(verb, path, "it is incomplete")
            }
            None => Error::cannot(verb, path, &error),
        };
        worded.caused_by(error)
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
    fn debugging_shows_the_kind_and_the_message() {
        let error = cannot("read", Path::new("x"))(io::ErrorKind::UnexpectedEof.into());
        assert_eq!(format!("{error:?}"), "Io: cannot read \"x\": it is incomplete");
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
