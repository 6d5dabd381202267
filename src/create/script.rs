//! Warns of a shell script that an editor on Windows has saved in a way that no shell reads.
//!
//! Only shells are looked for: Python, Perl and their like take such files as they are.

use std::ffi::OsStr;
use std::io::Read;
use std::path::Path;

use super::program::file_at;
use super::tree::Tree;
use crate::encode::Observer;
use crate::error::quoted;
use crate::host;

const SHELLS: [&str; 11] =
    ["sh", "ash", "bash", "csh", "dash", "ksh", "mksh", "posh", "tcsh", "yash", "zsh"];

/// Programs that go on to run one of their arguments.
const WRAPPERS: [&str; 9] =
    ["busybox", "doas", "env", "nice", "nohup", "pkexec", "setsid", "sudo", "timeout"];

/// Those of UTF-8, UTF-16LE and UTF-16BE.
const BYTE_ORDER_MARKS: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];

/// How much of a script is looked at.
const SAMPLE_LENGTH: u64 = 64 << 10;

/// `words` are the command's, with the paths in them from the archive's root.
pub fn check(words: &[&Path], tree: &Tree, observer: &dyn Observer) {
    let Some((script, is_given_to_a_shell)) = find_script(words, tree) else { return };
    let Some(node) = file_at(script, tree) else { return };
    let mut start = Vec::new();
    // A file that cannot be read is reported when it is packed.
    let _ = host::open_without_waiting(&tree.source(node))
        .and_then(|file| file.take(SAMPLE_LENGTH).read_to_end(&mut start));
    // Neither a compiled program nor the data behind a script has lines.
    let text = start.split(|&byte| byte == 0).next().unwrap_or_default();
    let is_compiled = text.len() < start.len() && !text.contains(&b'\n');
    let (fault, cure) = if BYTE_ORDER_MARKS.iter().any(|mark| start.starts_with(mark)) {
        ("starts with a byte-order mark", "save it as UTF-8 without one")
    } else if !is_compiled
        && (is_given_to_a_shell || is_for_a_shell(text))
        && text.windows(2).any(|pair| pair == b"\r\n")
    {
        ("has CRLF line ends", "convert it to Unix line ends, as dos2unix does")
    } else {
        return;
    };
    observer.warn(format!("{} {fault}, which a shell misreads\nhint: {cure}", quoted(script)));
}

/// The word that may name a script, and whether a shell is told to read it.
fn find_script<'a>(words: &[&'a Path], tree: &Tree) -> Option<(&'a Path, bool)> {
    let is_packed = |word: &Path| file_at(word, tree).is_some();
    let program = if is_one_of(words.first()?, &WRAPPERS) {
        1 + words[1..].iter().position(|word| is_one_of(word, &SHELLS) || is_packed(word))?
    } else {
        0
    };
    if !is_one_of(words[program], &SHELLS) {
        return Some((words[program], false));
    }
    let mut arguments = words[program + 1..].iter();
    loop {
        let word = *arguments.next()?;
        match host::name_bytes(word) {
            [b'-', b'-', ..] => {}
            [b'-', letters @ ..] if letters.contains(&b'c') => {
                let code = arguments.next()?.to_str()?.split([' ', ';', '&', '"', '\'']);
                let first = code.map(Path::new).find(|word| is_packed(word))?;
                let is_a_script = first.extension().is_some_and(|extension| extension == "sh");
                return is_a_script.then_some((first, true));
            }
            // As in `-eo pipefail`.
            [b'-' | b'+', .., b'o' | b'O'] => _ = arguments.next(),
            [b'-' | b'+', ..] => {}
            _ => return Some((word, true)),
        }
    }
}

/// A script goes to a shell if its `#!` line names one, or if it has no such line.
fn is_for_a_shell(text: &[u8]) -> bool {
    let Some(rest) = text.strip_prefix(b"#!") else { return !text.starts_with(b"\x7fELF") };
    let line = String::from_utf8_lossy(rest.split(|&byte| byte == b'\n').next().unwrap_or(rest));
    line.split_whitespace().any(|word| is_one_of(Path::new(word), &SHELLS))
}

fn is_one_of(program: &Path, names: &[&str]) -> bool {
    program.file_name().and_then(OsStr::to_str).is_some_and(|name| names.contains(&name))
}
