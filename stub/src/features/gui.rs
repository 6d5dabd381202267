//! `--gui`: a Windows archive without a console, which uses dialogs instead.

use pack_core::os::{self, Invocation};

/// Turns dialogs on, unless the run is quiet. A quiet run may be unattended, so even an error gets
/// no dialog.
#[inline(never)]
pub fn start(invocation: &Invocation) {
    let mut options = invocation.arguments.iter().take_while(|&&argument| argument != b"--");
    if !options.any(|&argument| matches!(argument, b"--quiet" | b"--pack-quiet")) {
        os::own::use_dialogs(invocation.program);
    }
}
