//! What makeself's command line asks for, and the recipe that does it.

use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use pack_core::codec::Codec;
use pack_core::format::index::write::put_byte_string;
use pack_core::format::makeself::{Makeself, MakeselfFlag, MakeselfFlags};
use pack_core::format::section::Tag;

use super::tar_options;
use crate::create::input::{base_name, source_date_epoch};
use crate::create::options::{
    Compression, Hooks, Input, Linux, Mode, Prompts, Recipe, Selection, System, Times, cpus_or_own,
};
use crate::encode::{Observer, Preset, Rule};
use crate::error::{Error, Result, Warning, cannot};
use crate::host;
use crate::stubs::Launcher;

/// The same limit as for a licence in other archives.
const MAX_TEXT_LENGTH: u64 = 4 << 20;

#[derive(Default)]
pub struct Request {
    pub directory: PathBuf,
    pub output: PathBuf,
    pub label: OsString,
    /// The startup script and its arguments.
    pub command: Vec<OsString>,
    pub flags: MakeselfFlags,
    pub appends: bool,
    pub follows: bool,
    pub encrypts: bool,
    pub passphrase_file: Option<PathBuf>,
    pub is_quiet: bool,
    pub is_current: bool,
    pub target: OsString,
    pub cleanup: OsString,
    pub preextract: Option<PathBuf>,
    pub license: Option<PathBuf>,
    pub lsm: Option<PathBuf>,
    pub help_header: Option<PathBuf>,
    pub date: Option<OsString>,
    pub compressor: Option<&'static str>,
    pub compressor_options: OsString,
    pub level: Option<u16>,
    pub threads: Option<NonZeroUsize>,
    pub tar_extra: OsString,
    pub untar_extra: OsString,
}

impl Request {
    pub fn recipe(&self, observer: &dyn Observer) -> Result<Recipe> {
        let metadata = self.directory.metadata().map_err(cannot("read", &self.directory))?;
        if !metadata.is_dir() {
            return Err(Error::cannot("pack", &self.directory, "it is not a directory"));
        }
        let is_stored = matches!(self.compressor, Some("none" | "base64"));
        let compression = Compression {
            preset: self.preset(),
            codec_by_length: is_stored.then(|| Rule::always(Codec::Cat)),
            threads: self.threads,
            ..Compression::default()
        };
        let mode = Mode::Makeself(self.sections()?);
        let mut input = Input {
            paths: vec![self.directory.clone()],
            selection: Selection { follow: self.follows, ..Selection::default() },
            prunes: true,
            times: Times { are_whole_seconds: true, ..Times::default() },
            name: None,
        };
        tar_options::apply(&self.tar_extra, &self.directory, &mut input)?;
        tar_options::check_for_extraction(&self.untar_extra)?;
        if self.compressor == Some("base64") {
            let warning = Warning::new("--base64 has no effect: the archive is a binary file");
            observer.warn(warning.hint("to send it as text, run base64 on the finished file"));
        }
        if !self.compressor_options.is_empty() {
            observer.warn("--comp-extra has no effect: pack runs no other compressor");
        }
        let system = System::Linux(Linux {
            cpus: cpus_or_own(&[]),
            launcher: Launcher::Sh,
            libraries: None,
        });
        Ok(Recipe {
            input,
            compression,
            mode,
            system,
            prompts: Prompts::default(),
            hooks: Hooks::default(),
        })
    }

    fn preset(&self) -> Preset {
        match (self.compressor.unwrap_or("gzip"), self.level) {
            ("none" | "base64", _) => Preset::Default,
            ("lz4" | "lzo", _) => Preset::Fast,
            ("xz" | "bzip2" | "pbzip2" | "bzip3" | "zopfli", _) | ("zstd", Some(15..)) => {
                Preset::Small
            }
            (_, Some(..=3)) => Preset::Fast,
            _ => Preset::Default,
        }
    }

    fn sections(&self) -> Result<Vec<(Tag, Vec<u8>)>> {
        let mut command = Vec::new();
        if let [script, arguments @ ..] = &self.command[..]
            && !script.is_empty()
        {
            put_byte_string(&mut command, host::name_bytes(script));
            put_byte_string(&mut command, host::name_bytes(&arguments.join(OsStr::new(" "))));
        }
        let (target, date) = (self.target(), self.date()?);
        let makeself = Makeself {
            flags: self.flags,
            target: host::name_bytes(&target),
            cleanup: host::name_bytes(&self.cleanup),
            preextract: &contents(self.preextract.as_deref())?,
            help_header: &lines(self.help_header.as_deref())?,
            lsm: &lines(self.lsm.as_deref())?,
            date: host::name_bytes(&date),
        };
        Ok(vec![
            (Tag::Label, host::name_bytes(&self.label).to_vec()),
            (Tag::License, lines(self.license.as_deref())?),
            (Tag::Command, command),
            (Tag::Makeself, makeself.to_bytes()),
        ])
    }

    fn target(&self) -> OsString {
        let is_kept_here = self.directory == Path::new(".") && self.flags.has(MakeselfFlag::Keep);
        if self.is_current || (self.target.is_empty() && is_kept_here) {
            ".".into()
        } else if self.target.is_empty() {
            base_name(&self.directory)
        } else {
            self.target.clone()
        }
    }

    fn date(&self) -> Result<OsString> {
        const END_OF_9999: u64 = 253_402_300_799;
        if let Some(date) = &self.date {
            return Ok(date.clone());
        }
        let now = source_date_epoch()?.map_or_else(SystemTime::now, |time| {
            let seconds = u64::try_from(time.seconds).unwrap_or(0).min(END_OF_9999);
            SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)
        });
        Ok(httpdate::fmt_http_date(now).into())
    }
}

/// A file's bytes as they are, since makeself's archives show them so.
fn contents(path: Option<&Path>) -> Result<Vec<u8>> {
    let Some(path) = path else { return Ok(Vec::new()) };
    let mut bytes = Vec::new();
    host::open(path)
        .and_then(|file| file.take(MAX_TEXT_LENGTH + 1).read_to_end(&mut bytes))
        .map_err(cannot("read", path))?;
    if bytes.len() as u64 > MAX_TEXT_LENGTH {
        return Err(Error::cannot("pack", path, "it is longer than 4 MiB"));
    }
    Ok(bytes)
}

/// A file's bytes, ending in exactly one line end unless the file is empty.
fn lines(path: Option<&Path>) -> Result<Vec<u8>> {
    let mut bytes = contents(path)?;
    while bytes.pop_if(|byte| *byte == b'\n').is_some() {}
    if !bytes.is_empty() {
        bytes.push(b'\n');
    }
    Ok(bytes)
}
