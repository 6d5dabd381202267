//! Reads the parts of an ELF file that the dynamic loader uses: its segments, the libraries that it
//! needs, and its search path.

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
pub type DynamicEntry = Dyn64<LittleEndian>;

/// What a file turns out to be.
pub enum FileKind {
    Dynamic(Box<Elf>),
    /// An ELF file for another processor.
    Foreign,
    Malformed,
    /// Any file that the dynamic loader does not handle, including static programs.
    Other,
}

/// A dynamically linked program or library.
pub struct Elf {
    pub header: FileHeader64<LittleEndian>,
    pub segments: Vec<Segment>,
    /// The dynamic section, including the unused entries at its end.
    pub dynamic_entries: Vec<DynamicEntry>,
    pub dynamic_offset: u64,
    strings: Vec<u8>,
    pub strings_offset: u64,
    pub strings_address: u64,
    pub interpreter: Option<OsString>,
    pub length: u64,
    /// The end of the last segment, section or table. Any bytes after it are appended data.
    pub described_length: u64,
}

pub fn read(path: &Path, cpu: Cpu) -> Result<FileKind> {
    let file = host::open_without_waiting(path).map_err(cannot("read", path))?;
    let metadata = file.metadata().map_err(cannot("read", path))?;
    let mut start = [0; size_of::<FileHeader64<LittleEndian>>()];
    if !metadata.is_file() || metadata.len() < start.len() as u64 {
        return Ok(FileKind::Other);
    }
    host::read_exact_at(&file, &mut start, 0).map_err(cannot("read", path))?;
    if !start.starts_with(&elf::ELFMAG) {
        return Ok(FileKind::Other);
    }
    let machine = match cpu {
        Cpu::X86_64 => elf::EM_X86_64,
        Cpu::Aarch64 => elf::EM_AARCH64,
    };
    Ok(match FileHeader64::<LittleEndian>::parse(&start[..]) {
        Ok(header) if header.e_machine(LE) == machine => {
            parse(*header, file, metadata.len()).unwrap_or(FileKind::Malformed)
        }
        _ => FileKind::Foreign,
    })
}

/// Whether the file is for another processor than `cpu`.
pub fn is_foreign(path: &Path, cpu: Cpu) -> bool {
    matches!(read(path, cpu), Ok(FileKind::Foreign))
}

fn parse(header: FileHeader64<LittleEndian>, file: File, length: u64) -> Option<FileKind> {
    let data = &ReadCache::new(file);
    let segments = header.program_headers(LE, data).ok()?;
    let of_type = |kind| segments.iter().filter(move |segment| segment.p_type(LE) == kind);
    // A file of debugging information has the segment, but not its bytes.
    let Some(dynamic) = of_type(elf::PT_DYNAMIC).find(|segment| segment.p_filesz(LE) > 0) else {
        return Some(FileKind::Other);
    };
    let dynamic_entries = dynamic.dynamic(LE, data).ok()??;
    let value = |tag| dynamic_entries.iter().find(|it| it.d_tag(LE) == tag).map(|it| it.d_val(LE));
    let strings_address = value(elf::DT_STRTAB)?;
    let strings_offset = of_type(elf::PT_LOAD).find_map(|load| {
        let within = strings_address.checked_sub(load.p_vaddr(LE))?;
        load.p_offset(LE).checked_add(within).filter(|_| within < load.p_filesz(LE))
    })?;
    let interpreter = match of_type(elf::PT_INTERP).next() {
        Some(segment) => segment.interpreter(LE, data).ok()?.map(host::name_from_bytes),
        None => None,
    };

    // The loader does not use sections, so an unreadable section table is not an error.
    let sections = header.section_headers(LE, data).unwrap_or_default();
    let table = (header.e_shoff(LE), size_of_val(sections) as u64);
    let ranges = (segments.iter().map(|segment| segment.file_range(LE)))
        .chain(sections.iter().filter_map(|section| section.file_range(LE)))
        .chain([table]);
    let described_length = ranges.map(|(start, length)| start.saturating_add(length)).max()?;

    let elf = Elf {
        header,
        segments: segments.to_vec(),
        dynamic_entries: dynamic_entries.to_vec(),
        dynamic_offset: dynamic.p_offset(LE),
        strings: data.read_bytes_at(strings_offset, value(elf::DT_STRSZ)?).ok()?.to_vec(),
        strings_offset,
        strings_address,
        interpreter,
        length,
        described_length: described_length.min(length),
    };
    let is_ended = elf.used_dynamic_entries().len() < elf.dynamic_entries.len();
    let is_whole = of_type(elf::PT_LOAD)
        .all(|load| load.p_offset(LE).saturating_add(load.p_filesz(LE)) <= length);
    (is_ended && is_whole).then(|| FileKind::Dynamic(Box::new(elf)))
}

impl Elf {
    pub fn used_dynamic_entries(&self) -> &[DynamicEntry] {
        self.dynamic_entries
            .split(|entry| entry.d_tag(LE) == elf::DT_NULL)
            .next()
            .unwrap_or_default()
    }

    fn values(&self, tag: DynamicTag) -> impl Iterator<Item = u64> {
        self.used_dynamic_entries()
            .iter()
            .filter(move |it| it.d_tag(LE) == tag)
            .map(|it| it.d_val(LE))
    }

    /// The strings that the dynamic entries with `tag` refer to, each with its offset in the string
    /// table.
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

    /// The search path in effect, with its offset in the string table. The loader ignores an RPATH
    /// if there is a RUNPATH.
    pub fn search_path(&self) -> Option<(u64, &[u8])> {
        self.strings(elf::DT_RUNPATH).chain(self.strings(elf::DT_RPATH)).next()
    }

    pub fn search_entries(&self) -> impl Iterator<Item = &[u8]> {
        let (_, path) = self.search_path().unwrap_or_default();
        path.split(|&byte| byte == b':').filter(|entry| !entry.is_empty())
    }

    /// Having an interpreter is not enough: some libraries, such as libc, have one so that they can
    /// be run to print their version.
    pub fn is_program(&self) -> bool {
        let is_marked = self.header.e_type(LE) == elf::ET_EXEC
            || self.values(elf::DT_FLAGS_1).any(|flags| flags & elf::DF_1_PIE.0 != 0);
        self.interpreter.is_some() && (is_marked || self.soname().is_none())
    }

    /// Whether the name of one of the file's symbols ends in `name`.
    pub fn mentions(&self, name: &str) -> bool {
        memmem::find(&self.strings, &[name.as_bytes(), b"\0"].concat()).is_some()
    }
}
