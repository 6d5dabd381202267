//! Warns of a shell script with CRLF line ends or a byte-order mark, as editors on Windows save it.
//!
//! Only shell scripts are checked. Python, Perl and other interpreters accept such files.

use std::ffi::OsStr;
use std::io::Read;
use std::path::Path;

use crate::create::input::Tree;
use crate::create::input::lookup::file_at;
use crate::encode::Observer;
use crate::error::{Warning, quoted};
use crate::host;

const SHELLS: [&str; 11] =
    ["sh", "ash", "bash", "csh", "dash", "ksh", "mksh", "posh", "tcsh", "yash", "zsh"];

/// Programs that run one of their arguments.
const WRAPPERS: [&str; 9] =
    ["busybox", "doas", "env", "nice", "nohup", "pkexec", "setsid", "sudo", "timeout"];

/// Those of UTF-8, UTF-16LE and UTF-16BE.
const BYTE_ORDER_MARKS: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];

/// How much of a script is looked at.
const SAMPLE_LENGTH: u64 = 64 << 10;

/// Checks the script that a command runs. Paths in `arguments` start at the archive's root.
pub fn check(arguments: &[&Path], tree: &Tree, observer: &dyn Observer) {
    let Some((script, is_given_to_a_shell)) = find_script(arguments, tree) else { return };
    let Some(node) = file_at(script, tree) else { return };
    let mut start = Vec::new();
    // A file that cannot be read is reported when it is packed.
    let _ = host::open_without_waiting(&tree.source(node))
        .and_then(|file| file.take(SAMPLE_LENGTH).read_to_end(&mut start));
    // Stop at the first NUL: a compiled program has no lines, and nor has binary data after a
    // script.
    let text = start.split(|&byte| byte == 0).next().unwrap_or_default();
    let is_compiled = text.len() < start.len() && !text.contains(&b'\n');
    let (fault, fix) = if BYTE_ORDER_MARKS.iter().any(|mark| start.starts_with(mark)) {
        ("starts with a byte-order mark", "save it as UTF-8 without one")
    } else if !is_compiled
        && (is_given_to_a_shell || is_for_a_shell(text))
        && text.windows(2).any(|pair| pair == b"\r\n")
    {
        ("has CRLF line ends", "convert it to Unix line ends, as dos2unix does")
    } else {
        return;
    };
    let message = format!("{} {fault}, which a shell misreads", quoted(script));
    observer.warn(Warning::new(message).hint(fix));
}

/// The argument that may name a script, and whether the command gives that script to a shell.
fn find_script<'a>(arguments: &[&'a Path], tree: &Tree) -> Option<(&'a Path, bool)> {
    let is_packed = |argument: &Path| file_at(argument, tree).is_some();
    let program = if is_one_of(arguments.first()?, &WRAPPERS) {
        1 + arguments[1..]
            .iter()
            .position(|argument| is_one_of(argument, &SHELLS) || is_packed(argument))?
    } else {
        0
    };
    if !is_one_of(arguments[program], &SHELLS) {
        return Some((arguments[program], false));
    }
    let mut rest = arguments[program + 1..].iter();
    loop {
        let argument = *rest.next()?;
        match host::name_bytes(argument) {
            [b'-', b'-', ..] => {}
            [b'-', letters @ ..] if letters.contains(&b'c') => {
                let code = rest.next()?.to_str()?.split([' ', ';', '&', '"', '\'']);
                let first = code.map(Path::new).find(|argument| is_packed(argument))?;
                let is_a_script = first.extension().is_some_and(|extension| extension == "sh");
                return is_a_script.then_some((first, true));
            }
            // As in `-eo pipefail`.
            [b'-' | b'+', .., b'o' | b'O'] => _ = rest.next(),
            [b'-' | b'+', ..] => {}
            _ => return Some((argument, true)),
        }
    }
}

/// A shell reads a script if the `#!` line names a shell, or if there is no such line.
fn is_for_a_shell(text: &[u8]) -> bool {
    let Some(rest) = text.strip_prefix(b"#!") else { return !text.starts_with(b"\x7fELF") };
    let line = String::from_utf8_lossy(rest.split(|&byte| byte == b'\n').next().unwrap_or(rest));
    line.split_whitespace().any(|argument| is_one_of(Path::new(argument), &SHELLS))
}

fn is_one_of(program: &Path, names: &[&str]) -> bool {
    program.file_name().and_then(OsStr::to_str).is_some_and(|name| names.contains(&name))
}
