//! Exit codes, and reporting errors before the stub exits.

use pack_core::message::{Message, Result};
use pack_core::os::{self, Severity};

pub const FAILURE: u32 = 1;
pub const WRONG_USAGE: u32 = 2;
pub const DAMAGED_FOR_MAKESELF: u32 = 2;

#[inline(never)]
pub fn fail(error: Message, code: u32) -> ! {
    Message::new("pack: %\n").bytes(error.as_bytes()).tell();
    show(Severity::Error, &error);
    os::exit(code)
}

/// Writes a message to the log and shows it in a dialog, as far as the archive uses those.
#[inline(always)]
pub fn show(severity: Severity, message: &Message) {
    os::log(severity, message.as_bytes());
    if let Some(dialogs) = os::dialogs() {
        (dialogs.show_message)(severity, message.as_bytes());
    }
}

pub fn finish(outcome: Result<()>) -> ! {
    match outcome {
        Ok(()) => os::exit(0),
        Err(error) => fail(error, FAILURE),
    }
}

/// Converts the outcome of writing to standard output. A closed pipe, as with `| head`, is no
/// error.
#[inline(never)]
pub fn check_printed(outcome: os::Result<()>) -> Result<()> {
    match outcome {
        Ok(()) | Err(os::Error::BROKEN_PIPE) => Ok(()),
        Err(error) => Err(Message::cannot("write", b"-", error)),
    }
}
