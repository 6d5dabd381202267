//! Process-wide setup, and the text of system errors.

use std::io;

use pack_core::os;

use super::calls;

/// Makes a drive without a disk an ordinary error, and not a dialog that waits for a click.
pub fn behave_as_a_filter() {
    calls::turn_off_error_dialogs();
}

/// The stub's text for a common system error, so that pack and its archives print the same message.
pub fn cause_in_words(error: &io::Error) -> Option<&'static str> {
    os::Error::new(error.raw_os_error()?.cast_unsigned()).reason()
}
