//! A progress bar, on the terminal or in a dialog.

use core::sync::atomic::{AtomicU64, Ordering};

use pack_core::os::{self, STDERR};

/// Less than this is done before a bar could be seen.
const LONG_WORK: u64 = 1 << 20;

const WIDTH: u64 = 32;

/// Draws both ends, and leaves the cursor after the first. Not every console knows escape sequences.
const FRAME: &[u8] = b"[                                ]\r[";
const ERASE_LINE: &[u8] = b"\r                                  \r";

/// It is erased when it is dropped.
pub struct Bar {
    total: u64,
    done: AtomicU64,
}

impl Bar {
    /// A bar for `total` bytes, if that is worth one and there is a place to show it.
    #[inline(always)]
    pub fn start(total: u64) -> Option<Self> {
        match os::dialogs() {
            _ if total < LONG_WORK => return None,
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
