//! How the process meets failed writes, and how it words the system's errors.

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

/// The stub's words for a common error of the system, so that both programs say the same.
pub fn cause_in_words(error: &io::Error) -> Option<&'static str> {
    let number = u32::try_from(error.raw_os_error()?).ok()?;
    os::Error::new(number).reason()
}
