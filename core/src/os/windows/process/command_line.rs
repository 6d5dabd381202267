//! Splits and builds command lines. Windows passes a program one string, not a list of arguments.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicPtr, Ordering};

use crate::os::windows::error::{Error, Result};
use crate::os::windows::fs::path::split_path;
use crate::text::{append, contains, is_one_of, until, without};

/// One of this process's arguments.
pub struct OwnArgument {
    pub argument: &'static [u8],
    /// The argument as it was typed, with its quotes and the blanks after it.
    typed: &'static [u8],
}

static OWN: AtomicPtr<Vec<OwnArgument>> = AtomicPtr::new(core::ptr::null_mut());

/// Splits this process's command line as the C runtime does, and remembers the raw text too.
#[allow(dead_code, reason = "with `std`, the arguments come from there")]
pub fn split_own(mut line: &'static [u8]) -> &'static [OwnArgument] {
    let mut arguments = Vec::new();
    while !line.is_empty() {
        let start = line;
        // In the program's name, a backslash never escapes.
        let argument = take_argument(&mut line, !arguments.is_empty());
        while let [b' ' | b'\t', rest @ ..] = line {
            line = rest;
        }
        arguments.push(OwnArgument { argument, typed: &start[..start.len() - line.len()] });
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
        let escapes = without(&line[slashes..], b"\"").is_some_and(|rest| {
            !(slashes == 1 && is_quoted && !contains(&argument, b'"') && follows_a_path(rest))
        });
        append(&mut argument, &line[..if escapes { slashes / 2 } else { slashes }]);
        *line = &line[slashes..];
        let Some(&byte) = line.first().filter(|byte| is_quoted || !b" \t".contains(byte)) else {
            return argument.leak();
        };
        *line = &line[1..];
        if byte != b'"' || escapes && slashes % 2 == 1 {
            append(&mut argument, &[byte]);
        } else if has_escapes && is_quoted && line.first() == Some(&b'"') {
            *line = &line[1..];
            append(&mut argument, b"\"");
        } else {
            is_quoted = !is_quoted;
        }
    }
}

/// Whether a `\"` that is followed by `rest` ends a path, as in `"C:\My Tools\"`. The C runtime always
/// takes it for a literal quote. But it ends a path if a blank follows, and the next quote, if any, opens another argument.
fn follows_a_path(rest: &[u8]) -> bool {
    let (unquoted, next_quote) = rest.split_at(until(rest, b'"').len());
    let opens_an_argument = matches!(unquoted, [.., b' ' | b'\t' | b'=' | b':'])
        && !matches!(next_quote, [_] | [_, b' ' | b'\t', ..]);
    matches!(rest, [] | [b' ' | b'\t', ..]) && (next_quote.is_empty() || opens_an_argument)
}

/// How the user typed `argument`. `None` if it is not from this process's command line.
fn as_typed(argument: &[u8]) -> Option<&'static [u8]> {
    // SAFETY: the pointer is null, or to a list that is never freed or changed.
    let own = unsafe { OWN.load(Ordering::Relaxed).as_ref() }?;
    own.iter().find(|own| core::ptr::eq(own.argument, argument)).map(|own| own.typed)
}

/// The start of a command line.
pub fn quoted_program(called: &[u8]) -> Vec<u8> {
    let mut line = Vec::new();
    append_escaping(&mut line, called);
    line
}

/// The rest of the command line for `program`. Some programs parse it in their own way, so the user's
/// arguments are passed on exactly as they were typed.
pub fn for_a_program(program: &[u8], arguments: &[&[u8]]) -> Vec<u8> {
    let (mut line, is_msiexec) = (Vec::new(), is_one_of(split_path(program).1, &[b"msiexec.exe"]));
    for argument in arguments {
        if !matches!(line.last(), Some(b' ' | b'\t')) {
            append(&mut line, b" ");
        }
        let (name, value) = split_property(argument);
        match as_typed(argument) {
            Some(typed) => append(&mut line, typed),
            None if is_msiexec => append_doubling(&mut line, name, value, false),
            None => {
                append(&mut line, name);
                if name.is_empty() || !value.is_empty() {
                    append_escaping(&mut line, value);
                }
            }
        }
    }
    line
}

/// The command line with which cmd.exe runs a batch script. cmd.exe sees no operators within quotes.
///
/// A script gets `a=b` as two parameters, so most such arguments are quoted whole. But a property is
/// not, because the script may pass it on with `%*`: that is `NAME=b`, or what was typed as `a="b"`.
pub fn for_a_script(script: &[u8], arguments: &[&[u8]]) -> Result<Vec<u8>> {
    let mut line = Vec::new();
    append_doubling(&mut line, b"", script, false);
    for argument in arguments {
        if contains(argument, b'\n') || contains(argument, b'\r') {
            return Err(Error::BAD_ARGUMENT);
        }
        append(&mut line, b" ");
        let typed = as_typed(argument).unwrap_or(argument);
        let (name, value) = match until(typed, b'"') {
            // As in `/v"a b"`.
            start
                if start.len() < typed.len()
                    && start.iter().all(is_harmless)
                    && let Some(rest) = without(argument, start) =>
            {
                (start, rest)
            }
            _ => split_property(argument),
        };
        let typed_value = without(typed, name);
        let has_quoted_value = matches!(typed_value, Some([b'"', ..])) && !name.is_empty();
        if has_quoted_value || typed_value.is_some() && !name.iter().any(u8::is_ascii_lowercase) {
            append_doubling(&mut line, name, value, has_quoted_value);
        } else {
            append_doubling(&mut line, b"", argument, false);
        }
    }
    Ok(line)
}

/// Splits `NAME=value` or `/NAME=value` after the `=`. Any other argument gets an empty name.
/// Installers such as msiexec understand `NAME="a b"`, but not `"NAME=a b"`.
#[inline(never)]
fn split_property(argument: &[u8]) -> (&[u8], &[u8]) {
    let name = until(argument, b'=');
    let is_property = (1..argument.len()).contains(&name.len())
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_./".contains(byte));
    argument.split_at(if is_property { name.len() + 1 } else { 0 })
}

/// Quotes for the C runtime, which reads `\"` as a literal quote.
#[inline(never)]
fn append_escaping(line: &mut Vec<u8>, argument: &[u8]) {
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

/// Quotes for cmd.exe and msiexec. A literal quote is doubled, so that the quoting never ends early.
/// A property's value that stands in quotes already keeps just that pair.
#[inline(never)]
fn append_doubling(line: &mut Vec<u8>, name: &[u8], mut value: &[u8], mut is_quoted: bool) {
    if let ([_, ..], [b'"', inner @ .., b'"']) = (name, value) {
        (value, is_quoted) = (inner, true);
    }
    is_quoted |= name.is_empty() && value.is_empty() || !value.iter().all(is_harmless);
    let quote: &[u8] = if is_quoted { b"\"" } else { b"" };
    append(line, name);
    append(line, quote);
    for &byte in value {
        append(line, &[byte; 2][..if byte == b'"' { 2 } else { 1 }]);
    }
    append(line, quote);
}

/// Whether cmd.exe takes this byte for plain text, even outside quotes.
fn is_harmless(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || br"#$*+-./:?@\_".contains(byte)
}
