//! Processes. This file has the user, the resources and the exit of this process. The submodules
//! start commands and handle Ctrl-C.

pub mod command;
pub mod command_line;
mod elevate;
pub mod interruptions;
pub mod streams;
pub mod supervise;
pub mod usage;

use interruptions::INTERRUPTED;

use crate::message::Message;
use crate::os::windows::api::*;
use crate::os::windows::attendance::{is_console_attended, processes_on_console};
use crate::os::windows::fs::file::{STDERR, STDIN};
use crate::os::windows::fs::handle::{Handle, time_from};
use crate::os::windows::log::log;
use crate::os::{CANCELLED, Severity};
use crate::time::Time;

pub const HOW_TO_BE_ROOT: &str = "must be run as administrator";

/// Whether an installer's exit code says that it has succeeded, perhaps with a restart to follow.
fn is_complete(code: u32) -> bool {
    const SUCCESS_REBOOT_INITIATED: u32 = 1641;
    const SUCCESS_REBOOT_REQUIRED: u32 = 3010;
    matches!(code, 0 | SUCCESS_REBOOT_INITIATED | SUCCESS_REBOOT_REQUIRED)
}

/// Whether an exit code is news to the user, who has neither cancelled nor interrupted the run.
fn is_failure(code: u32) -> bool {
    !is_complete(code) && code != CANCELLED && code != INTERRUPTED
}

/// After a failure, waits for Enter if the console would close with this process, so that the user
/// can read the error.
pub fn exit(code: u32) -> ! {
    if is_failure(code)
        && processes_on_console() == 1
        && STDIN.is_terminal()
        && STDERR.is_terminal()
        && is_console_attended()
    {
        let _ = STDERR.write_all(b"Press Enter to close this window. ");
        let _ = STDIN.read(&mut [0; 64]);
    }
    exit_at_once(code)
}

#[inline(never)]
fn exit_at_once(code: u32) -> ! {
    let severity = if is_complete(code) { Severity::Info } else { Severity::Error };
    log(severity, Message::new("exit code %").number(code.into()).as_bytes());
    ExitProcess(code)
}

/// Sleeps for a short time, between two attempts at something.
pub fn pause(milliseconds: u32) {
    Sleep(milliseconds);
}

/// 0, like root, if the process has administrator rights; otherwise 1.
pub fn user_id() -> u32 {
    const TOKEN_QUERY: u32 = 8;
    const TOKEN_ELEVATION: u32 = 20;
    let (mut token, mut is_elevated) = (0, 0u32);
    // SAFETY: the record of that class is one number.
    unsafe {
        if NtOpenProcessToken(THIS_PROCESS, TOKEN_QUERY, &mut token) >= 0 {
            let token = Handle(token);
            NtQueryInformationToken(
                token.0,
                TOKEN_ELEVATION,
                (&raw mut is_elevated).cast(),
                4,
                &mut 0,
            );
        }
    }
    (is_elevated == 0).into()
}

pub fn group_id() -> u32 {
    0
}

pub fn umask() -> u16 {
    0
}

/// A number for a unique name. An attacker who predicts it can only make this run fail.
pub fn random() -> u64 {
    let mut count = 0;
    QueryPerformanceCounter(&mut count);
    count ^ u64::from(GetCurrentProcessId()) << 40
}

/// The current time on the clock that stamps files. Any later change gets this time or a later one.
pub fn file_clock() -> Time {
    let mut ticks = 0;
    GetSystemTimeAsFileTime(&mut ticks);
    time_from(ticks)
}

/// The number of threads to use when each needs `memory_each` bytes; at least one.
pub fn affordable_threads(memory_each: usize) -> usize {
    // The indices of the fields of `MEMORYSTATUSEX`.
    const FREE_PHYSICAL: usize = 2;
    const FREE_TO_COMMIT: usize = 4;
    let (mut memory, mut cpus) = ([0; 8], 0usize);
    memory[0] = size_of_val(&memory) as u64;
    // SAFETY: eight words hold the record, which starts with its length.
    unsafe { GlobalMemoryStatusEx(&mut memory) };
    GetProcessAffinityMask(THIS_PROCESS, &mut cpus, &mut 0);
    let free = memory[FREE_PHYSICAL].min(memory[FREE_TO_COMMIT]) as usize;
    // A quarter is left for the file cache and the rest of the process.
    ((free - free / 4) / (memory_each + 1)).min(cpus.count_ones() as usize).max(1)
}
