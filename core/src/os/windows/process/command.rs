//! Finds a program, and starts it suspended.

use alloc::vec::Vec;

use super::command_line::{for_a_program, for_a_script};
use crate::os::environment::Environment;
use crate::os::status::Kind;
use crate::os::windows::api::*;
use crate::os::windows::error::{Error, Result, succeeded};
use crate::os::windows::fs::directory::CURRENT_DIRECTORY;
use crate::os::windows::fs::handle::Handle;
use crate::os::windows::fs::path::{absolute, is_separator};
use crate::os::windows::wide::{path_from, wide};
use crate::text::{append, fields, join, until};

/// A program to start.
pub struct Command {
    /// A path, or a name to look up on the `PATH` of `environment`.
    pub program: &'static [u8],
    /// The program's `argv[0]`.
    pub called: &'static [u8],
    pub arguments: Vec<&'static [u8]>,
    pub environment: Environment,
}

pub struct Suspended {
    pub process: Handle,
    pub thread: Handle,
}

const EXTENSIONS: [&[u8]; 5] = [b".com", b".exe", b".bat", b".cmd", b""];

/// Holds a batch script's command line. cmd.exe expands a `%` in its own command line, but not in
/// the value of a variable.
const LINE_VARIABLE: &[u8] = b"PACK_LINE";
const RUN_LINE_VARIABLE: &[u8] = br#"cmd.exe /d /e:on /v:off /s /c "%PACK_LINE%""#;

impl Command {
    /// `directory` is empty for the current one.
    pub(in crate::os) fn start(&self, directory: &[u8]) -> Result<Suspended> {
        const CREATE_SUSPENDED: u32 = 0x4;
        const CREATE_UNICODE_ENVIRONMENT: u32 = 0x400;
        let (mut program, mut environment) = (self.find(directory)?, self.environment);
        let line = if is_a_script(program) {
            environment.set(LINE_VARIABLE, &for_a_script(program, &self.arguments)?);
            // SAFETY: the function writes at most as many units as it is told.
            let system = path_from(&|out, capacity| unsafe { GetSystemDirectoryW(out, capacity) });
            program = join(&[&system, br"\cmd.exe"]).leak();
            RUN_LINE_VARIABLE
        } else {
            // A program may look for its own files by this name.
            &for_a_program(
                if self.called == self.program { program } else { self.called },
                &self.arguments,
            )
        };
        let (program, mut line, block) =
            (wide(program), wide(line), wide(&environment_block(environment)));
        let directory = wide(absolute(directory));
        let (startup, mut started) = (inherited_startup(), ProcessInformation::default());
        let flags = CREATE_SUSPENDED | CREATE_UNICODE_ENVIRONMENT;
        // SAFETY: all strings are terminated, and the line may be written to.
        succeeded(unsafe {
            CreateProcessW(
                program.as_ptr(),
                line.as_mut_ptr(),
                0,
                0,
                1,
                flags,
                block.as_ptr(),
                directory.as_ptr(),
                &startup,
                &mut started,
            )
        })?;
        Ok(Suspended { process: Handle(started.process), thread: Handle(started.thread) })
    }

    /// The program's full path. A bare name is never looked up in the current directory, which may
    /// hold untrusted downloads.
    fn find(&self, directory: &[u8]) -> Result<&'static [u8]> {
        let in_place = |place: &[u8]| {
            let place = place.strip_prefix(b"\"").map_or(place, |quoted| until(quoted, b'"'));
            let slash: &[u8] = if place.is_empty() { b"" } else { b"/" };
            let paths =
                EXTENSIONS.iter().map(|extension| join(&[place, slash, self.program, extension]));
            let mut files = paths.filter(|path| {
                CURRENT_DIRECTORY.status_of(path).is_ok_and(|found| found.kind != Kind::Directory)
            });
            files.next().map(|path| absolute(&path))
        };
        let found = match self.program {
            [_, b':', ..] | [b'/' | b'\\', ..] => in_place(b""),
            program if program.iter().any(|&byte| is_separator(byte)) => in_place(directory),
            _ => fields(self.environment.get(b"PATH"), b';')
                .filter(|place| !place.is_empty())
                .find_map(in_place),
        };
        found.ok_or(Error::NOT_FOUND)
    }
}

fn is_a_script(path: &[u8]) -> bool {
    path.last_chunk::<4>()
        .is_some_and(|end| end.eq_ignore_ascii_case(b".cmd") || end.eq_ignore_ascii_case(b".bat"))
}

/// Windows requires the variables sorted by name, ignoring case.
fn environment_block(environment: Environment) -> Vec<u8> {
    let name = |entry: &'static [u8]| until(entry, b'=').iter().map(u8::to_ascii_uppercase);
    let mut sorted: Vec<&[u8]> = Vec::new();
    for &entry in environment.0 {
        let place = sorted.iter().take_while(|&&earlier| name(earlier).le(name(entry))).count();
        sorted.insert(place, entry);
    }
    let mut block = Vec::new();
    for entry in sorted {
        append(&mut block, entry);
        append(&mut block, b"\0");
    }
    block
}

/// The standard streams and the window settings that this process was started with.
fn inherited_startup() -> StartupInfo {
    let mut startup = StartupInfo::default();
    GetStartupInfoW(&mut startup);
    // This is `lpReserved`, which must be null.
    startup.names[0] = 0;
    startup
}
