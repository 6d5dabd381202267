//! Extracts an archive or applies an update, for `pack extract` and for the library.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use pack_core::codec::Progress;
use pack_core::extract::update::{Outcome, Updater};
use pack_core::extract::{Archive, OptionalSteps, Options, Overwrite, Target};
use pack_core::format::section::Tag;
use pack_core::message::{Cause, Message};
use pack_core::os;

use crate::encode::Observer;
use crate::error::{Error, ErrorKind, Result, Term, Text, quoted, text};
use crate::files::as_update;
use crate::host;

/// What to extract, and how.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The entries to extract. An empty list means all entries.
    pub paths: Vec<PathBuf>,
    pub overwrites: bool,
    pub restores_setuid: bool,
    pub applies_umask: bool,
    pub max_size: Option<u64>,
    pub threads: Option<NonZeroUsize>,
}

/// What [`Request::run`] has done.
pub enum Done {
    Extracted { files: u64, size: u64 },
    Updated,
    UpToDate,
}

impl Request {
    /// Extracts into the directory `chosen`, or else into the archive's default directory, and
    /// returns the directory that it used. It stops and undoes its work as soon as `is_interrupted`
    /// returns true.
    pub fn run(
        &self,
        mut archive: Archive,
        chosen: Option<&Path>,
        observer: &dyn Observer,
        is_interrupted: &(dyn Fn() -> bool + Sync),
    ) -> Result<(Done, PathBuf)> {
        let updater = as_update(&archive)?;
        self.select(&mut archive, updater.is_some())?;
        observer.begin(archive.index.decoded_size);
        let watch = |bytes| observer.goes_on_after(bytes) && !is_interrupted();
        let special = if self.restores_setuid { 0 } else { Options::SETUID_AND_SETGID };
        let options = Options {
            overwrite: if self.overwrites { Overwrite::Files } else { Overwrite::Nothing },
            withheld_bits: special | if self.applies_umask { os::umask() } else { 0 },
            threads: self.threads,
            progress: Progress(&watch),
            warn: &|warning: Message| observer.warn(warning.to_string()),
            ..Options::CAUTIOUS
        };
        let chosen = chosen.map(host::name_bytes);
        let Some(updater) = updater else {
            let (files, size) = archive.index.files_and_size();
            let target = Target::make(&archive, chosen)?;
            target.extract(&archive, &options, OptionalSteps::ALL).map_err(with_conflict_hint)?;
            return Ok((
                Done::Extracted { files, size },
                host::name_from_bytes(target.path).into(),
            ));
        };
        let target = open_target(&updater, chosen)?;
        let mut pending = updater.lock(&target).map_err(wrong_release)?;
        let outcome = updater.apply(&target, &options, &mut pending, &[]);
        if matches!(outcome, Ok(Outcome::Applies)) && archive.index.sections.has(Tag::Command) {
            (options.warn)(Message::new(
                "the update has a command, which pack does not run\nhint: start it yourself, since the update will now find nothing to do",
            ));
        } else if outcome.is_ok() {
            pending.warn_of_command(options.warn);
        }
        pending.close();
        let done = match outcome.map_err(wrong_release)? {
            Outcome::Applies => Done::Updated,
            Outcome::UpToDate => Done::UpToDate,
        };
        Ok((done, host::name_from_bytes(target.path).into()))
    }

    /// Selects the requested paths, and fails if their files exceed `max_size`.
    fn select(&self, archive: &mut Archive, is_update: bool) -> Result<()> {
        let path = PathBuf::from(host::name_from_bytes(archive.source.name));
        let refuse =
            |verb, why: Text| Error::cannot(verb, &path, why).or_kind(ErrorKind::InvalidInput);
        if !self.paths.is_empty() {
            if is_update {
                return Err(refuse(
                    "extract a part of",
                    "it is an update, which applies whole or not at all".into(),
                ));
            }
            let paths: Vec<_> = self.paths.iter().map(host::with_slashes).collect();
            let paths: Vec<&[u8]> = paths.iter().map(host::name_bytes).collect();
            let hint = text![
                Term::PackList,
                " shows the paths; give the directory to extract to with ",
                Term::Target
            ];
            archive.select(&paths).map_err(|missing| {
                Error::from(missing).replace_hint(hint).or_kind(ErrorKind::NotFound)
            })?;
        }
        let (_, size) = archive.index.files_and_size();
        match self.max_size.filter(|&limit| size > limit) {
            Some(limit) => Err(refuse(
                "extract",
                text!["its files hold ", size, " bytes, and ", Term::MaxSize, " allows ", limit],
            )),
            None => Ok(()),
        }
    }
}

/// Checks whether an update would change `target`. It fails if the update does not fit `target`.
pub fn examine(
    archive: &Archive,
    target: &Path,
    threads: Option<NonZeroUsize>,
    observer: &dyn Observer,
) -> Result<Outcome> {
    let Some(updater) = as_update(archive)? else {
        let path = PathBuf::from(host::name_from_bytes(archive.source.name));
        return Err(Error::cannot("check a target with", &path, "it is not an update")
            .or_kind(ErrorKind::InvalidInput));
    };
    let target = open_target(&updater, Some(host::name_bytes(target)))?;
    let warn = &|warning: Message| observer.warn(warning.to_string());
    updater.examine(&target, &Options { threads, warn, ..Options::CAUTIOUS }).map_err(wrong_release)
}

fn wrong_release(refusal: Message) -> Error {
    Error::from(refusal).or_kind(ErrorKind::WrongRelease)
}

fn open_target<'a>(updater: &Updater<'a>, chosen: Option<&'a [u8]>) -> Result<Target<'a>> {
    updater.open_target(chosen).map_err(|refusal| {
        let Some(Cause::System(_)) = refusal.cause() else { return refusal.into() };
        let release = quoted(host::name_from_bytes(updater.update.release));
        let hint = text!["name the directory of the release ", release, " with ", Term::Target];
        Error::from(refusal).replace_hint(hint)
    })
}

fn with_conflict_hint(failure: Message) -> Error {
    if failure.cause() != Some(Cause::System(os::Error::EXISTS)) {
        return failure.into();
    }
    let elsewhere = Text::either("--target to extract elsewhere", "extract elsewhere");
    Error::from(failure).replace_hint(text![
        Text::pass(Term::Overwrite),
        " to replace it, or ",
        elsewhere
    ])
}
