//! The user's terminal: asking for a passphrase, and making the terminal standard input again.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use linux_raw_sys::general::*;

use super::error::{Error, Result};
use super::fs::directory::{Access, CURRENT_DIRECTORY};
use super::fs::file::{File, STDERR, STDIN};
use super::process::signals::{SignalSet, bit, change_mask};
use super::syscall::{call, plain};
use crate::text::until;

const GET_SETTINGS: usize = 0x5401;
const SET_SETTINGS: usize = 0x5402;
const SET_SETTINGS_AND_DROP_INPUT: usize = 0x5404;
const WAIT_FOR_OUTPUT: usize = 0x5409;

/// The longest line that a terminal buffers.
const MAX_LINE: usize = 4096;

/// The signals that can end or stop the process, and SIGCONT: while the process was stopped, the
/// shell may have changed the terminal's settings.
const INTERRUPTING: SignalSet = !(bit(SIGCHLD) | bit(SIGURG) | bit(SIGWINCH));

/// Shows `prompt`, and returns the answer without its line end. It fails if there is no terminal.
///
/// What the user types is not shown. The terminal's settings are restored before any signal takes
/// effect. If the process survives, as after Ctrl-Z, it asks again. Only one thread may be running.
pub fn ask_secret(prompt: &[u8]) -> Result<Vec<u8>> {
    let flags = (O_RDWR | O_CLOEXEC) as usize;
    // SAFETY: flags and mode are plain numbers.
    let opened = unsafe { CURRENT_DIRECTORY.call_with_name(b"/dev/tty", flags, 0, __NR_openat) };
    let terminal = opened.map(|descriptor| File::owning(descriptor as i32));
    // Under `su -c` there is no /dev/tty, but the standard streams are still the terminal.
    let (input, output) = terminal.as_ref().map_or((&STDIN, &STDERR), |own| (own, own));
    loop {
        // A job in the background stops here, while signals can still reach it.
        // SAFETY: this request (`TCSBRK`) takes a number, not a pointer.
        unsafe { plain(__NR_ioctl, [input.raw(), WAIT_FOR_OUTPUT, 1]) }?;
        let earlier_mask = change_mask(SIG_BLOCK, INTERRUPTING);
        let answer = ask_once(input, output, prompt, INTERRUPTING & !earlier_mask);
        change_mask(SIG_SETMASK, earlier_mask);
        if let Some(line) = answer? {
            return Ok(line);
        }
    }
}

/// Returns `None` if one of `signals` arrives before the answer. That signal stays pending.
fn ask_once(
    input: &File,
    output: &File,
    prompt: &[u8],
    signals: SignalSet,
) -> Result<Option<Vec<u8>>> {
    let mut original = MaybeUninit::<termios>::uninit();
    // SAFETY: the request fills one `termios`, which is read only if it did.
    let original = unsafe {
        call(__NR_ioctl, [input.raw(), GET_SETTINGS, original.as_mut_ptr() as usize])?;
        original.assume_init()
    };
    let set = |request: usize, settings: &termios| {
        // SAFETY: both requests read one `termios`.
        unsafe { call(__NR_ioctl, [input.raw(), request, &raw const *settings as usize]) }
    };
    let c_lflag = original.c_lflag & !(ECHO | ECHONL) | ICANON | ISIG;
    set(SET_SETTINGS, &termios { c_lflag, c_iflag: original.c_iflag | ICRNL, ..original })?;
    let _ = output.write_all(prompt);
    let answer = read_line(input, signals);
    // Discard a partly typed passphrase, or the shell would read it.
    let is_whole = matches!(answer, Ok(Some(_)));
    let _ = set(if is_whole { SET_SETTINGS } else { SET_SETTINGS_AND_DROP_INPUT }, &original);
    let _ = output.write_all(b"\n");
    answer
}

fn read_line(input: &File, signals: SignalSet) -> Result<Option<Vec<u8>>> {
    let arguments =
        [usize::MAX, &raw const signals as usize, size_of::<SignalSet>(), O_CLOEXEC as usize];
    // SAFETY: the pointer is to a set of the size given.
    let signal_file = File::owning(unsafe { call(__NR_signalfd4, arguments) }? as i32);
    let watch = |file: &File| pollfd { fd: file.raw() as i32, events: POLLIN as i16, revents: 0 };
    let mut watched = [watch(input), watch(&signal_file)];
    // SAFETY: the kernel writes within `watched`. There is no timeout, and no mask.
    let waited =
        unsafe { call(__NR_ppoll, [watched.as_mut_ptr() as usize, watched.len(), 0, 0, 0]) };
    if waited == Err(Error::new(linux_raw_sys::errno::EINTR)) || watched[1].revents != 0 {
        return Ok(None);
    }
    waited?;
    let mut line = vec![0; MAX_LINE];
    let length = input.read(&mut line)?;
    line.truncate(until(until(&line[..length], b'\n'), b'\r').len());
    Ok(Some(line))
}

/// Makes the terminal this process's standard input, or /dev/null if there is no terminal.
pub fn take_input_from_terminal() {
    let open = |path| CURRENT_DIRECTORY.open(path, Access::ReadStream);
    if let Ok(input) = open(b"/dev/tty").or_else(|_| open(b"/dev/null")) {
        // SAFETY: `dup3` takes only numbers, and standard input stays open.
        let _ = unsafe { plain(__NR_dup3, [input.raw(), STDIN.raw(), 0]) };
    }
}
