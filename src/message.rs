//! Messages for people, built by filling the `%` marks of a template in order.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::sys::{self, Errno, Fd};
use crate::text::{append, append_escaped, append_number, until};

/// The outcome of anything that can fail in a way the user must hear about.
pub type Result<T> = core::result::Result<T, Message>;

/// Boxed, so that results and builder calls pass it in one register.
pub struct Message(Box<Draft>);

struct Draft {
    text: Vec<u8>,
    /// The template after the mark that is to be filled next.
    rest: &'static [u8],
}

impl Message {
    #[inline(never)]
    pub fn new(template: &'static str) -> Self {
        Self(Box::new(Draft { text: Vec::new(), rest: b"" })).then(template)
    }

    /// "cannot `verb` "`name`": `cause`", the shape of most errors.
    #[inline(never)]
    pub fn cannot(verb: &'static str, name: &[u8], cause: Errno) -> Self {
        Self::new("cannot % \"%\": %").text(verb).name(name).cause(cause)
    }

    /// Continues with another template.
    #[inline(never)]
    pub fn then(mut self, template: &'static str) -> Self {
        self.0.rest = template.as_bytes();
        self.advance()
    }

    #[inline(never)]
    fn advance(mut self) -> Self {
        let draft = &mut *self.0;
        let literal = until(draft.rest, b'%');
        append(&mut draft.text, literal);
        draft.rest = draft.rest.get(literal.len() + 1..).unwrap_or_default();
        self
    }

    /// Fills the next mark with words of our own.
    #[inline(always)]
    pub fn text(self, text: &str) -> Self {
        self.bytes(text.as_bytes())
    }

    /// Fills the next mark with bytes that are known to be safe to print.
    #[inline(never)]
    pub fn bytes(mut self, bytes: &[u8]) -> Self {
        append(&mut self.0.text, bytes);
        self.advance()
    }

    /// Fills the next mark with a name from outside, escaped.
    #[inline(never)]
    pub fn name(mut self, name: &[u8]) -> Self {
        append_escaped(&mut self.0.text, name, false);
        self.advance()
    }

    #[cfg(feature = "packer")]
    pub fn path(self, path: &std::path::Path) -> Self {
        self.name(path.as_os_str().as_encoded_bytes())
    }

    #[inline(never)]
    pub fn number(mut self, number: u64) -> Self {
        append_number(&mut self.0.text, number, 10, 1);
        self.advance()
    }

    /// Fills the next mark with the reason for a failed system call.
    #[inline(never)]
    pub fn cause(mut self, errno: Errno) -> Self {
        if let Some(reason) = errno.reason() {
            return self.bytes(reason);
        }
        append(&mut self.0.text, b"system error ");
        self.number(errno.number().into())
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0.text
    }

    /// Writes what has been gathered, and starts afresh.
    #[inline(never)]
    pub fn flush(&mut self, to: Fd) -> sys::Result<()> {
        let outcome = to.write_all(&self.0.text);
        self.0.text.clear();
        outcome
    }

    /// Writes to standard error, where a failure has nowhere to be reported.
    #[inline(never)]
    pub fn tell(mut self) {
        let _ = self.flush(Fd::STDERR);
    }
}

/// Turns an error of `std` into "cannot `verb` "`path`": cause".
#[cfg(feature = "packer")]
pub fn cannot<'a>(
    verb: &'static str,
    path: &'a std::path::Path,
) -> impl Fn(std::io::Error) -> Message + Copy + 'a {
    move |error| {
        let reason = match error.raw_os_error().map(|number| Errno::new(number as u32).reason()) {
            Some(Some(reason)) => reason.to_vec(),
            _ if error.kind() == std::io::ErrorKind::UnexpectedEof => b"it is incomplete".to_vec(),
            _ => error.to_string().into_bytes(),
        };
        Message::new("cannot % \"%\": %").text(verb).path(path).bytes(&reason)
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
