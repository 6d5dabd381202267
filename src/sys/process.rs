//! Starting, signalling and awaiting processes: the calls that only the stub makes.

use alloc::vec::Vec;

use linux_raw_sys::general::*;

use super::raw::{call, unchecked};
use super::signal::{Held, Set, bit, change_mask, swap_ignored};
use super::{Errno, Result, Time};
use crate::text::join;

pub type Pid = i32;

/// A signal that has arrived.
pub struct Arrival {
    pub signal: u32,
    /// Sent by the terminal, which sends to the whole foreground group.
    pub from_terminal: bool,
}

/// How a child ended, as `wait4` puts it.
#[derive(Clone, Copy)]
pub struct Ending(u32);

/// Makes a call that takes only numbers.
#[inline(always)]
fn plain<const N: usize>(number: u32, arguments: [usize; N]) -> isize {
    // SAFETY: no caller passes a call that takes a pointer, other than a null one.
    unsafe { unchecked(number, arguments) }
}

pub fn exit(code: u32) -> ! {
    loop {
        plain(__NR_exit_group, [code as usize]);
    }
}

pub fn own_id() -> Pid {
    plain(__NR_getpid, []) as Pid
}

pub fn leads_session() -> bool {
    plain(__NR_getsid, [0]) as Pid == own_id()
}

/// Returns the child's ID in the parent and 0 in the child. Only one thread may be running.
pub fn fork() -> Result<Pid> {
    super::raw::check(plain(__NR_clone, [SIGCHLD as usize, 0, 0, 0, 0])).map(|pid| pid as Pid)
}

/// Makes the process `pid` (0 for this one) the leader of a new group.
pub fn start_group(pid: Pid) {
    plain(__NR_setpgid, [pid as usize, 0]);
}

/// A negative `pid` means that process group.
pub fn send(pid: Pid, signal: u32) {
    plain(__NR_kill, [pid as usize, signal as usize]);
}

/// Has this process killed if its parent dies.
pub fn die_with_parent() {
    const PR_SET_PDEATHSIG: usize = 1;
    plain(__NR_prctl, [PR_SET_PDEATHSIG, SIGKILL as usize]);
}

/// Makes this process the parent of its descendants' orphans.
pub fn adopt_orphans() {
    const PR_SET_CHILD_SUBREAPER: usize = 36;
    plain(__NR_prctl, [PR_SET_CHILD_SUBREAPER, 1]);
}

/// Collects one child that has ended, without waiting. An error means that there are no children.
pub fn reap() -> Result<Option<(Pid, Ending)>> {
    let mut status = 0u32;
    // SAFETY: the kernel writes one number to `status`.
    let pid =
        unsafe { call(__NR_wait4, [usize::MAX, &raw mut status as usize, WNOHANG as usize, 0]) }?;
    Ok((pid != 0).then_some((pid as Pid, Ending(status))))
}

impl Ending {
    /// Ends this process in the same way.
    pub fn repeat(self) -> ! {
        let signal = self.0 & 0x7f;
        if signal == 0 {
            exit(self.0 >> 8 & 0xff);
        }
        // The command has dumped its own core, if any is wanted.
        const PR_SET_DUMPABLE: usize = 4;
        plain(__NR_prctl, [PR_SET_DUMPABLE, 0]);
        swap_ignored(signal, Some(false));
        change_mask(SIG_SETMASK, !bit(signal));
        send(own_id(), signal);
        exit(128 + signal)
    }
}

/// Waits for the signals that concern a parent.
pub struct Listener {
    held: Held,
    wanted: Set,
    children_were_ignored: bool,
}

impl Listener {
    pub fn new(held: Held) -> Self {
        let wanted = held.ending | bit(SIGCHLD) | bit(SIGUSR1) | bit(SIGUSR2);
        change_mask(SIG_BLOCK, wanted);
        // While SIGCHLD is ignored, the kernel throws exit codes away.
        Self { held, wanted, children_were_ignored: swap_ignored(SIGCHLD, Some(false)) }
    }

    /// In a child: puts the signals back as this program found them.
    pub fn restore(&self) {
        swap_ignored(SIGCHLD, Some(self.children_were_ignored));
        self.held.restore();
    }

    #[inline(never)]
    pub fn next(&self, timeout: Option<&Time>) -> Option<Arrival> {
        let mut info = [0u32; 32];
        let timeout = timeout.map_or(0, |time| core::ptr::from_ref(time) as usize);
        let arguments = [&raw const self.wanted as usize, info.as_mut_ptr() as usize, timeout, 8];
        // SAFETY: `info` has the 128 bytes of a `siginfo`, and the other two are only read.
        let signal = unsafe { call(__NR_rt_sigtimedwait, arguments) }.ok()?;
        Some(Arrival { signal: signal as u32, from_terminal: info[2] == SI_KERNEL })
    }
}

impl Held {
    /// Puts the signal mask back as it was.
    pub fn restore(&self) {
        change_mask(SIG_SETMASK, self.earlier_mask);
    }
}

/// A copy of `string` with a closing NUL, which lives as long as the process.
#[inline(never)]
fn terminated(string: &[u8]) -> usize {
    join(&[string, b"\0"]).leak().as_ptr() as usize
}

#[inline(never)]
fn pointers(strings: &[&[u8]]) -> Vec<u8> {
    let mut table = Vec::new();
    for string in strings {
        crate::text::append(&mut table, &terminated(string).to_ne_bytes());
    }
    crate::text::append(&mut table, &[0; size_of::<usize>()]);
    table
}

/// Replaces this program. It returns only if that fails.
pub fn execute(program: &[u8], arguments: &[&[u8]], environment: &[&[u8]]) -> Errno {
    let (arguments, environment) = (pointers(arguments), pointers(environment));
    let tables = [terminated(program), arguments.as_ptr() as usize, environment.as_ptr() as usize];
    // SAFETY: both tables hold terminated strings and end with a null pointer.
    Errno::new(unsafe { unchecked(__NR_execve, tables) }.wrapping_neg() as u32)
}

/// A number that others cannot foresee, where the kernel can give one.
pub fn random() -> u64 {
    let mut number = own_id() as u64;
    // SAFETY: the kernel writes within `number`.
    unsafe { unchecked(__NR_getrandom, [&raw mut number as usize, 8, GRND_NONBLOCK as usize]) };
    number
}

/// The time by the clock that files are stamped from: any later change gets at least this.
pub fn file_clock() -> Time {
    let mut now = Time::default();
    // SAFETY: the kernel writes one timespec.
    unsafe {
        unchecked(__NR_clock_gettime, [CLOCK_REALTIME_COARSE as usize, &raw mut now as usize])
    };
    now
}
