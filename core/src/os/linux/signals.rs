//! Signals, handled by holding them back and asking for them.
//!
//! No handler is ever installed: work polls, cleans up, and then lets the signal do what it would
//! have done. A command that the stub starts so finds every disposition as the caller left it.

use linux_raw_sys::general::*;

use super::process::{Pid, own_id, send};
use super::syscall::{call, unchecked};
use crate::time::Time;

/// One bit for each signal, as the kernel lays them out.
pub type Set = u64;

pub const fn bit(signal: u32) -> Set {
    1 << (signal - 1)
}

/// The signals that stop a process, and can be caught.
pub const STOPPING: Set = bit(SIGTSTP) | bit(SIGTTIN) | bit(SIGTTOU);

/// The signals that do not end a process.
const HARMLESS: Set = STOPPING | bit(SIGCHLD) | bit(SIGCONT) | bit(SIGURG) | bit(SIGWINCH);

/// These come with a failed write, whose error says more than they do.
const OF_WRITES: Set = bit(SIGPIPE) | bit(SIGXFSZ);

/// Holds back the signals that would end this process, in this thread and those that it starts.
#[derive(Clone, Copy)]
pub struct Interruptions {
    earlier_mask: Set,
}

impl Interruptions {
    pub fn hold() -> Self {
        Self { earlier_mask: change_mask(SIG_BLOCK, !HARMLESS) }
    }

    /// Whether one is waiting that the caller neither ignored nor blocked.
    #[inline(never)]
    pub fn arrived(self) -> bool {
        let mut pending: Set = 0;
        // SAFETY: the pointer is to a set of the size given.
        unsafe { unchecked(__NR_rt_sigpending, [&raw mut pending as usize, size_of::<Set>()]) };
        pending &= !(self.earlier_mask | OF_WRITES);
        while pending != 0 {
            let signal = pending.trailing_zeros() + 1;
            if !swap_ignored(signal, None) {
                return true;
            }
            pending &= !bit(signal);
        }
        false
    }

    /// Takes away those that are waiting, so that only later ones count.
    pub fn set_aside(self) -> SetAside {
        let mut taken: Set = 0;
        while let Some(arrival) = take(!(HARMLESS | self.earlier_mask), Some(&Time::default())) {
            taken |= bit(arrival.signal);
        }
        SetAside(taken)
    }

    /// Lets them through: one that is waiting ends the process now.
    pub fn release(self) {
        // Taken first, these cannot keep the error from being told.
        while take(OF_WRITES & !self.earlier_mask, Some(&Time::default())).is_some() {}
        change_mask(SIG_SETMASK, self.earlier_mask);
    }
}

/// Signals that were waiting.
#[must_use]
pub struct SetAside(Set);

impl SetAside {
    /// Makes them wait again.
    pub fn put_back(self) {
        for signal in (1..=Set::BITS).filter(|&signal| self.0 & bit(signal) != 0) {
            send(own_id(), signal);
        }
    }
}

/// Returns the mask from before.
#[inline(never)]
pub fn change_mask(how: u32, set: Set) -> Set {
    let mut earlier: Set = 0;
    let arguments =
        [how as usize, &raw const set as usize, &raw mut earlier as usize, size_of::<Set>()];
    // SAFETY: both pointers are to sets of the size given.
    unsafe { unchecked(__NR_rt_sigprocmask, arguments) };
    earlier
}

/// Ignores `signal` or restores its default, if asked to, and tells whether it was ignored before.
#[inline(never)]
pub fn swap_ignored(signal: u32, ignore: Option<bool>) -> bool {
    const DEFAULT: usize = 0;
    const IGNORED: usize = 1;
    let mut action = [if ignore == Some(true) { IGNORED } else { DEFAULT }, 0, 0, 0];
    let address = action.as_mut_ptr() as usize;
    let new = if ignore.is_some() { address } else { 0 };
    // SAFETY: four words hold the kernel's `sigaction`, which it reads before it writes the old one.
    unsafe { unchecked(__NR_rt_sigaction, [signal as usize, new, address, size_of::<Set>()]) };
    action[0] == IGNORED
}

/// A signal that has been taken from those waiting.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub signal: u32,
    /// Sent by the kernel, as a terminal's signals and a child's end are, and not by a program.
    pub from_kernel: bool,
    pub sender: Pid,
}

/// Takes one signal of `set`, which must be held back. Without a `timeout` it waits for one.
#[inline(never)]
pub fn take(set: Set, timeout: Option<&Time>) -> Option<Arrival> {
    const CODE_AT: usize = 2;
    const SENDER_AT: usize = 4;
    let mut info = [0i32; 32];
    let timeout = timeout.map_or(0, |time| core::ptr::from_ref(time) as usize);
    let arguments =
        [&raw const set as usize, info.as_mut_ptr() as usize, timeout, size_of::<Set>()];
    // SAFETY: `info` has the 128 bytes of a `siginfo`, and the other two are only read.
    let signal = unsafe { call(__NR_rt_sigtimedwait, arguments) }.ok()? as u32;
    Some(Arrival { signal, from_kernel: info[CODE_AT] > 0, sender: info[SENDER_AT] })
}
