//! Splits and builds command lines. Windows passes a program one string, not a list of arguments.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicPtr, Ordering};

use crate::os::windows::error::{Error, Result};
use crate::text::{append, contains};

/// One of this process's arguments, and the raw command line from that argument to the end.
pub struct OwnArgument {
    pub argument: &'static [u8],
    pub line: &'static [u8],
}

static OWN: AtomicPtr<Vec<OwnArgument>> = AtomicPtr::new(core::ptr::null_mut());

/// Splits this process's command line as the C runtime does, and remembers the raw text too.
#[allow(dead_code, reason = "with `std`, the arguments come from there")]
pub fn split_own(mut line: &'static [u8]) -> &'static [OwnArgument] {
    let mut arguments = Vec::new();
    while !line.is_empty() {
        let typed = line;
        // In the program's name, a backslash never escapes.
        let argument = take_argument(&mut line, !arguments.is_empty());
        arguments.push(OwnArgument { argument, line: typed });
        while let [b' ' | b'\t', rest @ ..] = line {
            line = rest;
        }
    }
    let arguments = alloc::boxed::Box::leak(arguments.into());
    OWN.store(arguments, Ordering::Relaxed);
    arguments
}

fn take_argument(line: &mut &[u8], has_escapes: bool) -> &'static [u8] {
    // Even an empty argument gets its own allocation, because arguments are identified by address.
    let (mut argument, mut is_quoted) = (Vec::with_capacity(1), false);
    loop {
        let slashes = line.iter().take_while(|&&byte| has_escapes && byte == b'\\').count();
        let escapes = line.get(slashes) == Some(&b'"');
        append(&mut argument, &line[..if escapes { slashes / 2 } else { slashes }]);
        *line = &line[slashes..];
        let Some(&byte) = line.first().filter(|byte| is_quoted || !b" \t".contains(byte)) else {
            return argument.leak();
        };
        *line = &line[1..];
        if byte != b'"' || slashes % 2 == 1 {
            append(&mut argument, &[byte]);
        } else if has_escapes && is_quoted && line.first() == Some(&b'"') {
            *line = &line[1..];
            append(&mut argument, b"\"");
        } else {
            is_quoted = !is_quoted;
        }
    }
}

/// The command line for a program. Some programs parse it in their own way, so the user's arguments
/// are passed on exactly as they were typed.
pub fn for_a_program(called: &[u8], arguments: &[&[u8]]) -> Vec<u8> {
    // SAFETY: the pointer is null, or to a list that is never freed or changed.
    let own = unsafe { OWN.load(Ordering::Relaxed).as_ref() }.map_or(&[][..], Vec::as_slice);
    let mut line = Vec::new();
    append_quoted(&mut line, called);
    let is_same =
        |(typed, argument): (&OwnArgument, &&[u8])| core::ptr::eq(typed.argument, *argument);
    for (at, argument) in arguments.iter().enumerate() {
        append(&mut line, b" ");
        // Use the raw text only if the remaining arguments are exactly the end of the user's line:
        // the stub may have removed some.
        let rest = &arguments[at..];
        if let Some(end) = own.len().checked_sub(rest.len()).map(|start| &own[start..])
            && end.iter().zip(rest).all(is_same)
        {
            append(&mut line, end[0].line);
            break;
        }
        append_quoted(&mut line, argument);
    }
    line
}

#[inline(never)]
fn append_quoted(line: &mut Vec<u8>, argument: &[u8]) {
    if !argument.is_empty() && !b" \t\"".iter().any(|&special| contains(argument, special)) {
        return append(line, argument);
    }
    append(line, b"\"");
    // Backslashes are doubled before a quote, including the closing quote.
    let mut slashes = 0;
    for (at, &byte) in argument.iter().chain(b"\"").enumerate() {
        if byte == b'"' {
            (0..slashes + usize::from(at < argument.len())).for_each(|_| append(line, b"\\"));
        }
        slashes = if byte == b'\\' { slashes + 1 } else { 0 };
        append(line, &[byte]);
    }
}

/// The command line with which cmd.exe runs a batch script. cmd.exe sees no operators within
/// quotes. A quote inside an argument is doubled, so that the quoting never ends early.
pub fn for_a_script(script: &[u8], arguments: &[&[u8]]) -> Result<Vec<u8>> {
    let mut line = Vec::new();
    for argument in core::iter::once(&script).chain(arguments) {
        if contains(argument, b'\n') || contains(argument, b'\r') {
            return Err(Error::BAD_ARGUMENT);
        }
        let is_harmless =
            |byte: &u8| byte.is_ascii_alphanumeric() || br"#$*+-./:?@\_".contains(byte);
        let quote: &[u8] =
            if !argument.is_empty() && argument.iter().all(is_harmless) { b"" } else { b"\"" };
        if !line.is_empty() {
            append(&mut line, b" ");
        }
        append(&mut line, quote);
        for &byte in *argument {
            append(&mut line, &[byte; 2][..if byte == b'"' { 2 } else { 1 }]);
        }
        append(&mut line, quote);
    }
    Ok(line)
}
