//! `pack cache`: shows or removes the directories that apps have extracted to.

use std::path::{Path, PathBuf};

use clap::Subcommand;
use indicatif::HumanBytes;
use pack_core::extract::cache::open_entry;
use pack_core::extract::remove_tree;
use pack_core::os;

use super::terminal::{print, tell};
use crate::create::is_cache_name;
use crate::error::{Error, Result, escaped, quoted};
use crate::host;

#[derive(Subcommand)]
pub enum Action {
    /// Show each cached app's size and place
    #[command(after_help = "Example:\n  pack cache list")]
    List,
    /// Remove every cached app; each extracts again when it is next run
    #[command(after_help = "Example:\n  pack cache clean")]
    Clean,
}

pub fn run(action: &Action) -> Result<()> {
    let mut total = 0;
    for entry in entries() {
        let size = size_on_disk(&entry);
        total += size;
        match action {
            Action::List => {
                let size = HumanBytes(size).to_string();
                print(format!("{size:>11}  {}\n", escaped(&entry)))?;
            }
            Action::Clean => remove(&entry)?,
        }
    }
    if let Action::Clean = action {
        tell(&format!("freed {}", HumanBytes(total)));
    }
    Ok(())
}

/// The apps in every cache that an app would trust. Other names there are not ours.
fn entries() -> Vec<PathBuf> {
    let environment = os::hosted::environment();
    let caches = os::CACHES.iter().filter_map(|place| {
        let path = place.path(environment)?;
        open_entry(place, path, b".", false).is_ok().then(|| host::name_from_bytes(path))
    });
    let mut entries: Vec<PathBuf> = caches
        .filter_map(|cache| std::fs::canonicalize(cache).and_then(std::fs::read_dir).ok())
        .flat_map(Iterator::flatten)
        .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
        .map(|entry| entry.path())
        .filter(|path| is_cache_name(host::name_bytes(path)))
        .collect();
    entries.sort();
    entries.dedup();
    entries
}

fn size_on_disk(entry: &Path) -> u64 {
    let (mut size, mut pending) = (0, vec![entry.to_owned()]);
    while let Some(path) = pending.pop() {
        let Ok(metadata) = path.symlink_metadata() else { continue };
        size += host::size_on_disk(&metadata);
        if metadata.is_dir()
            && let Ok(children) = path.read_dir()
        {
            pending.extend(children.flatten().map(|child| child.path()));
        }
    }
    size
}

fn remove(entry: &Path) -> Result<()> {
    let (here, path) = (&os::CURRENT_DIRECTORY, host::name_bytes(entry));
    // An app that is being extracted holds this lock.
    let _lock = here.open_directory(path).inspect(|directory| directory.lock());
    remove_tree(here, path);
    if here.status_of(path).is_ok() {
        Err(Error::new(format!("cannot remove all of {}", quoted(entry))))
    } else {
        Ok(())
    }
}
