//! Forwards signals to the command, unless the command has already received them.
//!
//! The command stays in the archive's process group, as if the user had started it directly. So a
//! signal to the whole group reaches the command without help, and forwarding would deliver it
//! twice. But the kernel does not say whether a signal was sent to the group or to one process.
//!
//! A third process in the group, the *signal probe*, detects that. The archive writes each signal
//! that it receives to a pipe. The probe reads the pipe, and forwards the signal to the command
//! only if the probe did not receive the same signal itself.

use linux_raw_sys::general::*;
use linux_raw_sys::prctl::PR_SET_NAME;

use super::signals::{SignalInfo, bit, take};
use super::{Pid, Property, exit, fork, group_of, kill, set_property};
use crate::os::linux::error::Result;
use crate::os::linux::fs::file::File;
use crate::os::linux::syscall::unchecked;
use crate::time::Time;

pub struct Relay {
    command: Pid,
    /// The signal probe and the pipe to it. `None` if the probe could not be started.
    probe: Option<(Pid, File)>,
}

impl Relay {
    /// The caller must have blocked all signals.
    pub fn new(command: Pid) -> Self {
        Self { command, probe: start_probe(command).ok() }
    }

    pub fn forward(&self, received: SignalInfo) {
        let message = [received.signal.to_ne_bytes(), received.sender.to_ne_bytes()];
        let written = self.probe.as_ref().map(|(_, pipe)| pipe.write_all(message.as_flattened()));
        // Without a probe, guess: a terminal signals the whole group, and programs seldom do.
        if written != Some(Ok(())) && (!received.from_kernel || received.signal == SIGHUP) {
            kill(self.command, received.signal);
        }
    }

    /// Kills the probe, and returns its ID so that the caller can wait for it.
    pub fn close(self) -> Option<Pid> {
        let (probe, _) = self.probe?;
        kill(probe, SIGKILL);
        Some(probe)
    }
}

fn start_probe(command: Pid) -> Result<(Pid, File)> {
    let [reading, writing] = File::pipe()?;
    if let Some(probe) = fork()? {
        return Ok((probe, writing));
    }
    drop(writing);
    hide_name();
    // SAFETY: this child has one thread, and never looks at its arguments from here on.
    unsafe { super::command_line::erase() };
    let mut message = [[0; 4]; 2];
    while let Ok(1..) = reading.read(message.as_flattened_mut()) {
        let (signal, sender) = (u32::from_ne_bytes(message[0]), Pid::from_ne_bytes(message[1]));
        let own = take(bit(signal), Some(&Time::default()));
        // A command such as `timeout` leaves the group, and then gets none of the group's signals.
        if own.is_none_or(|own| own.sender != sender) || group_of(command) != group_of(0) {
            kill(command, signal);
        }
    }
    exit(0)
}

/// Renames the probe, so that `pkill` and `killall` do not match it along with the archive. A
/// signal to both processes would look like a signal to the group.
fn hide_name() {
    // SAFETY: the name is terminated.
    unsafe { unchecked(__NR_prctl, [PR_SET_NAME as usize, c"(signal probe)".as_ptr() as usize]) };
    set_property(Property::Dumpable, 0);
}
