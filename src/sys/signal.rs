//! Signals, handled by holding them back and asking for them.
//!
//! No handler is ever installed: work polls, cleans up, and then lets the signal do what it would
//! have done. A command that the stub starts so finds every disposition as the caller left it.

use linux_raw_sys::general::*;

use super::raw::unchecked;

/// One bit for each signal, as the kernel lays them out.
pub type Set = u64;

pub const fn bit(signal: u32) -> Set {
    1 << (signal - 1)
}

/// The signals that ask a process to end.
pub const ENDING: Set = bit(SIGHUP) | bit(SIGINT) | bit(SIGQUIT) | bit(SIGTERM);

/// Signals that are held back until [`Held::release`].
#[derive(Clone, Copy)]
pub struct Held {
    /// The ending signals that the caller neither ignored nor blocked.
    pub(super) ending: Set,
    #[cfg_attr(feature = "packer", expect(dead_code, reason = "only the stub starts programs"))]
    pub(super) earlier_mask: Set,
}

pub(super) fn change_mask(how: u32, set: Set) -> Set {
    let mut earlier: Set = 0;
    let arguments = [how as usize, &raw const set as usize, &raw mut earlier as usize, 8];
    // SAFETY: both pointers are to sets of the size given.
    unsafe { unchecked(__NR_rt_sigprocmask, arguments) };
    earlier
}

/// Ignores `signal` or restores its default, if asked to, and tells whether it was ignored before.
#[inline(never)]
pub(super) fn swap_ignored(signal: u32, ignore: Option<bool>) -> bool {
    const IGNORED: usize = 1;
    let mut action = [usize::from(ignore == Some(true)), 0, 0, 0];
    let address = action.as_mut_ptr() as usize;
    let new = if ignore.is_some() { address } else { 0 };
    // SAFETY: four words hold the kernel's `sigaction`, which it reads before it writes the old
    // one.
    unsafe { unchecked(__NR_rt_sigaction, [signal as usize, new, address, 8]) };
    action[0] == IGNORED
}

/// Lets a closed pipe end the process quietly, and makes a file-size limit an ordinary error.
#[cfg(feature = "packer")]
pub fn behave_as_a_filter() {
    swap_ignored(SIGPIPE, Some(false));
    swap_ignored(SIGXFSZ, Some(true));
}

impl Held {
    /// Holds the ending signals back, in this thread and those it starts.
    ///
    /// SIGPIPE and SIGXFSZ are held too, so that the write fails and the error path cleans up.
    pub fn hold() -> Self {
        let mut ending = 0;
        for signal in 1..=SIGTERM {
            if ENDING & bit(signal) != 0 && !swap_ignored(signal, None) {
                ending |= bit(signal);
            }
        }
        let earlier_mask = change_mask(SIG_BLOCK, ending | bit(SIGPIPE) | bit(SIGXFSZ));
        Self { ending: ending & !earlier_mask, earlier_mask }
    }

    /// Whether an ending signal is waiting.
    pub fn interrupted(&self) -> bool {
        let mut pending: Set = 0;
        // SAFETY: the pointer is to a set of the size given.
        unsafe { unchecked(__NR_rt_sigpending, [&raw mut pending as usize, 8]) };
        pending & self.ending != 0
    }

    /// Lets the ending signals through: one that is waiting ends the process now.
    pub fn release(&self) {
        change_mask(SIG_UNBLOCK, self.ending);
    }
}
