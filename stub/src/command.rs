//! Builds the command that the archive runs, from the templates and variables stored in the index.

use alloc::vec::Vec;

use pack_core::format::section::Tag;
use pack_core::format::template::expand;
use pack_core::message::Message;
use pack_core::os::{self, Command, Error};
use pack_core::text::{cut, push_slice, without};

use crate::exit::{FAILURE, fail};
use crate::run::Run;

/// The command of an archive that has been extracted to the absolute path `tree`.
#[inline(never)]
pub fn stored_command(run: &Run, tree: &[u8]) -> Command {
    let sections = &run.archive.index.sections;
    let mut words =
        sections.byte_strings(Tag::Command).map(|word| &*expand(word, tree, b"").leak());
    let program = words.next().unwrap_or_default();
    let mut arguments = Vec::new();
    for word in words {
        push_slice(&mut arguments, word);
    }
    for word in run.arguments.rest {
        push_slice(&mut arguments, word);
    }

    let mut environment = run.invocation.environment;
    for mut word in sections.byte_strings(Tag::Environment) {
        let name = cut(&mut word, b'=');
        environment.set(name, &expand(word, tree, environment.get(name)));
    }
    // Always set all four, so that none is inherited from an archive that started this one.
    let name = run.archive.source.name;
    let (directory, name) = os::split_path(os::absolute(without(name, b"./").unwrap_or(name)));
    environment.set(b"PACK_DIR", tree);
    environment.set(b"USER_PWD", os::absolute(b""));
    environment.set(b"ARCHIVE_DIR", directory);
    environment.set(b"ARCHIVE_NAME", name);
    let called = if sections.has(Tag::CallersName) { run.invocation.called } else { program };
    Command { program, called, arguments, environment }
}

/// Reports that `command` could not be started, and exits.
#[inline(never)]
pub fn exit_cannot_run(command: &Command, error: Error) -> ! {
    let hint = if error == Error::NOT_FOUND {
        "\nhint: it or its interpreter is not installed"
    } else {
        ""
    };
    fail(Message::cannot("run", command.program, error).then(hint), FAILURE)
}
