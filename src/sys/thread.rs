//! Running one job on several threads, and the little they share.

use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicBool, Ordering};

/// The most threads one job gets.
pub const MAX_THREADS: usize = 64;

/// Runs `job` on up to `count` threads, this one among them, and waits for all.
///
/// Where threads cannot be started, fewer run it; so the job must take its work from a queue.
#[cfg(feature = "packer")]
pub fn run_on(count: usize, job: &(dyn Fn() + Sync)) {
    std::thread::scope(|scope| {
        for _ in 1..count.min(MAX_THREADS) {
            if std::thread::Builder::new().spawn_scoped(scope, job).is_err() {
                break;
            }
        }
        job();
    });
}

#[cfg(not(feature = "packer"))]
pub use bare::run_on;

#[cfg(not(feature = "packer"))]
mod bare {
    use core::arch::asm;
    use core::sync::atomic::{AtomicU32, Ordering};

    use linux_raw_sys::general::*;

    use crate::sys::Buffer;
    use crate::sys::raw::unchecked;

    /// Enough for the deepest tree that the format allows.
    const STACK_SIZE: usize = 1 << 20;

    const FLAGS: u32 = CLONE_VM
        | CLONE_FS
        | CLONE_FILES
        | CLONE_SIGHAND
        | CLONE_THREAD
        | CLONE_SYSVSEM
        | CLONE_CHILD_CLEARTID;

    type Job<'a> = &'a (dyn Fn() + Sync);

    /// Runs `job` on up to `count` threads, this one among them, and waits for all.
    pub fn run_on(count: usize, job: Job) {
        if count <= 1 {
            return job();
        }
        let Ok(mut stack) = Buffer::<u8>::sparse(STACK_SIZE) else {
            return job();
        };
        let running = AtomicU32::new(1);
        // SAFETY: the stack, the job and the flag outlive the thread, which is awaited below.
        let started = unsafe { spawn(stack.as_mut_ptr_range().end, &job, &running) } > 0;
        run_on(count - 1, job);
        while started && running.load(Ordering::Acquire) != 0 {
            // SAFETY: the pointer is to the word that the kernel clears when the thread ends.
            unsafe {
                unchecked(__NR_futex, [running.as_ptr() as usize, FUTEX_WAIT as usize, 1, 0])
            };
        }
    }

    extern "C" fn enter(job: &Job) -> ! {
        job();
        loop {
            // SAFETY: ends this thread, which holds nothing.
            unsafe { unchecked(__NR_exit, [0]) };
        }
    }

    /// # Safety
    /// All three must stay valid until the kernel has cleared `running`.
    unsafe fn spawn(stack_top: *mut u8, job: &Job, running: &AtomicU32) -> isize {
        let answer: isize;
        // SAFETY: the new thread leaves this block only into `enter`, on its own stack.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            asm!("syscall", "test eax, eax", "jnz 2f", "mov rdi, r9", "call {enter}", "2:",
                enter = sym enter, inlateout("rax") __NR_clone as isize => answer,
                in("rdi") FLAGS as usize, in("rsi") stack_top, in("r10") running.as_ptr(),
                in("r9") job, out("rcx") _, out("r11") _);
        }
        // SAFETY: the new thread leaves this block only into `enter`, on its own stack.
        #[cfg(target_arch = "aarch64")]
        unsafe {
            asm!("svc 0", "cbnz x0, 2f", "mov x0, x5", "bl {enter}", "2:",
                enter = sym enter, in("x8") __NR_clone as usize,
                inlateout("x0") FLAGS as isize => answer, in("x1") stack_top,
                in("x4") running.as_ptr(), in("x5") job);
        }
        answer
    }
}

/// Keeps the first value that any thread offers.
pub struct First<T> {
    taken: AtomicBool,
    value: UnsafeCell<Option<T>>,
}

// SAFETY: one thread wins `taken` and alone writes the value, which is read only through ownership.
unsafe impl<T: Send> Sync for First<T> {}

impl<T> First<T> {
    pub fn new() -> Self {
        Self { taken: AtomicBool::new(false), value: UnsafeCell::new(None) }
    }

    pub fn offer(&self, value: T) {
        if !self.taken.swap(true, Ordering::Relaxed) {
            // SAFETY: only the thread that set `taken` gets here.
            unsafe { *self.value.get() = Some(value) };
        }
    }

    pub fn is_taken(&self) -> bool {
        self.taken.load(Ordering::Relaxed)
    }

    pub fn into_inner(self) -> Option<T> {
        self.value.into_inner()
    }
}
