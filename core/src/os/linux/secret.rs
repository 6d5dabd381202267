//! Asks for a line on the terminal, without showing what is typed.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use linux_raw_sys::general::*;

use super::directory::CURRENT_DIRECTORY;
use super::error::{Error, Result};
use super::file::{File, STDERR, STDIN};
use super::signals::{Set, bit, change_mask};
use super::syscall::{call, plain};
use crate::text::until;

const GET_SETTINGS: usize = 0x5401;
const SET_SETTINGS: usize = 0x5402;
const SET_SETTINGS_AND_DROP_INPUT: usize = 0x5404;
const WAIT_FOR_OUTPUT: usize = 0x5409;

/// As much as a terminal holds of one line.
const LONGEST_LINE: usize = 4096;

/// All that may end or stop the process. And after a stop, the shell has set the terminal its way.
const DISTURBING: Set = !(bit(SIGCHLD) | bit(SIGURG) | bit(SIGWINCH));

/// Shows `prompt`, and returns the answer without its line end. It fails if there is no terminal.
///
/// The terminal is as it was before any signal takes effect. If the process lives on, as after
/// Ctrl-Z, it asks afresh. Only one thread may be running.
pub fn ask_secret(prompt: &[u8]) -> Result<Vec<u8>> {
    let flags = (O_RDWR | O_CLOEXEC) as usize;
    // SAFETY: flags and mode are plain numbers.
    let opened = unsafe { CURRENT_DIRECTORY.at(b"/dev/tty", flags, 0, __NR_openat) };
    let terminal = opened.map(|descriptor| File::owning(descriptor as i32));
    // `su -c` leaves a process its terminal's streams, but not the terminal.
    let (input, output) = terminal.as_ref().map_or((&STDIN, &STDERR), |own| (own, own));
    loop {
        // A job in the background stops here, while signals can still reach it.
        // SAFETY: this request (`TCSBRK`) takes a number, not a pointer.
        unsafe { plain(__NR_ioctl, [input.raw(), WAIT_FOR_OUTPUT, 1]) }?;
        let earlier_mask = change_mask(SIG_BLOCK, DISTURBING);
        let answer = ask_once(input, output, prompt, DISTURBING & !earlier_mask);
        change_mask(SIG_SETMASK, earlier_mask);
        if let Some(line) = answer? {
            return Ok(line);
        }
    }
}

/// Nothing, if one of `signals` comes first. That one is left waiting.
fn ask_once(input: &File, output: &File, prompt: &[u8], signals: Set) -> Result<Option<Vec<u8>>> {
    let mut usual = MaybeUninit::<termios>::uninit();
    // SAFETY: the request fills one `termios`, which is read only if it did.
    let usual = unsafe {
        call(__NR_ioctl, [input.raw(), GET_SETTINGS, usual.as_mut_ptr() as usize])?;
        usual.assume_init()
    };
    let set = |request: usize, settings: &termios| {
        // SAFETY: both requests read one `termios`.
        unsafe { call(__NR_ioctl, [input.raw(), request, &raw const *settings as usize]) }
    };
    let c_lflag = usual.c_lflag & !(ECHO | ECHONL) | ICANON | ISIG;
    set(SET_SETTINGS, &termios { c_lflag, c_iflag: usual.c_iflag | ICRNL, ..usual })?;
    let _ = output.write_all(prompt);
    let answer = read_line(input, signals);
    // Half a secret must not reach the shell.
    let is_whole = matches!(answer, Ok(Some(_)));
    let _ = set(if is_whole { SET_SETTINGS } else { SET_SETTINGS_AND_DROP_INPUT }, &usual);
    let _ = output.write_all(b"\n");
    answer
}

fn read_line(input: &File, signals: Set) -> Result<Option<Vec<u8>>> {
    let arguments = [usize::MAX, &raw const signals as usize, size_of::<Set>(), O_CLOEXEC as usize];
    // SAFETY: the pointer is to a set of the size given.
    let arrivals = File::owning(unsafe { call(__NR_signalfd4, arguments) }? as i32);
    let watch = |file: &File| pollfd { fd: file.raw() as i32, events: POLLIN as i16, revents: 0 };
    let mut watched = [watch(input), watch(&arrivals)];
    // SAFETY: the kernel writes within `watched`. There is no timeout, and no mask.
    let waited =
        unsafe { call(__NR_ppoll, [watched.as_mut_ptr() as usize, watched.len(), 0, 0, 0]) };
    if waited == Err(Error::new(linux_raw_sys::errno::EINTR)) || watched[1].revents != 0 {
        return Ok(None);
    }
    waited?;
    let mut line = vec![0; LONGEST_LINE];
    let length = input.read(&mut line)?;
    line.truncate(until(until(&line[..length], b'\n'), b'\r').len());
    Ok(Some(line))
}
