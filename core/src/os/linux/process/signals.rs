//! Signal handling without handlers: signals are blocked, and the program polls for them.
//!
//! When a signal is pending, the program cleans up and then unblocks the signal, which has its
//! usual effect. Because no handler is ever installed, a command that the stub starts inherits the
//! same signal dispositions as the stub did.

use linux_raw_sys::general::*;

use super::{Pid, kill, process_id};
use crate::os::linux::syscall::{call, unchecked};
use crate::time::Time;

/// One bit for each signal, as the kernel lays them out.
pub type SignalSet = u64;

pub const fn bit(signal: u32) -> SignalSet {
    1 << (signal - 1)
}

/// The signals that stop a process, and can be caught.
pub const STOPPING: SignalSet = bit(SIGTSTP) | bit(SIGTTIN) | bit(SIGTTOU);

/// The signals that do not end a process.
const NOT_FATAL: SignalSet = STOPPING | bit(SIGCHLD) | bit(SIGCONT) | bit(SIGURG) | bit(SIGWINCH);

/// These signals come with a failed write, whose error is more useful to report.
const WRITE_ERRORS: SignalSet = bit(SIGPIPE) | bit(SIGXFSZ);

/// Blocks the signals that would end this process, in this thread and in threads that it starts.
#[derive(Clone, Copy)]
pub struct Interruptions {
    earlier_mask: SignalSet,
}

impl Interruptions {
    pub fn hold() -> Self {
        Self { earlier_mask: change_mask(SIG_BLOCK, !NOT_FATAL) }
    }

    /// Whether a signal is pending, other than those that the parent process had ignored or
    /// blocked.
    #[inline(never)]
    pub fn arrived(self) -> bool {
        let mut pending: SignalSet = 0;
        // SAFETY: the pointer is to a set of the size given.
        unsafe {
            unchecked(__NR_rt_sigpending, [&raw mut pending as usize, size_of::<SignalSet>()])
        };
        pending &= !(self.earlier_mask | WRITE_ERRORS);
        while pending != 0 {
            let signal = pending.trailing_zeros() + 1;
            if !swap_ignored(signal, None) {
                return true;
            }
            pending &= !bit(signal);
        }
        false
    }

    /// Removes the pending signals for now, so that only later signals count.
    pub fn set_aside(self) -> SetAside {
        let mut taken: SignalSet = 0;
        while let Some(received) = take(!(NOT_FATAL | self.earlier_mask), Some(&Time::default())) {
            taken |= bit(received.signal);
        }
        SetAside(taken)
    }

    /// Unblocks the signals. A pending signal ends the process now.
    pub fn release(self) {
        // Discard these first, or they would end the process before it reports the write error.
        while take(WRITE_ERRORS & !self.earlier_mask, Some(&Time::default())).is_some() {}
        change_mask(SIG_SETMASK, self.earlier_mask);
    }
}

/// The signals that [`Interruptions::set_aside`] has removed.
#[must_use]
pub struct SetAside(SignalSet);

impl SetAside {
    /// Makes the signals pending again.
    pub fn put_back(self) {
        for signal in (1..=SignalSet::BITS).filter(|&signal| self.0 & bit(signal) != 0) {
            kill(process_id(), signal);
        }
    }
}

/// Changes the set of blocked signals, and returns the previous set.
#[inline(never)]
pub fn change_mask(how: u32, set: SignalSet) -> SignalSet {
    let mut earlier: SignalSet = 0;
    let arguments =
        [how as usize, &raw const set as usize, &raw mut earlier as usize, size_of::<SignalSet>()];
    // SAFETY: both pointers are to sets of the size given.
    unsafe { unchecked(__NR_rt_sigprocmask, arguments) };
    earlier
}

/// Returns whether `signal` was ignored. `Some(true)` also makes it ignored, `Some(false)` restores
/// its default action, and `None` changes nothing.
#[inline(never)]
pub fn swap_ignored(signal: u32, ignore: Option<bool>) -> bool {
    const DEFAULT: usize = 0;
    const IGNORED: usize = 1;
    let mut action = [if ignore == Some(true) { IGNORED } else { DEFAULT }, 0, 0, 0];
    let address = action.as_mut_ptr() as usize;
    let new = if ignore.is_some() { address } else { 0 };
    // SAFETY: `action` fits a `sigaction`. The kernel reads the new one before writing the old.
    unsafe {
        unchecked(__NR_rt_sigaction, [signal as usize, new, address, size_of::<SignalSet>()])
    };
    action[0] == IGNORED
}

/// A received signal.
#[derive(Clone, Copy)]
pub struct SignalInfo {
    pub signal: u32,
    /// True for a terminal's signals and for a child's exit; false if a program sent the signal.
    pub from_kernel: bool,
    pub sender: Pid,
}

/// Removes one pending signal of `set`, which must be blocked. Without a `timeout`, waits forever.
#[inline(never)]
pub fn take(set: SignalSet, timeout: Option<&Time>) -> Option<SignalInfo> {
    const CODE_AT: usize = 2;
    const SENDER_AT: usize = 4;
    let mut info = [0i32; 32];
    let timeout = timeout.map_or(0, |time| core::ptr::from_ref(time) as usize);
    let arguments =
        [&raw const set as usize, info.as_mut_ptr() as usize, timeout, size_of::<SignalSet>()];
    // SAFETY: `info` has the 128 bytes of a `siginfo`, and the other two are only read.
    let signal = unsafe { call(__NR_rt_sigtimedwait, arguments) }.ok()? as u32;
    Some(SignalInfo { signal, from_kernel: info[CODE_AT] > 0, sender: info[SENDER_AT] })
}
