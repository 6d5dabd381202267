//! What git would ignore: the rules of `.gitignore` files and of a repository's `info/exclude`.
//!
//! The user's global excludes are not read, so that a checkout packs the same for everyone.

use std::ffi::OsStr;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::encode::Observer;
use crate::error::{Error, Result, cannot, quoted};
use crate::host;

pub const REPOSITORY: &str = ".git";
pub const IGNORE_FILE: &str = ".gitignore";

/// The rules that apply in one directory.
#[derive(Clone, Default)]
pub struct Rules {
    directory: PathBuf,
    /// Each file's rules, with the directory that they are relative to. A later file overrides an
    /// earlier one.
    files: Vec<Rc<(PathBuf, Gitignore)>>,
}

impl Rules {
    /// The rules of `directory` and of its ancestors, up to the repository's root if there is one.
    pub fn at(directory: &Path, observer: &dyn Observer) -> Result<Self> {
        Self::above(directory, observer)?.with_own_file(observer)
    }

    /// As [`Self::at`], without the `.gitignore` of `directory` itself.
    pub fn above(directory: &Path, observer: &dyn Observer) -> Result<Self> {
        let directory = fs::canonicalize(directory).map_err(cannot("read", directory))?;
        let levels = directory.ancestors().position(is_a_checkout).unwrap_or(0);
        let ancestors: Vec<&Path> = directory.ancestors().skip(1).take(levels).collect();
        let mut rules = Self::default();
        for ancestor in ancestors.into_iter().rev() {
            rules = rules.enter(ancestor, observer)?.with_own_file(observer)?;
        }
        rules.enter(&directory, observer)
    }

    /// The rules of the directory `name` within this one.
    pub fn below(&self, name: &OsStr, observer: &dyn Observer) -> Result<Self> {
        self.clone().enter(&self.directory.join(name), observer)?.with_own_file(observer)
    }

    /// As [`Self::below`], for a directory that is not on the disk.
    pub fn inherited_by(&self, name: &OsStr) -> Self {
        Self { directory: self.directory.join(name), files: self.files.clone() }
    }

    /// Drops all rules so far, since a nested repository uses only its own.
    pub fn start_repository(&mut self) {
        self.files.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    pub fn ignore(&self, name: &OsStr, is_directory: bool) -> bool {
        let path = self.directory.join(name);
        let verdict = self.files.iter().rev().find_map(|file| {
            let (start, matcher) = &**file;
            let found = matcher.matched(path.strip_prefix(start).ok()?, is_directory);
            (!found.is_none()).then(|| found.is_ignore())
        });
        name == REPOSITORY || verdict == Some(true)
    }

    fn enter(mut self, directory: &Path, observer: &dyn Observer) -> Result<Self> {
        self.directory = directory.into();
        if is_a_checkout(directory) {
            self.start_repository();
            self.add(&repository_of(directory).join("info/exclude"), observer)?;
        }
        Ok(self)
    }

    fn with_own_file(mut self, observer: &dyn Observer) -> Result<Self> {
        self.add(&self.directory.join(IGNORE_FILE), observer)?;
        Ok(self)
    }

    fn add(&mut self, file: &Path, observer: &dyn Observer) -> Result<()> {
        let bytes = match fs::metadata(file) {
            Ok(metadata) if metadata.is_file() => fs::read(file).map_err(cannot("read", file))?,
            // Going on could ship the files that this one is meant to keep out.
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                return Err(cannot("read", file)(error));
            }
            _ => return Ok(()),
        };
        self.add_text(&bytes, file, observer)
    }

    /// Adds the rules in `bytes`. `file` is their name in messages.
    pub fn add_text(&mut self, bytes: &[u8], file: &Path, observer: &dyn Observer) -> Result<()> {
        let (text, _, _) = encoding_rs::UTF_8.decode(bytes);
        let mut builder = GitignoreBuilder::new(".");
        for (number, line) in (1..).zip(text.lines()) {
            let is_garbled = line.contains(char::REPLACEMENT_CHARACTER) && !line.starts_with('#');
            if is_garbled || builder.add_line(None, &with_plain_braces(line)).is_err() {
                let file = quoted(file);
                observer.warn(format!(
                    "skipping line {number} of {file}: it is not a valid pattern in UTF-8"
                ));
            }
        }
        let matcher = builder.build().map_err(|error| Error::cannot("read", file, error))?;
        self.files.push(Rc::new((self.directory.clone(), matcher)));
        Ok(())
    }
}

fn is_a_checkout(directory: &Path) -> bool {
    directory.join(REPOSITORY).exists()
}

/// In a worktree or a submodule, `.git` is a file that tells where the repository is.
fn repository_of(checkout: &Path) -> PathBuf {
    let named_in = |file: PathBuf, lead: &str| {
        let bytes = file.is_file().then(|| fs::read(&file).ok())??;
        let path = host::name_from_bytes(bytes.strip_prefix(lead.as_bytes())?.trim_ascii());
        Some(file.parent()?.join(path))
    };
    let own = named_in(checkout.join(REPOSITORY), "gitdir:").unwrap_or(checkout.join(REPOSITORY));
    named_in(own.join("commondir"), "").unwrap_or(own)
}

/// Escapes braces. For git they are ordinary characters, but for the matcher they list
/// alternatives.
fn with_plain_braces(line: &str) -> String {
    let mut plain = String::new();
    let mut is_escaped = false;
    for character in line.chars() {
        if matches!(character, '{' | '}') && !is_escaped {
            plain.push('\\');
        }
        is_escaped = character == '\\' && !is_escaped;
        plain.push(character);
    }
    plain
}
