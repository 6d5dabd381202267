//! The table of dialogs, which a stub with the `gui` part puts to use.

use core::hint::black_box;
use core::sync::atomic::{AtomicPtr, Ordering};

use super::{progress, questions, window};
use crate::os::Dialogs;

static NATIVE: Dialogs = Dialogs {
    set_title: window::set_title,
    tell: questions::tell,
    confirm: questions::confirm,
    ask_consent: questions::ask_consent,
    choose_directory: questions::choose_directory,
    open_progress: progress::open,
    set_progress: progress::set,
    close_progress: progress::close,
};

static IN_USE: AtomicPtr<Dialogs> = AtomicPtr::new(core::ptr::null_mut());

/// Their icon and their first title are those of `program`.
pub fn use_dialogs(program: &[u8]) {
    window::prepare(program);
    // If the compiler knew the one value that it can have, every stub would call these directly.
    IN_USE.store(black_box(&raw const NATIVE).cast_mut(), Ordering::Relaxed);
}

pub fn dialogs() -> Option<&'static Dialogs> {
    // SAFETY: the pointer is null, or to a constant.
    unsafe { IN_USE.load(Ordering::Relaxed).as_ref() }
}
