//! Works out how a tree can carry its own loader and shared libraries, and so run on any Linux.
//!
//! 1. [`members`] finds the tree's dynamically linked files, which [`elf`] reads. None is run.
//! 2. [`gather`] follows their needs by the rules of the [`loader`], and [`glibc`] adds what that
//!    library opens later.
//! 3. [`rewrite`] points the files at the copies, and [`isolate`] keeps the host's modules out.
//!
//! The result is a [`Bundle`]: files to add, changes to make as files are read, and *placeholders*, where
//! the extractor writes the tree's path. Nothing is written to disk.

mod elf;
mod gather;
mod glibc;
mod isolate;
mod loader;
mod members;
mod origin;
mod rewrite;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use pack_core::format::word::{REFERENCE, REFERS_TO_TREE};

pub use self::elf::is_foreign;
use self::elf::{Elf, Reading};
use self::gather::{Gatherer, Reach};
use self::loader::{Loader, file_name};
pub use self::members::TreeFile;
use self::members::{Member, Members};
pub use self::rewrite::Room;
use crate::encode::Observer;
use crate::error::{Error, Result, cannot, quoted};
use crate::files::Overlay;
use crate::host;
use crate::stubs::Cpu;

/// The directory that is added to the tree's root.
pub const DIRECTORY: &str = ".pack-lib";

#[derive(Default)]
pub struct Bundle {
    /// By path in the tree.
    pub added: BTreeMap<PathBuf, Added>,
    /// For the tree's own files, by number.
    pub overlays: HashMap<u32, Overlay>,
    pub placeholders: Vec<Placeholder>,
    /// `KEY=VALUE` entries for the command.
    pub environment: Vec<OsString>,
    pub report: Report,
}

pub enum Added {
    File { source: PathBuf, overlay: Option<Overlay> },
    Symlink(PathBuf),
}

/// The words are those of [`pack_core::format::placeholder::Placeholder`].
pub struct Placeholder {
    pub file: u32,
    pub room: Room,
    pub word: Vec<u8>,
    pub fallback: Vec<u8>,
}

/// What to tell the user.
#[derive(Default)]
pub struct Report {
    /// The names of libraries, and of directories of data.
    pub added: BTreeSet<OsString>,
    pub left_to_host: BTreeSet<OsString>,
}

/// `named` are the libraries that programs open by name. Nothing if no file is a dynamically
/// linked program.
pub fn bundle(
    files: impl Iterator<Item = TreeFile>,
    named: &[OsString],
    cpu: Cpu,
    observer: &dyn Observer,
) -> Result<Option<Bundle>> {
    let Some(members) = &Members::find(files, cpu, observer)? else { return Ok(None) };
    let loader = &Loader::new(members.loader.clone(), cpu);
    let (carried, linked, drivers) = Default::default();
    let mut gatherer = Gatherer { members, loader, cpu, observer, carried, linked, drivers };
    let mut bundle = Bundle::default();
    for member in &members.all {
        let reach = gatherer.add_member(member)?;
        bundle.change(member, reach, loader)?;
    }
    for name in named.iter().filter(|&name| name != glibc::CONVERTERS && !loader.answers_to(name)) {
        if !gatherer.add_named(name, file_name(Path::new(name)).as_ref())? {
            return Err(Error::new(format!("cannot find the library {}", quoted(name)))
                .hint("give its whole name, as in libz.so.1, or its path"));
        }
    }
    bundle.complete_glibc(&mut gatherer, named.iter().any(|name| name == glibc::CONVERTERS))?;
    bundle.add_libraries(gatherer)?;
    Ok(Some(bundle))
}

impl Bundle {
    fn change(&mut self, member: &Member, reach: Reach, loader: &Loader) -> Result<()> {
        let Member { file, elf, .. } = member;
        if !elf.is_program() {
            let stays = |entry: &[u8]| origin::within_tree(entry, &file.path).is_some();
            let overlay = library_overlay(elf, &file.source, stays)?;
            self.overlays.extend(overlay.map(|overlay| (file.number, overlay)));
            return Ok(());
        }
        let shared = Path::new(DIRECTORY);
        let mut seen = HashSet::new();
        let directories: Vec<PathBuf> = (reach.private.map(|own| shared.join(own)).into_iter())
            .chain(elf.search_entries().filter_map(|entry| origin::within_tree(entry, &file.path)))
            .chain(reach.in_tree)
            .chain([shared.into()])
            .filter(|directory| seen.insert(directory.clone()))
            .collect();
        let program = rewrite::program(elf, directories.len())
            .map_err(|why| Error::cannot("bundle the libraries of", &file.source, why))?;
        let absolute =
            |path: &Path| [&[REFERENCE, REFERS_TO_TREE, b'/'], host::name_bytes(path)].concat();
        let relative = |path: &Path| {
            [b"$ORIGIN/", host::name_bytes(&origin::way_from(&file.path, path))].concat()
        };
        let list = |spell: &dyn Fn(&Path) -> Vec<u8>| {
            directories.iter().map(|directory| spell(directory)).collect::<Vec<_>>().join(&b':')
        };
        for (room, word, fallback) in [
            (program.interpreter, absolute(&shared.join(loader.name())), Vec::new()),
            (program.search_path, list(&absolute), list(&relative)),
        ] {
            self.placeholders.push(Placeholder { file: file.number, room, word, fallback });
        }
        self.overlays.insert(file.number, program.overlay);
        Ok(())
    }

    fn complete_glibc(&mut self, gatherer: &mut Gatherer, wants_converters: bool) -> Result<()> {
        let carried = gatherer.carried.values().map(|library| (&library.elf, &library.real));
        let mut all = carried.chain(gatherer.members.all.iter().map(|it| (&it.elf, &it.real)));
        let found = all.find(|(elf, _)| isolate::is_glibc(elf.soname()));
        let Some(path) = found.map(|(_, path)| path.clone()) else { return Ok(()) };
        let data = glibc::complete(gatherer, &path, wants_converters)?;
        for (path, source) in data.files {
            let overlay = match elf::read(&source, gatherer.cpu)? {
                Reading::Dynamic(elf) => library_overlay(&elf, &source, |it| it == b"$ORIGIN")?,
                _ => None,
            };
            self.add(&path, Added::File { source, overlay });
        }
        for (path, target) in data.symlinks {
            self.add(&path, Added::Symlink(target));
        }
        // Both are always set, or those of an archive that has started this one would count.
        for (variable, directory) in [
            (isolate::CONVERTERS_VARIABLE, glibc::CONVERTERS),
            (isolate::LOCALES_VARIABLE, glibc::LOCALES),
        ] {
            self.environment.push(format!("{variable}=$PACK_DIR/{DIRECTORY}/{directory}").into());
        }
        Ok(())
    }

    fn add_libraries(&mut self, gatherer: Gatherer) -> Result<()> {
        let Gatherer { loader, carried, linked, mut drivers, .. } = gatherer;
        let bytes = fs::read(&loader.path).map_err(cannot("read", &loader.path))?;
        let mut overlay = Overlay::new(bytes.len() as u64);
        isolate::loader(loader.libc, &bytes, &mut overlay);
        let source = loader.path.clone();
        self.add(loader.name().as_ref(), Added::File { source, overlay: Some(overlay) });

        drivers.retain(|name| !carried.contains_key(Path::new(name)));
        self.report.left_to_host = drivers;
        for (path, library) in carried {
            let overlay = library_overlay(&library.elf, &library.real, |_| false)?;
            self.add(&path, Added::File { source: library.real, overlay });
        }
        // With these, a library of the tree is found whatever led to it on this machine.
        for (name, target) in linked {
            let link = Path::new(DIRECTORY).join(name);
            let target = origin::way_from(&link, &target);
            self.added.entry(link).or_insert(Added::Symlink(target));
        }
        Ok(())
    }

    /// Adds something at `path` in [`DIRECTORY`].
    fn add(&mut self, path: &Path, added: Added) {
        let data = [glibc::CONVERTERS, glibc::LOCALES].into_iter().find(|it| path.starts_with(it));
        self.report.added.insert(data.map_or(file_name(path).into(), |it| format!("{it}/").into()));
        self.added.insert(Path::new(DIRECTORY).join(path), added);
    }
}

/// The changes to a library, if it needs any. `keep` chooses from its search path.
fn library_overlay(
    elf: &Elf,
    source: &Path,
    keep: impl Fn(&[u8]) -> bool,
) -> Result<Option<Overlay>> {
    let mut overlay = rewrite::library(elf, keep);
    if isolate::is_glibc(elf.soname()) {
        isolate::glibc(&fs::read(source).map_err(cannot("read", source))?, &mut overlay);
    }
    Ok((!overlay.changes_nothing()).then_some(overlay))
}
