//! Assembles a Linux stub from the pieces that build.rs has built.

use include_dir::Dir;
use pack_core::format::envelope::ELF_LENGTH_AT;

use super::STUBS;
use super::part::Parts;
use super::platform::Cpu;
use crate::error::{Error, Result};

/// The prebuilt files for one processor.
#[derive(Clone, Copy)]
pub struct Stubs {
    pub cpu: Cpu,
    directory: &'static Dir<'static>,
}

impl Stubs {
    pub fn for_cpu(cpu: Cpu) -> Result<Self> {
        let name = cpu.name();
        let directory = STUBS.get_dir(name).ok_or_else(|| {
            Error::new(format!("this pack was built without stubs for {name}")).hint(format!(
                "run `rustup target add {name}-unknown-linux-gnu`, \
                 install the C compiler {name}-linux-gnu-gcc, and build pack again from scratch"
            ))
        })?;
        Ok(Self { cpu, directory })
    }

    /// The program `d`, which decompresses single files. `pack kit` writes it out.
    pub fn d(self) -> &'static [u8] {
        self.file("d")
    }

    /// Builds a stub with `parts`: the loader, with its only file segment extended to hold the
    /// pieces.
    pub fn program(self, parts: &Parts) -> Vec<u8> {
        self.program_deferring(parts, &Parts::default())
    }

    /// Like [`Self::program`], plus `deferred` parts, which the loader unpacks only when the stub
    /// asks for them.
    pub fn program_deferring(self, parts: &Parts, deferred: &Parts) -> Vec<u8> {
        let (mut first, mut later) = (self.file("base").to_vec(), Vec::new());
        // The order matters: a compressed piece may refer to bytes of pieces with lower numbers.
        let mut pieces: Vec<_> = self.directory.dirs().flat_map(Dir::files).collect();
        pieces.sort_by_key(|piece| piece.path());
        for piece in pieces {
            let name = piece.path().file_name().unwrap_or_default().to_string_lossy();
            if parts.need_piece(&name) {
                first.extend(piece.contents());
            } else if deferred.need_piece(&name) {
                later.extend(piece.contents());
            }
        }
        let mut elf = [self.file("loader"), &pack_loader::seal(&first, &later)].concat();
        let in_file_and_in_memory = [(elf.len() as u64).to_le_bytes(); 2];
        elf[ELF_LENGTH_AT..][..16].copy_from_slice(in_file_and_in_memory.as_flattened());
        elf
    }

    fn file(self, name: &str) -> &'static [u8] {
        let file = self.directory.get_file(self.directory.path().join(name));
        file.expect("build.rs writes every file or none").contents()
    }
}
