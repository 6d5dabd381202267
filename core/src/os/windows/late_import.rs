//! Imports a function only when it is needed. Loading user32 or shell32 takes longer than all the
//! rest of a start, and most runs need neither.

use core::ffi::CStr;

use super::api::{GetProcAddress, LOAD_LIBRARY_SEARCH_SYSTEM32, LoadLibraryExW};
use super::wide::wide;

/// The function `name` of a DLL in System32.
///
/// # Safety
/// `Function` must be the type of a pointer to that function.
#[inline(always)]
pub unsafe fn late_import<Function>(dll: &str, name: &CStr) -> Option<Function> {
    let address = address_of(dll, name);
    // SAFETY: the caller's promise.
    (!address.is_null()).then(|| unsafe { core::mem::transmute_copy(&address) })
}

#[inline(never)]
fn address_of(dll: &str, name: &CStr) -> *const core::ffi::c_void {
    // SAFETY: both names are terminated.
    unsafe {
        match LoadLibraryExW(wide(dll.as_bytes()).as_ptr(), 0, LOAD_LIBRARY_SEARCH_SYSTEM32) {
            0 => core::ptr::null(),
            module => GetProcAddress(module, name.as_ptr().cast()),
        }
    }
}

/// Runs `work` with COM started on this thread, as the shell's functions require. COM is stopped
/// afterwards, because it would expect the thread to go on handling window messages.
pub fn with_com<T>(work: impl FnOnce() -> T) -> T {
    /// `COINIT_APARTMENTTHREADED` and `COINIT_DISABLE_OLE1DDE`.
    const FLAGS: u32 = 0x6;
    // SAFETY: these are the functions' types.
    let (start, stop) = unsafe {
        (
            late_import::<extern "win64" fn(usize, u32) -> i32>("ole32", c"CoInitializeEx"),
            late_import::<extern "win64" fn()>("ole32", c"CoUninitialize"),
        )
    };
    let is_started = start.is_some_and(|start| start(0, FLAGS) >= 0);
    let outcome = work();
    stop.filter(|_| is_started).inspect(|stop| stop());
    outcome
}
