//! The dynamically linked files of the tree, and the loader that they share.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::elf::{self, Elf, Reading};
use super::loader::file_name;
use crate::encode::Observer;
use crate::error::{Error, Result, cannot, quoted};
use crate::host;
use crate::stubs::Cpu;

/// A file of the tree.
pub struct TreeFile {
    /// The caller's number for it.
    pub number: u32,
    /// Its path in the tree.
    pub path: PathBuf,
    pub source: PathBuf,
    pub is_command: bool,
    /// It runs before the rest of the tree is extracted.
    pub runs_alone: bool,
}

pub struct Member {
    pub file: TreeFile,
    /// Its path on disk, without symlinks.
    pub real: PathBuf,
    pub elf: Elf,
}

pub struct Members {
    /// The command, the other programs, and then the libraries.
    pub all: Vec<Member>,
    /// As the programs name it.
    pub loader: PathBuf,
    by_real_path: HashMap<PathBuf, usize>,
}

impl Members {
    /// Nothing if no file is a dynamically linked program.
    pub fn find(
        files: impl Iterator<Item = TreeFile>,
        cpu: Cpu,
        observer: &dyn Observer,
    ) -> Result<Option<Self>> {
        let leave = |file: &TreeFile, why: &str| {
            if file.is_command {
                return Err(Error::cannot("bundle the libraries of", &file.source, why));
            }
            observer.warn(format!("{} gets no libraries: {why}", quoted(&file.source)));
            Ok(())
        };
        let mut found = Vec::new();
        for file in files {
            match elf::read(&file.source, cpu)? {
                Reading::Dynamic(elf) if file.runs_alone && elf.is_program() => {
                    leave(&file, "it runs before they are extracted")?;
                }
                Reading::Dynamic(elf) => {
                    let real = file.source.canonicalize().map_err(cannot("read", &file.source))?;
                    found.push(Member { file, real, elf: *elf });
                }
                Reading::Foreign => leave(&file, &format!("it is not for {}", cpu.name()))?,
                Reading::Malformed => leave(&file, "it is a damaged ELF file")?,
                Reading::Other => {}
            }
        }
        found.sort_by_key(|member| (!member.elf.is_program(), !member.file.is_command));

        let loaders = || found.iter().filter_map(|member| Some((member, member.loader()?)));
        let usable = loaders().find(|(member, loader)| member.file.is_command || loader.exists());
        let Some((first, loader)) = usable.or(loaders().next()) else { return Ok(None) };
        let real_loader = loader.canonicalize().map_err(|_| missing(loader, &first.file.source))?;
        let loader = loader.to_owned();

        let mut all = Vec::new();
        for member in found {
            match member.loader() {
                Some(own) if own.canonicalize().ok().as_ref() != Some(&real_loader) => {
                    leave(&member.file, &format!("it has another loader, {}", quoted(own)))?;
                }
                _ => all.push(member),
            }
        }
        let by_real_path = all.iter().enumerate().rev().map(|(at, it)| (it.real.clone(), at));
        Ok(Some(Self { by_real_path: by_real_path.collect(), all, loader }))
    }

    pub fn at(&self, real: &Path) -> Option<&Member> {
        self.by_real_path.get(real).map(|&at| &self.all[at])
    }

    /// A library of this name, wherever in the tree it is.
    pub fn named(&self, name: &OsStr) -> Option<&Member> {
        self.all.iter().filter(|member| !member.elf.is_program()).find(|member| {
            file_name(&member.file.path) == name
                || member.elf.soname() == Some(host::name_bytes(name))
        })
    }
}

impl Member {
    fn loader(&self) -> Option<&Path> {
        self.elf.interpreter.as_deref().filter(|_| self.elf.is_program()).map(Path::new)
    }
}

/// The error for a library that `user` cannot start without.
pub fn missing(library: &Path, user: &Path) -> Error {
    Error::new(format!("cannot find {}, which {} needs", quoted(library), quoted(user)))
}
