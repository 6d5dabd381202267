//! Shows the licence and asks for consent.

use alloc::vec::Vec;

use pack_core::message::{Message, Result};
use pack_core::on_windows;
use pack_core::os::{self, STDIN};
use pack_core::text::append_escaped_lines;

#[inline(never)]
pub fn ask(license: &[u8], option_prefix: &str) -> Result<()> {
    let mut text = Vec::new();
    append_escaped_lines(&mut text, license);
    if let Some(dialogs) = os::dialogs() {
        // A user who declines needs no error dialog.
        return if (dialogs.ask_consent)(&text) { Ok(()) } else { os::exit(os::CANCELLED) };
    }
    Message::new("%\n").bytes(&text).tell();
    // Piped input is meant for the command, and does not count as consent.
    if STDIN.is_terminal() && os::is_console_attended() && confirm("Accept this licence?") {
        return Ok(());
    }
    let template = concat!(
        "the licence was not accepted\nhint: answer on a terminal, or pass %accept",
        on_windows!(" as the first argument")
    );
    Err(Message::new(template).text(option_prefix))
}

fn confirm(question: &str) -> bool {
    Message::new("% [y/N] ").text(question).tell();
    let mut answer = [0; 64];
    let length = STDIN.read(&mut answer).unwrap_or(0);
    is_yes(answer.get(..length).unwrap_or_default().trim_ascii())
}

fn is_yes(answer: &[u8]) -> bool {
    answer.eq_ignore_ascii_case(b"y") || answer.eq_ignore_ascii_case(b"yes")
}
