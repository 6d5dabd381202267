//! Extracts an archive and, if it has a command, runs that as an installer.

use super::arguments::Flag;
use super::command::Command;
use super::supervise::supervise;
use super::{HERE, Run, released};
use crate::extract::{Target, remove_tree};
use crate::format::section::Tag;
use crate::message::{Message, Result};
use crate::places::{TEMPORARY, variable};
use crate::sys::process::{self, Ending};
use crate::sys::signal::Held;
use crate::sys::{Open, absolute};
use crate::text::{append_number, join, without};

pub fn run(run: &Run, has_command: bool) -> Result<()> {
    let label = run.archive.index.sections.get(Tag::Label);
    if !label.is_empty() {
        run.say(Message::new("%\n").name(label));
    }
    run.obtain_consent()?;
    let arguments = &run.arguments;
    let runs = has_command && !arguments.has(Flag::Noexec);
    let temporary = runs && arguments.target.is_none() && !arguments.has(Flag::Keep);
    let held = Held::hold();
    let target = if temporary {
        run.first_usable(TEMPORARY, "TMPDIR", temporary_directory)
    } else {
        Target::make(&run.archive, arguments.target)
    };
    let outcome = target.and_then(|target| {
        let outcome = run
            .watched(Some(&target), Some(held))
            .and_then(|()| runs.then(|| install(run, &target, held)).transpose());
        if temporary {
            remove_tree(HERE, target.path);
        } else if let Ok(None) = outcome {
            run.say(Message::new("extracted to \"%\"\n").name(target.path));
        }
        outcome
    });
    match outcome {
        Ok(Some(ending)) => ending.repeat(),
        outcome => released(held, outcome.map(drop)),
    }
}

fn temporary_directory(run: &Run, place: &[u8]) -> Result<Target<'static>> {
    let mut path = join(&[place, b"/pack."]);
    append_number(&mut path, process::random(), 16, 16);
    let path = path.leak();
    let made = HERE.make_directory(path, 0o700).and_then(|()| HERE.open(path, Open::Handle));
    let target =
        Target::existing(made.map_err(|errno| Message::cannot("extract to", place, errno))?, path);
    if let Err(refusal) = target.check_volume(&run.archive, true) {
        let _ = HERE.remove_directory(path);
        return Err(refusal);
    }
    Ok(target)
}

fn install(run: &Run, target: &Target, held: Held) -> Result<Ending> {
    let name = run.archive.name;
    let archive = absolute(without(name, b"./").unwrap_or(name));
    let slash = archive.iter().rposition(|&byte| byte == b'/').unwrap_or(0);
    let tree = absolute(target.path);
    let mut command = Command::new(run, tree);
    // Programs that trust it, such as make, would otherwise work in the user's directory.
    if !variable(run.environment, b"PWD=").is_empty() {
        command.set(b"PWD=", tree);
    }
    command.set(b"USER_PWD=", absolute(b""));
    command.set(b"ARCHIVE_DIR=", archive.get(..slash.max(1)).unwrap_or_default());
    command.set(b"ARCHIVE_NAME=", archive.get(slash + 1..).unwrap_or_default());
    // A terminal's signal from before the command exists would never reach it.
    if held.interrupted() {
        return Err(Message::new("interrupted"));
    }
    supervise(command, *target.directory, held).map_err(|errno| Message::cannot("run", name, errno))
}
