//! Waits for an installer's *second stage*: a process that the command has started from the extracted
//! files, and that goes on after the command has ended.
//!
//! An elevated process is no descendant of ours, so this looks at all processes. A process that only
//! has the directory as its current one does not count: that is usually the installed program.

use alloc::vec::Vec;
use core::ffi::c_void;

use crate::os::Kind;
use crate::os::windows::api::*;
use crate::os::windows::fs::directory::Directory;
use crate::os::windows::fs::handle::Handle;
use crate::os::windows::fs::path::split_path;
use crate::os::windows::process::interruptions::Interruptions;
use crate::os::windows::wide::{MAX_PATH_UNITS, append_utf8, path_from};
use crate::text::{is_one_of, join};

unsafe extern "win64" {
    fn K32EnumProcesses(ids: *mut u32, capacity: u32, written: &mut u32) -> BOOL;
    safe fn OpenProcess(access: u32, inherits: BOOL, id: u32) -> HANDLE;
    safe fn GetProcessTimes(
        process: HANDLE,
        start: &mut u64,
        end: &mut u64,
        kernel: &mut u64,
        user: &mut u64,
    ) -> BOOL;
    fn QueryFullProcessImageNameW(
        process: HANDLE,
        flags: u32,
        out: *mut u16,
        length: &mut u32,
    ) -> BOOL;
    fn NtQueryInformationProcess(
        process: HANDLE,
        class: u32,
        record: *mut c_void,
        length: u32,
        written: usize,
    ) -> NTSTATUS;
    fn ReadProcessMemory(
        process: HANDLE,
        at: usize,
        out: *mut c_void,
        length: usize,
        done: usize,
    ) -> BOOL;
}

const PROCESS_VM_READ: u32 = 0x10;
const PROCESS_QUERY_LIMITED_INFORMATION: u32 = 0x1000;

/// Programs that run a file which their command line names.
const INTERPRETERS: &[&[u8]] = &[
    b"cmd.exe",
    b"cscript.exe",
    b"java.exe",
    b"javaw.exe",
    b"msiexec.exe",
    b"powershell.exe",
    b"pwsh.exe",
    b"python.exe",
    b"pythonw.exe",
    b"wscript.exe",
];

const MAX_PROCESSES: usize = 16 << 10;
const POLL_MILLISECONDS: u32 = 50;

/// The wait ends after ten minutes for a process that may not be a second stage, or not any more.
/// `start script.cmd` runs `cmd /k`, which stays open after a script that does not end with `exit`.
const POLLS_IF_UNSURE: u32 = 10 * 60_000 / POLL_MILLISECONDS;

/// The extracted files.
struct Tree<'a> {
    directory: &'a Directory,
    /// The directory's name is random, so it identifies the directory in any spelling of its path.
    name: &'a [u8],
}

/// Returns once no process runs from `directory`, which is at `path`, or at an interruption.
pub fn wait_for_second_stage(directory: &Directory, path: &[u8], held: Interruptions) {
    let tree = Tree { directory, name: split_path(path).1 };
    while let Some((process, mut polls)) = tree.find_second_stage() {
        while WaitForSingleObject(process.0, POLL_MILLISECONDS) == WAIT_TIMEOUT {
            polls -= 1;
            if held.arrived() || polls == 0 {
                return;
            }
        }
    }
}

impl Tree<'_> {
    /// A process that runs from this tree, and the number of polls to wait for it.
    fn find_second_stage(&self) -> Option<(Handle, u32)> {
        let (mut ids, mut length) = ([0; MAX_PROCESSES], 0);
        // SAFETY: the function writes within `ids`.
        unsafe { K32EnumProcesses(ids.as_mut_ptr(), size_of_val(&ids) as u32, &mut length) };
        let own_start = start_time(THIS_PROCESS);
        ids.iter().take(length as usize / size_of::<u32>()).find_map(|&id| {
            let process =
                Handle(OpenProcess(SYNCHRONIZE | PROCESS_QUERY_LIMITED_INFORMATION, 0, id));
            // A process that has ended stays in the list while anyone has a handle to it.
            let is_running = WaitForSingleObject(process.0, 0) == WAIT_TIMEOUT;
            let is_younger = start_time(process.0) > own_start;
            let polls = (is_running && is_younger).then(|| self.polls_for(&process, id))??;
            Some((process, polls))
        })
    }

    /// How many polls to wait for a process; `None` if it does not run from this tree.
    fn polls_for(&self, process: &Handle, id: u32) -> Option<u32> {
        let program = path_from(&|out, mut length| {
            // SAFETY: the function writes at most as many units as it is told.
            let is_known =
                unsafe { QueryFullProcessImageNameW(process.0, 0, out, &mut length) } != 0;
            if is_known { length } else { 0 }
        });
        if self.is_named_in(&program) {
            return Some(u32::MAX);
        }
        if !is_one_of(split_path(&program).1, INTERPRETERS) {
            return None;
        }
        let [directory, line] =
            parameters(id).unwrap_or_else(|| [Vec::new(), command_line(process)]);
        let words =
            || line.split(|&byte| byte == b' ' || byte == b'"').filter(|word| !word.is_empty());
        let mut paths = words().skip(1).chain(line.split(|&byte| byte == b'"').skip(1));
        let is_sure = if self.is_named_in(&line) {
            true
        } else if (directory.is_empty() || self.is_named_in(&directory))
            && paths.any(|path| self.has(path))
        {
            !directory.is_empty()
        } else {
            return None;
        };
        let stays_open = words().any(|word| is_one_of(word, &[b"/k"]));
        Some(if is_sure && !stays_open { u32::MAX } else { POLLS_IF_UNSURE })
    }

    #[inline(never)]
    fn is_named_in(&self, text: &[u8]) -> bool {
        text.windows(self.name.len()).any(|part| is_one_of(part, &[self.name]))
    }

    /// Whether a relative path names a file in this tree. A script's extension may be left out.
    fn has(&self, mut path: &[u8]) -> bool {
        if let [b'.', b'\\' | b'/', rest @ ..] = path {
            path = rest;
        }
        let exists = |extension| {
            self.directory
                .status_of(&join(&[path, extension]))
                .is_ok_and(|it| it.kind == Kind::File)
        };
        !matches!(path, [] | [b'.' | b'/' | b'\\', ..])
            && [&b""[..], b".cmd", b".bat"].into_iter().any(exists)
    }
}

fn start_time(process: HANDLE) -> u64 {
    let mut start = 0;
    GetProcessTimes(process, &mut start, &mut 0, &mut 0, &mut 0);
    start
}

/// The current directory and the command line of a process, from its memory. That of an elevated
/// process cannot be read.
fn parameters(id: u32) -> Option<[Vec<u8>; 2]> {
    const BASIC_INFORMATION: u32 = 0;
    // Offsets in `PEB` and in `RTL_USER_PROCESS_PARAMETERS`.
    const PARAMETERS_AT: usize = 0x20;
    const DIRECTORY_AT: usize = 0x38;
    const COMMAND_LINE_AT: usize = 0x70;
    let process = Handle(OpenProcess(PROCESS_VM_READ | PROCESS_QUERY_LIMITED_INFORMATION, 0, id));
    let two_words_at = |at: usize| {
        let mut words = [0usize; 2];
        // SAFETY: the function writes within `words`.
        let is_read = unsafe {
            ReadProcessMemory(process.0, at, words.as_mut_ptr().cast(), size_of_val(&words), 0)
        };
        (is_read != 0).then_some(words)
    };
    // A `UNICODE_STRING` has its length in bytes in the lowest 16 bits, and then its address.
    let string_at = |at| {
        let [lengths, address] = two_words_at(at)?;
        let length = usize::from(lengths as u16);
        Some(path_from(&|out, _| {
            // SAFETY: `path_from` has room for the longest such string.
            let is_read =
                unsafe { ReadProcessMemory(process.0, address, out.cast(), length, 0) } != 0;
            if is_read { length as u32 / 2 } else { 0 }
        }))
    };
    let mut basic = [0usize; 6];
    // SAFETY: these words hold the record of that class.
    unsafe {
        NtQueryInformationProcess(
            process.0,
            BASIC_INFORMATION,
            basic.as_mut_ptr().cast(),
            size_of_val(&basic) as u32,
            0,
        )
    };
    let [_, environment_block, ..] = basic;
    let [parameters, _] = two_words_at(environment_block + PARAMETERS_AT)?;
    Some([string_at(parameters + DIRECTORY_AT)?, string_at(parameters + COMMAND_LINE_AT)?])
}

/// The command line of any process, elevated or not.
fn command_line(process: &Handle) -> Vec<u8> {
    const COMMAND_LINE_INFORMATION: u32 = 60;
    #[repr(C, align(8))]
    struct Record {
        length: u16,
        rest_of_head: [u16; 7],
        units: [u16; MAX_PATH_UNITS],
    }
    let (mut record, mut line) =
        (Record { length: 0, rest_of_head: [0; _], units: [0; _] }, Vec::new());
    // SAFETY: the function writes a `UNICODE_STRING`, and then its text, within `record`.
    unsafe {
        NtQueryInformationProcess(
            process.0,
            COMMAND_LINE_INFORMATION,
            (&raw mut record).cast(),
            size_of::<Record>() as u32,
            0,
        )
    };
    append_utf8(&mut line, &record.units[..usize::from(record.length / 2)]);
    line
}
