//! `pack check` and `pack extract`.

use std::path::Path;

use super::arguments::{Extract, Work};
use super::terminal::Terminal;
use crate::codec::Progress;
use crate::create::Observer;
use crate::extract::{Opened, Options, Overwrite, Target};
use crate::message::{Message, Result};
use crate::sys::signal::Held;

pub fn check(path: &Path, work: &Work) -> Result<()> {
    let opened = Opened::at(path)?;
    let archive = opened.archive()?;
    archive.envelope.check_launcher(archive.file, archive.name)?;
    let terminal = Terminal::new(work.quiet);
    terminal.begin(archive.work());
    let watch = |bytes| {
        terminal.advance(bytes as u64);
        true
    };
    archive.check(Options {
        overwrite: Overwrite::Nothing,
        setuid: false,
        threads: work.threads.into(),
        progress: Progress(&watch),
    })?;
    terminal.close(Message::new("\"%\" is intact\n").path(path));
    Ok(())
}

pub fn extract(arguments: &Extract) -> Result<()> {
    let opened = Opened::at(&arguments.archive)?;
    let mut archive = opened.archive()?;
    if !arguments.paths.is_empty() {
        archive.select(
            &arguments
                .paths
                .iter()
                .map(|path| path.as_os_str().as_encoded_bytes())
                .collect::<Vec<_>>(),
        )?;
    }
    let (files, size) = archive.files_and_size();
    if let Some(most) = arguments.max_size.filter(|&most| size > most) {
        let refusal =
            Message::new("cannot extract \"%\": its files hold % bytes, and --max-size allows %");
        return Err(refusal.name(archive.name).number(size).number(most));
    }
    let terminal = Terminal::new(arguments.work.quiet);
    terminal.begin(archive.work());
    let held = Held::hold();
    let watch = |bytes| {
        terminal.advance(bytes as u64);
        !held.interrupted()
    };
    let options = Options {
        overwrite: if arguments.overwrite { Overwrite::Files } else { Overwrite::Nothing },
        setuid: arguments.setuid,
        threads: arguments.work.threads.into(),
        progress: Progress(&watch),
    };
    let chosen = arguments.target.as_ref().map(|target| target.as_os_str().as_encoded_bytes());
    let extracted = Target::make(&archive, chosen)
        .and_then(|target| target.extract(&archive, options).map(|()| target.path));
    held.release();
    let summary = Message::new("extracted % % (% bytes) to \"%\"\n")
        .number(files)
        .text(if files == 1 { "file" } else { "files" });
    terminal.close(summary.number(size).name(extracted?));
    Ok(())
}
