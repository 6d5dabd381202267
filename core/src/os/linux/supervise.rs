//! Runs a command as a child that behaves as if it had been started directly, and awaits its end.

use linux_raw_sys::general::*;

use super::command::Command;
use super::directory::{CURRENT_DIRECTORY, Directory};
use super::error::{Error, Result};
use super::process::{Pid, Property, exit, fork, own_id, send, set_property};
use super::relay::Relay;
use super::signals::{Interruptions, STOPPING, Set, bit, change_mask, swap_ignored, take};
use super::syscall::call;
use crate::text::{fields, leading_number};
use crate::time::Time;

/// The signals by which a user asks for an end.
const ENDING: Set = bit(SIGHUP) | bit(SIGINT) | bit(SIGQUIT) | bit(SIGTERM);

/// What an interrupted command leaves running is asked to end after this many pauses, and killed
/// after the second count.
const PAUSES_BEFORE_ASKING: u32 = 4;
const PAUSES_BEFORE_KILLING: u32 = 60;
const PAUSE: Time = Time { seconds: 0, nanoseconds: 50_000_000 };

const ANY_CHILD: Pid = -1;

/// How a command ended, as `wait4` puts it.
#[derive(Clone, Copy)]
pub struct Exit(u32);

impl Exit {
    pub fn is_success(self) -> bool {
        self.0 == 0
    }

    fn is_stop(self) -> bool {
        self.0 & 0xff == 0x7f
    }

    fn is_resumption(self) -> bool {
        self.0 == 0xffff
    }

    /// The exit code, or as a shell puts it 128 more than the fatal signal.
    pub fn code(self) -> u32 {
        self.signal().map_or(self.0 >> 8 & 0xff, |signal| 128 + signal)
    }

    fn signal(self) -> Option<u32> {
        Some(self.0 & 0x7f).filter(|&signal| signal != 0)
    }

    /// Ends this process in the same way.
    pub fn repeat(self) -> ! {
        if let Some(signal) = self.signal() {
            // The command has dumped its own core, if any is wanted.
            set_property(Property::Dumpable, 0);
            swap_ignored(signal, Some(false));
            change_mask(SIG_SETMASK, !bit(signal));
            send(own_id(), signal);
        }
        exit(self.code())
    }
}

impl Command {
    /// Runs the command in `directory`. If it cannot start, the child calls `give_up`.
    pub fn run(
        &self,
        directory: &Directory,
        interruptions: Interruptions,
        give_up: fn(&Self, Error) -> !,
    ) -> Result<Exit> {
        let held = change_mask(SIG_BLOCK, Set::MAX);
        // While SIGCHLD is ignored, the kernel throws exit codes away.
        let children_were_ignored = swap_ignored(SIGCHLD, Some(false));
        // A shell that turned into this program may have left it children, which are not the
        // command's. Only without any can all orphans be told to be the command's.
        let adopts = wait(ANY_CHILD, WNOHANG).is_err();
        set_property(Property::ChildSubreaper, adopts.into());
        let Some(child) = fork()? else {
            set_property(Property::ParentDeathSignal, SIGKILL);
            swap_ignored(SIGCHLD, Some(children_were_ignored));
            interruptions.release();
            let stays = core::ptr::eq(directory, &CURRENT_DIRECTORY);
            let entered = if stays { Ok(()) } else { directory.move_into() };
            give_up(self, entered.err().unwrap_or_else(|| self.take_over()))
        };
        let relay = Relay::new(child);
        let outcome = attend(child, &relay);
        if let Some(witness) = relay.close() {
            let _ = wait(witness, 0);
        }
        let (exit, was_interrupted) = outcome?;
        if was_interrupted && adopts && !exit.is_success() {
            end_orphans();
        }
        // An app that takes this process over later would inherit that.
        set_property(Property::ChildSubreaper, 0);
        swap_ignored(SIGCHLD, Some(children_were_ignored));
        change_mask(SIG_SETMASK, held);
        Ok(exit)
    }
}

/// Passes signals on until `child` ends. Tells how it did, and whether it had been asked to.
fn attend(child: Pid, relay: &Relay) -> Result<(Exit, bool)> {
    let (mut seen, mut is_stopped): (Set, bool) = (0, false);
    loop {
        if let Some(arrival) = take(Set::MAX, None) {
            let is_our_own =
                arrival.signal == SIGCHLD && arrival.from_kernel || arrival.sender == own_id();
            if !is_our_own {
                seen |= bit(arrival.signal);
                relay.pass_on(arrival);
            }
        }
        while let Some((pid, change)) = wait(ANY_CHILD, WNOHANG | WUNTRACED | WCONTINUED)? {
            if pid == child {
                is_stopped = change.is_stop();
                if !is_stopped && !change.is_resumption() {
                    return Ok((change, seen & ENDING != 0));
                }
            }
        }
        // After Ctrl-Z the shell waits to see its own child stop.
        if is_stopped && seen & STOPPING != 0 {
            seen &= !STOPPING;
            send(own_id(), SIGSTOP);
        }
    }
}

/// Collects one change of a child. An error means that there is no such child.
#[inline(never)]
pub(super) fn wait(child: Pid, flags: u32) -> Result<Option<(Pid, Exit)>> {
    let mut status = 0u32;
    let arguments = [child as usize, &raw mut status as usize, flags as usize, 0];
    // SAFETY: the kernel writes one number to `status`.
    let pid = unsafe { call(__NR_wait4, arguments) }?;
    Ok((pid != 0).then_some((pid as Pid, Exit(status))))
}

fn end_orphans() {
    let mut pauses = 0;
    while let Ok(reaped) = wait(ANY_CHILD, WNOHANG)
        && pauses <= PAUSES_BEFORE_KILLING + PAUSES_BEFORE_ASKING
    {
        if reaped.is_some() || take(bit(SIGCHLD), Some(&PAUSE)).is_some() {
            continue;
        }
        pauses += 1;
        let signal = match pauses {
            PAUSES_BEFORE_ASKING => SIGTERM,
            PAUSES_BEFORE_KILLING.. => SIGKILL,
            _ => continue,
        };
        let children = CURRENT_DIRECTORY.read_text(b"/proc/thread-self/children");
        for orphan in fields(&children, b' ').filter_map(leading_number) {
            send(orphan as Pid, signal);
        }
    }
}
