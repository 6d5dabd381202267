//! The dialogs that wait for an answer.

use alloc::vec::Vec;
use core::cell::Cell;

use super::folder_picker::browse;
use super::window::{
    CANCEL, CONTENT, Control, Event, HEADING, OK, OTHER, WS_BORDER, WS_TABSTOP, Window, show, title,
};
use crate::os::windows::api::{HANDLE, SW_SHOWNORMAL};
use crate::os::windows::fs::path::absolute;
use crate::os::windows::late_import::with_com;
use crate::os::windows::wide::{path_from, wide};
use crate::os::{Purpose, Severity};
use crate::text::{append, fields, join};

unsafe extern "win64" {
    #[link_name = "user32.MessageBoxW"]
    fn MessageBoxW(owner: HANDLE, text: *const u16, title: *const u16, style: u32) -> i32;
    #[link_name = "shell32.ShellExecuteW"]
    fn ShellExecuteW(
        owner: HANDLE,
        verb: *const u16,
        path: *const u16,
        arguments: usize,
        directory: usize,
        show: i32,
    ) -> HANDLE;
    fn ExpandEnvironmentStringsW(text: *const u16, out: *mut u16, capacity: u32) -> u32;
}

const MB_YESNO: u32 = 0x4;
const MB_ICONERROR: u32 = 0x10;
const MB_ICONWARNING: u32 = 0x30;
const MB_ICONINFORMATION: u32 = 0x40;
const MB_DEFBUTTON2: u32 = 0x100;
const MB_SETFOREGROUND: u32 = 0x1_0000;
const IDYES: i32 = 6;

const ES_MULTILINE: u32 = 0x4;
const ES_PASSWORD: u32 = 0x20;
const ES_AUTOHSCROLL: u32 = 0x80;
const ES_READONLY: u32 = 0x800;
const SS_NOPREFIX: u32 = 0x80;
/// Breaks a line even within a long word, such as a path.
const SS_EDITCONTROL: u32 = 0x2000;
const WS_VSCROLL: u32 = 0x20_0000;

/// The first focusable control gets the focus. That is Decline, so Enter alone does not accept.
static LICENCE: [Control; 4] = [
    Control::heading("To go on, you must accept this licence."),
    Control::button(CANCEL, "&Decline", 0, 198),
    Control {
        class: "Edit",
        id: CONTENT,
        style: WS_TABSTOP | WS_BORDER | WS_VSCROLL | ES_MULTILINE | ES_READONLY,
        place: [8, 22, 304, 168],
        text: "",
    },
    Control::button(OTHER, "&Accept", 1, 198),
];

static SECRET: [Control; 4] = [
    Control { style: SS_NOPREFIX, ..Control::heading("") },
    Control {
        class: "Edit",
        id: CONTENT,
        style: WS_TABSTOP | WS_BORDER | ES_AUTOHSCROLL | ES_PASSWORD,
        place: [8, 22, 304, 14],
        text: "",
    },
    Control::button(OK, "OK", 1, 48),
    Control::button(CANCEL, "Cancel", 0, 48),
];

static FOLDER: [Control; 5] = [
    Control::heading(""),
    Control {
        class: "Edit",
        id: CONTENT,
        style: WS_TABSTOP | WS_BORDER | ES_AUTOHSCROLL,
        place: [8, 22, 246, 14],
        text: "",
    },
    Control::button(OTHER, "&Browse...", 0, 22),
    Control::button(OK, "", 1, 48),
    Control::button(CANCEL, "Cancel", 0, 48),
];

static RESULT: [Control; 3] = [
    Control {
        id: CONTENT,
        style: SS_NOPREFIX | SS_EDITCONTROL,
        place: [8, 8, 304, 34],
        ..Control::heading("")
    },
    Control::button(OK, "Close", 0, 48),
    Control::button(OTHER, "&Open folder", 1, 48),
];

#[inline(never)]
fn message_box(text: &[u8], style: u32) -> i32 {
    // SAFETY: both strings are terminated.
    unsafe { MessageBoxW(0, wide(text).as_ptr(), title(), style | MB_SETFOREGROUND) }
}

pub fn show_message(severity: Severity, text: &[u8]) {
    let icon = match severity {
        Severity::Info => MB_ICONINFORMATION,
        Severity::Warning => MB_ICONWARNING,
        Severity::Error => MB_ICONERROR,
    };
    message_box(text.trim_ascii_end(), icon);
}

pub fn show_result(sentence: &[u8], folder: &[u8]) {
    let opens_folder = show(&RESULT, &|window, event| match event {
        Event::Opened => window.control(CONTENT).set_text(sentence),
        Event::Pressed(OTHER) => window.close(OK),
        Event::Pressed(_) => window.close(CANCEL),
        Event::Tick => {}
    });
    if opens_folder {
        // Without the backslash, Windows might run a program that has the folder's name.
        let (verb, path) = (wide(b"explore"), wide(absolute(&join(&[folder, br"\"]))));
        // SAFETY: both strings are terminated.
        with_com(|| unsafe { ShellExecuteW(0, verb.as_ptr(), path.as_ptr(), 0, 0, SW_SHOWNORMAL) });
    }
}

pub fn confirm(question: &[u8]) -> bool {
    message_box(question, MB_YESNO | MB_ICONWARNING | MB_DEFBUTTON2) == IDYES
}

pub fn ask_consent(licence: &[u8]) -> bool {
    let mut text = Vec::new();
    for line in fields(licence, b'\n') {
        append(&mut text, line);
        append(&mut text, b"\r\n");
    }
    show(&LICENCE, &|window, event| match event {
        Event::Opened => window.control(CONTENT).set_text(&text),
        Event::Pressed(OTHER) => window.close(OK),
        Event::Pressed(CANCEL) => window.close(CANCEL),
        _ => {}
    })
}

pub fn ask_secret(prompt: &[u8]) -> Option<Vec<u8>> {
    let answer = Cell::new(None);
    show(&SECRET, &|window, event| match event {
        Event::Opened => window.control(HEADING).set_text(prompt),
        Event::Pressed(OK) => {
            answer.set(Some(window.control(CONTENT).text()));
            window.close(OK);
        }
        Event::Pressed(CANCEL) => window.close(CANCEL),
        _ => {}
    });
    answer.take()
}

pub fn choose_directory(purpose: Purpose, suggestion: &[u8]) -> Option<&'static [u8]> {
    let (heading, action): (&[u8], &[u8]) = match purpose {
        Purpose::Extraction => (b"Extract the files to this &folder:", b"Extract"),
        Purpose::Update => (b"Update the files in this &folder:", b"Update"),
    };
    let chosen = Cell::new(None);
    show(&FOLDER, &|window, event| {
        let field = window.control(CONTENT);
        match event {
            Event::Opened => {
                window.control(HEADING).set_text(heading);
                window.control(OK).set_text(action);
                field.set_text(suggestion);
            }
            Event::Pressed(OTHER) => {
                if let Some(path) = browse(window, typed_path(field)) {
                    field.set_text(path);
                }
            }
            Event::Pressed(OK) => {
                if let path @ [_, ..] = typed_path(field) {
                    chosen.set(Some(path));
                    window.close(OK);
                }
            }
            Event::Pressed(CANCEL) => window.close(CANCEL),
            _ => {}
        }
    });
    chosen.get()
}

/// The path in the text field. It may have `%VARIABLES%`, and the quotes of Explorer's "Copy as path".
fn typed_path(field: Window) -> &'static [u8] {
    let typed = field.text();
    let ([b'"', path @ .., b'"'] | path) = typed.trim_ascii();
    // SAFETY: the text is terminated, and the function writes at most as many units as it is told.
    // Its result counts the NUL.
    path_from(&|out, capacity| unsafe {
        ExpandEnvironmentStringsW(wide(path).as_ptr(), out, capacity).saturating_sub(1)
    })
    .leak()
}
