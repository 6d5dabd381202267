//! Delays the effect of Ctrl-C, Ctrl-Break, a Cancel button, closing the console and logging off, so
//! that the program can clean up.

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};

use super::exit_at_once;
use crate::os::CANCELLED;
use crate::os::windows::api::{BOOL, INFINITE, SetConsoleCtrlHandler, Sleep};
use crate::os::windows::attendance::set_unattended;

/// `STATUS_CONTROL_C_EXIT`, with which Windows itself ends an interrupted program.
pub const INTERRUPTED: u32 = 0xc000_013a;

static ARE_HELD: AtomicBool = AtomicBool::new(false);
/// The exit code for the pending interruption; 0 if there is none.
static PENDING: AtomicU32 = AtomicU32::new(0);
static IS_CLOSING: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
pub struct Interruptions(());

impl Interruptions {
    pub fn hold() -> Self {
        ARE_HELD.store(true, SeqCst);
        register_handler();
        Self(())
    }

    pub fn arrived(self) -> bool {
        PENDING.load(SeqCst) != 0
    }

    /// Whether the console or the session is closing. Windows kills the process after five seconds.
    pub(in crate::os) fn is_closing(self) -> bool {
        IS_CLOSING.load(SeqCst)
    }

    /// Removes a pending interruption for now, so that only later interruptions count.
    pub fn set_aside(self) -> SetAside {
        SetAside(PENDING.swap(0, SeqCst))
    }

    /// Stops delaying interruptions. A pending interruption ends the process now.
    pub fn release(self) {
        ARE_HELD.store(false, SeqCst);
        if self.arrived() {
            exit_at_once(PENDING.load(SeqCst));
        }
    }
}

/// The interruption that [`Interruptions::set_aside`] has removed, if any.
#[must_use]
pub struct SetAside(u32);

impl SetAside {
    /// Makes the interruption pending again.
    pub fn put_back(self) {
        PENDING.fetch_max(self.0, SeqCst);
    }
}

/// This must be repeated after attaching to a console, which removes all handlers.
pub fn register_handler() {
    SetConsoleCtrlHandler(on_interruption, 1);
}

/// Acts as Ctrl-C does, but with another exit code.
#[allow(dead_code, reason = "with `std`, there is no Cancel button")]
pub fn cancel() {
    PENDING.store(CANCELLED, SeqCst);
    if !ARE_HELD.load(SeqCst) {
        exit_at_once(CANCELLED);
    }
}

/// For a handler after whose return Windows ends the process. If there is anything to clean up, this
/// calls `wake` and does not return. The main thread ends the process when it is done.
pub fn await_cleanup(wake: impl FnOnce()) {
    PENDING.store(INTERRUPTED, SeqCst);
    if ARE_HELD.load(SeqCst) {
        set_unattended();
        IS_CLOSING.store(true, SeqCst);
        wake();
        Sleep(INFINITE);
    }
}

/// Windows calls this on a thread of its own.
extern "win64" fn on_interruption(event: u32) -> BOOL {
    const CTRL_CLOSE_EVENT: u32 = 2;
    const CTRL_LOGOFF_EVENT: u32 = 5;
    // Only a service's processes get this event, and then it is about some other user.
    if event == CTRL_LOGOFF_EVENT {
        return 1;
    }
    PENDING.store(INTERRUPTED, SeqCst);
    if event >= CTRL_CLOSE_EVENT {
        await_cleanup(|| {});
    }
    ARE_HELD.load(SeqCst).into()
}
