//! Where archives extract to when the user names no target, and whether to trust such a place.

use linux_raw_sys::errno::ELOOP;

use super::directory::{CURRENT_DIRECTORY, Directory};
use super::error::{Error, Result};
use super::path::{absolute, split_path};
use super::process::user_id;
use crate::os::environment::Environment;
use crate::os::status::{Kind, Status};
use crate::text::{append_decimal, join};

/// A directory to try: the value of `variable`, if there is one, and then `below`.
pub struct Place {
    variable: Option<&'static str>,
    below: &'static str,
    sharing: Sharing,
}

#[derive(PartialEq)]
enum Sharing {
    /// The path is used as it is.
    Plain,
    /// All users have this path, so each adds their number.
    ByUser,
    /// The user named it for this very purpose, and so vouches for it.
    Vouched,
}

const fn place(variable: Option<&'static str>, below: &'static str, sharing: Sharing) -> Place {
    Place { variable, below, sharing }
}

pub const TEMPORARY_VARIABLE: &str = "TMPDIR";

/// For installers. The last serves on a machine that has none of the others.
pub static TEMPORARY: [Place; 6] = [
    place(Some("TMPDIR"), "", Sharing::Plain),
    place(None, "/tmp", Sharing::Plain),
    place(None, "/var/tmp", Sharing::Plain),
    place(Some("HOME"), "", Sharing::Plain),
    place(None, "/dev/shm", Sharing::Plain),
    place(None, ".", Sharing::Plain),
];

/// For apps.
pub static CACHES: [Place; 8] = [
    place(Some("PACK_CACHE_DIR"), "", Sharing::Vouched),
    place(Some(XDG_CACHE_HOME), "/pack", Sharing::Plain),
    place(Some("HOME"), "/.cache/pack", Sharing::Plain),
    place(Some("TMPDIR"), "/pack-", Sharing::ByUser),
    place(None, "/tmp/pack-", Sharing::ByUser),
    place(None, "/var/tmp/pack-", Sharing::ByUser),
    place(None, "/dev/shm/pack-", Sharing::ByUser),
    place(None, "./pack-", Sharing::ByUser),
];

const XDG_CACHE_HOME: &str = "XDG_CACHE_HOME";

/// The owner that root's directories show inside a user namespace.
const UNMAPPED: u32 = 65534;

/// As many symlinks as the kernel follows in one path.
const MOST_LINKS: u32 = 40;

impl Place {
    /// Whether it is a directory that pack has named, and keeps nothing but apps in.
    pub fn is_only_for_apps(&self) -> bool {
        self.sharing == Sharing::ByUser || self.variable.is_some() && !self.below.is_empty()
    }

    /// Its absolute path; nothing if its variable is not set.
    pub fn path(&self, environment: Environment) -> Option<&'static [u8]> {
        let mut start: &[u8] = b"";
        if let Some(variable) = self.variable {
            start = environment.get(variable.as_bytes());
            // The XDG specification has relative paths ignored.
            if *start.first()? != b'/' && variable == XDG_CACHE_HOME {
                return None;
            }
        }
        let mut path = join(&[start, self.below.as_bytes()]);
        if self.sharing == Sharing::ByUser {
            append_decimal(&mut path, user_id().into());
        }
        Some(absolute(&path))
    }
}

/// Why a directory is not to be used.
pub enum Distrust {
    Unreachable(Error),
    OpenToOthers,
}

/// Opens the directory `name` in the cache at `path`, if no other user could have written to it or
/// put another in its place. With `create`, what is missing is made.
pub fn open_private(
    place: &Place,
    path: &[u8],
    name: &[u8],
    create: bool,
) -> core::result::Result<Directory, Distrust> {
    let is_vouched = place.sharing == Sharing::Vouched;
    let mut check = PathCheck { user: user_id(), create, is_vouched, links: 0 };
    let cache = check.walk(path)?;
    let is_private = |status: &Status| status.owner == check.user && status.mode & 0o022 == 0;
    if !is_vouched && !is_private(&cache) {
        return Err(Distrust::OpenToOthers);
    }
    let path = join(&[path, b"/", name]);
    let entry = check.find(&path, create)?;
    // A share may show one owner and one mode for all that it holds.
    let is_vouched_for = is_vouched && (entry.owner == check.user || entry.owner == cache.owner);
    if !is_private(&entry) && !is_vouched_for {
        return Err(Distrust::OpenToOthers);
    }
    Ok(CURRENT_DIRECTORY.open_directory(&path)?)
}

struct PathCheck {
    user: u32,
    create: bool,
    is_vouched: bool,
    links: u32,
}

impl PathCheck {
    /// Checks each directory on the way to `path`, through every symlink, and describes the last.
    fn walk(&mut self, path: &[u8]) -> core::result::Result<Status, Distrust> {
        let mut found = self.find(b"/", false)?;
        for end in 1..=path.len() {
            if path.get(end).is_some_and(|&byte| byte != b'/') {
                continue;
            }
            let part = &path[..end];
            let (parent, _) = split_path(part);
            let is_at_top = parent.len() == 1;
            // A missing /tmp is not ours to make.
            found = self.find(part, self.create && (!is_at_top || end == path.len()))?;
            let mut is_trusted =
                [self.user, 0].contains(&found.owner) || is_at_top && found.owner == UNMAPPED;
            if found.kind == Kind::Symlink {
                if is_trusted || self.is_vouched {
                    found = self.follow(parent, part)?;
                }
            } else {
                is_trusted &= self.keeps_others_out(&found);
            }
            if !is_trusted && !self.is_vouched {
                return Err(Distrust::OpenToOthers);
            }
        }
        Ok(found)
    }

    fn follow(&mut self, parent: &[u8], link: &[u8]) -> core::result::Result<Status, Distrust> {
        self.links += 1;
        if self.links > MOST_LINKS {
            return Err(Error::new(ELOOP).into());
        }
        let target = CURRENT_DIRECTORY.read_symlink(link)?;
        let is_absolute = target.first() == Some(&b'/');
        let base = if is_absolute || parent.len() == 1 { b"" } else { parent };
        // A link that leads nowhere may stand for a disk that is not mounted.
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

    /// Whether others are kept from renaming what a directory holds. A group with the user's own
    /// number is taken to be that user's private group.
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
