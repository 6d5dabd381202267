//! The front of an archive: a stub with the parts that the archive uses, either as a program or after
//! a shell script.

use std::path::PathBuf;

use pack_core::format::envelope::SH_START;
use pack_core::format::makeself::Makeself;
use pack_core::format::section::Tag;

use super::appearance;
use crate::create::options::{Recipe, System};
use crate::create::settings::Settings;
use crate::encode::Observer;
use crate::error::Result;
use crate::stubs::{Appearance, Cpu, Launcher, Part, Parts, Stubs, WindowsStub};

/// More than any shell reads ahead of the command that it runs: dash takes 8,192 bytes at once.
const EMPTY_LINES: usize = 8200;

/// Where an archive runs, and how its launcher presents itself there.
pub enum Platform {
    Linux { launcher: Launcher, cpus: Vec<Cpu> },
    Windows(Appearance),
}

impl Platform {
    /// `program` is where the command's program is on disk, if it is in the archive.
    pub fn new(
        recipe: &Recipe,
        program: Option<PathBuf>,
        is_encrypted: bool,
        observer: &dyn Observer,
    ) -> Result<Self> {
        Ok(match &recipe.system {
            System::Linux(linux) => {
                Self::Linux { launcher: linux.launcher, cpus: linux.cpus.clone() }
            }
            System::Windows(options) => Self::Windows(appearance::new(
                recipe,
                options,
                program.as_deref(),
                is_encrypted,
                observer,
            )?),
        })
    }
}

/// Builds the launchers that one archive can have. They differ in their decoders.
pub struct Launchers {
    /// The parts that the archive needs, whichever codecs its blocks get.
    features: Parts,
    stubs: PlatformStubs,
    /// A comment for people who read the start of the script.
    comment: String,
}

enum PlatformStubs {
    Linux(Launcher, Vec<Stubs>),
    Windows(WindowsStub, Appearance),
}

impl Launchers {
    /// `features` are the parts that the archive needs on any platform.
    pub fn new(platform: Platform, features: Parts, settings: &Settings) -> Result<Self> {
        let for_platform = match &platform {
            Platform::Linux { launcher: Launcher::Sh, .. } => Some(Part::Script),
            Platform::Linux { launcher: Launcher::Pipe, .. } => Some(Part::Pipe),
            Platform::Linux { .. } => None,
            Platform::Windows(appearance) => appearance.is_gui.then_some(Part::Gui),
        };
        let is_elevated = matches!(&platform, Platform::Windows(appearance)
            if settings.has(Tag::NeedsRoot) || appearance::asks_for_elevation(&appearance.resources));
        let admin_cache = (is_elevated && features.has(Part::App)).then_some(Part::AdminCache);
        let stubs = match platform {
            Platform::Linux { launcher, cpus } => PlatformStubs::Linux(
                launcher,
                cpus.into_iter().map(Stubs::for_cpu).collect::<Result<_>>()?,
            ),
            Platform::Windows(appearance) => {
                PlatformStubs::Windows(WindowsStub::new()?, appearance)
            }
        };
        let is_encrypted = features.has(Part::Decryption);
        let comment = if is_encrypted { String::new() } else { date_comment(settings) };
        Ok(Self { features: features.with(for_platform).with(admin_cache), stubs, comment })
    }

    /// Whether each of these launchers has `feature`.
    pub fn has(&self, feature: Part) -> bool {
        self.features.has(feature)
    }

    /// Whether the archive is a Windows program, whose length has a limit.
    pub fn are_for_windows(&self) -> bool {
        matches!(self.stubs, PlatformStubs::Windows(..))
    }

    /// The bytes that `decoders` add to the launcher.
    pub fn cost_of(&self, decoders: &Parts) -> u64 {
        let length = |decoders| self.with(decoders, &Parts::default()).len() as u64;
        length(decoders) - length(&Parts::default())
    }

    /// The launcher for blocks that need `decoders`, and an index that needs `for_index`.
    pub fn with(&self, decoders: &Parts, for_index: &Parts) -> Vec<u8> {
        let all = self.features.clone().with(decoders.iter());
        // Most starts of an app decode nothing but the index.
        let (parts, deferred) = match self.features.has(Part::App) {
            true => {
                let warm = [Part::Relocation, Part::CaseCheck, Part::Links]
                    .into_iter()
                    .fold(self.features.clone(), Parts::without);
                (warm.with(for_index.iter()), all.with([Part::ColdStart]))
            }
            false => (all.with(for_index.iter()), Parts::default()),
        };
        let (kind, stubs) = match &self.stubs {
            PlatformStubs::Linux(kind, stubs) => (kind, stubs),
            PlatformStubs::Windows(stub, appearance) => {
                return stub.program(&parts.with(deferred.iter()), appearance);
            }
        };
        let programs: Vec<_> = stubs
            .iter()
            .map(|stubs| (stubs.cpu, stubs.program_deferring(&parts, &deferred)))
            .collect();
        let mut launcher = match kind {
            Launcher::Elf | Launcher::Exe => Vec::new(),
            // Every number has a fixed width, so the script's length does not depend on them.
            Launcher::Sh => {
                sh_script(&programs, &self.comment, sh_script(&programs, &self.comment, 0).len())
            }
            Launcher::Pipe => pipe_script(&programs, pipe_script(&programs, 0).len()),
        };
        programs.iter().for_each(|(_, program)| launcher.extend_from_slice(program));
        launcher
    }
}

/// Users look for this line in makeself's archives. It gets only printable ASCII, so the date
/// cannot end the comment.
fn date_comment(settings: &Settings) -> String {
    let date = Makeself::parse(settings.get(Tag::Makeself)).date.iter().take(80);
    let date: String =
        date.map(|&byte| char::from(byte)).filter(|c| (' '..='~').contains(c)).collect();
    if date.is_empty() { date } else { format!("# Date of packaging: {date}\n") }
}

/// The script for `programs`, which follow it from byte `end` on. The user's only text in it is
/// `comment`.
fn sh_script(programs: &[(Cpu, Vec<u8>)], comment: &str, mut end: usize) -> Vec<u8> {
    let mut cases = String::new();
    for (cpu, program) in programs {
        cases += &format!("{}) o={:<7} n={:<6};;", cpu.name(), end + 1, program.len());
        end += program.len();
    }
    let code = without_comments(include_str!("launcher.sh")).replace("CPU) o=1 n=1 ;;", &cases);
    [SH_START, format!("{end:<7}\n{comment}{code}\n").as_bytes()].concat()
}

/// The script for a pipe, in which bytes can be skipped only by reading them.
fn pipe_script(programs: &[(Cpu, Vec<u8>)], start: usize) -> Vec<u8> {
    let total: usize = programs.iter().map(|(_, program)| program.len()).sum();
    let (mut cases, mut before) = (String::new(), 0);
    for (cpu, program) in programs {
        let (length, after) = (program.len(), total - before - program.len());
        cases += &format!("{}) b={before} n={length} a={after};;", cpu.name());
        before += length;
    }
    let end = format!("{:<7}", start + total);
    let code = without_comments(include_str!("pipe.sh"))
        .replace("CPU) b=0 n=1 a=0 ;;", &cases)
        .replace("LENGTH", &end);
    [SH_START, format!("{end}\n{code}\n{}#\n", "\n".repeat(EMPTY_LINES)).as_bytes()].concat()
}

fn without_comments(script: &str) -> String {
    let lines = script.lines().map(str::trim_start);
    lines.filter(|line| !line.is_empty() && !line.starts_with('#')).collect::<Vec<_>>().join("\n")
}
