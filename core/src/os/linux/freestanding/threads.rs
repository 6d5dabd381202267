//! Threads, started with the `clone` system call.

use core::arch::asm;
use core::sync::atomic::{AtomicU32, Ordering};

use linux_raw_sys::general::*;

use crate::codec::Buffer;
use crate::os::linux::syscall::{plain, unchecked};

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

/// Runs `job` on up to `count` threads, including the calling thread, and waits for all of them.
///
/// If threads cannot be started, fewer run the job. So the job must take its work from a queue.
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
        unsafe { unchecked(__NR_futex, [running.as_ptr() as usize, FUTEX_WAIT as usize, 1, 0]) };
    }
}

extern "C" fn enter(job: &Job) -> ! {
    job();
    loop {
        // SAFETY: `exit` ends only this thread. The kernel then clears `running`.
        let _ = unsafe { plain(__NR_exit, [0]) };
    }
}

/// # Safety
/// The stack, `job` and `running` must stay valid until the kernel has cleared `running`.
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
