//! The temporary and cache directories that archives use when the user names no target. All of them
//! belong to the user.

use super::directory::{CURRENT_DIRECTORY, Directory};
use super::path::{absolute, is_separator};
use crate::format::windows_names;
use crate::os::environment::Environment;
use crate::os::windows::error::Error;
use crate::os::windows::process::usage::mark_as_in_use;
use crate::text::join;

/// A directory to try. Its path is the value of `variable`, followed by `suffix`.
pub struct Place {
    variable: &'static str,
    suffix: &'static str,
}

pub const TEMPORARY_VARIABLE: &str = "TEMP";

/// The temporary directories of installers, in the order in which they are tried.
pub static TEMPORARY: [Place; 4] = [
    Place { variable: "TEMP", suffix: "" },
    Place { variable: "TMP", suffix: "" },
    Place { variable: "LOCALAPPDATA", suffix: r"\Temp" },
    Place { variable: "USERPROFILE", suffix: "" },
];

/// The cache directories of apps, in the order in which they are tried.
pub static CACHES: [Place; 3] = [
    Place { variable: "PACK_CACHE_DIR", suffix: "" },
    Place { variable: "LOCALAPPDATA", suffix: r"\pack" },
    Place { variable: "USERPROFILE", suffix: r"\AppData\Local\pack" },
];

impl Place {
    /// The absolute path, or `None` if the variable is not set.
    pub fn path(&self, environment: Environment) -> Option<&'static [u8]> {
        let start = environment.get(self.variable.as_bytes());
        (!start.is_empty()).then(|| absolute(&join(&[start, self.suffix.as_bytes()])))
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
    _: &Place,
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
                made = CURRENT_DIRECTORY.make_directory(&path[..end], 0o777);
            }
            CURRENT_DIRECTORY.open_directory(&path).map_err(|error| made.err().unwrap_or(error))
        })
        .map_err(Distrust::Unreachable)
}
