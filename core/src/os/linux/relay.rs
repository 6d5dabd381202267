//! Passes signals on to the command, but not those that it has had already.
//!
//! The command stays in our process group, as it would if it had been unpacked, so a signal to the
//! group reaches it directly. The kernel does not tell whether a signal was sent to the group or to
//! us alone. So a third process stands in the group as a witness: we hand it each signal through a
//! pipe, and it passes on those that it did not get itself.

use linux_raw_sys::general::*;
use linux_raw_sys::prctl::PR_SET_NAME;

use super::error::Result;
use super::file::File;
use super::process::{Pid, Property, exit, fork, group_of, send, set_property};
use super::signals::{Arrival, bit, take};
use super::syscall::unchecked;
use crate::time::Time;

pub struct Relay {
    command: Pid,
    /// Missing where no further process may be started.
    witness: Option<(Pid, File)>,
}

impl Relay {
    /// Every signal must be held back by now.
    pub fn new(command: Pid) -> Self {
        Self { command, witness: start_witness(command).ok() }
    }

    pub fn pass_on(&self, arrival: Arrival) {
        let note = [arrival.signal.to_ne_bytes(), arrival.sender.to_ne_bytes()];
        let handed = self.witness.as_ref().map(|(_, pipe)| pipe.write_all(note.as_flattened()));
        // Without a witness: a terminal's signals go to the whole group, and others seldom do.
        if handed != Some(Ok(())) && (!arrival.from_kernel || arrival.signal == SIGHUP) {
            send(self.command, arrival.signal);
        }
    }

    /// Ends the witness, and returns its ID to be waited for.
    pub fn close(self) -> Option<Pid> {
        let (witness, _) = self.witness?;
        send(witness, SIGKILL);
        Some(witness)
    }
}

fn start_witness(command: Pid) -> Result<(Pid, File)> {
    let [reading, writing] = File::pipe()?;
    if let Some(witness) = fork()? {
        return Ok((witness, writing));
    }
    drop(writing);
    shed_name();
    // SAFETY: this child has one thread, and from here on it only reads a pipe, signals and exits.
    unsafe { super::command_line::blank() };
    let mut note = [[0; 4]; 2];
    while let Ok(1..) = reading.read(note.as_flattened_mut()) {
        let (signal, sender) = (u32::from_ne_bytes(note[0]), Pid::from_ne_bytes(note[1]));
        let own = take(bit(signal), Some(&Time::default()));
        // A command such as `timeout` leaves the group, and then gets none of the group's signals.
        if own.is_none_or(|own| own.sender != sender) || group_of(command) != group_of(0) {
            send(command, signal);
        }
    }
    exit(0)
}

/// Keeps `pkill` and its like from taking the witness for the archive: a signal to both would look
/// like one to the group.
fn shed_name() {
    // SAFETY: the name is terminated.
    unsafe { unchecked(__NR_prctl, [PR_SET_NAME as usize, c"(witness)".as_ptr() as usize]) };
    set_property(Property::Dumpable, 0);
}
