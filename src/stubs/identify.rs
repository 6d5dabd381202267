//! Finds out which launcher an existing archive has, and which processors it runs on.
//!
//! The launcher is everything in front of the payload. It is either one stub (an ELF or a Windows
//! program), or a shell script that is followed by one ELF stub for each processor.

use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZFlush, MZStatus};
use pack_core::extract::Archive;
use pack_core::format::envelope::{SH_START, is_for_windows, launcher_length};
use pack_core::format::limits;

use super::launcher::Launcher;
use super::platform::Cpu;
use crate::error::Result;

const ELF_MAGIC: &[u8] = b"\x7fELF";

/// Early releases compressed each stub behind a script with gzip, with no optional header fields.
const GZIP_START: &[u8] = b"\x1f\x8b\x08\x00";
const GZIP_HEADER_SIZE: usize = 10;
const GZIP_TRAILER_SIZE: usize = 8;

/// The pipe launcher's script ends in empty lines and a `#`. The sh launcher's ends in a command.
const PIPE_SCRIPT_END: &[u8] = b"\n\n#\n";

/// How an archive starts, and where it can run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LauncherInfo {
    pub kind: Launcher,
    /// One for each stub, in the order of the stubs. Never empty.
    pub processors: Vec<Cpu>,
}

/// Reads the kind of an archive's launcher, and the processors that it has stubs for.
///
/// The processors come from the stubs' ELF or PE headers, and never from the script's text, which
/// can contain a date that the user chose. Encryption and signatures do not change these headers.
///
/// Returns `None` if the archive has no launcher, or if any stub is unrecognisable: damaged, or
/// made for a processor that this version does not know. The list of processors is never partial.
pub fn identify_launcher(archive: &Archive) -> Result<Option<LauncherInfo>> {
    let mut launcher = vec![0; archive.envelope.start.min(limits::LAUNCHER) as usize];
    archive.source.read_exact_at(&mut launcher, 0)?;
    Ok(identify(&launcher))
}

fn identify(launcher: &[u8]) -> Option<LauncherInfo> {
    if is_for_windows(launcher) {
        return Some(LauncherInfo { kind: Launcher::Exe, processors: vec![pe_cpu(launcher)?] });
    }
    if !launcher.starts_with(SH_START) {
        return Some(LauncherInfo { kind: Launcher::Elf, processors: vec![elf_cpu(launcher)?] });
    }
    // The script is printable ASCII, the date included, and every stub starts with a control byte.
    let script_length = launcher.iter().position(|byte| !matches!(byte, b'\n' | b' '..=b'~'))?;
    let (script, mut stubs) = launcher.split_at(script_length);
    let mut processors = Vec::new();
    while !stubs.is_empty() {
        let (cpu, length) = first_stub(stubs)?;
        // No launcher has two stubs for one processor. This also bounds the work on a forged file.
        if processors.contains(&cpu) {
            return None;
        }
        processors.push(cpu);
        stubs = stubs.get(length..)?;
    }
    let kind = if script.ends_with(PIPE_SCRIPT_END) { Launcher::Pipe } else { Launcher::Sh };
    Some(LauncherInfo { kind, processors })
}

/// The processor and the stored length of the first of the stubs behind a script.
fn first_stub(stubs: &[u8]) -> Option<(Cpu, usize)> {
    if !stubs.starts_with(GZIP_START) {
        return Some((elf_cpu(stubs)?, launcher_length(stubs.first_chunk()?) as usize));
    }
    let mut state = InflateState::new_boxed(DataFormat::Raw);
    let mut stub = vec![0; limits::LAUNCHER as usize];
    let inflated = inflate(&mut state, stubs.get(GZIP_HEADER_SIZE..)?, &mut stub, MZFlush::Finish);
    if inflated.status != Ok(MZStatus::StreamEnd) {
        return None;
    }
    Some((elf_cpu(&stub)?, GZIP_HEADER_SIZE + inflated.bytes_consumed + GZIP_TRAILER_SIZE))
}

fn elf_cpu(program: &[u8]) -> Option<Cpu> {
    const E_MACHINE_AT: usize = 18;
    const EM_X86_64: u16 = 62;
    const EM_AARCH64: u16 = 183;
    if !program.starts_with(ELF_MAGIC) {
        return None;
    }
    match u16::from_le_bytes(field(program, E_MACHINE_AT)?) {
        EM_X86_64 => Some(Cpu::X86_64),
        EM_AARCH64 => Some(Cpu::Aarch64),
        _ => None,
    }
}

fn pe_cpu(program: &[u8]) -> Option<Cpu> {
    const E_LFANEW_AT: usize = 60;
    const IMAGE_FILE_MACHINE_AMD64: u16 = 0x8664;
    let pe_header = program.get(u32::from_le_bytes(field(program, E_LFANEW_AT)?) as usize..)?;
    let machine = u16::from_le_bytes(field(pe_header.strip_prefix(b"PE\0\0")?, 0)?);
    (machine == IMAGE_FILE_MACHINE_AMD64).then_some(Cpu::X86_64)
}

fn field<const SIZE: usize>(bytes: &[u8], offset: usize) -> Option<[u8; SIZE]> {
    bytes.get(offset..)?.first_chunk().copied()
}
