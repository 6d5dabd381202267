//! The table of dialog functions, which only a stub with the `gui` part activates.

use core::hint::black_box;
use core::sync::atomic::{AtomicPtr, Ordering};

use super::{progress, questions, window};
use crate::os::Dialogs;
use crate::os::windows::attendance::{is_desktop_attended, is_set_unattended, was_started_hidden};
use crate::os::windows::process::interruptions::cancel;

static NATIVE: Dialogs = Dialogs {
    set_title: window::set_title,
    show_message: questions::show_message,
    show_result: questions::show_result,
    cancel,
    confirm: questions::confirm,
    ask_consent: questions::ask_consent,
    ask_secret: questions::ask_secret,
    choose_directory: questions::choose_directory,
    open_progress: progress::open,
    set_progress: progress::set,
    close_progress: progress::close,
};

static IN_USE: AtomicPtr<Dialogs> = AtomicPtr::new(core::ptr::null_mut());

/// Turns dialogs on, if anyone would see them. They get the icon of `program`, and its file name as their initial title.
pub fn use_dialogs(program: &[u8]) {
    if was_started_hidden() || !is_desktop_attended() {
        return;
    }
    window::prepare(program);
    // Without `black_box`, the compiler would see the only possible value and call the dialog
    // functions directly, so every stub would contain them.
    IN_USE.store(black_box(&raw const NATIVE).cast_mut(), Ordering::Relaxed);
}

/// `None` also once the user is logging off.
#[inline(never)]
pub fn dialogs() -> Option<&'static Dialogs> {
    // SAFETY: the pointer is null, or to a constant.
    unsafe { IN_USE.load(Ordering::Relaxed).as_ref() }.filter(|_| !is_set_unattended())
}
