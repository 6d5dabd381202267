//! The journal's records, and going through them.
//!
//! A stored record is four little-endian numbers of 8 bytes, and then a path that ends with a NUL.

use super::{HEADER_SIZE, Journal};
use crate::extract::stage::Name;
use crate::format::index::{Entry, Index, is_component};
use crate::message::Result;
use crate::os::{self, Directory, Error};
use crate::text::{append, fields, until};

/// What a run does at a path.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// Nothing is left to do.
    None = 0,
    /// The staged entry gets a name that is free.
    Add = 1,
    /// The staged entry changes places with a file or a symlink.
    Replace = 2,
    /// The staged entry changes places with anything, even with a directory.
    ReplaceTree = 3,
    /// The entry gets its temporary name, and is removed later.
    Remove = 4,
    /// Only the temporary name is left to remove.
    Discard = 5,
    /// A directory's mode changes from `old` to `new`. In between, its owner may write to it.
    SetMode = 6,
    /// A directory with the mode `old` is removed at the end, if it is empty by then.
    RemoveDirectory = 7,
}

pub struct Record<'a> {
    pub change: Change,
    /// The rename has been made.
    pub is_done: bool,
    /// The archive and the number make up the temporary name.
    archive: u64,
    pub number: u32,
    /// The checksums of what the path held before, and of what it holds afterwards. Both are 0 if
    /// the run has not computed them.
    pub old: u64,
    pub new: u64,
    /// The path below the target. It is empty for the target itself.
    pub path: &'a [u8],
    /// The record before this one was in another directory.
    pub has_new_parent: bool,
}

type Head = [[u8; 8]; 4];

/// What a walk does after a step has failed.
#[derive(Clone, Copy, PartialEq)]
pub enum OnError {
    Stop,
    /// It does all that it can, and returns the first error. It skips a record whose directory is
    /// gone, unless this run has renamed something there.
    Continue,
}

/// Acts on a record. It gets the directory that holds the record's path, and the name in it.
pub type Step<'a> = &'a mut dyn FnMut(&mut Record, &Directory, &[u8]) -> os::Result<()>;

impl Change {
    const ALL: [Self; 8] = {
        use Change::*;
        [None, Add, Replace, ReplaceTree, Remove, Discard, SetMode, RemoveDirectory]
    };

    pub fn is_rename(self) -> bool {
        matches!(self, Self::Add | Self::Replace | Self::ReplaceTree | Self::Remove)
    }

    pub fn is_for_directory(self) -> bool {
        matches!(self, Self::SetMode | Self::RemoveDirectory)
    }
}

impl<'a> Record<'a> {
    fn decode(head: &Head, path: &'a [u8]) -> Self {
        let [flags, archive, old, new] = head.map(u64::from_le_bytes);
        let change = Change::ALL[flags as usize % Change::ALL.len()];
        let (is_done, number) = (flags & 1 << 8 != 0, (flags >> 32) as u32);
        Self { change, is_done, archive, number, old, new, path, has_new_parent: false }
    }

    #[inline(never)]
    pub(super) fn encode(&self) -> Head {
        let flags =
            self.change as u64 | u64::from(self.is_done) << 8 | u64::from(self.number) << 32;
        [flags, self.archive, self.old, self.new].map(u64::to_le_bytes)
    }

    pub fn temporary_name(&self) -> Name<'static> {
        Name::temporary(self.archive, self.number)
    }

    pub(super) fn spare_name(&self) -> Name<'static> {
        Name::spare(self.archive, self.number)
    }
}

impl Journal<'_> {
    /// Appends a record for `entry`. Its temporary name comes from `number`.
    #[inline(never)]
    pub fn add(
        &mut self,
        change: Change,
        index: &Index,
        entry: &Entry,
        number: u32,
        [old, new]: [u64; 2],
    ) {
        let archive = self.archive;
        let record = Record {
            change,
            is_done: false,
            archive,
            number,
            old,
            new,
            path: b"",
            has_new_parent: false,
        };
        append(&mut self.bytes, record.encode().as_flattened());
        if entry.depth > 0 {
            index.append_path(&mut self.bytes, entry);
        }
        append(&mut self.bytes, b"\0");
    }

    /// Lets `visit` read and change each record. A record that is cut short ends the list.
    #[inline(never)]
    pub fn each_record<'j>(&'j mut self, visit: &mut dyn FnMut(&mut Record<'j>)) {
        each_in(&mut self.bytes, visit);
    }

    /// Takes `step` for each record that `selects` accepts.
    #[inline(never)]
    pub fn walk(
        &mut self,
        on_error: OnError,
        selects: fn(Change) -> bool,
        step: Step,
    ) -> Result<()> {
        let (root, follows_symlinks) = (&self.target.directory, self.follows_symlinks());
        let (mut open, mut outcome) = (None::<(&[u8], os::Result<Directory>)>, Ok(()));
        each_in(&mut self.bytes, &mut |record| {
            if !selects(record.change) || outcome.is_err() && on_error == OnError::Stop {
                return;
            }
            let start = record.path.iter().rposition(|&byte| byte == b'/').map_or(0, |at| at + 1);
            let (above, name) = record.path.split_at(start);
            // Windows cannot remove a directory that is open, so the earlier one is closed first.
            open.take_if(|(path, _)| *path != above);
            record.has_new_parent = open.is_none();
            let (_, parent) =
                open.get_or_insert_with(|| (above, enter(root, above, follows_symlinks)));
            let stepped = match parent {
                Ok(parent) if record.path.is_empty() => step(record, parent, b"."),
                Ok(parent) if is_component(name) => step(record, parent, name),
                Err(error) if on_error == OnError::Stop || record.is_done => Err(*error),
                _ => {
                    record.change = Change::None;
                    Ok(())
                }
            };
            if let (Ok(()), Err(error)) = (&outcome, stepped) {
                outcome = Err((self.describe)(record.path, self.target.path, error));
            }
        });
        outcome
    }
}

#[inline(never)]
fn each_in<'a>(journal: &'a mut [u8], visit: &mut dyn FnMut(&mut Record<'a>)) {
    let mut records = journal.get_mut(HEADER_SIZE..).unwrap_or_default();
    while let Some((head, rest)) = records.split_first_chunk_mut::<{ size_of::<Head>() }>()
        && let Some((path, rest)) = rest.split_at_mut_checked(until(rest, 0).len() + 1)
        && let Some(head) = head.as_chunks_mut().0.first_chunk_mut()
    {
        let mut record = Record::decode(head, until(path, 0));
        visit(&mut record);
        (*head, records) = (record.encode(), rest);
    }
}

/// Opens a directory below `root` one name at a time, so that no path leads out of the target.
fn enter(root: &Directory, path: &[u8], follows_symlinks: bool) -> os::Result<Directory> {
    let open = if follows_symlinks { Directory::follow } else { Directory::enter };
    let mut directory = root.follow(b".")?;
    for name in fields(path, b'/') {
        directory =
            if is_component(name) { open(&directory, name)? } else { Err(Error::NOT_FOUND)? };
    }
    Ok(directory)
}
