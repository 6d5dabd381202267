//! Finds and starts a program, as `execvp` would.

use alloc::vec::Vec;

use linux_raw_sys::errno::ENOEXEC;
use linux_raw_sys::general::__NR_execve;

use crate::os::environment::Environment;
use crate::os::linux::error::Error;
use crate::os::linux::fs::directory::{Access, CURRENT_DIRECTORY};
use crate::os::linux::syscall::call;
use crate::text::{append, contains, fields, join};

/// A program to start.
pub struct Command {
    /// A path, or a name to look up on the `PATH` of `environment`.
    pub program: &'static [u8],
    /// The program's `argv[0]`.
    pub called: &'static [u8],
    pub arguments: Vec<&'static [u8]>,
    pub environment: Environment,
}

const SHELL: &[u8] = b"/bin/sh";
const DEFAULT_PATH: &[u8] = b"/usr/local/bin:/usr/bin:/bin";

impl Command {
    /// Replaces this process with the command. Returns only if that fails.
    pub fn exec(&self) -> Error {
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
            // "Permission denied" is more useful to report than a later "not found".
            if error != Error::ACCESS {
                error = failure;
            }
        }
        error
    }

    #[inline(never)]
    fn execute_at(&self, path: &[u8]) -> Error {
        let error = self.execute(path, &[self.called]);
        // sh runs a script that has no `#!` line, but must not get a program for another CPU.
        if error.number() == ENOEXEC && !is_elf(path) {
            self.execute(SHELL, &[SHELL, path]);
        }
        error
    }

    #[inline(never)]
    fn execute(&self, path: &[u8], first_arguments: &[&[u8]]) -> Error {
        let argv = pointer_table(&[first_arguments, &self.arguments]);
        let environment = pointer_table(&[self.environment.0]);
        let tables = [leak_c_string(path), argv.as_ptr() as usize, environment.as_ptr() as usize];
        // SAFETY: both tables hold terminated strings and end with a null pointer.
        unsafe { call(__NR_execve, tables) }.err().unwrap_or(Error::NOT_FOUND)
    }
}

fn is_elf(path: &[u8]) -> bool {
    let mut start = [0; 4];
    let file = CURRENT_DIRECTORY.open(path, Access::Read);
    file.and_then(|file| file.read(&mut start)).is_ok() && start == *b"\x7fELF"
}

/// Copies `string` to a C string that is never freed, and returns its address.
#[inline(never)]
fn leak_c_string(string: &[u8]) -> usize {
    join(&[string, b"\0"]).leak().as_ptr() as usize
}

/// The addresses of all the strings in `lists`, followed by a null pointer.
#[inline(never)]
fn pointer_table(lists: &[&[&[u8]]]) -> Vec<u8> {
    let mut table = Vec::new();
    for list in lists {
        for string in *list {
            append(&mut table, &leak_c_string(string).to_ne_bytes());
        }
    }
    append(&mut table, &[0; size_of::<usize>()]);
    table
}
