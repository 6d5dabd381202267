//! The temporary and cache directories that archives use when the user names no target.

use super::directory::{CURRENT_DIRECTORY, Directory};
use super::path::{absolute, is_separator};
use crate::format::windows_names;
use crate::os::environment::Environment;
use crate::os::windows::error::Error;
use crate::os::windows::process::usage::mark_as_in_use;
use crate::text::join;

/// A directory to try. Its path is the value of `variable`, followed by `suffix`.
pub struct Place {
    /// Empty if `suffix` is the whole path.
    variable: &'static str,
    suffix: &'static [u8],
    /// The mode for a cache's entries.
    mode: u16,
}

const INHERITED: u16 = 0o777;

pub const TEMPORARY_VARIABLE: &str = "TEMP";

/// The temporary directories of installers, in the order in which they are tried.
pub static TEMPORARY: [Place; 4] = [
    Place::below("TEMP", ""),
    Place::below("TMP", ""),
    Place::below("LOCALAPPDATA", r"\Temp"),
    Place::below("USERPROFILE", ""),
];

/// The cache directories of apps, in the order in which they are tried.
pub static CACHES: [Place; 3] = [
    Place::below("PACK_CACHE_DIR", ""),
    Place::below("LOCALAPPDATA", r"\pack"),
    Place::below("USERPROFILE", r"\AppData\Local\pack"),
];

impl Place {
    const fn below(variable: &'static str, suffix: &'static str) -> Self {
        Self { variable, suffix: suffix.as_bytes(), mode: INHERITED }
    }

    /// A cache whose path no variable can change. Only its owner may read one that `is_private`.
    #[allow(dead_code, reason = "with `std`, no app is started")]
    pub(in crate::os) fn at(path: &'static [u8], is_private: bool) -> Self {
        Self { variable: "", suffix: path, mode: if is_private { 0o700 } else { INHERITED } }
    }

    /// The absolute path, or `None` if the variable is not set.
    pub fn path(&self, environment: Environment) -> Option<&'static [u8]> {
        if self.variable.is_empty() {
            return Some(self.suffix);
        }
        let start = environment.get(self.variable.as_bytes());
        (!start.is_empty()).then(|| absolute(&join(&[start, self.suffix])))
    }
}

/// Why a cache directory must not be used.
pub enum Distrust {
    Unreachable(Error),
    OpenToOthers,
}

/// Opens the directory `name` in the cache at `path`. With `create`, missing directories are
/// created, and the cache entry is marked as in use.
pub fn open_private(
    place: &Place,
    path: &[u8],
    name: &[u8],
    create: bool,
) -> Result<Directory, Distrust> {
    if name != b"." && windows_names::refusal(name).is_some() {
        return Err(Distrust::Unreachable(Error::NOT_A_DIRECTORY));
    }
    if create {
        mark_as_in_use(name);
    }
    let path = join(&[path, b"/", name]);
    CURRENT_DIRECTORY
        .open_directory(&path)
        .or_else(|error| {
            let mut made = Err(error);
            for end in (1..=path.len())
                .filter(|&end| create && path.get(end).is_none_or(|&byte| is_separator(byte)))
            {
                let mode = if end == path.len() { place.mode } else { INHERITED };
                made = CURRENT_DIRECTORY.make_directory(&path[..end], mode);
            }
            CURRENT_DIRECTORY.open_directory(&path).map_err(|error| made.err().unwrap_or(error))
        })
        .map_err(Distrust::Unreachable)
}
