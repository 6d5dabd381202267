//! Asks for a line on the console or in a dialog, without showing what is typed.

use alloc::vec::Vec;

use super::api::*;
use super::attendance::is_console_attended;
use super::error::{Error, Result, succeeded};
use super::fs::file::{File, GENERIC_READ_AND_WRITE, OPEN_EXISTING, open_by_path};
use super::process::exit;
use super::process::interruptions::Interruptions;
use super::runtime::dialogs;
use super::wide::append_utf8;
use crate::os::CANCELLED;
use crate::text::until;

const ENABLE_PROCESSED_INPUT: u32 = 1;
const ENABLE_LINE_INPUT: u32 = 2;
const ENABLE_ECHO_INPUT: u32 = 4;

const MAX_LINE: usize = 4096;

/// Shows `prompt`, and returns the answer without its line end. It fails if nobody could answer.
pub fn ask_secret(prompt: &[u8]) -> Result<Vec<u8>> {
    if let Some(dialogs) = dialogs() {
        // A user who cancels needs no error dialog.
        return Ok((dialogs.ask_secret)(prompt).unwrap_or_else(|| exit(CANCELLED)));
    }
    if !is_console_attended() {
        return Err(Error::UNSUPPORTED);
    }
    let (input, output) = (console(b"CONIN$")?, console(b"CONOUT$")?);
    let (mut original, mut units, mut count) = (0, [0; MAX_LINE], 0);
    succeeded(GetConsoleMode(input.raw(), &mut original))?;
    // The echo must be back before Ctrl-C ends the process.
    let held = Interruptions::hold();
    let silent = original & !ENABLE_ECHO_INPUT | ENABLE_LINE_INPUT | ENABLE_PROCESSED_INPUT;
    let outcome = succeeded(SetConsoleMode(input.raw(), silent)).and_then(|()| {
        output.write_all(prompt)?;
        // SAFETY: the function writes within `units`.
        succeeded(unsafe {
            ReadConsoleW(input.raw(), units.as_mut_ptr(), MAX_LINE as u32, &mut count, 0)
        })
    });
    SetConsoleMode(input.raw(), original);
    let _ = output.write_all(b"\n");
    if count == 0 {
        // Ctrl-C ends the read a moment before its handler runs.
        Sleep(100);
    }
    held.release();
    outcome?;
    let mut line = Vec::with_capacity(3 * MAX_LINE);
    append_utf8(&mut line, &units[..count as usize]);
    line.truncate(until(until(&line, b'\n'), b'\r').len());
    if count == 0 { Err(Error::ENDS_EARLY) } else { Ok(line) }
}

/// Opens the console, even if the standard streams are redirected.
fn console(name: &[u8]) -> Result<File> {
    open_by_path(name, GENERIC_READ_AND_WRITE, OPEN_EXISTING)
}
