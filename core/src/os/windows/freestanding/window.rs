//! A dialog window, built from a list of controls.
//!
//! Each `link_name` starts with the name of a DLL, which tells `pack` where to import the function
//! from.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicIsize, AtomicPtr, Ordering::Relaxed};

use crate::os::windows::api::{BOOL, HANDLE};
use crate::os::windows::fs::path::split_path;
use crate::os::windows::wide::{path_from, wide};

pub type Procedure = unsafe extern "win64" fn(Window, u32, usize, isize) -> isize;
type Handler<'a> = &'a dyn Fn(Window, Event);

unsafe extern "win64" {
    #[link_name = "comctl32.InitCommonControlsEx"]
    safe fn InitCommonControlsEx(size_and_classes: &[u32; 2]) -> BOOL;
    #[link_name = "shell32.ExtractIconW"]
    fn ExtractIconW(module: HANDLE, file: *const u16, number: u32) -> HANDLE;
    #[link_name = "user32.DialogBoxIndirectParamW"]
    fn DialogBoxIndirectParamW(
        module: HANDLE,
        template: *const u16,
        owner: HANDLE,
        procedure: Procedure,
        value: isize,
    ) -> isize;
    #[link_name = "user32.EndDialog"]
    safe fn EndDialog(window: Window, result: isize) -> BOOL;
    #[link_name = "user32.GetDlgItem"]
    safe fn GetDlgItem(window: Window, id: i32) -> Window;
    #[link_name = "user32.GetWindowLongPtrW"]
    safe fn GetWindowLongPtrW(window: Window, index: i32) -> isize;
    #[link_name = "user32.SetWindowLongPtrW"]
    fn SetWindowLongPtrW(window: Window, index: i32, value: isize) -> isize;
    #[link_name = "user32.SendMessageW"]
    pub fn SendMessageW(window: Window, message: u32, first: usize, second: isize) -> isize;
}

const WM_SETTEXT: u32 = 0xc;
const WM_GETTEXT: u32 = 0xd;
const WM_SETICON: u32 = 0x80;
const WM_INITDIALOG: u32 = 0x110;
const WM_COMMAND: u32 = 0x111;
const WM_TIMER: u32 = 0x113;
const GWLP_USERDATA: i32 = -21;

/// The buttons that Enter and Escape stand for.
pub const OK: u16 = 1;
pub const CANCEL: u16 = 2;
/// The control that holds a dialog's text, path or bar.
pub const CONTENT: u16 = 100;
pub const OTHER: u16 = 101;
pub const HEADING: u16 = 102;

pub const WS_TABSTOP: u32 = 0x1_0000;
pub const WS_BORDER: u32 = 0x80_0000;

/// Lengths are in dialog units, which scale with the font.
const WIDTH: u16 = 320;

static TITLE: AtomicPtr<u16> = AtomicPtr::new(core::ptr::null_mut());
static ICON: AtomicIsize = AtomicIsize::new(0);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Window(pub HANDLE);

#[derive(Clone, Copy)]
pub enum Event {
    Opened,
    Pressed(u16),
    Tick,
}

pub struct Control {
    pub class: &'static str,
    pub id: u16,
    pub style: u32,
    /// Left, top, width and height.
    pub place: [u16; 4],
    pub text: &'static str,
}

impl Control {
    /// The line at the top of a dialog.
    pub const fn heading(text: &'static str) -> Self {
        Self { class: "Static", id: HEADING, style: 0, place: [8, 8, WIDTH - 16, 10], text }
    }

    /// `column` counts from the right.
    pub const fn button(id: u16, text: &'static str, column: u16, top: u16) -> Self {
        const BS_DEFPUSHBUTTON: u32 = 1;
        let style = WS_TABSTOP | if id == OK { BS_DEFPUSHBUTTON } else { 0 };
        Self { class: "Button", id, style, place: [WIDTH - 62 - 58 * column, top, 54, 14], text }
    }
}

pub fn prepare(program: &[u8]) {
    /// `ICC_STANDARD_CLASSES` and `ICC_PROGRESS_CLASS`.
    const CLASSES: u32 = 0x4020;
    InitCommonControlsEx(&[8, CLASSES]);
    set_title(split_path(program).1);
    // SAFETY: the path is terminated.
    ICON.store(unsafe { ExtractIconW(0, wide(program).as_ptr(), 0) }, Relaxed);
}

pub fn set_title(title: &[u8]) {
    if !title.is_empty() {
        TITLE.store(wide(title).leak().as_mut_ptr(), Relaxed);
    }
}

/// A terminated string that is never freed.
pub fn title() -> *const u16 {
    TITLE.load(Relaxed)
}

impl Window {
    pub fn control(self, id: u16) -> Self {
        GetDlgItem(self, id.into())
    }

    pub fn set_text(self, text: &[u8]) {
        // SAFETY: the text is terminated, and is copied.
        unsafe { SendMessageW(self, WM_SETTEXT, 0, wide(text).as_ptr() as isize) };
    }

    pub fn text(self) -> Vec<u8> {
        // SAFETY: the control writes at most as many units as it is told.
        path_from(&|out, capacity| unsafe {
            SendMessageW(self, WM_GETTEXT, capacity as usize, out as isize)
        } as u32)
    }

    /// Closes the dialog, as if the button `id` had been pressed.
    pub fn close(self, id: u16) {
        EndDialog(self, id as isize);
    }
}

/// Shows a dialog until `handler` closes it. Returns whether it was closed with [`OK`].
#[inline(never)]
pub fn show(controls: &[Control], handler: Handler) -> bool {
    let template = template(controls);
    // SAFETY: the template is whole, and the handler outlives the dialog.
    unsafe {
        DialogBoxIndirectParamW(0, template.as_ptr(), 0, procedure, &raw const handler as isize)
            == OK as isize
    }
}

/// # Safety
/// Only Windows may call this, and only for a dialog that [`show`] has opened.
unsafe extern "win64" fn procedure(
    window: Window,
    message: u32,
    first: usize,
    second: isize,
) -> isize {
    const ICON_BIG: usize = 1;
    let event = match message {
        WM_INITDIALOG => {
            // SAFETY: `second` is the handler from `show`, and the title is terminated.
            unsafe {
                SetWindowLongPtrW(window, GWLP_USERDATA, second);
                SendMessageW(window, WM_SETTEXT, 0, title() as isize);
                SendMessageW(window, WM_SETICON, ICON_BIG, ICON.load(Relaxed));
            }
            Event::Opened
        }
        // The upper 16 bits are 0 for a click, and nonzero for a control's other notifications.
        WM_COMMAND if first >> 16 == 0 => Event::Pressed(first as u16),
        WM_TIMER => Event::Tick,
        _ => return 0,
    };
    let stored = GetWindowLongPtrW(window, GWLP_USERDATA) as *const Handler;
    // SAFETY: the value is 0, or the handler that was stored above.
    if let Some(handler) = unsafe { stored.as_ref() } {
        handler(window, event);
    }
    1
}

/// A `DLGTEMPLATE` and its `DLGITEMTEMPLATE`s.
fn template(controls: &[Control]) -> Vec<u16> {
    /// `WS_POPUP`, `WS_CAPTION`, `WS_SYSMENU`, `DS_CENTER`, `DS_SETFOREGROUND` and `DS_SETFONT`.
    const DIALOG: u32 = 0x80c8_0a40;
    const VISIBLE_CHILD: u32 = 0x5000_0000;
    const FONT_POINTS: u16 = 9;
    let styles = |style: u32| [style as u16, (style >> 16) as u16, 0, 0];
    let bottom = controls.iter().map(|control| control.place[1] + control.place[3]).max();
    let (no_menu, no_class, no_title) = (0, 0, 0);
    let mut units = Vec::new();
    let mut put = |more: &[u16], is_aligned: bool| {
        units.resize(units.len().next_multiple_of(1 + usize::from(is_aligned)), 0);
        units.extend_from_slice(more);
    };
    put(&styles(DIALOG), true);
    put(&[controls.len() as u16, 0, 0, WIDTH, bottom.unwrap_or(0) + 8], false);
    put(&[no_menu, no_class, no_title, FONT_POINTS], false);
    put(&wide(b"Segoe UI"), false);
    for control in controls {
        let no_data = 0;
        put(&styles(VISIBLE_CHILD | control.style), true);
        put(&control.place, false);
        put(&[control.id], false);
        put(&wide(control.class.as_bytes()), false);
        put(&wide(control.text.as_bytes()), false);
        put(&[no_data], false);
    }
    units
}
