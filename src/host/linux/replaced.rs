//! Gives a new file the owner, mode and extended attributes of the file that it replaces.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::Path;

use super::access::{OWNER_EXECUTE, PERMISSIONS, Shortfall, for_any_group, runnable, try_set_mode};
use super::xattrs::{self, ACL, CAPABILITIES};

const SETUID: u32 = 0o4000;
const SETGID: u32 = 0o2000;
const STICKY: u32 = 0o1000;

/// How the new file relates to the old one.
#[derive(Clone, Copy, PartialEq)]
pub enum Successor {
    /// A changed copy. Only this keeps the old file's privileges: setuid, setgid and capabilities.
    Copy,
    Data,
    Program,
}

#[derive(Clone, Copy)]
pub struct Replaced {
    mode: u32,
    owner: u32,
    group: u32,
    successor: Successor,
}

impl Replaced {
    pub fn new(old: &Metadata, successor: Successor) -> Self {
        Self { mode: old.mode(), owner: old.uid(), group: old.gid(), successor }
    }

    /// The file at `path`, if there is one whose attributes are worth keeping.
    pub fn at(path: &Path, successor: Successor) -> Option<Self> {
        let old = path.symlink_metadata().ok().filter(Metadata::is_file)?;
        // In a directory like /tmp, anyone could have put a file there in order to own the new one.
        let is_shared = path.with_file_name(".").metadata().ok()?.mode() & STICKY != 0;
        let is_own = old.uid() == rustix::process::geteuid().as_raw();
        (is_own || !is_shared).then(|| Self::new(&old, successor))
    }

    /// The old file is still at `path`.
    pub fn copy_to(self, file: &File, path: &Path) -> io::Result<Option<Shortfall>> {
        let names = xattrs::names(path);
        let has = |name| names.iter().any(|own| own == name);
        let mut dropped = Vec::new();
        let mut report = |is_kept: bool, what: &str| {
            dropped.extend((!is_kept).then(|| what.to_owned()));
            is_kept
        };

        // These need the right to write, so they come before the mode.
        for name in names.iter().filter(|name| ![ACL, CAPABILITIES].contains(&&name[..])) {
            report(
                xattrs::copy(name, path, file),
                &format!("attribute {}", String::from_utf8_lossy(name)),
            );
        }
        let _ = fchown(file, None, Some(self.group));
        let has_group = report(file.metadata()?.gid() == self.group, "group");
        xattrs::remove_acl(file);
        let has_acl = !has(ACL) || report(has_group && xattrs::copy(ACL, path, file), "ACL");
        let mut mode = self.mode & PERMISSIONS;
        if self.successor == Successor::Program {
            mode = runnable(mode);
        }
        // The group's bits were meant for the old group, or were the mask of the ACL.
        if !(has_group && has_acl) {
            mode = for_any_group(mode);
        }
        report(try_set_mode(file, mode)?, "mode");
        let _ = fchown(file, Some(self.owner), None);
        let now = file.metadata()?;
        let has_owner = report(now.uid() == self.owner, "owner");

        // A change of owner clears the privileges, so they come last.
        let keeps_privileges =
            self.successor == Successor::Copy && has_owner && has_group && has_acl;
        let special = self.mode & (SETUID | SETGID);
        if special != 0 && !(keeps_privileges && try_set_mode(file, mode | special)?) {
            report(special & SETUID == 0, "setuid bit");
            report(special & SETGID == 0, "setgid bit");
        }
        if has(CAPABILITIES) {
            report(keeps_privileges && xattrs::copy(CAPABILITIES, path, file), "capabilities");
        }
        if self.successor == Successor::Program && now.mode() & OWNER_EXECUTE == 0 {
            return Ok(Some(Shortfall::RunPermission));
        }
        Ok((!dropped.is_empty()).then_some(Shortfall::Dropped(dropped)))
    }
}
