//! The front of an archive: the smallest prebuilt stub that will do, as an ELF file or behind `sh`.

use clap::ValueEnum;
use include_dir::{Dir, include_dir};

use super::Recipe;
use super::rule::Choice;
use crate::format::envelope::SH_START;
use crate::message::{Message, Result};
use crate::variant::{self, ELF_LENGTH_AT, Parts};

static STUBS: Dir = include_dir!("$OUT_DIR/stubs");

/// What an archive starts with.
#[derive(Clone, Copy, PartialEq, Eq, Debug, ValueEnum)]
pub enum Launcher {
    /// A static program, which needs nothing installed
    Elf,
    /// A shell script, which `sh FILE` runs without a run bit; it needs gzip
    Sh,
}

/// A kind of processor that archives can be made for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, ValueEnum)]
pub enum Cpu {
    #[value(name = "x86_64", alias = "amd64", alias = "x86-64")]
    X86_64,
    #[value(alias = "arm64")]
    Aarch64,
}

impl Cpu {
    pub const OWN: Self = if cfg!(target_arch = "aarch64") { Self::Aarch64 } else { Self::X86_64 };

    /// As `uname -m` gives it.
    pub fn name(self) -> &'static str {
        match self {
            Self::X86_64 => "x86_64",
            Self::Aarch64 => "aarch64",
        }
    }

    pub fn stubs(self) -> Result<Stubs> {
        STUBS.get_dir(self.name()).map(|_| Stubs(self)).ok_or_else(|| {
            Message::new(
                "this pack was built without stubs for %\n\
                 hint: run `rustup target add %-unknown-linux-gnu`, install the C compiler %-linux-gnu-gcc, and build pack afresh",
            )
            .text(self.name())
            .text(self.name())
            .text(self.name())
        })
    }
}

/// The prebuilt programs for a CPU that has them.
#[derive(Clone, Copy)]
pub struct Stubs(Cpu);

impl Stubs {
    fn file(self, name: &str) -> &'static [u8] {
        STUBS
            .get_file(format!("{}/{name}", self.0.name()))
            .expect("build.rs writes every file or none")
            .contents()
    }

    /// The decoder of single files.
    pub fn d(self) -> &'static [u8] {
        self.file("d")
    }

    /// The smallest variant that has `parts`, gzipped.
    fn gzipped(self, parts: Parts) -> &'static [u8] {
        let suitable = variant::all().filter(|variant| variant.has(parts));
        suitable
            .map(|variant| self.file(&variant.0.to_string()))
            .min_by_key(|stub| stub.len())
            .expect("one variant has every codec")
    }

    /// The loader, with its one file segment grown to hold the stub.
    pub fn elf(self, parts: Parts) -> Vec<u8> {
        let mut elf = [self.file("loader"), variant::deflate_stream(self.gzipped(parts))].concat();
        let in_file_and_in_memory = [(elf.len() as u64).to_le_bytes(); 2];
        elf[ELF_LENGTH_AT..][..16].copy_from_slice(in_file_and_in_memory.as_flattened());
        elf
    }
}

/// The launchers that one recipe can have.
pub struct Launchers {
    kind: Launcher,
    mode: Parts,
    stubs: Vec<Stubs>,
}

impl Launchers {
    pub fn new(recipe: &Recipe) -> Result<Self> {
        let mut cpus = if recipe.cpus.is_empty() { vec![Cpu::OWN] } else { recipe.cpus.clone() };
        cpus.sort();
        cpus.dedup();
        Ok(Self {
            kind: if cpus.len() > 1 {
                Launcher::Sh
            } else {
                recipe.launcher.unwrap_or(Launcher::Elf)
            },
            mode: if recipe.app { Parts::APP } else { Parts::INSTALLER },
            stubs: cpus.into_iter().map(Cpu::stubs).collect::<Result<_>>()?,
        })
    }

    pub fn is_sh(&self) -> bool {
        self.kind == Launcher::Sh
    }

    /// The bytes that decoders for `choice` add to the launcher.
    pub fn cost_of(&self, choice: Choice) -> u64 {
        let parts = choice.iter().fold(Parts::NONE, |parts, codec| parts.with(codec.part()));
        self.for_codecs(parts).len().saturating_sub(self.for_codecs(Parts::NONE).len()) as u64
    }

    pub fn for_codecs(&self, codecs: Parts) -> Vec<u8> {
        let parts = codecs.with(self.mode);
        match self.kind {
            Launcher::Elf => self.stubs[0].elf(parts),
            Launcher::Sh => {
                let stubs: Vec<_> =
                    self.stubs.iter().map(|stubs| (stubs.0, stubs.gzipped(parts))).collect();
                // Every number has a fixed width, so the script's length does not depend on them.
                let script = sh_script(&stubs, sh_script(&stubs, 0).len());
                stubs.iter().fold(script, |launcher, (_, stub)| [&launcher, *stub].concat())
            }
        }
    }
}

/// The script, for `stubs` that follow it from byte `end` on. Nothing of the user's goes into it.
fn sh_script(stubs: &[(Cpu, &[u8])], mut end: usize) -> Vec<u8> {
    let mut cases = String::new();
    for (cpu, stub) in stubs {
        cases += &format!("{}) o={:<6} n={:<5};;", cpu.name(), end + 1, stub.len());
        end += stub.len();
    }
    let code = include_str!("launcher.sh")
        .lines()
        .map(str::trim_start)
        .filter(|line| !line.starts_with('#'));
    let code = code.collect::<Vec<_>>().join("\n").replace("CPU) o=1 n=1 ;;", &cases);
    [SH_START, format!("{end:<6}\n{code}\n").as_bytes()].concat()
}
