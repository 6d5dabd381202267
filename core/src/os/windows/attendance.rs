//! Tells whether a person is there to answer a question.
//!
//! Deployment tools, services and scheduled tasks give a program a console or a desktop that nobody
//! sees. A question there would wait for ever.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::api::*;
use super::late_import::late_import;
use super::runtime::dialogs;
use super::wide::path_from;

static IS_UNATTENDED: AtomicBool = AtomicBool::new(false);

/// From now on, nothing asks a question.
pub fn set_unattended() {
    IS_UNATTENDED.store(true, Relaxed);
}

pub fn is_set_unattended() -> bool {
    IS_UNATTENDED.load(Relaxed)
}

fn is_in_session_of_services() -> bool {
    let mut session = u32::MAX;
    ProcessIdToSessionId(GetCurrentProcessId(), &mut session);
    session == 0
}

/// Whether someone would see a dialog.
#[inline(never)]
pub fn is_desktop_attended() -> bool {
    !is_set_unattended() && !is_in_session_of_services()
}

/// Whether someone would see a question on the console.
#[inline(never)]
pub fn is_console_attended() -> bool {
    let window = GetConsoleWindow();
    window != 0 && !is_set_unattended() && !is_console_unseen() && !is_hidden(window)
}

/// Whether it is sure, without the cost of loading user32, that nobody sees the console. For a program
/// without a console, this is about the console that its child would get.
pub fn is_console_unseen() -> bool {
    match processes_on_console() {
        0 => is_in_session_of_services(),
        // The console was made for this process.
        1 if was_started_hidden() || is_in_session_of_services() => true,
        _ => GetConsoleWindow() == 0,
    }
}

/// Whether someone would see Windows ask for administrator rights.
pub fn can_ask_for_rights() -> bool {
    is_desktop_attended() && (dialogs().is_some() || is_console_attended())
}

/// Whether this process's parent has asked Windows to hide its first window.
pub fn was_started_hidden() -> bool {
    const SW_HIDE: u16 = 0;
    let mut startup = StartupInfo::default();
    GetStartupInfoW(&mut startup);
    startup.flags & STARTF_USESHOWWINDOW != 0 && startup.show == SW_HIDE
}

/// The count includes this process, and is 0 without a console.
pub fn processes_on_console() -> u32 {
    let mut sharing = [0; 2];
    // SAFETY: the function writes within `sharing`.
    unsafe { GetConsoleProcessList(sharing.as_mut_ptr(), 2) }
}

/// Only a classic console shows its text in `window`. Windows Terminal and SSH show it elsewhere, so
/// their `window` says nothing.
fn is_hidden(window: HANDLE) -> bool {
    type GetClassNameW = unsafe extern "win64" fn(HANDLE, *mut u16, u32) -> u32;
    type IsWindowVisible = extern "win64" fn(HANDLE) -> BOOL;
    // SAFETY: these are the functions' types.
    let (Some(get_class), Some(is_visible)) = (unsafe {
        (
            late_import::<GetClassNameW>("user32", c"GetClassNameW"),
            late_import::<IsWindowVisible>("user32", c"IsWindowVisible"),
        )
    }) else {
        return false;
    };
    // SAFETY: the function writes at most as many units as it is told.
    let class = path_from(&|out, capacity| unsafe { get_class(window, out, capacity) });
    class == b"ConsoleWindowClass" && (is_visible(window) == 0 || is_in_session_of_services())
}
