//! Lets a program without a console clean up when the user logs off, or Windows shuts down.
//!
//! Only a window learns of that. So a thread keeps one that is never shown.

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use super::threads::{Job, spawn};
use super::window::{Procedure, Window};
use crate::os::windows::api::{BOOL, HANDLE, Sleep, WAIT_TIMEOUT, WaitForSingleObject};
use crate::os::windows::fs::handle::Handle;
use crate::os::windows::process::interruptions::await_cleanup;
use crate::os::windows::wide::wide;

/// `WNDCLASSW`.
#[repr(C)]
struct Class {
    style: u32,
    procedure: Procedure,
    unused: [usize; 6],
    name: *const u16,
}

/// `MSG`.
type Message = [usize; 6];

unsafe extern "win64" {
    safe fn SetProcessShutdownParameters(level: u32, flags: u32) -> BOOL;
    safe fn GetCurrentThreadId() -> u32;
    #[link_name = "user32.PostThreadMessageW"]
    safe fn PostThreadMessageW(thread: u32, message: u32, first: usize, second: isize) -> BOOL;
    #[link_name = "user32.RegisterClassW"]
    fn RegisterClassW(class: &Class) -> u16;
    #[link_name = "user32.CreateWindowExW"]
    fn CreateWindowExW(
        extended_style: u32,
        class: *const u16,
        title: usize,
        style: u32,
        left: i32,
        top: i32,
        width: i32,
        height: i32,
        parent: HANDLE,
        menu: HANDLE,
        module: HANDLE,
        value: usize,
    ) -> Window;
    #[link_name = "user32.DefWindowProcW"]
    fn DefWindowProcW(window: Window, message: u32, first: usize, second: isize) -> isize;
    #[link_name = "user32.GetMessageW"]
    safe fn GetMessageW(message: &mut Message, window: HANDLE, lowest: u32, highest: u32) -> BOOL;
}

static HAS_WINDOW: AtomicBool = AtomicBool::new(false);
static MAIN_THREAD: AtomicU32 = AtomicU32::new(0);

pub fn watch_for_logoff() {
    const LAST_OF_ALL_PROGRAMS: u32 = 0x100;
    static JOB: Job = &run;
    MAIN_THREAD.store(GetCurrentThreadId(), Relaxed);
    // The command is told first, so it has let go of its files by the time that we are told.
    SetProcessShutdownParameters(LAST_OF_ALL_PROGRAMS, 0);
    // SAFETY: the job is a constant.
    let thread = Handle(unsafe { spawn(&JOB) });
    // A process that exits while one of its threads is setting up user32 may not end cleanly.
    while !HAS_WINDOW.load(Relaxed) && WaitForSingleObject(thread.0, 0) == WAIT_TIMEOUT {
        Sleep(1);
    }
}

fn run() {
    let name = wide(b"pack");
    // SAFETY: the name is terminated, and the procedure has the required type.
    unsafe {
        RegisterClassW(&Class { style: 0, procedure, unused: [0; _], name: name.as_ptr() });
        CreateWindowExW(0, name.as_ptr(), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
    }
    HAS_WINDOW.store(true, Relaxed);
    // The messages that matter are sent and not posted, so this call delivers them itself.
    while GetMessageW(&mut [0; _], 0, 0, 0) > 0 {}
}

/// # Safety
/// Only Windows may call this.
unsafe extern "win64" fn procedure(
    window: Window,
    message: u32,
    first: usize,
    second: isize,
) -> isize {
    const WM_QUIT: u32 = 0x12;
    const WM_ENDSESSION: u32 = 0x16;
    if message == WM_ENDSESSION && first != 0 {
        // This message ends any dialog in which the main thread is waiting.
        await_cleanup(|| _ = PostThreadMessageW(MAIN_THREAD.load(Relaxed), WM_QUIT, 0, 0));
    }
    // SAFETY: these are the values that Windows has passed.
    unsafe { DefWindowProcW(window, message, first, second) }
}
