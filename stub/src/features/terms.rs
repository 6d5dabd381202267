//! What an author can add to an archive's start: the text of `--help-text`, the check for
//! `--need-root`, and the lines of `--info` about root and the [hooks](super::hooks).

use alloc::vec::Vec;

use pack_core::format::section::Tag;
use pack_core::message::Message;
use pack_core::os;
use pack_core::text::append_escaped_lines;

use crate::arguments::{Flag, Syntax};
use crate::exit::{FAILURE, check_printed, fail, finish};
use crate::run::Run;

/// Exits if it has answered `--help` or `--info`, or if the user must be root and is not.
#[inline(never)]
pub fn apply(run: &Run, syntax: &Syntax) {
    if run.has(Flag::Help) {
        show_help_text(run, syntax);
    } else if run.has(Flag::Info) {
        finish(check_printed(run.archive.with_hooks((syntax.summary)(&run.archive)).print()));
    } else if !run.has(Flag::List) && !run.has(Flag::Check) {
        require_root(run);
    }
}

fn show_help_text(run: &Run, syntax: &Syntax) {
    let mut text = Vec::new();
    append_escaped_lines(&mut text, run.section(Tag::HelpText));
    if !text.is_empty() {
        let help = run.label().then("%\n").bytes(&text);
        finish(check_printed(help.then(syntax.help).name(run.invocation.called).print()));
    }
}

fn require_root(run: &Run) {
    if run.archive.index.sections.has(Tag::NeedsRoot) && os::user_id() != 0 {
        let refusal = Message::new("\"%\" %").name(run.archive.source.name);
        fail(refusal.text(os::HOW_TO_BE_ROOT), FAILURE);
    }
}
