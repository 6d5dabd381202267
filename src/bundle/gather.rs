//! Follows each file's needs as the loader would, and notes the libraries that it comes to.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::elf::{self, Elf, Reading};
use super::loader::{Libc, Loader, file_name};
use super::members::{Member, Members, missing};
use super::origin::from_origin;
use crate::encode::Observer;
use crate::error::{Result, Term, cannot, quoted, text};
use crate::host;
use crate::stubs::Cpu;

/// How the names of graphics drivers start. They must match the host's hardware and kernel.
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
    /// As it was found, and without symlinks.
    path: PathBuf,
    pub real: PathBuf,
    pub elf: Elf,
}

pub struct Gatherer<'a> {
    pub members: &'a Members,
    pub loader: &'a Loader,
    pub cpu: Cpu,
    pub observer: &'a dyn Observer,
    /// Libraries from outside the tree, by their path in the directory that is added.
    pub carried: BTreeMap<PathBuf, Library>,
    /// Libraries of the tree that a file needs: for each name, the path in the tree.
    pub linked: BTreeMap<OsString, PathBuf>,
    pub drivers: BTreeSet<OsString>,
}

/// Where a program finds libraries, beside the directory that all share.
#[derive(Default)]
pub struct Reach {
    /// Directories of the tree.
    pub in_tree: Vec<PathBuf>,
    /// Within the shared one, for libraries whose names are taken there by other files.
    pub private: Option<PathBuf>,
}

/// What a file needs, and where that is sought before the system's places.
struct Needs {
    user: PathBuf,
    names: Vec<OsString>,
    origins: Vec<PathBuf>,
    directories: Vec<PathBuf>,
    /// The directories that count for its libraries' libraries too.
    passed_on: Vec<PathBuf>,
}

impl Gatherer<'_> {
    pub fn add_member(&mut self, member: &Member) -> Result<Reach> {
        let needs = self.needs(&member.elf, &member.file.source, &member.real, &[]);
        self.follow(needs, member.elf.is_program().then_some(member))
    }

    /// Adds a library that is opened by name, as `stored_as`. Tells whether there is one.
    pub fn add_named(&mut self, name: &OsStr, stored_as: &Path) -> Result<bool> {
        let first = &self.members.all[0];
        let asker = self.needs(&first.elf, &first.file.source, &first.real, &[]);
        let Some(library) = self.find(name, &asker)? else { return Ok(false) };
        let needs = self.needs(&library.elf, &library.path, &library.real, &asker.passed_on);
        if let Some(member) = self.members.at(&library.real) {
            self.linked.entry(stored_as.into()).or_insert_with(|| member.file.path.clone());
        } else {
            self.carried.entry(stored_as.into()).or_insert(library);
        }
        self.follow(needs, None).map(|_| true)
    }

    /// Goes breadth first, as the loader does. Without a `program` it is a plug-in that has needs.
    fn follow(&mut self, first: Needs, program: Option<&Member>) -> Result<Reach> {
        let (mut reach, mut loaded) = (Reach::default(), HashSet::new());
        let mut pending = VecDeque::from([first]);
        while let Some(needs) = pending.pop_front() {
            for needed in &needs.names {
                let name = file_name(Path::new(needed));
                if !loaded.insert(name.to_owned()) || self.loader.answers_to(name) {
                    continue;
                }
                // A plug-in gets what its program has loaded already.
                if program.is_none() && self.carried.contains_key(Path::new(name)) {
                    continue;
                }
                let found = self.find(needed, &needs)?;
                let member = found.as_ref().and_then(|library| self.members.at(&library.real));
                if member.is_none() && is_driver(name) {
                    self.drivers.insert(name.to_owned());
                    continue;
                }
                let Some(library) = found else {
                    self.report_missing(needed, &needs.user, program)?;
                    continue;
                };
                let Library { path, real, elf } = &library;
                if let Some(member) = member {
                    self.linked.entry(name.into()).or_insert_with(|| member.file.path.clone());
                    reach.in_tree.extend(member.file.path.parent().map(Path::to_owned));
                }
                // A library of the tree has a turn of its own, which is enough for a plug-in.
                if member.is_none() || program.is_some() {
                    pending.push_back(self.needs(elf, path, real, &needs.passed_on));
                }
                if member.is_none() {
                    self.carry(name, library, program, &mut reach);
                }
            }
        }
        Ok(reach)
    }

    fn carry(&mut self, name: &OsStr, new: Library, program: Option<&Member>, reach: &mut Reach) {
        let mut path = PathBuf::from(name);
        if let Some(program) = program
            && self.carried.get(&path).is_some_and(|other| other.real != new.real)
        {
            path = reach.private.insert(program.file.number.to_string().into()).join(name);
        }
        self.carried.entry(path).or_insert(new);
    }

    fn report_missing(&self, name: &OsStr, user: &Path, program: Option<&Member>) -> Result<()> {
        let error = missing(Path::new(name), user);
        let Some(program) = program else {
            self.observer.warn(format!("{error}; it will load only where the host has that"));
            return Ok(());
        };
        Err(error.hint(text![
            "install it, name its directory in LD_LIBRARY_PATH, or ",
            Term::Exclude,
            " ",
            quoted(&program.file.path)
        ]))
    }

    fn needs(&self, elf: &Elf, path: &Path, real: &Path, inherited: &[PathBuf]) -> Needs {
        // To a program `$ORIGIN` is where it really is, and to a library where it was found.
        let places = if elf.is_program() { [real, path] } else { [path, real] };
        let origins: Vec<_> = places.iter().filter_map(|it| Some(it.parent()?.into())).collect();
        let own: Vec<_> = elf.search_entries().flat_map(|it| on_disk(it, &origins)).collect();
        let (user, chain) = (&self.loader.user_directories[..], [&own, inherited].concat());
        let (directories, passed_on) = match self.loader.libc {
            Libc::Musl => ([user, &chain].concat(), chain),
            Libc::Glibc if elf.has_runpath() => ([user, &own].concat(), inherited.to_vec()),
            Libc::Glibc => ([&chain, user].concat(), chain),
        };
        Needs { user: path.into(), names: elf.needed().collect(), origins, directories, passed_on }
    }

    /// Where the loader's rules fail, a library anywhere in the tree will do: a wrapper script or
    /// the program itself may know where that is.
    fn find(&self, name: &OsStr, needs: &Needs) -> Result<Option<Library>> {
        let candidates = if host::name_bytes(name).contains(&b'/') {
            on_disk(host::name_bytes(name), &needs.origins)
        } else {
            let own = needs.directories.iter().map(|directory| directory.join(name));
            own.chain(self.loader.candidates(name)).collect()
        };
        let in_tree = std::iter::once_with(|| self.members.named(file_name(Path::new(name))));
        let in_tree = in_tree.flatten().map(|member| member.file.source.clone());
        for path in candidates.into_iter().chain(in_tree).filter(|path| path.is_file()) {
            if let Reading::Dynamic(elf) = elf::read(&path, self.cpu)? {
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
