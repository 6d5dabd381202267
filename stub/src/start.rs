//! Opens the archive, and hands it to its mode.

use pack_core::extract::Opened;
use pack_core::message::{Message, Result};
use pack_core::os::{self, Invocation};

use crate::arguments::Arguments;
use crate::run::Run;
use crate::{exit, parts};

#[allow(unsafe_code, reason = "the link finds it by its name")]
#[unsafe(no_mangle)]
#[allow(improper_ctypes_definitions, reason = "both sides are Rust")]
extern "C" fn archive_main(invocation: &mut Invocation) -> ! {
    exit::finish(open_and_run(invocation))
}

fn open_and_run(invocation: &mut Invocation) -> Result<()> {
    let file = match parts::script().or(parts::pipe()) {
        Some(open_archive) => open_archive(invocation),
        None => os::open_own_file(invocation.program),
    };
    let name = invocation.program;
    let file = file.map_err(|error| Message::cannot("read", name, error))?;
    let opened = Opened::new(file, name, parts::abilities())?;
    let mut run = Run {
        archive: opened.archive()?,
        invocation,
        arguments: Arguments::default(),
        ask_consent: parts::license(),
        apply_terms: parts::terms(),
        before: parts::before(),
        cleanup: parts::cleanup(),
    };
    let mode = parts::app().or(parts::installer()).or(parts::plain());
    mode.expect("pack gives each archive a mode")(&mut run)
}
