//! The progress dialog. It runs on its own thread, so that it stays responsive during long work.

use core::cell::Cell;
use core::sync::atomic::{AtomicBool, AtomicIsize, AtomicU64, Ordering::SeqCst};

use super::threads::{Job, spawn};
use super::window::{CANCEL, CONTENT, Control, Event, HEADING, OK, SendMessageW, Window, show};
use crate::message::Message;
use crate::os::windows::api::{INFINITE, Sleep, WaitForSingleObject};
use crate::os::windows::fs::handle::Handle;
use crate::os::windows::process::interruptions::cancel;

unsafe extern "win64" {
    #[link_name = "user32.SetTimer"]
    fn SetTimer(window: Window, id: usize, milliseconds: u32, procedure: usize) -> usize;
}

const PBM_SETPOS: u32 = 0x402;

const MILLISECONDS_PER_TICK: u32 = 25;

/// Work that ends sooner shows no window, because the window would only flash.
const TICKS_BEFORE_SHOWING: u32 = 8;

static CONTROLS: [Control; 3] = [
    Control::heading("Extracting the files..."),
    Control {
        class: "msctls_progress32",
        id: CONTENT,
        style: 0,
        place: [8, 22, 304, 12],
        text: "",
    },
    Control::button(CANCEL, "Cancel", 0, 44),
];

static IS_OPEN: AtomicBool = AtomicBool::new(false);
/// In bytes.
static DONE: AtomicU64 = AtomicU64::new(0);
static TOTAL: AtomicU64 = AtomicU64::new(0);
static THREAD: AtomicIsize = AtomicIsize::new(0);

pub fn open() {
    DONE.store(0, SeqCst);
    IS_OPEN.store(true, SeqCst);
    static JOB: Job = &run;
    // SAFETY: the job is a constant.
    THREAD.store(unsafe { spawn(&JOB) }, SeqCst);
}

pub fn set(done: u64, total: u64) {
    TOTAL.store(total, SeqCst);
    DONE.fetch_max(done.min(total), SeqCst);
}

pub fn close() {
    IS_OPEN.store(false, SeqCst);
    let thread = Handle(THREAD.swap(0, SeqCst));
    WaitForSingleObject(thread.0, INFINITE);
}

fn run() {
    for _ in 0..TICKS_BEFORE_SHOWING {
        Sleep(MILLISECONDS_PER_TICK);
        if !IS_OPEN.load(SeqCst) {
            return;
        }
    }
    let shown = Cell::new(0);
    show(&CONTROLS, &|window, event| match event {
        // SAFETY: without a procedure, the timer sends messages.
        Event::Opened => _ = unsafe { SetTimer(window, 1, MILLISECONDS_PER_TICK, 0) },
        Event::Tick if !IS_OPEN.load(SeqCst) => window.close(OK),
        Event::Tick => update(window, &shown),
        Event::Pressed(CANCEL) => cancel(),
        Event::Pressed(_) => {}
    });
}

/// Draws the bar and its text again, if the percentage differs from the one that is `shown`.
fn update(window: Window, shown: &Cell<u64>) {
    let (done, total) = (DONE.load(SeqCst), TOTAL.load(SeqCst).max(1));
    let percent = done * 100 / total;
    if shown.replace(percent) != percent {
        let text = Message::new("Extracting the files... %% of % MB")
            .number(percent)
            .text("%")
            .number(total >> 20);
        window.control(HEADING).set_text(text.as_bytes());
        // SAFETY: this message takes a number.
        unsafe { SendMessageW(window.control(CONTENT), PBM_SETPOS, percent as usize, 0) };
    }
}
