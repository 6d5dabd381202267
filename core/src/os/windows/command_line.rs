//! Between a list of arguments and the one line of text that a program is started with.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicPtr, Ordering};

use super::error::{Error, Result};
use crate::text::{append, contains};

/// One of this process's own arguments, and the command line from there on.
pub struct Typed {
    pub word: &'static [u8],
    pub line: &'static [u8],
}

static OWN: AtomicPtr<Vec<Typed>> = AtomicPtr::new(core::ptr::null_mut());

/// Splits this process's line as the C runtime does, and remembers how each word was typed.
#[allow(dead_code, reason = "with `std`, the arguments come from there")]
pub fn split_own(mut line: &'static [u8]) -> &'static [Typed] {
    let mut words = Vec::new();
    while !line.is_empty() {
        let typed = line;
        // In the program's name, a backslash never escapes.
        let word = take_word(&mut line, !words.is_empty());
        words.push(Typed { word, line: typed });
        while let [b' ' | b'\t', rest @ ..] = line {
            line = rest;
        }
    }
    let words = alloc::boxed::Box::leak(words.into());
    OWN.store(words, Ordering::Relaxed);
    words
}

fn take_word(line: &mut &[u8], has_escapes: bool) -> &'static [u8] {
    // Each word has memory of its own, even an empty one, so that its address tells it from others.
    let (mut word, mut is_quoted) = (Vec::with_capacity(1), false);
    loop {
        let slashes = line.iter().take_while(|&&byte| has_escapes && byte == b'\\').count();
        let escapes = line.get(slashes) == Some(&b'"');
        append(&mut word, &line[..if escapes { slashes / 2 } else { slashes }]);
        *line = &line[slashes..];
        let Some(&byte) = line.first().filter(|byte| is_quoted || !b" \t".contains(byte)) else {
            return word.leak();
        };
        *line = &line[1..];
        if byte != b'"' || slashes % 2 == 1 {
            append(&mut word, &[byte]);
        } else if has_escapes && is_quoted && line.first() == Some(&b'"') {
            *line = &line[1..];
            append(&mut word, b"\"");
        } else {
            is_quoted = !is_quoted;
        }
    }
}

/// The line for a program. Some parse it in ways of their own, so what the user typed goes as it is.
pub fn for_a_program(called: &[u8], arguments: &[&[u8]]) -> Vec<u8> {
    // SAFETY: the pointer is null, or to a list that is never freed or changed.
    let own = unsafe { OWN.load(Ordering::Relaxed).as_ref() }.map_or(&[][..], Vec::as_slice);
    let mut line = Vec::new();
    append_quoted(&mut line, called);
    let is_same = |(typed, word): (&Typed, &&[u8])| core::ptr::eq(typed.word, *word);
    for (at, argument) in arguments.iter().enumerate() {
        append(&mut line, b" ");
        // Only if the rest is just the end of the user's line: the stub may have taken words out of it.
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
fn append_quoted(line: &mut Vec<u8>, word: &[u8]) {
    if !word.is_empty() && !b" \t\"".iter().any(|&special| contains(word, special)) {
        return append(line, word);
    }
    append(line, b"\"");
    // Backslashes count double before a quote, the closing one too.
    let mut slashes = 0;
    for (at, &byte) in word.iter().chain(b"\"").enumerate() {
        if byte == b'"' {
            (0..slashes + usize::from(at < word.len())).for_each(|_| append(line, b"\\"));
        }
        slashes = if byte == b'\\' { slashes + 1 } else { 0 };
        append(line, &[byte]);
    }
}

/// The line for cmd.exe to run a script. Within quotes nothing is an operator to it, and a quote of
/// the word's own is doubled, so that they never end early.
pub fn for_a_script(script: &[u8], arguments: &[&[u8]]) -> Result<Vec<u8>> {
    let mut line = Vec::new();
    for word in core::iter::once(&script).chain(arguments) {
        if contains(word, b'\n') || contains(word, b'\r') {
            return Err(Error::BAD_ARGUMENT);
        }
        let is_harmless =
            |byte: &u8| byte.is_ascii_alphanumeric() || br"#$*+-./:?@\_".contains(byte);
        let quote: &[u8] =
            if !word.is_empty() && word.iter().all(is_harmless) { b"" } else { b"\"" };
        if !line.is_empty() {
            append(&mut line, b" ");
        }
        append(&mut line, quote);
        for &byte in *word {
            append(&mut line, &[byte; 2][..if byte == b'"' { 2 } else { 1 }]);
        }
        append(&mut line, quote);
    }
    Ok(line)
}
