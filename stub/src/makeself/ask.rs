//! Asks for consent to the licence, and asks the questions of `--confirm`. Answers may come from a
//! pipe, as in `yes | ./x.run`.

use alloc::vec::Vec;

use pack_core::format::section::Tag;
use pack_core::message::{Message, Result};
use pack_core::os::{STDIN, STDOUT, own::Piped};
use pack_core::text::append;

use super::options::Options;
use super::shell::{Step, command};
use crate::command::exit_cannot_run;
use crate::run::Run;

pub fn obtain_consent(run: &Run, options: &Options) -> Result<()> {
    let license = run.section(Tag::License);
    if license.is_empty() {
        return Ok(());
    }
    let pager = command(run, options, Step::Page, b"", b"");
    let is_paged = !options.has_accepted
        && STDOUT.is_terminal()
        && pager
            .run_piped(Piped::Input, &mut |pipe| _ = pipe.write_all(license), exit_cannot_run)
            .is_ok();
    if !is_paged {
        let _ = STDOUT.write_all(license);
    }
    let mut has_accepted = options.has_accepted;
    while !has_accepted {
        Message::new("Accept this licence? [y/n] ").tell();
        match read_answer().as_deref() {
            Some(b"y" | b"yes") => has_accepted = true,
            Some(b"n" | b"no") | None => {
                return Err(Message::new(
                    "the licence was not accepted\nhint: answer y, or pass --accept",
                ));
            }
            Some(_) => {}
        }
    }
    Ok(())
}

/// Asks `question`. Returns true without `--confirm`, or if there is no answer.
#[inline(never)]
pub fn confirm(options: &Options, question: Message) -> bool {
    if !options.confirms {
        return true;
    }
    question.then(" [Y/n] ").tell();
    matches!(read_answer().as_deref(), None | Some(b"" | b"y" | b"yes"))
}

/// Reads a line, in lower case and without spaces. It reads one byte at a time, because the rest of
/// the input belongs to the script.
#[inline(never)]
pub fn read_answer() -> Option<Vec<u8>> {
    const MAX_LENGTH: usize = 80;
    let (mut line, mut byte) = (Vec::new(), [0]);
    while STDIN.read(&mut byte) == Ok(1) {
        match byte {
            [b'\n'] => return Some(line),
            [b'!'..=u8::MAX] if line.len() < MAX_LENGTH => {
                append(&mut line, &[byte[0].to_ascii_lowercase()])
            }
            _ => {}
        }
    }
    (!line.is_empty()).then_some(line)
}
