//! A progress bar, on the terminal or in a dialog.

use core::sync::atomic::{AtomicU64, Ordering};

use pack_core::os::{self, STDERR};

/// Fewer bytes than this are extracted before the user could see a bar.
const MIN_TOTAL: u64 = 1 << 20;

const WIDTH: u64 = 32;

/// Draws both brackets, and leaves the cursor after the first. It uses no escape sequences, because
/// some consoles do not support them.
const FRAME: &[u8] = b"[                                ]\r[";
const ERASE_LINE: &[u8] = b"\r                                  \r";

/// A progress bar, which is erased when it is dropped.
pub struct Bar {
    total: u64,
    done: AtomicU64,
}

impl Bar {
    /// Starts a bar for `total` bytes, unless the work is short or there is no terminal or dialog.
    #[inline(always)]
    pub fn start(total: u64) -> Option<Self> {
        match os::dialogs() {
            _ if total < MIN_TOTAL => return None,
            Some(dialogs) => (dialogs.open_progress)(),
            None if !STDERR.is_terminal() => return None,
            None => _ = STDERR.write_all(FRAME),
        }
        Some(Self { total, done: AtomicU64::new(0) })
    }

    #[inline(always)]
    pub fn advance(&self, bytes: u64) {
        // A block may be decoded twice, so the count can pass the total.
        let marks = |done: u64| (done * WIDTH / self.total.max(1)).min(WIDTH);
        let before = self.done.fetch_add(bytes, Ordering::Relaxed);
        if let Some(dialogs) = os::dialogs() {
            return (dialogs.set_progress)(before + bytes, self.total);
        }
        for _ in marks(before)..marks(before + bytes) {
            let _ = STDERR.write_all(b"#");
        }
    }

    pub fn erase(&self) {
        match os::dialogs() {
            Some(dialogs) => (dialogs.close_progress)(),
            None => _ = STDERR.write_all(ERASE_LINE),
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.erase();
    }
}
