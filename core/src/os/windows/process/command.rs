//! Finds a program, and starts it suspended.

use alloc::vec::Vec;

use super::command_line::{for_a_program, for_a_script, quoted_program};
use super::elevate::start_elevated;
use super::streams::Streams;
use crate::os::environment::Environment;
use crate::os::status::Kind;
use crate::os::windows::api::*;
use crate::os::windows::attendance::can_ask_for_rights;
use crate::os::windows::error::{Error, Result, succeeded};
use crate::os::windows::fs::directory::CURRENT_DIRECTORY;
use crate::os::windows::fs::handle::Handle;
use crate::os::windows::fs::path::{absolute, is_separator};
use crate::os::windows::wide::{path_from, wide};
use crate::text::{append, fields, is_one_of, join, until};

/// A program to start.
pub struct Command {
    /// A path, or a name to look up on the `PATH` of `environment`.
    pub program: &'static [u8],
    /// The program's `argv[0]`.
    pub called: &'static [u8],
    pub arguments: Vec<&'static [u8]>,
    pub environment: Environment,
}

/// A new process. Its `thread` is suspended, or is null for a process that has been elevated.
pub struct Child {
    pub process: Handle,
    pub thread: Handle,
}

/// In the order in which they are tried.
const EXTENSIONS: &[&[u8]] = &[b".com", b".exe", b".bat", b".cmd", b""];
const SCRIPTS: &[&[u8]] = &[b".bat", b".cmd"];

/// Holds a batch script's command line. cmd.exe expands a `%` in its own command line, but not in
/// the value of a variable.
const LINE_VARIABLE: &[u8] = b"PACK_LINE";
const RUN_LINE_VARIABLE: &[u8] = br#"cmd.exe /d /e:on /v:off /s /c "%PACK_LINE%""#;

/// cmd.exe ignores a longer variable.
const MAX_SCRIPT_LINE: usize = 8191;

impl Command {
    /// `directory` is empty for the current one.
    pub(in crate::os) fn start(&self, mut directory: &[u8]) -> Result<Child> {
        let (mut program, mut environment) = (self.find(directory)?, self.environment);
        let is_a_script = has_extension(program, SCRIPTS);
        let line = if is_a_script {
            let mut line = for_a_script(program, &self.arguments)?;
            // SAFETY: the function writes at most as many units as it is told.
            let system = path_from(&|out, capacity| unsafe { GetSystemDirectoryW(out, capacity) });
            program = join(&[&system, br"\cmd.exe"]).leak();
            // cmd.exe refuses to start in a network path, and would run the script in C:\Windows.
            // `pushd` gives that path a drive letter.
            if directory.starts_with(br"\\") {
                line = join(&[b"pushd \"", directory, b"\" && ", &line]);
                directory = system.leak();
            }
            if wide(&line).len() > MAX_SCRIPT_LINE {
                return Err(Error::NAME_TOO_LONG);
            }
            environment.set(LINE_VARIABLE, &line);
            RUN_LINE_VARIABLE
        } else {
            // A program may look for its own files by this name.
            let called = if self.called == self.program { program } else { self.called };
            &join(&[&quoted_program(called), &for_a_program(program, &self.arguments)])
        };
        let streams = &Streams::for_command(directory.is_empty());
        let (path, directory) = (wide(program), wide(absolute(directory)));
        match create_process(&path, line, environment, &directory, streams) {
            Err(Error::NEEDS_ELEVATION) if !is_a_script && can_ask_for_rights() => {
                let arguments = for_a_program(program, &self.arguments);
                let process = start_elevated(&path, arguments.trim_ascii_start(), &directory)?;
                Ok(Child { process, thread: Handle(0) })
            }
            outcome => outcome,
        }
    }

    /// The program's full path. A bare name is never looked up in the current directory, which may
    /// hold untrusted downloads.
    fn find(&self, directory: &[u8]) -> Result<&'static [u8]> {
        let extensions =
            if has_extension(self.program, EXTENSIONS) { &[&b""[..]] } else { EXTENSIONS };
        let in_place = |place: &[u8]| {
            let place = place.strip_prefix(b"\"").map_or(place, |quoted| until(quoted, b'"'));
            let slash: &[u8] = if place.is_empty() { b"" } else { b"/" };
            let paths =
                extensions.iter().map(|extension| join(&[place, slash, self.program, extension]));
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

/// `program` and `directory` end with a NUL.
fn create_process(
    program: &[u16],
    line: &[u8],
    environment: Environment,
    directory: &[u16],
    streams: &Streams,
) -> Result<Child> {
    const CREATE_SUSPENDED: u32 = 0x4;
    const CREATE_UNICODE_ENVIRONMENT: u32 = 0x400;
    let (mut line, block) = (wide(line), wide(&environment_block(environment)));
    let mut started = ProcessInformation::default();
    let flags = CREATE_SUSPENDED | CREATE_UNICODE_ENVIRONMENT | streams.creation_flags;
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
            &streams.startup,
            &mut started,
        )
    })?;
    Ok(Child { process: Handle(started.process), thread: Handle(started.thread) })
}

#[inline(never)]
fn has_extension(path: &[u8], extensions: &[&[u8]]) -> bool {
    path.last_chunk::<4>().is_some_and(|end| is_one_of(end, extensions))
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
