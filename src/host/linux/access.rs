//! The permissions, owner and times of a new file. Some are set when the file is created, and the
//! rest when it is complete.

use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::time::SystemTime;

/// Read, write and execute, for the owner, the group and others. Setuid and setgid bits are never
/// copied.
const PERMISSIONS: u32 = 0o777;
const OWNER_EXECUTE: u32 = 0o100;
const ALL_READ: u32 = 0o444;

/// The permissions, owner and times that a new file should get.
#[derive(Clone, Copy)]
pub struct Access(Kind);

#[derive(Clone, Copy)]
enum Kind {
    Data,
    Program,
    Like(Original),
}

/// The attributes that are copied from an input file to its output.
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

    /// Does not copy the times. This is for a file whose content differs from the original's.
    #[must_use]
    pub fn without_times(mut self) -> Self {
        if let Kind::Like(original) = &mut self.0 {
            (original.accessed, original.modified) = (None, None);
        }
        self
    }

    pub(super) fn mode_at_creation(self) -> u32 {
        match self.0 {
            Kind::Data => 0o666,
            Kind::Program => 0o777,
            // The file stays private until it has the group that its mode is meant for.
            Kind::Like(_) => 0o600,
        }
    }

    /// Sets these attributes on a finished file, as far as its file system allows. Some file
    /// systems accept a change and ignore it, so the mode and group are read back.
    pub fn grant(self, file: &File) -> io::Result<Option<Shortfall>> {
        match self.0 {
            Kind::Data => Ok(None),
            Kind::Program => make_executable(file),
            Kind::Like(original) => original.copy_to(file),
        }
    }
}

fn make_executable(file: &File) -> io::Result<Option<Shortfall>> {
    let mode = file.metadata()?.mode() & PERMISSIONS;
    let runs = mode & OWNER_EXECUTE != 0 || try_set_mode(file, mode | (mode & ALL_READ) >> 2)?;
    Ok((!runs).then_some(Shortfall::RunPermission))
}

fn try_set_mode(file: &File, mode: u32) -> io::Result<bool> {
    let _ = file.set_permissions(Permissions::from_mode(mode));
    Ok(file.metadata()?.mode() & PERMISSIONS == mode)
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
fn for_any_group(mode: u32) -> u32 {
    let shared = mode >> 3 & mode & 0o7;
    mode & 0o700 | shared << 3 | shared
}
