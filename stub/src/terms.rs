//! What an author may add to an archive's first step: a help text, the need for root, and the lines
//! of `--info` that tell of that need and of the [hooks](crate::hooks).

use alloc::vec::Vec;

use pack_core::format::section::Tag;
use pack_core::message::Message;
use pack_core::os;
use pack_core::text::append_escaped_lines;

use crate::arguments::{Flag, Syntax};
use crate::exit::{FAILURE, fail, finish, printed};
use crate::run::Run;

/// Ends the process if it has an answer or a refusal.
#[inline(never)]
pub fn apply(run: &Run, syntax: &Syntax) {
    if run.has(Flag::Help) {
        show_help_text(run, syntax);
    } else if run.has(Flag::Info) {
        finish(printed(run.archive.with_hooks((syntax.summary)(&run.archive)).print()));
    } else if !run.has(Flag::List) && !run.has(Flag::Check) {
        require_root(run);
    }
}

fn show_help_text(run: &Run, syntax: &Syntax) {
    let mut text = Vec::new();
    append_escaped_lines(&mut text, run.section(Tag::HelpText));
    if !text.is_empty() {
        let help = run.label().then("%\n").bytes(&text);
        finish(printed(help.then(syntax.help).name(run.invocation.called).print()));
    }
}

fn require_root(run: &Run) {
    if run.archive.index.sections.has(Tag::NeedsRoot) && os::user_id() != 0 {
        let refusal = Message::new("\"%\" must be run as root\nhint: run it with sudo");
        fail(refusal.name(run.archive.source.name), FAILURE);
    }
}
