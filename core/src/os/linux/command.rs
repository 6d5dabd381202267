//! Finds and starts a program, as `execvp` would.

use alloc::vec::Vec;

use linux_raw_sys::errno::ENOEXEC;
use linux_raw_sys::general::__NR_execve;

use super::directory::{Access, CURRENT_DIRECTORY};
use super::error::Error;
use super::syscall::call;
use crate::os::environment::Environment;
use crate::text::{append, contains, fields, join};

/// A program to start.
pub struct Command {
    /// A path, or a name to look up on the `PATH` of `environment`.
    pub program: &'static [u8],
    /// What the program is told that it is called.
    pub called: &'static [u8],
    pub arguments: Vec<&'static [u8]>,
    pub environment: Environment,
}

const SHELL: &[u8] = b"/bin/sh";
const DEFAULT_PATH: &[u8] = b"/usr/local/bin:/usr/bin:/bin";

impl Command {
    /// Turns this process into the command. It returns only if that fails.
    pub fn take_over(&self) -> Error {
        if contains(self.program, b'/') {
            return self.execute_at(self.program);
        }
        let search = match self.environment.get(b"PATH") {
            [] => DEFAULT_PATH,
            search => search,
        };
        let mut error = Error::NOT_FOUND;
        for directory in fields(search, b':') {
            let directory = if directory.is_empty() { b"." } else { directory };
            let failure = self.execute_at(&join(&[directory, b"/", self.program]));
            // A program that may not be run is worth more to hear of than one that is not there.
            if error != Error::ACCESS {
                error = failure;
            }
        }
        error
    }

    #[inline(never)]
    fn execute_at(&self, path: &[u8]) -> Error {
        let error = self.execute(path, &[self.called]);
        // A script without a `#!` line is for sh; a program for another CPU is not.
        if error.number() == ENOEXEC && !is_elf(path) {
            self.execute(SHELL, &[SHELL, path]);
        }
        error
    }

    #[inline(never)]
    fn execute(&self, path: &[u8], first_words: &[&[u8]]) -> Error {
        let words = pointer_table(&[first_words, &self.arguments]);
        let environment = pointer_table(&[self.environment.0]);
        let tables = [terminated(path), words.as_ptr() as usize, environment.as_ptr() as usize];
        // SAFETY: both tables hold terminated strings and end with a null pointer.
        unsafe { call(__NR_execve, tables) }.err().unwrap_or(Error::NOT_FOUND)
    }
}

fn is_elf(path: &[u8]) -> bool {
    let mut start = [0; 4];
    let file = CURRENT_DIRECTORY.open(path, Access::Read);
    file.and_then(|file| file.read(&mut start)).is_ok() && start == *b"\x7fELF"
}

/// The address of a copy of `string` with a closing NUL, which is never freed.
#[inline(never)]
fn terminated(string: &[u8]) -> usize {
    join(&[string, b"\0"]).leak().as_ptr() as usize
}

/// The addresses of all the strings in `lists`, and then a null.
#[inline(never)]
fn pointer_table(lists: &[&[&[u8]]]) -> Vec<u8> {
    let mut table = Vec::new();
    for list in lists {
        for string in *list {
            append(&mut table, &terminated(string).to_ne_bytes());
        }
    }
    append(&mut table, &[0; size_of::<usize>()]);
    table
}
