//! Where archives extract to when the user names no target. All of these are the user's own.

use super::directory::{CURRENT_DIRECTORY, Directory};
use super::error::Error;
use super::path::{absolute, is_separator};
use super::usage::mark_as_in_use;
use crate::format::windows_names;
use crate::os::environment::Environment;
use crate::text::join;

/// A directory to try: the value of `variable`, and then `below`.
pub struct Place {
    variable: &'static str,
    below: &'static str,
}

pub const TEMPORARY_VARIABLE: &str = "TEMP";

/// For installers.
pub static TEMPORARY: [Place; 4] = [
    Place { variable: "TEMP", below: "" },
    Place { variable: "TMP", below: "" },
    Place { variable: "LOCALAPPDATA", below: r"\Temp" },
    Place { variable: "USERPROFILE", below: "" },
];

/// For apps.
pub static CACHES: [Place; 3] = [
    Place { variable: "PACK_CACHE_DIR", below: "" },
    Place { variable: "LOCALAPPDATA", below: r"\pack" },
    Place { variable: "USERPROFILE", below: r"\AppData\Local\pack" },
];

impl Place {
    /// Its absolute path; nothing if its variable is not set.
    pub fn path(&self, environment: Environment) -> Option<&'static [u8]> {
        let start = environment.get(self.variable.as_bytes());
        (!start.is_empty()).then(|| absolute(&join(&[start, self.below.as_bytes()])))
    }
}

/// Why a directory is not to be used.
pub enum Distrust {
    Unreachable(Error),
    OpenToOthers,
}

/// Opens the directory `name` in the cache at `path`. With `create`, what is missing is made, and
/// it counts as in use.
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
