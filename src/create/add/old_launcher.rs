//! Tells from an archive's launcher what kind it is, and which processors it runs on.

use std::path::Path;

use clap::ValueEnum;
use pack_core::extract::Archive;
use pack_core::format::envelope::{SH_START, is_for_windows};
use pack_core::format::limits;

use crate::create::launcher::EMPTY_LINES;
use crate::create::recipe::{Launcher, Recipe};
use crate::create::windows::appearance_of;
use crate::error::{Error, Result};
use crate::stubs::{Cpu, Os};

/// Where an ELF file names its processor: `e_machine`.
const ELF_MACHINE_AT: usize = 18;

/// `recipe`, changed so as to give the same launcher.
pub fn like_that_of(archive: &Archive, path: &Path, recipe: Recipe) -> Result<Recipe> {
    let mut launcher = vec![0; archive.envelope.start.min(limits::LAUNCHER) as usize];
    archive.source.read_exact_at(&mut launcher, 0)?;
    if is_for_windows(&launcher)
        && let Some(appearance) = appearance_of(&launcher)
    {
        return Ok(Recipe { os: Os::Windows, appearance, ..recipe });
    }
    let kind = kind_of(&launcher);
    let all = Cpu::value_variants().iter().copied();
    let cpus: Vec<Cpu> = all.filter(|&cpu| runs_on(&launcher, kind, cpu)).collect();
    if cpus.is_empty() {
        return Err(Error::cannot("add to", path, "it has no launcher that this pack can make"));
    }
    Ok(Recipe { os: Os::Linux, launcher: Some(kind), cpus, ..recipe })
}

fn kind_of(launcher: &[u8]) -> Launcher {
    if !launcher.starts_with(SH_START) {
        Launcher::Elf
    } else if holds(launcher, &[b'\n'; EMPTY_LINES]) {
        Launcher::Pipe
    } else {
        Launcher::Sh
    }
}

fn runs_on(launcher: &[u8], kind: Launcher, cpu: Cpu) -> bool {
    if kind == Launcher::Elf {
        let machine: u16 = match cpu {
            Cpu::X86_64 => 62,
            Cpu::Aarch64 => 183,
        };
        return launcher.get(ELF_MACHINE_AT..ELF_MACHINE_AT + 2) == Some(&machine.to_le_bytes());
    }
    // Every script has a case for each processor, which says where its stub starts.
    holds(launcher, format!("{}) ", cpu.name()).as_bytes())
}

fn holds(launcher: &[u8], wanted: &[u8]) -> bool {
    launcher.windows(wanted.len()).any(|bytes| bytes == wanted)
}
