//! How the packer reports errors and warnings.
//!
//! An [`Error`] or a [`Warning`] is a sentence for the user, with a hint if the user can fix it:
//!
//! ```text
//! cannot write "site.run": it already exists
//! hint: pass --force to replace it
//! ```
//!
//! Most errors have that shape, which [`Error::cannot`] and [`cannot`] build. Two rules hold:
//!
//! - A file's name could hold terminal escape codes, so pass it through [`quoted`] or [`escaped`].
//! - Name an option by its [`Term`], so that a caller of the library reads `force()` for `--force`.

mod text;

use std::ffi::OsStr;
use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::{fmt, io};

use pack_core::codec::DecodeError;
use pack_core::message::{Cause, Message};
use pack_core::text::append_escaped;

use crate::host;
pub(crate) use text::text;
pub use text::{FrontEnd, Term, Text};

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
    /// The file is not an archive, or it is truncated, damaged or from a later release of pack.
    Damaged,
    /// A passphrase is missing, wrong, or given for an archive that has none.
    Passphrase,
    /// No trusted key has signed the archive as it is.
    Untrusted,
    /// The target of an update is not the release that the update was made from.
    WrongRelease,
    /// An option, or the input, cannot be used as it is.
    InvalidInput,
    /// An allocation failed.
    OutOfMemory,
    /// The caller has stopped the work.
    Cancelled,
    /// None of the above.
    Other,
}

/// Why something failed. It displays as a message that names the file and the cause.
pub struct Error {
    message: Text,
    hint: Option<Text>,
    kind: ErrorKind,
    /// Nothing changes the source, so a panic cannot leave it in a broken state.
    source: Option<AssertUnwindSafe<io::Error>>,
    /// An allocation failed and nothing was lost, so the step can be tried again.
    pub(crate) wants_memory: bool,
}

impl Error {
    pub(crate) fn new(message: impl Into<Text>) -> Self {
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

    /// Sets the kind, unless the error has one already.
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

    /// The message and its hint. `Display` gives the same for the library.
    pub(crate) fn spelled_for(&self, front_end: FrontEnd) -> String {
        spell(&self.message, self.hint.as_ref(), front_end)
    }

    /// `cannot VERB "PATH": CAUSE`.
    pub(crate) fn cannot(verb: &str, path: &Path, cause: impl Into<Text>) -> Self {
        Self::new(text![format!("cannot {verb} {}: ", quoted(path)), cause])
    }

    /// Marks a step that can be tried again when more memory is free.
    pub(crate) fn for_want_of_memory(self) -> Self {
        Self { wants_memory: true, kind: ErrorKind::OutOfMemory, ..self }
    }

    /// Adds what the user can do about it.
    pub(crate) fn hint(self, hint: impl Into<Text>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Adds a hint after any that the error has.
    pub(crate) fn further_hint(mut self, hint: &str) -> Self {
        match self.hint.take() {
            Some(first) => self.hint(text![first, BEFORE_HINT, hint]),
            None => self.hint(hint),
        }
    }

    /// Replaces the hint, if there is one. The hints from `pack-core` are plain strings that name the
    /// stub's flags, which a caller of the library cannot pass.
    pub(crate) fn replace_hint(self, hint: Text) -> Self {
        if self.hint.is_some() { self.hint(hint) } else { self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.spelled_for(FrontEnd::Library))
    }
}

/// A `main` that returns the error prints this text, so it too is written for the user.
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

/// A problem that does not stop the work.
#[derive(Debug)]
pub struct Warning {
    message: Text,
    hint: Option<Text>,
}

impl Warning {
    pub fn new(message: impl Into<Text>) -> Self {
        Self { message: message.into(), hint: None }
    }

    /// Adds what the user can do about it.
    #[must_use]
    pub fn hint(self, hint: impl Into<Text>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    #[must_use]
    pub fn maybe_hint(self, hint: Option<String>) -> Self {
        Self { hint: hint.map(Text::from), ..self }
    }

    pub fn spelled_for(&self, front_end: FrontEnd) -> String {
        spell(&self.message, self.hint.as_ref(), front_end)
    }
}

impl<T: Into<Text>> From<T> for Warning {
    fn from(message: T) -> Self {
        Self::new(message)
    }
}

fn spell(message: &Text, hint: Option<&Text>, front_end: FrontEnd) -> String {
    let lines = [message].into_iter().chain(hint).map(|text| text.spelled_for(front_end));
    lines.collect::<Vec<_>>().join(BEFORE_HINT)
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
