//! Runs a tool with a pipe to its input or from its output.

use linux_raw_sys::general::*;

use super::command::Command;
use super::error::{Error, Result};
use super::file::File;
use super::process::fork;
use super::signals::swap_ignored;
use super::supervise::{Exit, wait};
use super::syscall::plain;

/// Which of the tool's streams is the pipe.
#[derive(Clone, Copy, PartialEq)]
pub enum Piped {
    Input = 0,
    Output = 1,
}

impl Command {
    /// Runs the command, and meanwhile `talk` with the pipe's other end. If the command cannot start,
    /// the child calls `give_up`.
    pub fn run_piped(
        &self,
        piped: Piped,
        talk: &mut dyn FnMut(&File),
        give_up: fn(&Self, Error) -> !,
    ) -> Result<Exit> {
        let [reading, writing] = File::pipe()?;
        let (own, theirs) =
            if piped == Piped::Input { (writing, reading) } else { (reading, writing) };
        let children_were_ignored = swap_ignored(SIGCHLD, Some(false));
        let Some(child) = fork()? else {
            // If the stream was closed, the pipe has its number already, and must only stay open.
            // SAFETY: `dup3` takes only numbers, and the standard stream stays open.
            let _ = unsafe { plain(__NR_dup3, [theirs.raw(), piped as usize, 0]) };
            // SAFETY: `F_SETFD` takes flags, not a pointer.
            let _ = unsafe { plain(__NR_fcntl, [piped as usize, F_SETFD as usize, 0]) };
            give_up(self, self.take_over())
        };
        drop(theirs);
        // A tool that has read enough must not end this process.
        let pipes_were_ignored = swap_ignored(SIGPIPE, Some(true));
        talk(&own);
        drop(own);
        let ended = wait(child, 0);
        swap_ignored(SIGPIPE, Some(pipes_were_ignored));
        swap_ignored(SIGCHLD, Some(children_were_ignored));
        ended?.map(|(_, exit)| exit).ok_or(Error::NOT_FOUND)
    }
}
