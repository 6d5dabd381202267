//! Runs a tool with a pipe to its input or from its output.

use linux_raw_sys::general::*;

use super::command::Command;
use super::fork;
use super::signals::swap_ignored;
use super::supervise::{Exit, wait};
use crate::os::linux::error::{Error, Result};
use crate::os::linux::fs::file::File;
use crate::os::linux::syscall::plain;

/// Which of the tool's streams is the pipe.
#[derive(Clone, Copy, PartialEq)]
pub enum Piped {
    Input = 0,
    Output = 1,
}

impl Command {
    /// Runs the command, and meanwhile calls `use_pipe` with this process's end of the pipe. If the
    /// command cannot start, the child process calls `exit_cannot_run`.
    pub fn run_piped(
        &self,
        piped: Piped,
        use_pipe: &mut dyn FnMut(&File),
        exit_cannot_run: fn(&Self, Error) -> !,
    ) -> Result<Exit> {
        let [reading, writing] = File::pipe()?;
        let (parent_end, child_end) =
            if piped == Piped::Input { (writing, reading) } else { (reading, writing) };
        let children_were_ignored = swap_ignored(SIGCHLD, Some(false));
        let Some(child) = fork()? else {
            // If the stream was closed, the pipe already has its descriptor number and `dup3`
            // fails. `fcntl` then keeps the pipe open across `exec`.
            // SAFETY: `dup3` takes only numbers, and the standard stream stays open.
            let _ = unsafe { plain(__NR_dup3, [child_end.raw(), piped as usize, 0]) };
            // SAFETY: `F_SETFD` takes flags, not a pointer.
            let _ = unsafe { plain(__NR_fcntl, [piped as usize, F_SETFD as usize, 0]) };
            exit_cannot_run(self, self.exec())
        };
        drop(child_end);
        // If the tool stops reading early, SIGPIPE must not kill this process.
        let pipes_were_ignored = swap_ignored(SIGPIPE, Some(true));
        use_pipe(&parent_end);
        drop(parent_end);
        let ended = wait(child, 0);
        swap_ignored(SIGPIPE, Some(pipes_were_ignored));
        swap_ignored(SIGCHLD, Some(children_were_ignored));
        ended?.map(|(_, exit)| exit).ok_or(Error::NOT_FOUND)
    }
}
