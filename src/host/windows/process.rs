//! How the process meets failures, and how it words the system's errors.

use std::io;

use pack_core::os;

use super::calls;

/// Makes a drive without a disk an ordinary error, and not a dialog that waits for a click.
pub fn behave_as_a_filter() {
    calls::turn_off_error_dialogs();
}

/// The stub's words for a common error of the system, so that both programs say the same.
pub fn cause_in_words(error: &io::Error) -> Option<&'static str> {
    os::Error::new(error.raw_os_error()?.cast_unsigned()).reason()
}
