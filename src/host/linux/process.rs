//! Process-wide setup, and the text of system errors.

use std::io;

use pack_core::os;

/// Lets a closed pipe end the process quietly, and makes a file-size limit an ordinary error.
#[allow(unsafe_code)]
pub fn behave_as_a_filter() {
    // SAFETY: neither call installs a handler, so none of our code runs on a signal.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// The stub's text for a common system error, so that pack and its archives print the same message.
pub fn cause_in_words(error: &io::Error) -> Option<&'static str> {
    let number = u32::try_from(error.raw_os_error()?).ok()?;
    os::Error::new(number).reason()
}
