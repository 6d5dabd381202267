//! What deployment tools expect of an archive on Windows: it takes their switches, asks nothing when
//! nobody is there, and can keep a log.

use alloc::vec::Vec;

use pack_core::extract::{Archive, Target};
use pack_core::format::section::Tag;
use pack_core::message::Message;
use pack_core::os::{self, Interruptions, Invocation, Place};
use pack_core::text::{is_one_of, push_slice};

use crate::arguments::{take_option, value_of};
use crate::exit::{FAILURE, fail};
use crate::parts;

/// The switches with which other installers run unattended, in upper or lower case.
const SILENT_SWITCHES: &[&[u8]] =
    &[b"/S", b"/quiet", b"/silent", b"/verysilent", b"/q", b"/qn", b"-y"];

/// These often come with a silent switch, and turn off what an archive never does.
const IDLE_SWITCHES: &[&[u8]] = &[b"/norestart", b"/suppressmsgboxes", b"/sp-"];

/// Runs before the archive is opened, so that it also covers the passphrase and the first errors.
pub fn prepare(invocation: &mut Invocation) {
    let (is_app, start_gui) = (parts::app().is_some(), parts::gui());
    let options = || invocation.arguments.iter().take_while(|&&argument| argument != b"--");
    let is_silent = options().any(|&argument| argument == b"--quiet")
        || invocation.arguments.iter().any(|argument| is_one_of(argument, SILENT_SWITCHES));
    // For a console app, these are ordinary options of its program.
    if is_silent && (!is_app || start_gui.is_some())
        || options().any(|&argument| argument == b"--pack-quiet")
    {
        os::own::set_unattended();
    }
    if let Some(start_gui) = start_gui {
        start_gui(invocation);
    }
    // The command may have a `--log` of its own, so that option is not taken away here.
    let mut rest = invocation.arguments;
    while let Some(&argument) =
        rest.split_off_first().filter(|&&argument| argument != b"--" && !is_app)
    {
        if let Some(path @ [first, ..]) = value_of(argument, b"--log", &mut rest)
            && *first != b'-'
        {
            start_log(path, true);
        }
    }
    if let Some(path) = take_option(invocation, b"--pack-log") {
        start_log(path, false);
    }
}

/// Runs once the archive is open. Without a command, the archive takes all arguments as its own.
pub fn adapt_to(archive: &Archive, invocation: &mut Invocation) {
    if archive.index.sections.has(Tag::HiddenConsole) {
        os::own::hide_consoles();
    }
    if archive.index.sections.has(Tag::Command) {
        return;
    }
    if let Some(path) = take_option(invocation, b"--log") {
        start_log(path, false);
    }
    let mut arguments = Vec::new();
    for &argument in invocation.arguments {
        let own: &[u8] = match argument {
            _ if arguments.last() == Some(&&b"--target"[..]) => argument,
            _ if is_one_of(argument, IDLE_SWITCHES) => continue,
            _ if is_one_of(argument, SILENT_SWITCHES) => b"--quiet",
            b"/?" => b"--help",
            _ => argument,
        };
        push_slice(&mut arguments, own);
    }
    invocation.arguments = arguments.leak();
}

#[inline(never)]
fn start_log(path: &[u8], is_shared: bool) {
    if let Err(error) = os::own::start_log(path, is_shared) {
        fail(Message::cannot("write", path, error), FAILURE);
    }
}

/// The part for `--gui`, and for an app whose program has no console.
#[inline(never)]
pub fn start_gui(invocation: &Invocation) {
    os::own::use_dialogs(invocation.program);
    // An app's program deals with a logoff itself, and its files stay in the cache.
    if parts::app().is_none() {
        os::own::watch_for_logoff();
    }
}

/// A file keeps its access rights when a script moves it. So an administrator's installer lets all
/// users read its files, unless they are secret.
pub fn temporary_mode() -> u16 {
    if os::user_id() == 0 && parts::decryption().is_none() { 0o711 } else { 0o700 }
}

pub fn wait_for_second_stage(target: &Target, interruptions: Interruptions) {
    os::own::wait_for_second_stage(&target.directory, target.path, interruptions);
}

/// The places for an app's cache.
pub fn caches() -> &'static [Place] {
    match parts::admin_cache() {
        Some(admin_cache) if os::user_id() == 0 => admin_cache(parts::decryption().is_some()),
        _ => &os::CACHES,
    }
}
