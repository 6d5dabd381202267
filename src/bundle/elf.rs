//! Reads what a loader would of an ELF file: its segments, its libraries and where to seek them.

use std::ffi::OsString;
use std::fs::File;
use std::path::Path;

use memchr::memmem;
use object::elf::{self, Dyn64, DynamicTag, FileHeader64, ProgramHeader64};
use object::read::elf::{Dyn, FileHeader, ProgramHeader, SectionHeader};
use object::{LittleEndian, ReadCache, ReadRef};

use crate::error::{Result, cannot};
use crate::host;
use crate::stubs::Cpu;

pub const LE: LittleEndian = LittleEndian;

pub type Segment = ProgramHeader64<LittleEndian>;
pub type Setting = Dyn64<LittleEndian>;

/// What a file turns out to be.
pub enum Reading {
    Dynamic(Box<Elf>),
    /// An ELF file for another processor.
    Foreign,
    Malformed,
    /// Anything that no loader has a part in, static programs too.
    Other,
}

/// A dynamically linked program or library.
pub struct Elf {
    pub header: FileHeader64<LittleEndian>,
    pub segments: Vec<Segment>,
    /// The dynamic section, with the unused entries at its end.
    pub settings: Vec<Setting>,
    pub settings_offset: u64,
    strings: Vec<u8>,
    pub strings_offset: u64,
    pub strings_address: u64,
    pub interpreter: Option<OsString>,
    pub length: u64,
    /// Where the last thing that the headers describe ends. The rest was appended.
    pub described_length: u64,
}

pub fn read(path: &Path, cpu: Cpu) -> Result<Reading> {
    let file = host::open_without_waiting(path).map_err(cannot("read", path))?;
    let metadata = file.metadata().map_err(cannot("read", path))?;
    let mut start = [0; size_of::<FileHeader64<LittleEndian>>()];
    if !metadata.is_file() || metadata.len() < start.len() as u64 {
        return Ok(Reading::Other);
    }
    host::read_exact_at(&file, &mut start, 0).map_err(cannot("read", path))?;
    if !start.starts_with(&elf::ELFMAG) {
        return Ok(Reading::Other);
    }
    let machine = match cpu {
        Cpu::X86_64 => elf::EM_X86_64,
        Cpu::Aarch64 => elf::EM_AARCH64,
    };
    Ok(match FileHeader64::<LittleEndian>::parse(&start[..]) {
        Ok(header) if header.e_machine(LE) == machine => {
            parse(*header, file, metadata.len()).unwrap_or(Reading::Malformed)
        }
        _ => Reading::Foreign,
    })
}

/// Whether the file is for another processor than `cpu`.
pub fn is_foreign(path: &Path, cpu: Cpu) -> bool {
    matches!(read(path, cpu), Ok(Reading::Foreign))
}

fn parse(header: FileHeader64<LittleEndian>, file: File, length: u64) -> Option<Reading> {
    let data = &ReadCache::new(file);
    let segments = header.program_headers(LE, data).ok()?;
    let of_type = |kind| segments.iter().filter(move |segment| segment.p_type(LE) == kind);
    // A file of debugging information has the segment, but not its bytes.
    let Some(dynamic) = of_type(elf::PT_DYNAMIC).find(|segment| segment.p_filesz(LE) > 0) else {
        return Some(Reading::Other);
    };
    let settings = dynamic.dynamic(LE, data).ok()??;
    let value = |tag| settings.iter().find(|it| it.d_tag(LE) == tag).map(|it| it.d_val(LE));
    let strings_address = value(elf::DT_STRTAB)?;
    let strings_offset = of_type(elf::PT_LOAD).find_map(|load| {
        let within = strings_address.checked_sub(load.p_vaddr(LE))?;
        load.p_offset(LE).checked_add(within).filter(|_| within < load.p_filesz(LE))
    })?;
    let interpreter = match of_type(elf::PT_INTERP).next() {
        Some(segment) => segment.interpreter(LE, data).ok()?.map(host::name_from_bytes),
        None => None,
    };

    // A loader needs no sections, so a table of them that cannot be read is no fault.
    let sections = header.section_headers(LE, data).unwrap_or_default();
    let table = (header.e_shoff(LE), size_of_val(sections) as u64);
    let ranges = (segments.iter().map(|segment| segment.file_range(LE)))
        .chain(sections.iter().filter_map(|section| section.file_range(LE)))
        .chain([table]);
    let described_length = ranges.map(|(start, length)| start.saturating_add(length)).max()?;

    let elf = Elf {
        header,
        segments: segments.to_vec(),
        settings: settings.to_vec(),
        settings_offset: dynamic.p_offset(LE),
        strings: data.read_bytes_at(strings_offset, value(elf::DT_STRSZ)?).ok()?.to_vec(),
        strings_offset,
        strings_address,
        interpreter,
        length,
        described_length: described_length.min(length),
    };
    let is_ended = elf.used_settings().len() < elf.settings.len();
    let is_whole = of_type(elf::PT_LOAD)
        .all(|load| load.p_offset(LE).saturating_add(load.p_filesz(LE)) <= length);
    (is_ended && is_whole).then(|| Reading::Dynamic(Box::new(elf)))
}

impl Elf {
    pub fn used_settings(&self) -> &[Setting] {
        self.settings.split(|setting| setting.d_tag(LE) == elf::DT_NULL).next().unwrap_or_default()
    }

    fn values(&self, tag: DynamicTag) -> impl Iterator<Item = u64> {
        self.used_settings().iter().filter(move |it| it.d_tag(LE) == tag).map(|it| it.d_val(LE))
    }

    /// The strings that the settings with `tag` name, each after its place in the table.
    pub fn strings(&self, tag: DynamicTag) -> impl Iterator<Item = (u64, &[u8])> {
        self.values(tag).filter_map(|place| {
            let rest = self.strings.get(place as usize..)?;
            Some((place, &rest[..memchr::memchr(0, rest)?]))
        })
    }

    /// The names or paths of the libraries that it is linked with.
    pub fn needed(&self) -> impl Iterator<Item = OsString> {
        self.strings(elf::DT_NEEDED).map(|(_, name)| host::name_from_bytes(name))
    }

    pub fn soname(&self) -> Option<&[u8]> {
        self.strings(elf::DT_SONAME).next().map(|(_, name)| name)
    }

    pub fn has_runpath(&self) -> bool {
        self.values(elf::DT_RUNPATH).next().is_some()
    }

    /// The search path that counts, after its place: a RUNPATH makes a loader ignore an RPATH.
    pub fn search_path(&self) -> Option<(u64, &[u8])> {
        self.strings(elf::DT_RUNPATH).chain(self.strings(elf::DT_RPATH)).next()
    }

    pub fn search_entries(&self) -> impl Iterator<Item = &[u8]> {
        let (_, path) = self.search_path().unwrap_or_default();
        path.split(|&byte| byte == b':').filter(|entry| !entry.is_empty())
    }

    /// Some libraries, libc among them, name a loader too, so that they can print their version.
    pub fn is_program(&self) -> bool {
        let is_marked = self.header.e_type(LE) == elf::ET_EXEC
            || self.values(elf::DT_FLAGS_1).any(|flags| flags & elf::DF_1_PIE.0 != 0);
        self.interpreter.is_some() && (is_marked || self.soname().is_none())
    }

    /// Whether one of its symbols ends in `name`.
    pub fn mentions(&self, name: &str) -> bool {
        memmem::find(&self.strings, &[name.as_bytes(), b"\0"].concat()).is_some()
    }
}
