//! Finds the tree's binaries (its dynamically linked programs and libraries), and the loader that
//! they share.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::elf::{self, Elf, FileKind};
use super::loader::file_name;
use crate::encode::Observer;
use crate::error::{Error, Result, cannot, quoted};
use crate::host;
use crate::stubs::Cpu;

/// A file of the tree.
pub struct TreeFile {
    /// The number by which the caller identifies the file.
    pub number: u32,
    /// Its path in the tree.
    pub path: PathBuf,
    pub source: PathBuf,
    pub is_command: bool,
    /// Whether the file runs before the rest of the tree is extracted.
    pub runs_alone: bool,
}

/// A dynamically linked program or library in the tree.
pub struct Binary {
    pub file: TreeFile,
    /// Its path on disk, with symlinks resolved.
    pub real: PathBuf,
    pub elf: Elf,
}

pub struct Binaries {
    /// The command, the other programs, and then the libraries.
    pub all: Vec<Binary>,
    /// The loader's path, as the programs give it.
    pub loader: PathBuf,
    by_real_path: HashMap<PathBuf, usize>,
}

impl Binaries {
    /// Returns `None` if no file is a dynamically linked program.
    pub fn find(
        files: impl Iterator<Item = TreeFile>,
        cpu: Cpu,
        observer: &dyn Observer,
    ) -> Result<Option<Self>> {
        let skip = |file: &TreeFile, why: &str| {
            if file.is_command {
                return Err(Error::cannot("bundle the libraries of", &file.source, why));
            }
            observer.warn(format!("{} gets no libraries: {why}", quoted(&file.source)));
            Ok(())
        };
        let mut found = Vec::new();
        for file in files {
            match elf::read(&file.source, cpu)? {
                FileKind::Dynamic(elf) if file.runs_alone && elf.is_program() => {
                    skip(&file, "it runs before they are extracted")?;
                }
                FileKind::Dynamic(elf) => {
                    let real = file.source.canonicalize().map_err(cannot("read", &file.source))?;
                    found.push(Binary { file, real, elf: *elf });
                }
                FileKind::Foreign => skip(&file, &format!("it is not for {}", cpu.name()))?,
                FileKind::Malformed => skip(&file, "it is a damaged ELF file")?,
                FileKind::Other => {}
            }
        }
        found.sort_by_key(|binary| (!binary.elf.is_program(), !binary.file.is_command));

        let loaders = || found.iter().filter_map(|binary| Some((binary, binary.loader()?)));
        let usable = loaders().find(|(binary, loader)| binary.file.is_command || loader.exists());
        let Some((first, loader)) = usable.or(loaders().next()) else { return Ok(None) };
        let real_loader = loader.canonicalize().map_err(|_| missing(loader, &first.file.source))?;
        let loader = loader.to_owned();

        let mut all = Vec::new();
        for binary in found {
            match binary.loader() {
                Some(own) if own.canonicalize().ok().as_ref() != Some(&real_loader) => {
                    skip(&binary.file, &format!("it has another loader, {}", quoted(own)))?;
                }
                _ => all.push(binary),
            }
        }
        let by_real_path = all.iter().enumerate().rev().map(|(at, it)| (it.real.clone(), at));
        Ok(Some(Self { by_real_path: by_real_path.collect(), all, loader }))
    }

    pub fn at(&self, real: &Path) -> Option<&Binary> {
        self.by_real_path.get(real).map(|&at| &self.all[at])
    }

    /// A library of this name, wherever in the tree it is.
    pub fn named(&self, name: &OsStr) -> Option<&Binary> {
        self.all.iter().filter(|binary| !binary.elf.is_program()).find(|binary| {
            file_name(&binary.file.path) == name
                || binary.elf.soname() == Some(host::name_bytes(name))
        })
    }
}

impl Binary {
    fn loader(&self) -> Option<&Path> {
        self.elf.interpreter.as_deref().filter(|_| self.elf.is_program()).map(Path::new)
    }
}

/// The error for a missing library that the file `needed_by` cannot start without.
pub fn missing(library: &Path, needed_by: &Path) -> Error {
    Error::new(format!("cannot find {}, which {} needs", quoted(library), quoted(needed_by)))
}
