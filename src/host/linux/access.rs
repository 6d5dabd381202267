//! The permissions, owner and times of a new file. Some are set when the file is created, and the
//! rest when it is complete.

use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;
use std::time::SystemTime;

use super::replaced::{Replaced, Successor};

/// Read, write and execute, for the owner, the group and others.
pub(super) const PERMISSIONS: u32 = 0o777;
pub(super) const OWNER_EXECUTE: u32 = 0o100;
const ALL_READ: u32 = 0o444;

/// The permissions, owner and times that a new file should get.
#[derive(Clone, Copy)]
pub struct Access(Kind);

#[derive(Clone, Copy)]
enum Kind {
    Data,
    Program,
    Like(Original),
    Replacing(Replaced),
}

/// The attributes that are copied from an input file to its output. Setuid and setgid bits are not.
#[derive(Clone, Copy)]
struct Original {
    mode: u32,
    owner: u32,
    group: u32,
    accessed: Option<SystemTime>,
    modified: Option<SystemTime>,
}

/// The attributes that could not be set on a file.
pub enum Shortfall {
    RunPermission,
    /// The names of the input file's attributes that could not be copied.
    Attributes(Vec<&'static str>),
    /// The names of the replaced file's attributes that the new file does not have.
    Dropped(Vec<String>),
}

impl Access {
    /// For a data file. The umask applies.
    pub const DATA: Self = Self(Kind::Data);
    /// For an executable file. The umask applies.
    pub const PROGRAM: Self = Self(Kind::Program);

    /// Copies an existing file's mode, group, owner and times. The umask does not apply.
    pub fn of(metadata: &Metadata) -> Self {
        Self(Kind::Like(Original {
            mode: metadata.mode() & PERMISSIONS,
            owner: metadata.uid(),
            group: metadata.gid(),
            accessed: metadata.accessed().ok(),
            modified: metadata.modified().ok(),
        }))
    }

    /// For a changed copy that replaces an existing file. It keeps all that the file has, except
    /// the times.
    pub fn in_place_of(metadata: &Metadata) -> Self {
        Self(Kind::Replacing(Replaced::new(metadata, Successor::Copy)))
    }

    /// If `path` is a file, takes its attributes instead of those that the umask gives.
    #[must_use]
    pub fn replacing(self, path: &Path) -> Self {
        let replaced = match self.0 {
            Kind::Data => Replaced::at(path, Successor::Data),
            Kind::Program => Replaced::at(path, Successor::Program),
            Kind::Like(_) | Kind::Replacing(_) => None,
        };
        replaced.map_or(self, |replaced| Self(Kind::Replacing(replaced)))
    }

    pub(super) fn mode_at_creation(self) -> u32 {
        match self.0 {
            Kind::Data => 0o666,
            Kind::Program => 0o777,
            // The file stays private until it has the group that its mode is meant for.
            Kind::Like(_) | Kind::Replacing(_) => 0o600,
        }
    }

    /// Sets these attributes on a finished file, as far as its file system allows. Some file
    /// systems accept a change and ignore it, so the mode and group are read back.
    ///
    /// The file has a temporary name, and is about to be renamed to `destination`.
    pub fn grant(
        self,
        file: &File,
        _temporary: &Path,
        destination: &Path,
    ) -> io::Result<Option<Shortfall>> {
        match self.0 {
            Kind::Data => Ok(None),
            Kind::Program => make_executable(file),
            Kind::Like(original) => original.copy_to(file),
            Kind::Replacing(replaced) => replaced.copy_to(file, destination),
        }
    }
}

fn make_executable(file: &File) -> io::Result<Option<Shortfall>> {
    let mode = file.metadata()?.mode() & PERMISSIONS;
    let runs = mode & OWNER_EXECUTE != 0 || try_set_mode(file, runnable(mode))?;
    Ok((!runs).then_some(Shortfall::RunPermission))
}

/// Unless the owner can run the file already, lets everyone run it who can read it.
pub(super) fn runnable(mode: u32) -> u32 {
    if mode & OWNER_EXECUTE == 0 { mode | OWNER_EXECUTE | (mode & ALL_READ) >> 2 } else { mode }
}

pub(super) fn try_set_mode(file: &File, mode: u32) -> io::Result<bool> {
    let _ = file.set_permissions(Permissions::from_mode(mode));
    Ok(file.metadata()?.mode() & (PERMISSIONS | mode) == mode)
}

impl Original {
    fn copy_to(self, file: &File) -> io::Result<Option<Shortfall>> {
        let mut missing = Vec::new();
        let _ = fchown(file, None, Some(self.group));
        let created = file.metadata()?;
        let mode = if created.gid() == self.group { self.mode } else { for_any_group(self.mode) };
        // A different group is reported only if that forces a different mode.
        if mode != self.mode {
            missing.push("group");
        }
        if !try_set_mode(file, mode)? {
            missing.push("mode");
        }
        if let Some((accessed, modified)) = self.accessed.zip(self.modified)
            && file
                .set_times(FileTimes::new().set_accessed(accessed).set_modified(modified))
                .is_err()
        {
            missing.push("time");
        }
        // Only root may change the owner. This comes last, because the other changes need us to own
        // the file.
        if created.uid() != self.owner {
            let _ = fchown(file, Some(self.owner), None);
        }
        Ok((!missing.is_empty()).then_some(Shortfall::Attributes(missing)))
    }
}

/// Gives the group and others only the permissions that both had, so that nobody gains access when
/// the group changes.
pub(super) fn for_any_group(mode: u32) -> u32 {
    let shared = mode >> 3 & mode & 0o7;
    mode & 0o700 | shared << 3 | shared
}
