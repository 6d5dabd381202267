//! Who may use a new file: what it is created with, and what it is given once it is whole.

use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::time::SystemTime;

/// Read, write and run, for the owner, the group and others. No set-ID bit is ever passed on.
const PERMISSIONS: u32 = 0o777;
const OWNER_RUNS: u32 = 0o100;
const ALL_READ: u32 = 0o444;

/// Who may do what with a new file.
#[derive(Clone, Copy)]
pub struct Access(Kind);

#[derive(Clone, Copy)]
enum Kind {
    Data,
    Program,
    Like(Original),
}

/// What a file passes on to one that is made from it.
#[derive(Clone, Copy)]
struct Original {
    mode: u32,
    owner: u32,
    group: u32,
    accessed: Option<SystemTime>,
    modified: Option<SystemTime>,
}

/// What a file could not be given.
pub enum Shortfall {
    RunPermission,
    /// The names of an original's attributes.
    Attributes(Vec<&'static str>),
}

impl Access {
    /// For a file that is read and written. The umask narrows it.
    pub const DATA: Self = Self(Kind::Data);
    /// For a file that is run too. The umask narrows it.
    pub const PROGRAM: Self = Self(Kind::Program);

    /// An existing file's mode, group, owner and times, whatever the umask.
    pub fn of(metadata: &Metadata) -> Self {
        Self(Kind::Like(Original {
            mode: metadata.mode() & PERMISSIONS,
            owner: metadata.uid(),
            group: metadata.gid(),
            accessed: metadata.accessed().ok(),
            modified: metadata.modified().ok(),
        }))
    }

    /// The same for a file whose content differs from the original's, and so has times of its own.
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
            // Private, until it has the group that its mode is meant for.
            Kind::Like(_) => 0o600,
        }
    }

    /// Gives a file that has been written as much of this as its file system allows. Some accept a
    /// change and ignore it, so what counts is what the file has afterwards.
    pub fn grant(self, file: &File) -> io::Result<Option<Shortfall>> {
        match self.0 {
            Kind::Data => Ok(None),
            Kind::Program => make_runnable(file),
            Kind::Like(original) => original.pass_on(file),
        }
    }
}

fn make_runnable(file: &File) -> io::Result<Option<Shortfall>> {
    let mode = file.metadata()?.mode() & PERMISSIONS;
    let runs = mode & OWNER_RUNS != 0 || has_set_mode(file, mode | (mode & ALL_READ) >> 2)?;
    Ok((!runs).then_some(Shortfall::RunPermission))
}

fn has_set_mode(file: &File, mode: u32) -> io::Result<bool> {
    let _ = file.set_permissions(Permissions::from_mode(mode));
    Ok(file.metadata()?.mode() & PERMISSIONS == mode)
}

impl Original {
    fn pass_on(self, file: &File) -> io::Result<Option<Shortfall>> {
        let mut missing = Vec::new();
        let _ = fchown(file, None, Some(self.group));
        let created = file.metadata()?;
        let mode = if created.gid() == self.group { self.mode } else { for_any_group(self.mode) };
        // A group with no rights of its own is not missed.
        if mode != self.mode {
            missing.push("group");
        }
        if !has_set_mode(file, mode)? {
            missing.push("mode");
        }
        if let Some((accessed, modified)) = self.accessed.zip(self.modified)
            && file
                .set_times(FileTimes::new().set_accessed(accessed).set_modified(modified))
                .is_err()
        {
            missing.push("time");
        }
        // Only root may give a file away. It comes last, since the rest takes owning the file.
        if created.uid() != self.owner {
            let _ = fchown(file, Some(self.owner), None);
        }
        Ok((!missing.is_empty()).then_some(Shortfall::Attributes(missing)))
    }
}

/// Leaves the group and others only what both had, so that nobody gains by a change of group.
fn for_any_group(mode: u32) -> u32 {
    let shared = mode >> 3 & mode & 0o7;
    mode & 0o700 | shared << 3 | shared
}
