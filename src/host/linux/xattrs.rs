//! Copies extended attributes, which include a file's ACL and its capabilities.

use std::fs::File;
use std::path::Path;

use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr, lgetxattr, llistxattr};

pub const ACL: &[u8] = b"system.posix_acl_access";
pub const CAPABILITIES: &[u8] = b"security.capability";

/// These vouch for a file's content, so they are wrong for any other content.
const FOR_ONE_CONTENT: [&[u8]; 2] = [b"security.ima", b"security.evm"];

/// The kernel's limit for a value, and for the list of names.
const MAX_LENGTH: usize = 64 << 10;

/// The names of the attributes that a file's replacement should get.
pub fn names(path: &Path) -> Vec<Vec<u8>> {
    let mut list = vec![0; MAX_LENGTH];
    let length = llistxattr(path, &mut list[..]).unwrap_or(0);
    let names = list[..length].split(|&byte| byte == 0);
    names
        .filter(|name| !name.is_empty() && !FOR_ONE_CONTENT.contains(name))
        .map(Vec::from)
        .collect()
}

/// Returns whether `to` has the attribute afterwards.
pub fn copy(name: &[u8], from: &Path, to: &File) -> bool {
    let (mut wanted, mut present) = (vec![0; MAX_LENGTH], vec![0; MAX_LENGTH]);
    let Ok(length) = lgetxattr(from, name, &mut wanted[..]) else { return false };
    let wanted = &wanted[..length];
    // A security label may be right already, even if the user may not set it.
    fsetxattr(to, name, wanted, XattrFlags::empty()).is_ok()
        || fgetxattr(to, name, &mut present[..]).is_ok_and(|length| present[..length] == *wanted)
}

/// Removes the ACL that a new file may have inherited from its directory.
pub fn remove_acl(file: &File) {
    let _ = fremovexattr(file, ACL);
}
