//! Explorer's dialog for choosing a folder, `IFileOpenDialog`. It is a COM object: its first field
//! points to a table of its methods.

use core::ffi::c_void;
use core::ptr::NonNull;

use super::window::Window;
use crate::os::windows::fs::path::{absolute, split_path};
use crate::os::windows::late_import::with_com;
use crate::os::windows::wide::{take_string, wide};

/// Negative for a failure.
type Status = i32;

#[repr(C)]
struct Guid(u32, u16, u16, [u8; 8]);

const CLSID_FILE_OPEN_DIALOG: Guid =
    Guid(0xdc1c_5a9c, 0xe88a, 0x4dde, 0xa5a1_60f8_2a20_aef7_u64.to_be_bytes());
const IID_FILE_OPEN_DIALOG: Guid =
    Guid(0xd57c_7288, 0xd4ad, 0x4768, 0xbe02_9d96_9532_d960_u64.to_be_bytes());
const IID_SHELL_ITEM: Guid =
    Guid(0x4382_6d1e, 0xe718, 0x42ee, 0xbc55_a1e2_61c3_7bfe_u64.to_be_bytes());

/// A reference to a COM object, whose table has the `Methods` after the three that all objects have.
#[repr(transparent)]
struct Object<Methods: 'static>(NonNull<&'static Table<Methods>>);

#[repr(C)]
struct Table<Methods> {
    _query_and_add_reference: [usize; 2],
    release: unsafe extern "win64" fn(*mut c_void) -> u32,
    methods: Methods,
}

/// The methods of `IFileDialog`. The arrays stand for those that are not used here.
#[repr(C)]
struct FileDialog {
    show: extern "win64" fn(This, Window) -> Status,
    _file_types_and_events: [usize; 5],
    set_options: extern "win64" fn(This, u32) -> Status,
    _get_options_and_default_folder: [usize; 2],
    set_folder: extern "win64" fn(This, This) -> Status,
    _selection_and_labels: [usize; 7],
    get_result: extern "win64" fn(This, &mut Option<Object<ShellItem>>) -> Status,
}

/// The methods of `IShellItem`.
#[repr(C)]
struct ShellItem {
    _handler_and_parent: [usize; 2],
    get_display_name: extern "win64" fn(This, u32, &mut *const u16) -> Status,
}

type This = *mut c_void;

unsafe extern "win64" {
    #[link_name = "ole32.CoCreateInstance"]
    fn CoCreateInstance(
        class: &Guid,
        outer: usize,
        context: u32,
        interface: &Guid,
        out: &mut Option<Object<FileDialog>>,
    ) -> Status;
    #[link_name = "ole32.CoTaskMemFree"]
    fn CoTaskMemFree(memory: *const u16);
    #[link_name = "shell32.SHCreateItemFromParsingName"]
    fn SHCreateItemFromParsingName(
        path: *const u16,
        context: usize,
        interface: &Guid,
        out: &mut Option<Object<ShellItem>>,
    ) -> Status;
}

/// Lets the user choose a folder, starting at `current`. Returns `None` if the user cancels.
pub fn browse(owner: Window, current: &[u8]) -> Option<&'static [u8]> {
    const CLSCTX_INPROC_SERVER: u32 = 1;
    /// `FOS_NOCHANGEDIR`, `FOS_PICKFOLDERS` and `FOS_FORCEFILESYSTEM`.
    const OPTIONS: u32 = 0x68;
    with_com(|| {
        let (mut dialog, mut chosen) = (None, None);
        // SAFETY: the interface is that of the result's type.
        unsafe {
            CoCreateInstance(
                &CLSID_FILE_OPEN_DIALOG,
                0,
                CLSCTX_INPROC_SERVER,
                &IID_FILE_OPEN_DIALOG,
                &mut dialog,
            )
        };
        let dialog = dialog?;
        let (this, methods) = (dialog.this(), &dialog.table().methods);
        (methods.set_options)(this, OPTIONS);
        if let Some(start) = nearest_existing(absolute(current)) {
            (methods.set_folder)(this, start.this());
        }
        if (methods.show)(this, owner) >= 0 {
            (methods.get_result)(this, &mut chosen);
        }
        path_of(&chosen?)
    })
}

/// The folder at `path`, or else the nearest one above it. A suggested target rarely exists yet.
fn nearest_existing(path: &[u8]) -> Option<Object<ShellItem>> {
    let (mut item, parent) = (None, split_path(path).0);
    // SAFETY: the path is terminated, and the interface is that of the result's type.
    unsafe { SHCreateItemFromParsingName(wide(path).as_ptr(), 0, &IID_SHELL_ITEM, &mut item) };
    if item.is_none() && parent.len() < path.len() { nearest_existing(parent) } else { item }
}

fn path_of(item: &Object<ShellItem>) -> Option<&'static [u8]> {
    const SIGDN_FILESYSPATH: u32 = 0x8005_8000;
    let mut name = core::ptr::null();
    let status = (item.table().methods.get_display_name)(item.this(), SIGDN_FILESYSPATH, &mut name);
    // SAFETY: after a success, `name` is a terminated string that the caller must free.
    (status >= 0).then(|| unsafe {
        let path = take_string(&mut { name });
        CoTaskMemFree(name);
        path
    })
}

impl<Methods> Object<Methods> {
    fn this(&self) -> This {
        self.0.as_ptr().cast()
    }

    fn table(&self) -> &Table<Methods> {
        // SAFETY: the object lives as long as this reference to it.
        unsafe { self.0.as_ref() }
    }
}

impl<Methods> Drop for Object<Methods> {
    fn drop(&mut self) {
        // SAFETY: this reference is not used again.
        unsafe { (self.table().release)(self.this()) };
    }
}
