//! Repeats an operation that another program blocks for a while. Virus scanners and indexers keep a
//! new file open for seconds.

use core::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use crate::os::windows::api::{GetTickCount64, Sleep};
use crate::os::windows::error::{Error, Result};

/// The pauses between attempts, in milliseconds. Each is twice as long as the one before.
const FIRST_PAUSE: u32 = 5;
const LONGEST_PAUSE: u32 = 500;

/// After this many milliseconds, earlier timeouts no longer shorten the waits.
const TIME_TO_FORGET: u64 = 60_000;

/// How long to keep trying.
///
/// A running program gives the same errors as a scanner, and may hold a great many files. So after
/// each timeout, the following waits last only a quarter as long.
pub struct Patience {
    milliseconds: u32,
    timeouts: AtomicU32,
    last_timeout: AtomicU64,
}

/// For an operation that must succeed.
pub static LONG: Patience = Patience::new(20_000);
/// For removing a program that may just have ended, or may be running still.
pub static MEDIUM: Patience = Patience::new(3000);
/// For an operation that may fail without harm.
pub static SHORT: Patience = Patience::new(1000);

pub fn is_held_open(error: Error) -> bool {
    error == Error::IN_USE
}

/// Windows denies access to a program that is mapped, and to a directory with an open file in it.
pub fn is_blocked(error: Error) -> bool {
    error == Error::IN_USE || error == Error::ACCESS
}

impl Patience {
    const fn new(milliseconds: u32) -> Self {
        Self { milliseconds, timeouts: AtomicU32::new(0), last_timeout: AtomicU64::new(0) }
    }

    /// Repeats `attempt` for as long as it fails with a temporary error, or until time is up.
    #[inline(never)]
    pub fn retry(
        &self,
        is_temporary: fn(Error) -> bool,
        attempt: &mut dyn FnMut() -> Result<()>,
    ) -> Result<()> {
        let (mut waited, mut pause) = (0, FIRST_PAUSE);
        loop {
            let outcome = attempt();
            if !outcome.is_err_and(is_temporary) {
                return outcome;
            }
            if waited >= self.limit() {
                self.timeouts.fetch_add(1, Relaxed);
                self.last_timeout.store(GetTickCount64(), Relaxed);
                return outcome;
            }
            Sleep(pause);
            (waited, pause) = (waited + pause, LONGEST_PAUSE.min(2 * pause));
        }
    }

    fn limit(&self) -> u32 {
        if GetTickCount64().saturating_sub(self.last_timeout.load(Relaxed)) > TIME_TO_FORGET {
            self.timeouts.store(0, Relaxed);
        }
        self.milliseconds.unbounded_shr(self.timeouts.load(Relaxed).saturating_mul(2))
    }
}
