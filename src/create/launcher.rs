//! The front of an archive: a stub with the parts that it uses, as a program or behind `sh`.

use pack_core::format::envelope::SH_START;
use pack_core::format::makeself::Makeself;
use pack_core::format::section::Tag;

use super::recipe::{Launcher, Recipe};
use super::settings::Settings;
use crate::error::Result;
use crate::stubs::{Appearance, Cpu, Part, Parts, Stubs, WindowsStub};

/// The sections that [`Part::Terms`] acts on or tells of.
const TERMS: [Tag; 4] = [Tag::HelpText, Tag::NeedsRoot, Tag::Before, Tag::Cleanup];

/// More than any shell reads ahead of the command that it runs: dash takes 8,192 bytes at once.
pub const EMPTY_LINES: usize = 8200;

/// The launchers that one recipe can have. They differ in what they can decode.
pub struct Launchers {
    kind: Launcher,
    /// The parts that the recipe needs, whatever its blocks turn out to be.
    features: Parts,
    /// Those for Linux, or else the one for Windows.
    stubs: Vec<Stubs>,
    windows: Option<(WindowsStub, Appearance)>,
    /// For those who look at the start of the script.
    comment: String,
}

impl Launchers {
    pub fn new(recipe: &Recipe, settings: &Settings) -> Result<Self> {
        let mut cpus = if recipe.cpus.is_empty() { vec![Cpu::OWN] } else { recipe.cpus.clone() };
        cpus.sort();
        cpus.dedup();
        let kind = recipe.launcher_kind();
        let mode = match (recipe.app, settings.has(Tag::Command)) {
            _ if settings.has(Tag::Makeself) => Part::Makeself,
            _ if settings.has(Tag::Update) => Part::Update,
            (true, _) => Part::App,
            (false, true) => Part::Installer,
            (false, false) => Part::Plain,
        };
        let features = [
            (mode, true),
            (Part::License, settings.has(Tag::License) && mode != Part::Makeself),
            (Part::Script, kind == Launcher::Sh),
            (Part::Pipe, kind == Launcher::Pipe),
            (Part::Decryption, recipe.passphrase.is_some()),
            (Part::Terms, TERMS.into_iter().any(|tag| settings.has(tag))),
            (Part::Before, settings.has(Tag::Before)),
            (Part::Cleanup, settings.has(Tag::Cleanup)),
            (Part::Relocation, settings.has(Tag::Placeholders)),
            (Part::Gui, recipe.appearance.is_gui),
            (Part::NameInCache, settings.has(Tag::Placeholders) && mode == Part::App),
            (Part::Threads, mode == Part::Update),
            (Part::Readable, settings.has(Tag::Readable)),
        ];
        let used = features.into_iter().filter_map(|(part, is_used)| is_used.then_some(part));
        let (stubs, windows) = match kind {
            Launcher::Exe => (Vec::new(), Some((WindowsStub::new()?, recipe.appearance.clone()))),
            _ => (cpus.into_iter().map(Stubs::for_cpu).collect::<Result<_>>()?, None),
        };
        Ok(Self {
            kind,
            features: Parts::default().with(used),
            stubs,
            windows,
            comment: if recipe.passphrase.is_some() {
                String::new()
            } else {
                date_comment(settings)
            },
        })
    }

    #[must_use]
    pub fn with_features(self, more: &[Part]) -> Self {
        Self { features: self.features.with(more.iter().copied()), ..self }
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
                let warm = self.features.clone().without(Part::Relocation);
                (warm.with(for_index.iter()), all.with([Part::ColdStart]))
            }
            false => (all.with(for_index.iter()), Parts::default()),
        };
        if let Some((stub, appearance)) = &self.windows {
            return stub.program(&parts.with(deferred.iter()), appearance);
        }
        let programs: Vec<_> = self
            .stubs
            .iter()
            .map(|stubs| (stubs.cpu, stubs.program_deferring(&parts, &deferred)))
            .collect();
        let mut launcher = match self.kind {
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

/// People look for this line in makeself's archives. Only printable ASCII goes into it.
fn date_comment(settings: &Settings) -> String {
    let date = Makeself::parse(settings.get(Tag::Makeself)).date.iter().take(80);
    let date: String =
        date.map(|&byte| char::from(byte)).filter(|c| (' '..='~').contains(c)).collect();
    if date.is_empty() { date } else { format!("# Date of packaging: {date}\n") }
}

/// The script, for `programs` that follow it from byte `end` on. None of its code is the user's.
fn sh_script(programs: &[(Cpu, Vec<u8>)], comment: &str, mut end: usize) -> Vec<u8> {
    let mut cases = String::new();
    for (cpu, program) in programs {
        cases += &format!("{}) o={:<7} n={:<6};;", cpu.name(), end + 1, program.len());
        end += program.len();
    }
    let code = without_comments(include_str!("launcher.sh")).replace("CPU) o=1 n=1 ;;", &cases);
    [SH_START, format!("{end:<7}\n{comment}{code}\n").as_bytes()].concat()
}

/// The same for a pipe, where no byte can be passed over without reading it.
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
