//! Reads what a name on the disk holds, to tell one version of it from another.

use crate::format::checksum::checksum;
use crate::os::{self, Access, Directory, Error, File, Kind, Status};

/// The checksum of a name that holds nothing.
pub const MISSING: u64 = 1;
/// The checksum of a name that cannot be read. It is not 0, which stands for "not computed".
const UNREADABLE: u64 = 2;

/// Each level takes a handle and some stack. What lies deeper is not visited.
const MAX_DEPTH: u32 = 100;

/// Bytes that are read at a time.
pub const PART: usize = 32 << 10;

/// Gets a directory, a name in it, and what has that name.
type Visit<'a> = &'a mut dyn FnMut(&Directory, &[u8], &Status) -> os::Result<()>;

/// This many top bits of a checksum are for modes and owners, and the others for the contents.
const SETTINGS_BITS: u32 = 16;

/// Whether two checksums are of the same contents, whatever the modes and owners are.
pub fn is_same_version(one: u64, other: u64) -> bool {
    (one ^ other) << SETTINGS_BITS == 0
}

/// The checksum of the kind, mode, owner and contents of `name`, and of everything below it.
#[inline(never)]
pub fn checksum_of(parent: &Directory, name: &[u8]) -> u64 {
    let (mut total, mut is_top) = (0u64, true);
    let outcome = each_below(parent, name, 0, &mut |parent, name, status| {
        // The top name is left out, so that a rename does not change the checksum.
        let own_name = if core::mem::take(&mut is_top) { b"" } else { name };
        let mut sum = checksum(own_name, status.kind as u64);
        match status.kind {
            Kind::Symlink => sum = checksum(&parent.read_symlink(name)?, sum),
            Kind::File => {
                let file = parent.open_despite_mode(name, Access::ReadInPlace)?;
                each_part(&file, &mut |bytes, _| {
                    sum = checksum(bytes, sum);
                    Ok(())
                })?;
            }
            _ => {}
        }
        // A sum does not depend on the order in which a directory lists its names.
        let owners = u64::from(status.owner) << 32 | u64::from(status.group);
        let settings = checksum(&status.mode.to_le_bytes(), owners) << (64 - SETTINGS_BITS);
        total = total.wrapping_add(sum ^ settings);
        Ok(())
    });
    match outcome {
        Ok(()) => total,
        Err(Error::NOT_FOUND) if is_top => MISSING,
        Err(_) => UNREADABLE,
    }
}

/// Visits `name`, and then everything below it. It follows no symlink.
#[inline(never)]
pub fn each_below(parent: &Directory, name: &[u8], depth: u32, visit: Visit) -> os::Result<()> {
    let status = parent.status_of(name)?;
    let mut outcome = visit(parent, name, &status);
    if status.kind == Kind::Directory
        && depth < MAX_DEPTH
        && let Ok(directory) = parent.open_directory(name)
    {
        directory.each_name(&mut |child| {
            outcome = outcome.and_then(|()| each_below(&directory, child, depth + 1, visit));
        });
    }
    outcome
}

/// Hands a whole file to `take`, each part with its offset.
#[inline(never)]
pub fn each_part(
    file: &File,
    take: &mut dyn FnMut(&[u8], u64) -> os::Result<()>,
) -> os::Result<()> {
    let (mut buffer, mut offset, size) = ([0; PART], 0, file.status()?.size);
    while offset < size {
        let part = &mut buffer[..(size - offset).min(PART as u64) as usize];
        file.read_exact_at(part, offset)?;
        take(part, offset)?;
        offset += PART as u64;
    }
    Ok(())
}
