//! Runs a command as a child process, and waits for it. To the user, the command behaves as if it
//! had been started directly: signals reach it, Ctrl-Z stops it, and its exit status is passed on.

use linux_raw_sys::general::*;

use super::command::Command;
use super::relay::Relay;
use super::signals::{Interruptions, STOPPING, SignalSet, bit, change_mask, swap_ignored, take};
use super::{Pid, Property, exit, fork, kill, process_id, set_property};
use crate::os::linux::error::{Error, Result};
use crate::os::linux::fs::directory::{CURRENT_DIRECTORY, Directory};
use crate::os::linux::syscall::call;
use crate::text::{fields, leading_number};
use crate::time::Time;

/// The signals with which a user ends a program.
const TERMINATING: SignalSet = bit(SIGHUP) | bit(SIGINT) | bit(SIGQUIT) | bit(SIGTERM);

/// Processes that an interrupted command leaves running get SIGTERM and later SIGKILL, after these
/// numbers of pauses.
const PAUSES_BEFORE_SIGTERM: u32 = 4;
const PAUSES_BEFORE_SIGKILL: u32 = 60;
const PAUSE: Time = Time { seconds: 0, nanoseconds: 50_000_000 };

const ANY_CHILD: Pid = -1;

/// A command's exit status, in the encoding of `wait4`.
#[derive(Clone, Copy)]
pub struct Exit(u32);

impl Exit {
    pub fn is_success(self) -> bool {
        self.0 == 0
    }

    /// Whether the command has done its work. On Windows, that takes in more than a success.
    pub fn is_complete(self) -> bool {
        self.is_success()
    }

    fn is_stop(self) -> bool {
        self.0 & 0xff == 0x7f
    }

    fn is_continued(self) -> bool {
        self.0 == 0xffff
    }

    /// The exit code. After a fatal signal this is 128 plus the signal's number, as in a shell.
    pub fn code(self) -> u32 {
        self.signal().map_or(self.0 >> 8 & 0xff, |signal| 128 + signal)
    }

    fn signal(self) -> Option<u32> {
        Some(self.0 & 0x7f).filter(|&signal| signal != 0)
    }

    /// Ends this process with the same exit status as the command.
    pub fn repeat(self) -> ! {
        if let Some(signal) = self.signal() {
            // The command has dumped its own core, if any is wanted.
            set_property(Property::Dumpable, 0);
            swap_ignored(signal, Some(false));
            change_mask(SIG_SETMASK, !bit(signal));
            kill(process_id(), signal);
        }
        exit(self.code())
    }
}

impl Command {
    /// Runs the command in `directory`. If it cannot start, the child calls `exit_cannot_run`.
    pub fn run(
        &self,
        directory: &Directory,
        interruptions: Interruptions,
        exit_cannot_run: fn(&Self, Error) -> !,
    ) -> Result<Exit> {
        let held = change_mask(SIG_BLOCK, SignalSet::MAX);
        // While SIGCHLD is ignored, the kernel throws exit codes away.
        let children_were_ignored = swap_ignored(SIGCHLD, Some(false));
        // A shell that ran this program with `exec` may have left it child processes. Their orphans
        // would look like the command's orphans. So if there are such children, this process adopts
        // no orphan and kills none.
        let adopts_orphans = wait(ANY_CHILD, WNOHANG).is_err();
        set_property(Property::ChildSubreaper, adopts_orphans.into());
        let Some(child) = fork()? else {
            set_property(Property::ParentDeathSignal, SIGKILL);
            swap_ignored(SIGCHLD, Some(children_were_ignored));
            interruptions.release();
            let stays = core::ptr::eq(directory, &CURRENT_DIRECTORY);
            let entered = if stays { Ok(()) } else { directory.make_current() };
            exit_cannot_run(self, entered.err().unwrap_or_else(|| self.exec()))
        };
        let relay = Relay::new(child);
        let outcome = forward_signals_until_exit(child, &relay);
        if let Some(probe) = relay.close() {
            let _ = wait(probe, 0);
        }
        let (exit, was_interrupted) = outcome?;
        if was_interrupted && adopts_orphans && !exit.is_success() {
            kill_orphans();
        }
        // An app that later replaces this process would inherit the subreaper setting.
        set_property(Property::ChildSubreaper, 0);
        swap_ignored(SIGCHLD, Some(children_were_ignored));
        change_mask(SIG_SETMASK, held);
        Ok(exit)
    }
}

/// Forwards signals until `child` ends. Returns its exit status, and whether a terminating signal
/// arrived meanwhile.
fn forward_signals_until_exit(child: Pid, relay: &Relay) -> Result<(Exit, bool)> {
    let (mut seen, mut is_stopped): (SignalSet, bool) = (0, false);
    loop {
        if let Some(received) = take(SignalSet::MAX, None) {
            let is_our_own = received.signal == SIGCHLD && received.from_kernel
                || received.sender == process_id();
            if !is_our_own {
                seen |= bit(received.signal);
                relay.forward(received);
            }
        }
        while let Some((pid, change)) = wait(ANY_CHILD, WNOHANG | WUNTRACED | WCONTINUED)? {
            if pid == child {
                is_stopped = change.is_stop();
                if !is_stopped && !change.is_continued() {
                    return Ok((change, seen & TERMINATING != 0));
                }
            }
        }
        // After Ctrl-Z, the shell waits for this process to stop, not for the command.
        if is_stopped && seen & STOPPING != 0 {
            seen &= !STOPPING;
            kill(process_id(), SIGSTOP);
        }
    }
}

/// Returns a child that has ended, stopped or continued. An error means that there is no such
/// child.
#[inline(never)]
pub(in crate::os) fn wait(child: Pid, flags: u32) -> Result<Option<(Pid, Exit)>> {
    let mut status = 0u32;
    let arguments = [child as usize, &raw mut status as usize, flags as usize, 0];
    // SAFETY: the kernel writes one number to `status`.
    let pid = unsafe { call(__NR_wait4, arguments) }?;
    Ok((pid != 0).then_some((pid as Pid, Exit(status))))
}

fn kill_orphans() {
    let mut pauses = 0;
    while let Ok(reaped) = wait(ANY_CHILD, WNOHANG)
        && pauses <= PAUSES_BEFORE_SIGKILL + PAUSES_BEFORE_SIGTERM
    {
        if reaped.is_some() || take(bit(SIGCHLD), Some(&PAUSE)).is_some() {
            continue;
        }
        pauses += 1;
        let signal = match pauses {
            PAUSES_BEFORE_SIGTERM => SIGTERM,
            PAUSES_BEFORE_SIGKILL.. => SIGKILL,
            _ => continue,
        };
        let children = CURRENT_DIRECTORY.read_text(b"/proc/thread-self/children");
        for orphan in fields(&children, b' ').filter_map(leading_number) {
            kill(orphan as Pid, signal);
        }
    }
}
