//! How the stub ends.

use pack_core::message::{Message, Result};
use pack_core::os;

pub const FAILURE: u32 = 1;
pub const WRONG_USAGE: u32 = 2;

#[inline(never)]
pub fn fail(error: Message, code: u32) -> ! {
    Message::new("pack: %\n").bytes(error.as_bytes()).tell();
    os::exit(code)
}

pub fn finish(outcome: Result<()>) -> ! {
    match outcome {
        Ok(()) => os::exit(0),
        Err(error) => fail(error, FAILURE),
    }
}

/// The outcome of writing a result. A reader that has seen enough is no failure.
#[inline(never)]
pub fn printed(outcome: os::Result<()>) -> Result<()> {
    match outcome {
        Ok(()) | Err(os::Error::BROKEN_PIPE) => Ok(()),
        Err(error) => Err(Message::cannot("write", b"-", error)),
    }
}
