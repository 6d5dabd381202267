//! Answers the options that only report something. Scripts parse the output, so its fields have
//! makeself's names.

use alloc::vec::Vec;

use pack_core::codec::{Codec, DecodeError};
use pack_core::extract::{Appended, Contents};
use pack_core::format::makeself::MakeselfFlag;
use pack_core::format::section::Tag;
use pack_core::message::{Cause, Message, Result};
use pack_core::os::{self, Command, Error, STDOUT, own::Piped};
use pack_core::text::{append, push_slice};

use super::options::{Options, Query};
use crate::arguments::Flag;
use crate::command::exit_cannot_run;
use crate::exit::check_printed;
use crate::run::Run;

const HELP: &str = "\
Usage: % [OPTION...] [--] [ARG...]
Extracts itself, and runs its script with ARGs.
  --target DIR         extract to DIR, and keep the files
  --keep               extract to the target that --info shows, and keep the files
  --noexec             run no script
  --noexec-cleanup     do not run the cleanup script
  --cleanup-args ARGS  more arguments for the cleanup script
  --accept             accept the licence, if there is one
  --confirm            ask before each step
  --quiet, --noprogress, --nox11, --nodiskspace, --chown, --nochown
These only report:
  --info, --list, --check, --lsm, --show-preextract, --dumpconf, --help
  --tar ARG...         run tar on the files, as in: --tar xvf ./README
Example, for the script's own options: ./x.run -- --help
";

pub fn answer(run: &mut Run, options: &Options, query: Query) -> Result<()> {
    let stored = &options.stored;
    match query {
        Query::Help => {
            Message::new("%").bytes(stored.help_header).tell();
            run.label().then(HELP).name(run.invocation.called).tell();
            Ok(())
        }
        Query::Info => check_printed(info(run, options).print()),
        Query::Dumpconf => check_printed(configuration(run, options).print()),
        Query::Lsm if stored.lsm.is_empty() => check_printed(STDOUT.write_all(b"No LSM.\n")),
        Query::Lsm => check_printed(STDOUT.write_all(stored.lsm)),
        Query::ShowPreextract if stored.preextract.is_empty() => {
            Err(Message::new("this archive has no pre-extraction script"))
        }
        Query::ShowPreextract => check_printed(STDOUT.write_all(stored.preextract)),
        Query::Check => {
            if options.is_quiet {
                run.arguments.set(Flag::Quiet);
            }
            check_length(run).and_then(|()| run.check())
        }
        Query::List => {
            check_printed(
                Message::new("Target directory: %\n").name(options.effective.target).print(),
            )?;
            pipe_to_tar(run, if options.is_quiet { b"tf" } else { b"tvf" }, &[], Contents::Zeros)
        }
        Query::Tar(letters) => pipe_to_tar(run, letters, options.rest, Contents::Real),
    }
}

/// Treats appended bytes as damage, as makeself does, unless they are a signature. The other modes
/// ignore appended bytes.
pub fn check_length(run: &Run) -> Result<()> {
    match run.archive.appended() {
        Appended::Other(_) => Err(run.archive.source.undecodable(DecodeError::Damaged)),
        Appended::Nothing | Appended::Signature => Ok(()),
    }
}

fn info(run: &Run, options: &Options) -> Message {
    let (stored, index) = (&options.stored, &run.archive.index);
    let mut codecs = Vec::new();
    for codec in Codec::ALL.iter().filter(|&&codec| codec != Codec::Cat) {
        if index.blocks.iter().any(|block| block.header.codec == *codec) {
            append(&mut codecs, b" ");
            append(&mut codecs, codec.name().as_bytes());
        }
    }
    let template = "Identification: %\nTarget directory: %\nUncompressed size: % KB\nCompression:%\n\
        Checksum: XXH64\nDate of packaging: %\nBuilt with pack\n";
    let mut info = Message::new(template)
        .name(run.section(Tag::Label))
        .name(options.effective.target)
        .number(index.files_and_size().1.div_ceil(1024))
        .bytes(if codecs.is_empty() { b" none" } else { &codecs })
        .name(stored.date);
    if !options.script.is_empty() {
        info = info
            .then("Script run after extraction:\n     % %\n")
            .name(options.script)
            .name(options.script_arguments);
    }
    if !stored.cleanup.is_empty() {
        info = info.then("Cleanup script: %\n").name(stored.cleanup);
    }
    for (is_true, line) in [
        (
            !stored.preextract.is_empty(),
            "A script runs before extraction; --show-preextract prints it\n",
        ),
        (!run.section(Tag::License).is_empty(), "A licence must be accepted\n"),
        (stored.flags.has(MakeselfFlag::NeedRoot), "It must be run as root\n"),
        (stored.flags.has(MakeselfFlag::Keep), "The files are kept\n"),
        (!stored.flags.has(MakeselfFlag::Keep), "The files are removed at the end\n"),
    ] {
        info = info.then(if is_true { line } else { "" });
    }
    info
}

fn configuration(run: &Run, options: &Options) -> Message {
    let stored = &options.stored;
    let letter = |flag| if stored.flags.has(flag) { "y" } else { "n" };
    let template = "LABEL=\"%\"\nSCRIPT=\"%\"\nSCRIPTARGS=\"%\"\nCLEANUPSCRIPT=\"%\"\n\
        archdirname=\"%\"\nKEEP=%\nNOOVERWRITE=%\n";
    let mut lines = Message::new(template);
    for value in [
        run.section(Tag::Label),
        options.script,
        options.script_arguments,
        stored.cleanup,
        stored.target,
    ] {
        lines = lines.bytes(value);
    }
    lines.text(letter(MakeselfFlag::Keep)).text(letter(MakeselfFlag::NoOverwrite))
}

#[inline(never)]
fn pipe_to_tar(
    run: &Run,
    letters: &'static [u8],
    rest: &[&'static [u8]],
    contents: Contents,
) -> Result<()> {
    let mut arguments = Vec::new();
    for argument in [letters, b"-"].iter().chain(rest) {
        push_slice(&mut arguments, argument);
    }
    let tar = Command {
        program: b"tar",
        called: b"tar",
        arguments,
        environment: run.invocation.environment,
    };
    let mut outcome = Ok(());
    let mut feed = |pipe: &os::File| {
        let mut sink = |bytes: &[u8]| {
            pipe.write_all(bytes).map_err(|error| Message::cannot("write to", b"tar", error))
        };
        outcome = run.archive.write_tar(contents, &mut sink);
    };
    let exit = tar.run_piped(Piped::Input, &mut feed, exit_cannot_run);
    match outcome {
        Err(error) if error.cause() != Some(Cause::System(Error::BROKEN_PIPE)) => Err(error),
        _ => exit.map_err(|error| Message::cannot("run", tar.program, error))?.repeat(),
    }
}
