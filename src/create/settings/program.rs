//! Finds the programs that an archive runs, and refuses one that could not start. That way the error
//! shows when the archive is made, and not on a user's machine.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use pack_core::format::makeself::Makeself;
use pack_core::format::section::{ByteStrings, Tag};

use super::{Settings, windows_program};
use crate::create::input::lookup::{Found, file_at, look_up, path_from_root, program_file};
use crate::create::input::{Tree, run_bits};
use crate::create::options::{Hooks, Mode, Recipe};
use crate::encode::Observer;
use crate::error::{Error, Result, cannot};
use crate::host;
use crate::stubs::Os;

/// The bit of a stored mode that lets a file's owner run it.
const OWNER_EXECUTE: u16 = 0o100;

/// How much of a script is searched for the end of its `#!` line.
const MAX_FIRST_LINE: u64 = 512;

/// The start of a `#!` line after the byte-order marks of UTF-8, UTF-16LE and UTF-16BE.
const MARKED_STARTS: [&[u8]; 3] = [b"\xef\xbb\xbf#!", b"\xff\xfe#", b"\xfe\xff\0#"];

/// The command and the hooks, with each program spelled as the target system needs it.
pub struct Programs {
    /// The program and its first arguments. Empty if there is no command.
    pub command: Vec<OsString>,
    pub before: Option<OsString>,
    pub cleanup: Option<OsString>,
}

impl Programs {
    /// Where the files' own modes mean nothing, this also makes the programs in `tree` executable.
    pub fn locate(recipe: &Recipe, tree: &mut Tree, observer: &dyn Observer) -> Result<Self> {
        let mut command = recipe.mode.command().map_or(Vec::new(), |it| it.arguments.clone());
        let Hooks { mut before, mut cleanup } = recipe.hooks.clone();
        for program in before.iter_mut().chain(&mut cleanup).chain(command.first_mut()) {
            match recipe.system.os() {
                Os::Windows => windows_program::resolve(program, tree, observer)?,
                Os::Linux if !host::HAS_MODES => {
                    *program = host::with_slashes(&program);
                    run_bits::give_to(&path_from_root(program), tree);
                }
                Os::Linux => {}
            }
        }
        if let (Mode::Makeself(sections), false) = (&recipe.mode, host::HAS_MODES) {
            let settings = Settings(sections.clone());
            let script = ByteStrings::new(settings.get(Tag::Command)).next().unwrap_or_default();
            for program in [script, Makeself::parse(settings.get(Tag::Makeself)).cleanup] {
                run_bits::give_to(Path::new(&host::name_from_bytes(program)), tree);
            }
        }
        Ok(Self { command, before, cleanup })
    }

    /// Where the command's program is on disk, if it is in the archive.
    pub fn source(&self, tree: &Tree) -> Option<PathBuf> {
        file_at(&path_from_root(self.command.first()?), tree).map(|node| tree.source(node))
    }

    /// The node that holds the bytes of the `--before` program, if that is in the archive.
    pub fn before_file(&self, tree: &Tree) -> Option<u32> {
        program_file(self.before.as_ref()?, tree)
    }
}

/// Whether `program` is a file in the archive. If it is not, the user's machine must have it. A
/// packed program that could not start is an error.
pub fn is_in_archive(program: &Path, tree: &Tree) -> Result<bool> {
    let refuse = |why| Error::cannot("run", program, why);
    if program.as_os_str().is_empty() {
        return Err(refuse("the command is empty"));
    }
    let is_bare = !host::name_bytes(program).contains(&b'/');
    match look_up(program, tree) {
        Found::File(node) => check_runnable(program, tree, node).map(|()| true),
        Found::Outside if program.starts_with("..") => Err(refuse("it is outside the archive")),
        Found::Outside => Ok(!program.has_root()),
        _ if is_bare => Ok(false),
        Found::Directory => Err(refuse("it is a directory")),
        Found::Nothing => Err(refuse("it is not in the archive")
            .hint("give its path from the archive's root, and each argument as a word of its own")),
    }
}

fn check_runnable(program: &Path, tree: &Tree, node: u32) -> Result<()> {
    let refuse = |why, hint| Err(Error::cannot("run", program, why).hint(hint));
    if tree.node(node).mode & OWNER_EXECUTE == 0 {
        return refuse("it is not executable", "chmod +x it, or put its interpreter before it");
    }
    let source = tree.source(node);
    let mut start = Vec::new();
    host::open_without_waiting(&source)
        .and_then(|file| file.take(MAX_FIRST_LINE).read_to_end(&mut start))
        .map_err(cannot("read", &source))?;
    let line = start.split(|&byte| byte == b'\n').next().unwrap_or_default();
    if line.starts_with(b"#!") && line.ends_with(b"\r") {
        refuse("its #! line ends in CRLF", "convert it to Unix line ends, as dos2unix does")
    } else if MARKED_STARTS.iter().any(|marked| line.starts_with(marked)) {
        refuse("a byte-order mark stands before its #! line", "save it as UTF-8 without one")
    } else {
        Ok(())
    }
}
