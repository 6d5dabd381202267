//! `pack cache`.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use indicatif::HumanBytes;

use super::arguments::Cache;
use super::terminal::print;
use crate::extract::remove_tree;
use crate::message::{Message, Result};
use crate::places::{CACHES, open_trusted};
use crate::sys::{Fd, Open};

pub fn run(action: &Cache) -> Result<()> {
    let mut total = 0;
    for entry in entries() {
        let size = size_on_disk(&entry);
        total += size;
        match action {
            Cache::List => print(
                Message::new("%  %\n")
                    .text(&format!("{:>11}", HumanBytes(size).to_string()))
                    .path(&entry)
                    .as_bytes(),
            )?,
            Cache::Clean => remove(&entry)?,
        }
    }
    if let Cache::Clean = action {
        Message::new("freed %\n").text(&HumanBytes(total).to_string()).tell();
    }
    Ok(())
}

/// The apps in every cache that an app would trust. Other names there are not ours.
fn entries() -> Vec<PathBuf> {
    let environment: Vec<Vec<u8>> = std::env::vars_os()
        .map(|(key, value)| [key.as_bytes(), b"=", value.as_bytes()].concat())
        .collect();
    let environment: Vec<&[u8]> = environment.iter().map(Vec::as_slice).collect();
    let mut places = CACHES;
    let caches = std::iter::from_fn(|| places.next(&environment))
        .filter(|cache| open_trusted(cache, cache.len(), false).is_ok());
    let mut entries: Vec<PathBuf> = caches
        .filter_map(|cache| {
            std::fs::canonicalize(OsStr::from_bytes(cache)).and_then(std::fs::read_dir).ok()
        })
        .flat_map(|names| names.flatten().map(|entry| entry.path()))
        .filter(|path| crate::create::is_cache_name(path.as_os_str().as_bytes()))
        .collect();
    entries.sort();
    entries.dedup();
    entries
}

fn size_on_disk(entry: &Path) -> u64 {
    let (mut size, mut pending) = (0, vec![entry.to_owned()]);
    while let Some(path) = pending.pop() {
        let Ok(status) = path.symlink_metadata() else { continue };
        size += 512 * status.blocks();
        if let (true, Ok(children)) = (status.is_dir(), path.read_dir()) {
            pending.extend(children.flatten().map(|child| child.path()));
        }
    }
    size
}

fn remove(entry: &Path) -> Result<()> {
    let (here, path) = (Fd::CURRENT_DIRECTORY, entry.as_os_str().as_bytes());
    // An app that is being extracted holds this lock.
    let _lock = here.open(path, Open::Directory).inspect(|directory| _ = directory.lock());
    remove_tree(here, path);
    if here.status_of(path).is_ok() {
        Err(Message::new("cannot remove all of \"%\"").path(entry))
    } else {
        Ok(())
    }
}
