//! Processes. This file has the simple system calls on this process and on others. The submodules
//! start commands, handle signals and read resource limits.

pub mod command;
pub mod command_line;
pub mod piped;
mod relay;
pub mod resources;
pub mod signals;
pub mod supervise;
pub mod usage;

use linux_raw_sys::general::*;
use linux_raw_sys::prctl::{PR_SET_CHILD_SUBREAPER, PR_SET_DUMPABLE, PR_SET_PDEATHSIG};

use crate::os::linux::error::Result;
use crate::os::linux::syscall::{plain, unchecked};
use crate::time::Time;

pub type Pid = i32;

pub fn exit(code: u32) -> ! {
    loop {
        // SAFETY: `exit_group` takes a number, and ends every thread.
        let _ = unsafe { plain(__NR_exit_group, [code as usize]) };
    }
}

/// The effective user ID; 0 is root.
pub fn user_id() -> u32 {
    // SAFETY: the call takes no arguments.
    unsafe { unchecked(__NR_geteuid, []) as u32 }
}

/// The permission bits that new files do not get. No other thread may create a file meanwhile.
pub fn umask() -> u16 {
    // The only way to read the mask is to set it.
    // SAFETY: `umask` takes a number.
    let mask = unsafe { plain(__NR_umask, [0o077]) }.unwrap_or(0);
    // SAFETY: `umask` takes a number.
    let _ = unsafe { plain(__NR_umask, [mask]) };
    mask as u16
}

pub fn set_umask(mask: u16) {
    // SAFETY: `umask` takes a number.
    let _ = unsafe { plain(__NR_umask, [mask.into()]) };
}

/// The effective group ID.
pub fn group_id() -> u32 {
    // SAFETY: the call takes no arguments.
    unsafe { unchecked(__NR_getegid, []) as u32 }
}

pub fn process_id() -> Pid {
    // SAFETY: the call takes no arguments.
    unsafe { unchecked(__NR_getpid, []) as Pid }
}

/// The process group of `pid`, where 0 stands for this process.
pub fn group_of(pid: Pid) -> Pid {
    // SAFETY: the call takes one number.
    unsafe { unchecked(__NR_getpgid, [pid as usize]) as Pid }
}

/// Returns the child's ID in the parent and `None` in the child. Only one thread may be running.
pub fn fork() -> Result<Option<Pid>> {
    // SAFETY: without `CLONE_VM` the child gets its own copy of memory, and all pointers are null.
    let child = unsafe { plain(__NR_clone, [SIGCHLD as usize, 0, 0, 0, 0]) }?;
    Ok((child != 0).then_some(child as Pid))
}

#[inline(never)]
pub fn kill(pid: Pid, signal: u32) {
    // SAFETY: `kill` takes two numbers.
    let _ = unsafe { plain(__NR_kill, [pid as usize, signal as usize]) };
}

/// The `prctl` options that are used here. Each takes a number; many others take a pointer.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Property {
    ChildSubreaper = PR_SET_CHILD_SUBREAPER,
    Dumpable = PR_SET_DUMPABLE,
    ParentDeathSignal = PR_SET_PDEATHSIG,
}

/// Ignores failure: an old kernel may refuse an option, and pack works without it.
#[inline(never)]
pub fn set_property(property: Property, value: u32) {
    // SAFETY: every `Property` takes a number.
    let _ = unsafe { plain(__NR_prctl, [property as usize, value as usize, 0, 0, 0]) };
}

/// A random number. If the kernel cannot give one, this is the process ID.
pub fn random() -> u64 {
    let mut number = process_id() as u64;
    // SAFETY: the kernel writes within `number`.
    unsafe { unchecked(__NR_getrandom, [&raw mut number as usize, 8, GRND_NONBLOCK as usize]) };
    number
}

/// Sleeps for a short time, between two attempts at something.
pub fn pause(milliseconds: u32) {
    let time = Time { seconds: 0, nanoseconds: i64::from(milliseconds) * 1_000_000 };
    // SAFETY: the kernel reads one timespec, and the second pointer is null.
    unsafe { unchecked(__NR_nanosleep, [&raw const time as usize, 0]) };
}

/// The current time on the clock that stamps files. Any later change gets this time or a later one.
pub fn file_clock() -> Time {
    let mut now = Time::default();
    // SAFETY: the kernel writes one timespec.
    unsafe {
        unchecked(__NR_clock_gettime, [CLOCK_REALTIME_COARSE as usize, &raw mut now as usize])
    };
    now
}
