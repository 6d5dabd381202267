//! Delays the effect of Ctrl-C, Ctrl-Break and closing the console, so that the program can clean
//! up.

use core::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crate::os::windows::api::{BOOL, ExitProcess, INFINITE, SetConsoleCtrlHandler, Sleep};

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

    /// Whether the console is closing. Windows then kills the process after five seconds.
    pub(in crate::os) fn is_console_closing(self) -> bool {
        IS_CLOSING.load(SeqCst)
    }

    /// Removes a pending interruption for now, so that only later interruptions count.
    pub fn set_aside(self) -> SetAside {
        SetAside(HAS_ARRIVED.swap(false, SeqCst))
    }

    /// Stops delaying interruptions. A pending interruption ends the process now.
    pub fn release(self) {
        ARE_HELD.store(false, SeqCst);
        if self.arrived() {
            ExitProcess(INTERRUPTED);
        }
    }
}

/// Whether [`Interruptions::set_aside`] has removed an interruption.
#[must_use]
pub struct SetAside(bool);

impl SetAside {
    /// Makes the interruption pending again.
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
        // Windows ends the process as soon as this handler returns.
        Sleep(INFINITE);
    }
    1
}
