//! Messages for the user, built without `core::fmt`. Each call replaces the next `%` of a template.
//!
//! ```
//! use pack_core::message::Message;
//!
//! let message = Message::new("\"%\" has % bytes").name(b"new\nline").number(12);
//! assert_eq!(message.as_bytes(), br#""new\x0aline" has 12 bytes"#);
//! ```

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::codec::DecodeError;
use crate::os;
use crate::text::{append, append_decimal, append_escaped, cut};

/// A result whose error is a message for the user.
pub type Result<T> = core::result::Result<T, Message>;

/// A message, complete or still being built. It is boxed, so that it is passed in one register.
pub struct Message(Box<Draft>);

struct Draft {
    text: Vec<u8>,
    /// The rest of the template, after the `%` that is filled next.
    rest: &'static [u8],
    cause: Option<Cause>,
}

/// What went wrong, for callers that act on it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Cause {
    System(os::Error),
    Decoding(DecodeError),
}

impl Message {
    #[inline(never)]
    pub fn new(template: &'static str) -> Self {
        Self(Box::new(Draft { text: Vec::new(), rest: b"", cause: None })).then(template)
    }

    /// "cannot `verb` "`name`": `error`", the shape of most errors.
    #[inline(never)]
    pub fn cannot(verb: &'static str, name: &[u8], error: os::Error) -> Self {
        Self::new("cannot % \"%\": %").text(verb).name(name).error(error)
    }

    /// The error for a file `name` that does not decode.
    #[inline(never)]
    pub fn undecodable(name: &[u8], error: DecodeError) -> Self {
        let mut message = Self::new("cannot read \"%\": %").name(name).text(match error {
            DecodeError::Damaged => "it is damaged\nhint: get a fresh copy",
            DecodeError::TooNew => "it is damaged, or needs a newer pack",
            DecodeError::PastLimit => "it is damaged, or past a limit of the format",
            DecodeError::OutOfMemory => "out of memory",
            DecodeError::Interrupted => "interrupted",
        });
        message.0.cause = Some(Cause::Decoding(error));
        message
    }

    /// Continues with another template.
    #[inline(never)]
    pub fn then(mut self, template: &'static str) -> Self {
        self.0.rest = template.as_bytes();
        self.advance()
    }

    /// Copies the template up to its next `%`.
    #[inline(never)]
    fn advance(mut self) -> Self {
        let literal = cut(&mut self.0.rest, b'%');
        append(&mut self.0.text, literal);
        self
    }

    /// Fills the next `%` with pack's own text, which is not escaped.
    pub fn text(self, text: &str) -> Self {
        self.bytes(text.as_bytes())
    }

    /// Fills the next `%` with bytes that are known to be safe to print.
    #[inline(never)]
    pub fn bytes(mut self, bytes: &[u8]) -> Self {
        append(&mut self.0.text, bytes);
        self.advance()
    }

    /// Fills the next `%` with an untrusted name, and escapes its control characters.
    #[inline(never)]
    pub fn name(mut self, name: &[u8]) -> Self {
        append_escaped(&mut self.0.text, name);
        self.advance()
    }

    #[inline(never)]
    pub fn number(mut self, number: u64) -> Self {
        append_decimal(&mut self.0.text, number);
        self.advance()
    }

    /// Fills the next `%` with the description of a system error.
    #[inline(never)]
    pub fn error(mut self, error: os::Error) -> Self {
        self.0.cause = Some(Cause::System(error));
        if let Some(reason) = error.reason() {
            return self.text(reason);
        }
        append(&mut self.0.text, b"system error ");
        self.number(error.number().into())
    }

    pub fn cause(&self) -> Option<Cause> {
        self.0.cause
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0.text
    }

    /// Writes the text so far to standard output, and clears it.
    #[inline(never)]
    pub fn print(&mut self) -> os::Result<()> {
        let outcome = os::STDOUT.write_all(&self.0.text);
        self.0.text.clear();
        outcome
    }

    /// Writes to standard error. A failure is ignored, because there is nowhere to report it.
    #[inline(never)]
    pub fn tell(self) {
        let _ = os::STDERR.write_all(&self.0.text);
    }
}

impl core::fmt::Display for Message {
    fn fmt(&self, formatter: &mut core::fmt::Formatter) -> core::fmt::Result {
        formatter.write_str(&alloc::string::String::from_utf8_lossy(self.as_bytes()))
    }
}

impl core::fmt::Debug for Message {
    fn fmt(&self, formatter: &mut core::fmt::Formatter) -> core::fmt::Result {
        core::fmt::Display::fmt(self, formatter)
    }
}
