//! Resolves each file's dependencies as the dynamic loader would, and records the libraries that it
//! finds.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::binaries::{Binaries, Binary, missing};
use super::elf::{self, Elf, FileKind};
use super::loader::{Libc, Loader, file_name};
use super::origin::from_origin;
use crate::encode::Observer;
use crate::error::{Result, Term, cannot, quoted, text};
use crate::host;
use crate::stubs::Cpu;

/// The name prefixes of graphics drivers. These are never bundled, because they must match the
/// host's hardware and kernel.
const DRIVERS: [&str; 13] = [
    "libGL.",
    "libGLX",
    "libGLES",
    "libGLdispatch.",
    "libEGL",
    "libOpenGL.",
    "libglapi.",
    "libgbm.",
    "libdrm",
    "libvulkan",
    "libcuda.",
    "libnvidia-",
    "libnvcuvid.",
];

/// A library on this machine.
pub struct Library {
    /// The path by which the library was found.
    path: PathBuf,
    /// The same path with symlinks resolved.
    pub real: PathBuf,
    pub elf: Elf,
}

pub struct Resolver<'a> {
    pub binaries: &'a Binaries,
    pub loader: &'a Loader,
    pub cpu: Cpu,
    pub observer: &'a dyn Observer,
    /// Libraries from outside the tree, by their path in the bundle directory.
    pub bundled: BTreeMap<PathBuf, Library>,
    /// The tree's own libraries that some file needs. Maps each name to the path in the tree.
    pub linked: BTreeMap<OsString, PathBuf>,
    pub drivers: BTreeSet<OsString>,
}

/// Where a program finds libraries, in addition to the bundle directory.
#[derive(Default)]
pub struct SearchDirectories {
    /// Directories of the tree.
    pub in_tree: Vec<PathBuf>,
    /// A subdirectory of the bundle directory, for this program's libraries that have the same name
    /// as a different bundled library.
    pub private: Option<PathBuf>,
}

/// The libraries that a file needs, and the directories to search before the system's directories.
struct Dependencies {
    /// The file that needs them.
    needed_by: PathBuf,
    names: Vec<OsString>,
    /// The directories that `$ORIGIN` may stand for.
    origins: Vec<PathBuf>,
    directories: Vec<PathBuf>,
    /// The directories that are also searched for the dependencies of these libraries.
    inherited: Vec<PathBuf>,
}

impl Resolver<'_> {
    pub fn add_binary(&mut self, binary: &Binary) -> Result<SearchDirectories> {
        let dependencies = self.dependencies(&binary.elf, &binary.file.source, &binary.real, &[]);
        self.follow(dependencies, binary.elf.is_program().then_some(binary))
    }

    /// Adds a library that is opened with `dlopen`, under the name `stored_as`. Returns whether it
    /// was found.
    pub fn add_named(&mut self, name: &OsStr, stored_as: &Path) -> Result<bool> {
        let first = &self.binaries.all[0];
        let requester = self.dependencies(&first.elf, &first.file.source, &first.real, &[]);
        let Some(library) = self.find(name, &requester)? else { return Ok(false) };
        let dependencies =
            self.dependencies(&library.elf, &library.path, &library.real, &requester.inherited);
        if let Some(binary) = self.binaries.at(&library.real) {
            self.linked.entry(stored_as.into()).or_insert_with(|| binary.file.path.clone());
        } else {
            self.bundled.entry(stored_as.into()).or_insert(library);
        }
        self.follow(dependencies, None).map(|_| true)
    }

    /// Resolves dependencies breadth first, as the loader does. If `program` is `None`, they are
    /// those of a plug-in: a library that is loaded at run time.
    fn follow(
        &mut self,
        first: Dependencies,
        program: Option<&Binary>,
    ) -> Result<SearchDirectories> {
        let (mut search, mut loaded) = (SearchDirectories::default(), HashSet::new());
        let mut pending = VecDeque::from([first]);
        while let Some(dependencies) = pending.pop_front() {
            for needed in &dependencies.names {
                let name = file_name(Path::new(needed));
                if !loaded.insert(name.to_owned()) || self.loader.provides(name) {
                    continue;
                }
                // A plug-in uses the libraries that its program has loaded already.
                if program.is_none() && self.bundled.contains_key(Path::new(name)) {
                    continue;
                }
                let found = self.find(needed, &dependencies)?;
                let binary = found.as_ref().and_then(|library| self.binaries.at(&library.real));
                if binary.is_none() && is_driver(name) {
                    self.drivers.insert(name.to_owned());
                    continue;
                }
                let Some(library) = found else {
                    self.report_missing(needed, &dependencies.needed_by, program)?;
                    continue;
                };
                let Library { path, real, elf } = &library;
                if let Some(binary) = binary {
                    self.linked.entry(name.into()).or_insert_with(|| binary.file.path.clone());
                    search.in_tree.extend(binary.file.path.parent().map(Path::to_owned));
                }
                // Each library of the tree is also resolved by itself, which is enough for a
                // plug-in.
                if binary.is_none() || program.is_some() {
                    pending.push_back(self.dependencies(elf, path, real, &dependencies.inherited));
                }
                if binary.is_none() {
                    self.add_to_bundle(name, library, program, &mut search);
                }
            }
        }
        Ok(search)
    }

    fn add_to_bundle(
        &mut self,
        name: &OsStr,
        new: Library,
        program: Option<&Binary>,
        search: &mut SearchDirectories,
    ) {
        let mut path = PathBuf::from(name);
        if let Some(program) = program
            && self.bundled.get(&path).is_some_and(|other| other.real != new.real)
        {
            path = search.private.insert(program.file.number.to_string().into()).join(name);
        }
        self.bundled.entry(path).or_insert(new);
    }

    fn report_missing(
        &self,
        name: &OsStr,
        needed_by: &Path,
        program: Option<&Binary>,
    ) -> Result<()> {
        let error = missing(Path::new(name), needed_by);
        let Some(program) = program else {
            self.observer
                .warn(format!("{error}; it will load only on a machine that has that library"));
            return Ok(());
        };
        Err(error.hint(text![
            "install it, name its directory in LD_LIBRARY_PATH, or ",
            Term::Exclude,
            " ",
            quoted(&program.file.path)
        ]))
    }

    fn dependencies(
        &self,
        elf: &Elf,
        path: &Path,
        real: &Path,
        inherited: &[PathBuf],
    ) -> Dependencies {
        // A program's `$ORIGIN` has symlinks resolved. A library's is the directory where it was
        // found.
        let places = if elf.is_program() { [real, path] } else { [path, real] };
        let origins: Vec<_> = places.iter().filter_map(|it| Some(it.parent()?.into())).collect();
        let own: Vec<_> = elf.search_entries().flat_map(|it| on_disk(it, &origins)).collect();
        let (user, chain) = (&self.loader.user_directories[..], [&own, inherited].concat());
        let (directories, inherited) = match self.loader.libc {
            Libc::Musl => ([user, &chain].concat(), chain),
            Libc::Glibc if elf.has_runpath() => ([user, &own].concat(), inherited.to_vec()),
            Libc::Glibc => ([&chain, user].concat(), chain),
        };
        Dependencies {
            needed_by: path.into(),
            names: elf.needed().collect(),
            origins,
            directories,
            inherited,
        }
    }

    /// Finds a library. If the loader's rules find none, a library of that name anywhere in the
    /// tree is accepted: a wrapper script or the program itself may know where it is.
    fn find(&self, name: &OsStr, dependencies: &Dependencies) -> Result<Option<Library>> {
        let candidates = if host::name_bytes(name).contains(&b'/') {
            on_disk(host::name_bytes(name), &dependencies.origins)
        } else {
            let own = dependencies.directories.iter().map(|directory| directory.join(name));
            own.chain(self.loader.candidates(name)).collect()
        };
        let in_tree = std::iter::once_with(|| self.binaries.named(file_name(Path::new(name))));
        let in_tree = in_tree.flatten().map(|binary| binary.file.source.clone());
        for path in candidates.into_iter().chain(in_tree).filter(|path| path.is_file()) {
            if let FileKind::Dynamic(elf) = elf::read(&path, self.cpu)? {
                let real = path.canonicalize().map_err(cannot("read", &path))?;
                return Ok(Some(Library { path, real, elf: *elf }));
            }
        }
        Ok(None)
    }
}

/// The paths on this machine that an entry of a search path may mean.
fn on_disk(entry: &[u8], origins: &[PathBuf]) -> Vec<PathBuf> {
    match from_origin(entry) {
        Some(rest) => origins.iter().map(|origin| origin.join(&rest)).collect(),
        None => vec![host::name_from_bytes(entry).into()],
    }
}

fn is_driver(name: &OsStr) -> bool {
    DRIVERS.iter().any(|start| host::name_bytes(name).starts_with(start.as_bytes()))
}
