//! Opens the archive, and hands it to its mode.

use pack_core::extract::Opened;
use pack_core::format::section::Tag;
use pack_core::message::Message;
use pack_core::os::{self, Invocation};

use crate::arguments::Arguments;
use crate::run::Run;
use crate::{exit, parts, system};

#[allow(unsafe_code, reason = "the linker finds it by its name")]
#[unsafe(no_mangle)]
#[allow(improper_ctypes_definitions, reason = "both sides are Rust")]
extern "C" fn archive_main(invocation: &mut Invocation) -> ! {
    system::prepare(invocation);
    let file = match parts::script().or(parts::pipe()) {
        Some(open_archive) => open_archive(invocation),
        None => os::open_own_file(invocation.program),
    };
    let name = invocation.program;
    let file = file.unwrap_or_else(|error| exit_unreadable(Message::cannot("read", name, error)));
    let opened = match parts::decryption() {
        Some(unlock) => unlock(file, invocation),
        None => Opened::new(file, name, parts::features()),
    };
    let opened = opened.unwrap_or_else(|error| exit_unreadable(error));
    let archive = opened.archive().unwrap_or_else(|error| exit_unreadable(error));
    system::adapt_to(&archive, invocation);
    let mut run = Run {
        archive,
        invocation,
        arguments: Arguments::default(),
        ask_consent: parts::license(),
        apply_terms: parts::terms(),
        before: parts::before(),
        cleanup: parts::cleanup(),
        make_readable: parts::readable(),
        find_steps: parts::steps,
        find_cold_start: parts::cold_start,
    };
    if let Some(dialogs) = os::dialogs() {
        (dialogs.set_title)(run.section(Tag::Label));
    }
    let mode = parts::app().or(parts::installer()).or(parts::makeself()).or(parts::plain());
    let mode = mode.or(parts::update());
    exit::finish(mode.expect("pack gives each archive a mode")(&mut run))
}

fn exit_unreadable(error: Message) -> ! {
    exit::fail(
        error,
        if parts::makeself().is_some() { exit::DAMAGED_FOR_MAKESELF } else { exit::FAILURE },
    )
}
