//! `pack cache`: shows or removes the directories that apps have extracted to.

use std::path::{Path, PathBuf};

use clap::Subcommand;
use indicatif::{HumanBytes, HumanDuration};
use pack_core::extract::cache::open_entry;
use pack_core::extract::remove_tree;
use pack_core::os;

use super::terminal::{print, tell};
use crate::create::settings::app_name;
use crate::error::{Error, Result, escaped, quoted};
use crate::host;

#[derive(Subcommand)]
pub enum Action {
    /// Show each cached app's size, path, name and last use
    #[command(after_help = "Example:\n  pack cache list")]
    List,
    /// Remove every cached app that is not running; each extracts again when it is next run
    #[command(after_help = "Example:\n  pack cache clean")]
    Clean,
}

pub fn run(action: &Action) -> Result<()> {
    match action {
        Action::List => entries().iter().try_for_each(|entry| print(describe(entry))),
        Action::Clean => {
            let freed: u64 = entries().iter().map(|entry| remove(entry)).sum::<Result<_>>()?;
            tell(&format!("freed {}", HumanBytes(freed)));
            Ok(())
        }
    }
}

/// Scripts parse the size and the path, so the other columns come after those, separated by tabs.
fn describe(entry: &Path) -> String {
    let size = HumanBytes(size_on_disk(entry)).to_string();
    let name = host::name_from_bytes(app_name(own_name(entry)).unwrap_or_default());
    let used = entry.metadata().and_then(|root| root.modified()).ok();
    let age = HumanDuration(used.and_then(|time| time.elapsed().ok()).unwrap_or_default());
    format!("{size:>11}  {}\t{}\tused {age} ago\n", escaped(entry), escaped(&name))
}

fn own_name(entry: &Path) -> &[u8] {
    host::name_bytes(entry.file_name().unwrap_or_default())
}

/// The apps in every cache directory that an app would trust. Entries with other names are not
/// pack's.
fn entries() -> Vec<PathBuf> {
    let environment = os::hosted::environment();
    let caches = os::CACHES.iter().filter_map(|place| {
        let path = place.path(environment)?;
        open_entry(place, path, b".", false).is_ok().then(|| host::name_from_bytes(path))
    });
    let mut entries: Vec<PathBuf> = caches
        .filter_map(|cache| host::canonicalize(Path::new(&cache)).and_then(std::fs::read_dir).ok())
        .flat_map(Iterator::flatten)
        .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
        .map(|entry| entry.path())
        .filter(|path| app_name(own_name(path)).is_some())
        .collect();
    entries.sort();
    entries.dedup();
    entries
}

fn size_on_disk(entry: &Path) -> u64 {
    let (mut size, mut pending) = (0, vec![entry.to_owned()]);
    while let Some(path) = pending.pop() {
        let Ok(metadata) = host::symlink_metadata(&path) else { continue };
        size += host::size_on_disk(&metadata);
        if metadata.is_dir()
            && let Ok(children) = path.read_dir()
        {
            pending.extend(children.flatten().map(|child| child.path()));
        }
    }
    size
}

/// Removes an app unless it is running, and tells how many bytes that has freed.
fn remove(entry: &Path) -> Result<u64> {
    let (here, path) = (&os::CURRENT_DIRECTORY, host::name_bytes(entry));
    // An app that is being extracted holds this lock.
    let lock = here.open_directory(path).inspect(|directory| directory.lock());
    let size = size_on_disk(entry);
    if os::is_in_use(own_name(entry)) == Some(true) {
        tell(&format!("kept {}: it is running", quoted(entry)));
        return Ok(0);
    }
    remove_tree(here, path);
    // On Windows a directory keeps its name for as long as it is open.
    drop(lock);
    if here.status_of(path).is_ok() {
        Err(Error::new(format!("cannot remove all of {}", quoted(entry))))
    } else {
        Ok(size)
    }
}
