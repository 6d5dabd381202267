//! Opens the archive, and hands it to its mode.

use pack_core::extract::Opened;
use pack_core::message::Message;
use pack_core::os::{self, Invocation};

use crate::arguments::Arguments;
use crate::run::Run;
use crate::{exit, makeself, parts};

#[allow(unsafe_code, reason = "the link finds it by its name")]
#[unsafe(no_mangle)]
#[allow(improper_ctypes_definitions, reason = "both sides are Rust")]
extern "C" fn archive_main(invocation: &mut Invocation) -> ! {
    let file = match parts::script().or(parts::pipe()) {
        Some(open_archive) => open_archive(invocation),
        None => os::open_own_file(invocation.program),
    };
    let name = invocation.program;
    let file = file.unwrap_or_else(|error| refuse(Message::cannot("read", name, error)));
    let opened = Opened::new(file, name, parts::abilities()).unwrap_or_else(|error| refuse(error));
    let mut run = Run {
        archive: opened.archive().unwrap_or_else(|error| refuse(error)),
        invocation,
        arguments: Arguments::default(),
        ask_consent: parts::license(),
        apply_terms: parts::terms(),
        before: parts::before(),
        cleanup: parts::cleanup(),
        share: parts::readable(),
        find_filler: parts::filler,
    };
    let mode = parts::app().or(parts::installer()).or(parts::makeself()).or(parts::plain());
    let mode = mode.or(parts::update());
    exit::finish(mode.expect("pack gives each archive a mode")(&mut run))
}

fn refuse(error: Message) -> ! {
    exit::fail(error, if parts::makeself().is_some() { makeself::DAMAGED } else { exit::FAILURE })
}
