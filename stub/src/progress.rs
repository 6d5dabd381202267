//! A plain progress bar.

use core::sync::atomic::{AtomicU64, Ordering};

use pack_core::os::STDERR;

/// Less than this is done before a bar could be seen.
const LONG_WORK: u64 = 1 << 20;

const WIDTH: u64 = 32;

/// Draws both ends, and leaves the cursor after the first.
const FRAME: &[u8] = b"[\x1b[32C]\r[";
const ERASE_LINE: &[u8] = b"\r\x1b[K";

/// It is erased when it is dropped.
pub struct Bar {
    total: u64,
    done: AtomicU64,
}

impl Bar {
    /// A bar for `total` bytes, if that is worth one and there is a terminal to show it.
    #[inline(always)]
    pub fn start(total: u64) -> Option<Self> {
        if total < LONG_WORK || !STDERR.is_terminal() {
            return None;
        }
        let _ = STDERR.write_all(FRAME);
        Some(Self { total, done: AtomicU64::new(0) })
    }

    #[inline(always)]
    pub fn advance(&self, bytes: u64) {
        // A block may be decoded twice, so the count can pass the total.
        let marks = |done: u64| (done * WIDTH / self.total.max(1)).min(WIDTH);
        let before = self.done.fetch_add(bytes, Ordering::Relaxed);
        for _ in marks(before)..marks(before + bytes) {
            let _ = STDERR.write_all(b"#");
        }
    }

    pub fn erase(&self) {
        let _ = STDERR.write_all(ERASE_LINE);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.erase();
    }
}
