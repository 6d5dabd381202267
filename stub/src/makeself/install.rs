//! Extracts, runs the startup command, and cleans up.

use alloc::vec::Vec;

use pack_core::extract::{self, Overwrite, Target, remove_tree};
use pack_core::format::index::ROOT;
use pack_core::format::makeself::MakeselfFlag;
use pack_core::message::{Message, Result};
use pack_core::os::{self, Access, CURRENT_DIRECTORY, Exit, Interruptions, STDIN, own::Piped};
use pack_core::text::{append, append_digits, contains, join};

use super::ask::{confirm, obtain_consent, read_answer};
use super::options::Options;
use super::shell::{Step, command};
use crate::arguments::Flag;
use crate::command::exit_cannot_run;
use crate::exit::fail;
use crate::places::{first_usable, make_temporary_directory};
use crate::run::Run;

/// The exit code after a signal, if the files were to be temporary.
const INTERRUPTED: u32 = 15;

pub fn install(run: &mut Run, options: &Options) -> Result<()> {
    if has_restarted_in_terminal(run, options) {
        return Ok(());
    }
    obtain_consent(run, options)?;
    if !options.is_quiet {
        run.label().tell();
    }
    if options.is_quiet || options.has(MakeselfFlag::NoProgress) {
        run.arguments.set(Flag::Quiet);
    }
    // With an empty name, the root entry does not give its mode or time to the target directory.
    run.archive.index.entries[ROOT].name = b"";
    let run = &*run;

    let is_kept = options.has(MakeselfFlag::Keep);
    let place = if is_kept { target_path(run, options)? } else { b"a temporary directory" };
    if !confirm(options, Message::new("Extract to %?").name(place)) {
        return Err(Message::new("nothing was extracted"));
    }
    let interruptions = Interruptions::hold();
    let target =
        if is_kept { kept_target(run, options, place) } else { temporary_target(run, options) };
    let outcome = target.and_then(|target| {
        let outcome = extract_and_start(run, options, &target, interruptions);
        if !is_kept {
            remove_tree(&CURRENT_DIRECTORY, target.path);
        }
        outcome
    });
    match outcome {
        Err(error) if !is_kept && interruptions.arrived() => fail(error, INTERRUPTED),
        Err(error) => {
            interruptions.release();
            Err(error)
        }
        Ok(exit) => {
            if options.has_own_window && !options.has(MakeselfFlag::NoWait) {
                interruptions.release();
                Message::new("Press Return to close this window. ").tell();
                read_answer();
            }
            exit.map_or(Ok(()), |exit| exit.repeat())
        }
    }
}

/// Restarts the archive in a terminal window if it was started from a file manager, where the user
/// would otherwise see nothing.
fn has_restarted_in_terminal(run: &Run, options: &Options) -> bool {
    let wants_a_window = !options.has(MakeselfFlag::NoX11)
        && !options.has_own_window
        && !run.invocation.environment.get(b"DISPLAY").is_empty()
        && !STDIN.is_terminal();
    let window = command(run, options, Step::Window, b"", b"");
    wants_a_window
        && window.run_piped(Piped::Input, &mut |_| {}, exit_cannot_run).is_ok_and(Exit::is_success)
}

fn target_path<'a>(run: &Run, options: &Options<'a>) -> Result<&'a [u8]> {
    let target = options.effective.target;
    if options.has_own_target || !b"$`\\\"".iter().any(|&special| contains(target, special)) {
        return Ok(target);
    }
    let (mut expanded, mut buffer) = (Vec::new(), [0; 256]);
    let mut gather = |pipe: &os::File| {
        while let Ok(count @ 1..) = pipe.read(&mut buffer) {
            append(&mut expanded, &buffer[..count]);
        }
    };
    match command(run, options, Step::Target, b"", b"").run_piped(
        Piped::Output,
        &mut gather,
        exit_cannot_run,
    ) {
        Ok(exit) if exit.is_success() && !expanded.is_empty() => Ok(expanded.leak()),
        _ => Err(Message::new("cannot expand \"%\"\nhint: pass --target").name(target)),
    }
}

fn kept_target<'a>(run: &Run<'a>, options: &Options, path: &'a [u8]) -> Result<Target<'a>> {
    if options.has(MakeselfFlag::NoOverwrite)
        && path != b"."
        && CURRENT_DIRECTORY.follow(path).is_ok()
    {
        return Err(Message::cannot("extract to", path, os::Error::EXISTS));
    }
    Target::make(&run.archive, Some(path))
}

fn temporary_target(run: &Run, options: &Options) -> Result<Target<'static>> {
    first_usable(run, &os::TEMPORARY, "TMPDIR", &|_, place| {
        let target = make_temporary_directory(place, 0o777)?;
        match target.check_volume(&run.archive) {
            Err(error) if !options.ignores_disk_space => {
                remove_tree(&CURRENT_DIRECTORY, target.path);
                Err(error)
            }
            _ => Ok(target),
        }
    })
}

/// Returns the exit status of the startup command, if there is one.
fn extract_and_start(
    run: &Run,
    options: &Options,
    target: &Target,
    interruptions: Interruptions,
) -> Result<Option<Exit>> {
    if !options.effective.preextract.is_empty()
        && confirm(options, Message::new("Run the pre-extraction script?"))
    {
        preextract(run, options, target, interruptions)?;
    }
    let extraction = extract::Options {
        overwrite: Overwrite::FilesAsTar,
        // A change of owner would clear these bits.
        withheld_bits: if options.has(MakeselfFlag::Chown) {
            extract::Options::SETUID_AND_SETGID
        } else {
            0
        },
        conflict_hint: "",
        ..run.options()
    };
    run.extract(target, extraction, interruptions)?;
    if options.script.is_empty() && options.effective.cleanup.is_empty() {
        return Ok(None);
    }
    let question = Message::new("Run % %?").name(options.script).name(options.script_arguments);
    let is_wanted = options.script.is_empty() || confirm(options, question);
    start(
        run,
        options,
        if is_wanted { Step::Start } else { Step::OnlyCleanup },
        target,
        b"",
        interruptions,
    )
    .map(Some)
}

fn preextract(
    run: &Run,
    options: &Options,
    target: &Target,
    interruptions: Interruptions,
) -> Result<()> {
    let mut path = join(&[os::absolute(target.path), b"/.preextract-"]);
    append_digits(&mut path, os::random(), 16, 16);
    let written = CURRENT_DIRECTORY.open(&path, Access::CreateProgram).and_then(|file| {
        file.write_all(options.effective.preextract)?;
        file.close()
    });
    let outcome = written
        .map_err(|error| Message::cannot("extract to", target.path, error))
        .and_then(|()| start(run, options, Step::Preextract, target, &path, interruptions));
    let _ = CURRENT_DIRECTORY.remove_file(&path);
    match outcome?.code() {
        0 => Ok(()),
        code => {
            Err(Message::new("the pre-extraction script refused, with status %")
                .number(code.into()))
        }
    }
}

#[inline(never)]
fn start(
    run: &Run,
    options: &Options,
    step: Step,
    target: &Target,
    program: &[u8],
    interruptions: Interruptions,
) -> Result<Exit> {
    let shell = command(run, options, step, os::absolute(target.path), program);
    if interruptions.arrived() {
        return Err(Message::new("interrupted"));
    }
    if options.has(MakeselfFlag::Copy) && step != Step::Preextract {
        target.directory.replace_descriptor_of(&run.archive.source.file);
        let _ = target.directory.make_current();
    }
    let outcome = shell.run(&CURRENT_DIRECTORY, interruptions, exit_cannot_run);
    outcome.map_err(|error| Message::cannot("run", shell.program, error))
}
