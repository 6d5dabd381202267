//! The dialogs that wait for an answer.

use alloc::vec::Vec;
use core::cell::Cell;

use super::window::{
    CANCEL, CONTENT, Control, Event, OK, OTHER, WS_BORDER, WS_TABSTOP, Window, show, title,
};
use crate::os::Severity;
use crate::os::windows::api::{BOOL, HANDLE};
use crate::os::windows::wide::{path_from, wide};
use crate::text::{append, fields};

/// `BROWSEINFOW`.
#[repr(C)]
struct BrowseInfo {
    owner: Window,
    root: usize,
    name: *mut u16,
    title: *const u16,
    flags: u32,
    rest: [usize; 3],
}

unsafe extern "win64" {
    #[link_name = "user32.MessageBoxW"]
    fn MessageBoxW(owner: HANDLE, text: *const u16, title: *const u16, style: u32) -> i32;
    #[link_name = "ole32.OleInitialize"]
    fn OleInitialize(reserved: usize) -> i32;
    #[link_name = "shell32.SHBrowseForFolderW"]
    fn SHBrowseForFolderW(info: &BrowseInfo) -> usize;
    #[link_name = "shell32.SHGetPathFromIDListEx"]
    fn SHGetPathFromIDListEx(folder: usize, out: *mut u16, capacity: u32, options: u32) -> BOOL;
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
    Control { id: OTHER, ..Control::heading("") },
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
    Control::heading("Extract the files to this &folder:"),
    Control {
        class: "Edit",
        id: CONTENT,
        style: WS_TABSTOP | WS_BORDER | ES_AUTOHSCROLL,
        place: [8, 22, 246, 14],
        text: "",
    },
    Control::button(OTHER, "&Browse...", 0, 22),
    Control::button(OK, "Extract", 1, 48),
    Control::button(CANCEL, "Cancel", 0, 48),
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
        Event::Opened => window.control(OTHER).set_text(prompt),
        Event::Pressed(OK) => {
            answer.set(Some(window.control(CONTENT).text()));
            window.close(OK);
        }
        Event::Pressed(CANCEL) => window.close(CANCEL),
        _ => {}
    });
    answer.take()
}

pub fn choose_directory(suggestion: &[u8]) -> Option<&'static [u8]> {
    let chosen = Cell::new(None);
    show(&FOLDER, &|window, event| {
        let field = window.control(CONTENT);
        match event {
            Event::Opened => field.set_text(suggestion),
            Event::Pressed(OTHER) => {
                if let path @ [_, ..] = &browse(window)[..] {
                    field.set_text(path);
                }
            }
            Event::Pressed(OK) => {
                if let path @ [_, ..] = field.text().leak().trim_ascii() {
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

/// Shows the system's folder picker. The result is empty if the user cancels.
fn browse(owner: Window) -> Vec<u8> {
    /// `BIF_RETURNONLYFSDIRS` and `BIF_NEWDIALOGSTYLE`.
    const FLAGS: u32 = 0x41;
    let mut name = [0; 260];
    let info = BrowseInfo {
        owner,
        root: 0,
        name: name.as_mut_ptr(),
        title: title(),
        flags: FLAGS,
        rest: [0; _],
    };
    // SAFETY: `name` has the required `MAX_PATH` units, and `SHGetPathFromIDListEx` writes within
    // `capacity`.
    unsafe {
        OleInitialize(0);
        let folder = SHBrowseForFolderW(&info);
        path_from(&|out, capacity| {
            let is_found = folder != 0 && SHGetPathFromIDListEx(folder, out, capacity, 0) != 0;
            (0..capacity)
                .take_while(|&at| is_found && out.add(at as usize).read_volatile() != 0)
                .count() as u32
        })
    }
}
