//! Ctrl-C, Ctrl-Break and a closed console, held back so that work can clean up first.

use core::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::api::{BOOL, ExitProcess, INFINITE, SetConsoleCtrlHandler, Sleep};

/// `STATUS_CONTROL_C_EXIT`, with which Windows itself ends an interrupted program.
pub const INTERRUPTED: u32 = 0xc000_013a;

static ARE_HELD: AtomicBool = AtomicBool::new(false);
static HAS_ARRIVED: AtomicBool = AtomicBool::new(false);
static IS_CLOSING: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
pub struct Interruptions(());

impl Interruptions {
    pub fn hold() -> Self {
        ARE_HELD.store(true, SeqCst);
        SetConsoleCtrlHandler(on_interruption, 1);
        Self(())
    }

    pub fn arrived(self) -> bool {
        HAS_ARRIVED.load(SeqCst)
    }

    /// Whether the console is going away, which leaves five seconds.
    pub(super) fn is_urgent(self) -> bool {
        IS_CLOSING.load(SeqCst)
    }

    /// Takes away one that is waiting, so that only later ones count.
    pub fn set_aside(self) -> SetAside {
        SetAside(HAS_ARRIVED.swap(false, SeqCst))
    }

    /// Lets them through: one that is waiting ends the process now.
    pub fn release(self) {
        ARE_HELD.store(false, SeqCst);
        if self.arrived() {
            ExitProcess(INTERRUPTED);
        }
    }
}

/// Whether an interruption was waiting.
#[must_use]
pub struct SetAside(bool);

impl SetAside {
    /// Makes it wait again.
    pub fn put_back(self) {
        HAS_ARRIVED.fetch_or(self.0, SeqCst);
    }
}

/// Acts as Ctrl-C does.
#[allow(dead_code, reason = "with `std`, there is no Cancel button")]
pub fn interrupt() {
    const CTRL_C_EVENT: u32 = 0;
    if on_interruption(CTRL_C_EVENT) == 0 {
        ExitProcess(INTERRUPTED);
    }
}

/// Windows calls this on a thread of its own.
extern "win64" fn on_interruption(event: u32) -> BOOL {
    const CTRL_CLOSE_EVENT: u32 = 2;
    HAS_ARRIVED.store(true, SeqCst);
    if !ARE_HELD.load(SeqCst) {
        return 0;
    }
    if event >= CTRL_CLOSE_EVENT {
        IS_CLOSING.store(true, SeqCst);
        // The process would end as soon as this returned.
        Sleep(INFINITE);
    }
    1
}
