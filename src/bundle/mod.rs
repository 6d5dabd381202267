//! Bundles the dynamic loader and the shared libraries that a tree's programs need, so that the
//! programs run on any Linux.
//!
//! 1. [`binaries`] finds the tree's dynamically linked files, and [`elf`] reads them. None is run.
//! 2. [`resolve`] finds their libraries by the rules of the system's [`loader`]. [`glibc`] adds the
//!    files that glibc opens at run time.
//! 3. [`rewrite`] makes the files use the bundled copies, and [`isolate`] stops those copies from
//!    loading modules of the host, the machine that runs the archive.
//!
//! The result is a [`Bundle`]: files to add, changes to apply while files are read, and
//! *placeholders*, where the extractor writes the tree's path. Nothing is written to disk.

mod binaries;
mod elf;
mod glibc;
mod isolate;
mod loader;
mod origin;
mod resolve;
mod rewrite;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use pack_core::format::template::{REFERENCE, REFERS_TO_TREE};

pub use self::binaries::TreeFile;
use self::binaries::{Binaries, Binary};
pub use self::elf::is_foreign;
use self::elf::{Elf, FileKind};
use self::loader::{Loader, file_name};
use self::resolve::{Resolver, SearchDirectories};
pub use self::rewrite::Room;
use crate::encode::Observer;
use crate::error::{Error, Result, cannot, quoted};
use crate::files::Overlay;
use crate::host;
use crate::stubs::Cpu;

/// The bundle directory, which is added to the tree's root and holds all bundled files.
pub const DIRECTORY: &str = ".pack-lib";

#[derive(Default)]
pub struct Bundle {
    /// The files and symlinks to add, by their path in the tree.
    pub added: BTreeMap<PathBuf, Added>,
    /// The changes to the tree's own files, by [`TreeFile::number`].
    pub overlays: HashMap<u32, Overlay>,
    pub placeholders: Vec<Placeholder>,
    /// Environment variables for the command, each as `KEY=VALUE`.
    pub environment: Vec<OsString>,
    pub report: Report,
}

pub enum Added {
    File { source: PathBuf, overlay: Option<Overlay> },
    Symlink(PathBuf),
}

/// A place in a program where the extractor writes a path. `word` and `fallback` are the templates
/// that [`pack_core::format::placeholder::Placeholder`] describes.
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
    /// The graphics drivers that are needed but not bundled.
    pub left_to_host: BTreeSet<OsString>,
}

/// Plans the bundle for a tree's `files`. `named` are extra libraries, which programs open with
/// `dlopen`. Returns `None` if no file is a dynamically linked program.
pub fn bundle(
    files: impl Iterator<Item = TreeFile>,
    named: &[OsString],
    cpu: Cpu,
    observer: &dyn Observer,
) -> Result<Option<Bundle>> {
    let Some(binaries) = &Binaries::find(files, cpu, observer)? else { return Ok(None) };
    let loader = &Loader::new(binaries.loader.clone(), cpu);
    let (bundled, linked, drivers) = Default::default();
    let mut resolver = Resolver { binaries, loader, cpu, observer, bundled, linked, drivers };
    let mut bundle = Bundle::default();
    for binary in &binaries.all {
        let search = resolver.add_binary(binary)?;
        bundle.rewrite_binary(binary, search, loader)?;
    }
    for name in named.iter().filter(|&name| name != glibc::CONVERTERS && !loader.provides(name)) {
        if !resolver.add_named(name, file_name(Path::new(name)).as_ref())? {
            return Err(Error::new(format!("cannot find the library {}", quoted(name)))
                .hint("give its whole name, as in libz.so.1, or its path"));
        }
    }
    bundle.complete_glibc(&mut resolver, named.iter().any(|name| name == glibc::CONVERTERS))?;
    bundle.add_libraries(resolver)?;
    Ok(Some(bundle))
}

impl Bundle {
    fn rewrite_binary(
        &mut self,
        binary: &Binary,
        search: SearchDirectories,
        loader: &Loader,
    ) -> Result<()> {
        let Binary { file, elf, .. } = binary;
        if !elf.is_program() {
            let stays = |entry: &[u8]| origin::within_tree(entry, &file.path).is_some();
            let overlay = library_overlay(elf, &file.source, stays)?;
            self.overlays.extend(overlay.map(|overlay| (file.number, overlay)));
            return Ok(());
        }
        let shared = Path::new(DIRECTORY);
        let mut seen = HashSet::new();
        let directories: Vec<PathBuf> = (search.private.map(|own| shared.join(own)).into_iter())
            .chain(elf.search_entries().filter_map(|entry| origin::within_tree(entry, &file.path)))
            .chain(search.in_tree)
            .chain([shared.into()])
            .filter(|directory| seen.insert(directory.clone()))
            .collect();
        let program = rewrite::program(elf, directories.len())
            .map_err(|why| Error::cannot("bundle the libraries of", &file.source, why))?;
        let absolute =
            |path: &Path| [&[REFERENCE, REFERS_TO_TREE, b'/'], host::name_bytes(path)].concat();
        let relative = |path: &Path| {
            [b"$ORIGIN/", host::name_bytes(&origin::relative_path(&file.path, path))].concat()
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

    fn complete_glibc(&mut self, resolver: &mut Resolver, wants_converters: bool) -> Result<()> {
        let bundled = resolver.bundled.values().map(|library| (&library.elf, &library.real));
        let mut all = bundled.chain(resolver.binaries.all.iter().map(|it| (&it.elf, &it.real)));
        let found = all.find(|(elf, _)| isolate::is_glibc(elf.soname()));
        let Some(path) = found.map(|(_, path)| path.clone()) else { return Ok(()) };
        let data = glibc::complete(resolver, &path, wants_converters)?;
        for (path, source) in data.files {
            let overlay = match elf::read(&source, resolver.cpu)? {
                FileKind::Dynamic(elf) => library_overlay(&elf, &source, |it| it == b"$ORIGIN")?,
                _ => None,
            };
            self.add(&path, Added::File { source, overlay });
        }
        for (path, target) in data.symlinks {
            self.add(&path, Added::Symlink(target));
        }
        // Always set both, or the values of an archive that started this one would be inherited.
        for (variable, directory) in [
            (isolate::CONVERTERS_VARIABLE, glibc::CONVERTERS),
            (isolate::LOCALES_VARIABLE, glibc::LOCALES),
        ] {
            self.environment.push(format!("{variable}=$PACK_DIR/{DIRECTORY}/{directory}").into());
        }
        Ok(())
    }

    fn add_libraries(&mut self, resolver: Resolver) -> Result<()> {
        let Resolver { loader, bundled, linked, mut drivers, .. } = resolver;
        let bytes = fs::read(&loader.path).map_err(cannot("read", &loader.path))?;
        let mut overlay = Overlay::new(bytes.len() as u64);
        isolate::loader(loader.libc, &bytes, &mut overlay);
        let source = loader.path.clone();
        self.add(loader.name().as_ref(), Added::File { source, overlay: Some(overlay) });

        drivers.retain(|name| !bundled.contains_key(Path::new(name)));
        self.report.left_to_host = drivers;
        for (path, library) in bundled {
            let overlay = library_overlay(&library.elf, &library.real, |_| false)?;
            self.add(&path, Added::File { source: library.real, overlay });
        }
        // These symlinks let the loader find the tree's own libraries, however they were found on
        // this machine.
        for (name, target) in linked {
            let link = Path::new(DIRECTORY).join(name);
            let target = origin::relative_path(&link, &target);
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

/// The changes to a library, if it needs any. `keep` selects the entries of its search path that
/// stay.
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
