//! Starts a shell on one of the steps of `steps.sh`.

use alloc::vec::Vec;

use pack_core::format::makeself::MakeselfFlag;
use pack_core::format::section::Tag;
use pack_core::os::Command;
use pack_core::text::{append, push_slice};

use super::options::Options;
use crate::run::Run;

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// Prints the stored target, expanded.
    Target,
    /// Shows its input a page at a time.
    Page,
    /// Starts the archive again in a terminal window.
    Window,
    /// Runs `program`, the pre-extraction script.
    Preextract,
    /// Runs the startup command and the cleanup script.
    Start,
    /// Runs only the cleanup script, because the user has declined the startup command.
    OnlyCleanup,
}

/// Builds the shell command for `step`. `tree` is the directory that the files are extracted to.
#[inline(never)]
pub fn command(run: &Run, options: &Options, step: Step, tree: &[u8], program: &[u8]) -> Command {
    let letter = |is_on| if is_on { b"y" } else { b"n" };
    let effective = &options.effective;
    let variables: [(&str, &[u8]); 12] = [
        ("USER_PWD", options.user_directory),
        ("tmpdir", tree),
        ("program", program),
        ("label", run.section(Tag::Label)),
        ("script", if step == Step::OnlyCleanup { b"" } else { options.script }),
        ("scriptargs", options.script_arguments),
        ("cleanup_script", effective.cleanup),
        ("cleanupargs", options.cleanup_arguments),
        ("targetdir", effective.target),
        ("keep", letter(options.has(MakeselfFlag::Keep))),
        ("export_conf", letter(options.has(MakeselfFlag::ExportConf))),
        ("quiet", letter(options.is_quiet)),
    ];
    let mut code = Vec::new();
    for (name, value) in variables {
        append(&mut code, name.as_bytes());
        append(&mut code, b"=");
        append_quoted(&mut code, value);
        append(&mut code, b"\n");
    }
    append(&mut code, STEPS);
    let call = match step {
        Step::Target => "step_target",
        Step::Page => "step_page",
        Step::Window => "step_window",
        Step::Preextract => "step_preextract",
        Step::Start | Step::OnlyCleanup => "step_start",
    };
    append(&mut code, call.as_bytes());
    append(&mut code, b" \"$@\"");

    let mut arguments = Vec::new();
    let user_arguments = if step == Step::Window { run.invocation.arguments } else { options.rest };
    for argument in [b"-c", &*code.leak(), run.invocation.called].iter().chain(user_arguments) {
        push_slice(&mut arguments, argument);
    }
    Command { program: SHELL, called: SHELL, arguments, environment: run.invocation.environment }
}

const SHELL: &[u8] = b"/bin/sh";

/// `steps.sh` without its comments, which would only make archives larger.
const STEPS: &[u8] = {
    const SOURCE: &[u8] = include_bytes!("steps.sh");
    const STRIPPED: ([u8; SOURCE.len()], usize) = without_comments(SOURCE);
    const KEPT: [u8; STRIPPED.1] = *STRIPPED.0.first_chunk().unwrap();
    &KEPT
};

/// Drops the lines that start with `#`, and returns the length of what is left.
const fn without_comments<const N: usize>(source: &[u8]) -> ([u8; N], usize) {
    let (mut kept, mut length, mut at, mut is_comment) = ([0; N], 0, 0, false);
    while at < source.len() {
        if at == 0 || source[at - 1] == b'\n' {
            is_comment = source[at] == b'#';
        }
        if !is_comment {
            kept[length] = source[at];
            length += 1;
        }
        at += 1;
    }
    (kept, length)
}

#[inline(never)]
fn append_quoted(code: &mut Vec<u8>, value: &[u8]) {
    append(code, b"'");
    for byte in value {
        append(code, if *byte == b'\'' { br"'\''" } else { core::slice::from_ref(byte) });
    }
    append(code, b"'");
}
