//! Threads.

use crate::os::windows::api::{HANDLE, INFINITE, WaitForSingleObject};
use crate::os::windows::handle::Handle;

pub type Job<'a> = &'a (dyn Fn() + Sync);

unsafe extern "win64" {
    #[allow(improper_ctypes, reason = "Windows only hands the job's address back")]
    fn CreateThread(
        security: usize,
        stack: usize,
        start: extern "win64" fn(&Job) -> u32,
        job: &Job,
        flags: u32,
        id: usize,
    ) -> HANDLE;
}

/// Runs `job` on up to `count` threads, this one among them, and waits for all.
///
/// Where threads cannot be started, fewer run it; so the job must take its work from a queue.
pub fn run_on(count: usize, job: Job) {
    if count <= 1 {
        return job();
    }
    // SAFETY: the job outlives the thread, which is awaited below.
    let thread = Handle(unsafe { spawn(&job) });
    run_on(count - 1, job);
    WaitForSingleObject(thread.0, INFINITE);
}

/// The new thread's handle; 0 if there can be none.
///
/// # Safety
/// `job` must outlive the thread.
pub unsafe fn spawn(job: &Job) -> HANDLE {
    // SAFETY: the caller's promise.
    unsafe { CreateThread(0, 0, enter, job, 0, 0) }
}

extern "win64" fn enter(job: &Job) -> u32 {
    job();
    0
}
