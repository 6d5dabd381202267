//! Threads.

use crate::os::windows::api::{HANDLE, INFINITE, WaitForSingleObject};
use crate::os::windows::fs::handle::Handle;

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

/// Runs `job` on up to `count` threads, including the calling thread, and waits for all of them.
///
/// If threads cannot be started, fewer run the job. So the job must take its work from a queue.
pub fn run_on(count: usize, job: Job) {
    if count <= 1 {
        return job();
    }
    // SAFETY: the job outlives the thread, which is awaited below.
    let thread = Handle(unsafe { spawn(&job) });
    run_on(count - 1, job);
    WaitForSingleObject(thread.0, INFINITE);
}

/// Returns the new thread's handle, or 0 if the thread cannot be started.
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
