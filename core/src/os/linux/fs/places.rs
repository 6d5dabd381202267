//! The temporary and cache directories that archives use when the user names no target, and the
//! check that other users cannot tamper with a cache.

use linux_raw_sys::errno::ELOOP;

use super::directory::{CURRENT_DIRECTORY, Directory};
use super::path::{absolute, split_path};
use crate::os::environment::Environment;
use crate::os::linux::error::{Error, Result};
use crate::os::linux::process::user_id;
use crate::os::status::{Kind, Status};
use crate::text::{append_decimal, join};

/// A directory to try. Its path is the value of `variable`, if any, followed by `suffix`.
pub struct Place {
    variable: Option<&'static str>,
    suffix: &'static str,
    kind: PlaceKind,
}

#[derive(PartialEq)]
enum PlaceKind {
    /// The path is used as it is.
    Plain,
    /// All users share this path, so the user's ID is appended to it.
    PerUser,
    /// The user chose this directory as pack's cache, so its owner and mode are not checked.
    UserChosen,
}

const fn place(variable: Option<&'static str>, suffix: &'static str, kind: PlaceKind) -> Place {
    Place { variable, suffix, kind }
}

pub const TEMPORARY_VARIABLE: &str = "TMPDIR";

/// The temporary directories of installers, in the order in which they are tried. The working
/// directory is for a machine that has none of the others.
pub static TEMPORARY: [Place; 6] = [
    place(Some("TMPDIR"), "", PlaceKind::Plain),
    place(None, "/tmp", PlaceKind::Plain),
    place(None, "/var/tmp", PlaceKind::Plain),
    place(Some("HOME"), "", PlaceKind::Plain),
    place(None, "/dev/shm", PlaceKind::Plain),
    place(None, ".", PlaceKind::Plain),
];

/// The cache directories of apps, in the order in which they are tried.
pub static CACHES: [Place; 8] = [
    place(Some("PACK_CACHE_DIR"), "", PlaceKind::UserChosen),
    place(Some(XDG_CACHE_HOME), "/pack", PlaceKind::Plain),
    place(Some("HOME"), "/.cache/pack", PlaceKind::Plain),
    place(Some("TMPDIR"), "/pack-", PlaceKind::PerUser),
    place(None, "/tmp/pack-", PlaceKind::PerUser),
    place(None, "/var/tmp/pack-", PlaceKind::PerUser),
    place(None, "/dev/shm/pack-", PlaceKind::PerUser),
    place(None, "./pack-", PlaceKind::PerUser),
];

const XDG_CACHE_HOME: &str = "XDG_CACHE_HOME";

/// The user ID that root's directories appear to have inside a user namespace.
const OVERFLOW_UID: u32 = 65534;

/// As many symlinks as the kernel follows in one path.
const MAX_SYMLINKS: u32 = 40;

impl Place {
    /// Whether pack itself names this directory, so that it holds nothing but cached apps.
    pub fn is_only_for_apps(&self) -> bool {
        self.kind == PlaceKind::PerUser || self.variable.is_some() && !self.suffix.is_empty()
    }

    /// The absolute path, or `None` if the variable is not set.
    pub fn path(&self, environment: Environment) -> Option<&'static [u8]> {
        let mut start: &[u8] = b"";
        if let Some(variable) = self.variable {
            start = environment.get(variable.as_bytes());
            // The XDG specification says to ignore a relative path.
            if *start.first()? != b'/' && variable == XDG_CACHE_HOME {
                return None;
            }
        }
        let mut path = join(&[start, self.suffix.as_bytes()]);
        if self.kind == PlaceKind::PerUser {
            append_decimal(&mut path, user_id().into());
        }
        Some(absolute(&path))
    }
}

/// Why a cache directory must not be used.
pub enum Distrust {
    Unreachable(Error),
    OpenToOthers,
}

/// Opens the directory `name` in the cache at `path`. Fails if another user could have written to
/// that directory or replaced it. With `create`, missing directories are created.
pub fn open_private(
    place: &Place,
    path: &[u8],
    name: &[u8],
    create: bool,
) -> core::result::Result<Directory, Distrust> {
    let is_user_chosen = place.kind == PlaceKind::UserChosen;
    let mut check = PathCheck { user: user_id(), create, is_user_chosen, links: 0 };
    let cache = check.walk(path)?;
    let is_private = |status: &Status| status.owner == check.user && status.mode & 0o022 == 0;
    if !is_user_chosen && !is_private(&cache) {
        return Err(Distrust::OpenToOthers);
    }
    let path = join(&[path, b"/", name]);
    let entry = check.find(&path, create)?;
    // A network share may report the same owner and mode for all its files.
    let is_accepted = is_user_chosen && (entry.owner == check.user || entry.owner == cache.owner);
    if !is_private(&entry) && !is_accepted {
        return Err(Distrust::OpenToOthers);
    }
    Ok(CURRENT_DIRECTORY.open_directory(&path)?)
}

struct PathCheck {
    user: u32,
    create: bool,
    is_user_chosen: bool,
    links: u32,
}

impl PathCheck {
    /// Checks each directory on the way to `path`, following symlinks. Returns the last one's
    /// status.
    fn walk(&mut self, path: &[u8]) -> core::result::Result<Status, Distrust> {
        let mut found = self.find(b"/", false)?;
        for end in 1..=path.len() {
            if path.get(end).is_some_and(|&byte| byte != b'/') {
                continue;
            }
            let part = &path[..end];
            let (parent, _) = split_path(part);
            let is_at_top = parent.len() == 1;
            // Do not create a missing top-level parent, such as /tmp.
            found = self.find(part, self.create && (!is_at_top || end == path.len()))?;
            let mut is_trusted =
                [self.user, 0].contains(&found.owner) || is_at_top && found.owner == OVERFLOW_UID;
            if found.kind == Kind::Symlink {
                if is_trusted || self.is_user_chosen {
                    found = self.follow(parent, part)?;
                }
            } else {
                is_trusted &= self.keeps_others_out(&found);
            }
            if !is_trusted && !self.is_user_chosen {
                return Err(Distrust::OpenToOthers);
            }
        }
        Ok(found)
    }

    fn follow(&mut self, parent: &[u8], link: &[u8]) -> core::result::Result<Status, Distrust> {
        self.links += 1;
        if self.links > MAX_SYMLINKS {
            return Err(Error::new(ELOOP).into());
        }
        let target = CURRENT_DIRECTORY.read_symlink(link)?;
        let is_absolute = target.first() == Some(&b'/');
        let base = if is_absolute || parent.len() == 1 { b"" } else { parent };
        // Do not create the target of a dangling link: it may be on a disk that is not mounted.
        let create = core::mem::replace(&mut self.create, false);
        let found = self.walk(&join(&[base, if is_absolute { b"" } else { b"/" }, &target]));
        self.create = create;
        found
    }

    #[inline(never)]
    fn find(&self, path: &[u8], create: bool) -> Result<Status> {
        let found = CURRENT_DIRECTORY.status_of(path);
        if found.is_ok() || !create {
            return found;
        }
        match CURRENT_DIRECTORY.make_directory(path, 0o700) {
            Ok(()) | Err(Error::EXISTS) => CURRENT_DIRECTORY.status_of(path),
            Err(error) => Err(error),
        }
    }

    /// Whether other users are unable to rename the directory's entries. A group whose ID equals
    /// the user's ID is assumed to be that user's private group.
    fn keeps_others_out(&self, directory: &Status) -> bool {
        const STICKY: u16 = 0o1000;
        let writers = if directory.group == self.user && self.user != 0 { 0o002 } else { 0o022 };
        directory.mode & writers == 0 || directory.mode & STICKY != 0
    }
}

impl From<Error> for Distrust {
    fn from(error: Error) -> Self {
        Self::Unreachable(error)
    }
}
