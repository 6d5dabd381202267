//! The cache for apps that run as an administrator.
//!
//! The user's own cache will not do: any program of that user could put a file there, and have it run
//! with administrator rights. The same program could also change the user's variables, so the path
//! does not come from them.

use alloc::boxed::Box;

use crate::os::windows::api::HANDLE;
use crate::os::windows::fs::places::Place;
use crate::os::windows::wide::take_string;
use crate::text::join;

unsafe extern "win64" {
    #[link_name = "shell32.SHGetFolderPathW"]
    fn SHGetFolderPathW(
        owner: HANDLE,
        folder: i32,
        token: HANDLE,
        flags: u32,
        out: &mut [u16; 260],
    ) -> i32;
}

/// The list is empty if Windows does not tell where Program Files is.
pub fn cache_for_administrators(is_private: bool) -> &'static [Place] {
    const CSIDL_PROGRAM_FILES: i32 = 0x26;
    let mut units = [0; _];
    // SAFETY: `units` has the required length, and after a success it holds a terminated path.
    let folder = unsafe {
        if SHGetFolderPathW(0, CSIDL_PROGRAM_FILES, 0, 0, &mut units) != 0 {
            return &[];
        }
        take_string(&mut units.as_ptr())
    };
    Box::leak(Box::new([Place::at(join(&[folder, br"\pack-cache"]).leak(), is_private)]))
}
