//! The user's terminal, for a process whose standard input is something else.

use linux_raw_sys::general::__NR_dup3;

use super::directory::{Access, CURRENT_DIRECTORY};
use super::file::STDIN;
use super::syscall::plain;

/// Makes the terminal this process's standard input. Without one, the input is empty.
pub fn take_input_from_terminal() {
    let open = |path| CURRENT_DIRECTORY.open(path, Access::ReadStream);
    if let Ok(input) = open(b"/dev/tty").or_else(|_| open(b"/dev/null")) {
        // SAFETY: `dup3` takes only numbers, and standard input stays open.
        let _ = unsafe { plain(__NR_dup3, [input.raw(), STDIN.raw(), 0]) };
    }
}
