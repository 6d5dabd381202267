//! The front of an archive: a stub with the parts that it uses, as an ELF file or behind `sh`.

use pack_core::codec::Codec;
use pack_core::format::envelope::SH_START;
use pack_core::format::section::Tag;

use super::recipe::{Launcher, Recipe};
use super::settings::Settings;
use crate::error::Result;
use crate::stubs::{Cpu, Part, Parts, Stubs};

/// The launchers that one recipe can have. They differ in what they can decode.
pub struct Launchers {
    kind: Launcher,
    /// The parts that the recipe needs, whatever its blocks turn out to be.
    features: Parts,
    stubs: Vec<Stubs>,
}

impl Launchers {
    pub fn new(recipe: &Recipe, settings: &Settings) -> Result<Self> {
        let mut cpus = if recipe.cpus.is_empty() { vec![Cpu::OWN] } else { recipe.cpus.clone() };
        cpus.sort();
        cpus.dedup();
        let kind = recipe.launcher_kind();
        let mode = match (recipe.app, settings.has(Tag::Command)) {
            (true, _) => Part::App,
            (false, true) => Part::Installer,
            (false, false) => Part::Plain,
        };
        let features = [
            (mode, true),
            (Part::Relocation, settings.has(Tag::Blanks)),
            (Part::License, settings.has(Tag::License)),
            (Part::Script, kind != Launcher::Elf),
        ];
        let used = features.into_iter().filter_map(|(part, is_used)| is_used.then_some(part));
        let stubs = cpus.into_iter().map(Stubs::for_cpu).collect::<Result<_>>()?;
        Ok(Self { kind, features: Parts::default().with(used), stubs })
    }

    /// The bytes that `decoders` add to the launcher.
    pub fn cost_of(&self, decoders: &Parts) -> u64 {
        let length = |decoders| self.with(decoders, Codec::Cat).len() as u64;
        length(decoders) - length(&Parts::default())
    }

    /// The launcher for blocks that need `decoders`, and an index that is coded with `index`.
    pub fn with(&self, decoders: &Parts, index: Codec) -> Vec<u8> {
        // Most starts of an app decode nothing but the index.
        let can_wait =
            |part: &Part| self.features.has(Part::App) && matches!(part, Part::Decoder(_));
        let deferred = Parts::default().with(decoders.iter().filter(can_wait));
        let at_once = decoders.iter().filter(|part| !can_wait(part));
        let parts = self.features.clone().with(at_once).with([Part::Decoder(index)]);
        let programs: Vec<_> = self
            .stubs
            .iter()
            .map(|stubs| (stubs.cpu, stubs.program_deferring(&parts, &deferred)))
            .collect();
        let mut launcher = match self.kind {
            Launcher::Elf => Vec::new(),
            // Every number has a fixed width, so the script's length does not depend on them.
            Launcher::Sh => sh_script(&programs, sh_script(&programs, 0).len()),
        };
        launcher.extend(programs.into_iter().flat_map(|(_, program)| program));
        launcher
    }
}

/// The script, for `programs` that follow it from byte `end` on. Nothing of the user's goes into it.
fn sh_script(programs: &[(Cpu, Vec<u8>)], mut end: usize) -> Vec<u8> {
    let mut cases = String::new();
    for (cpu, program) in programs {
        cases += &format!("{}) o={:<7} n={:<6};;", cpu.name(), end + 1, program.len());
        end += program.len();
    }
    let code = include_str!("launcher.sh")
        .lines()
        .map(str::trim_start)
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    let code = code.collect::<Vec<_>>().join("\n").replace("CPU) o=1 n=1 ;;", &cases);
    [SH_START, format!("{end:<7}\n{code}\n").as_bytes()].concat()
}
