//! An archive without a console, which speaks through dialogs.

use pack_core::os::{self, Invocation};

/// A quiet run may have nobody to click, so not even an error gets a dialog then.
#[inline(never)]
pub fn start(invocation: &Invocation) {
    let mut options = invocation.arguments.iter().take_while(|&&word| word != b"--");
    if !options.any(|&word| matches!(word, b"--quiet" | b"--pack-quiet")) {
        os::own::use_dialogs(invocation.program);
    }
}
