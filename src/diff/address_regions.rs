//! Reads the headers of an x86-64 program for Linux or Windows, to find its address regions.
//!
//! A wrong answer only makes the patch larger. So a file that cannot be parsed simply has no
//! regions.

use object::elf::{
    EM_X86_64, FileHeader64, PF_X, PT_LOAD, SHF_EXECINSTR, SHT_DYNSYM, SHT_NOBITS, SHT_RELA,
    SHT_SYMTAB,
};
use object::read::ReadRef;
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader};
use object::read::pe::{ImageNtHeaders, PeFile64};
use object::{LittleEndian as LE, pe};
use pack_core::codec::patch::address_region::{AddressRegion, Content};

/// A shorter region saves fewer bytes than it takes to describe.
const MIN_LENGTH: usize = 512;

/// Whether a file that starts with these bytes may have address regions.
pub fn is_program(start: &[u8]) -> bool {
    start.starts_with(b"\x7fELF") || start.starts_with(b"MZ")
}

/// The address regions of a file of `length` bytes, as file offsets. They are in ascending order
/// and do not overlap.
pub fn address_regions_of<'a>(file: impl ReadRef<'a>, length: u64) -> Vec<AddressRegion> {
    let mut found = of_elf(file).or_else(|| of_pe(file)).unwrap_or_default();
    found.sort_by_key(|&(_, range)| range);
    let mut regions: Vec<AddressRegion> = Vec::new();
    for (content, (start, size)) in found {
        let (start, end) = (start as usize, start.saturating_add(size).min(length) as usize);
        if end.saturating_sub(start) >= MIN_LENGTH
            && regions.last().is_none_or(|last| last.end <= start)
        {
            regions.push(AddressRegion { content, start, end });
        }
    }
    regions
}

/// Contents, each with its offset and length.
type Found = Vec<(Content, (u64, u64))>;

fn of_elf<'a>(file: impl ReadRef<'a>) -> Option<Found> {
    let header = FileHeader64::<LE>::parse(file).ok().filter(|it| it.endian().is_ok())?;
    let is_x86 = header.e_machine(LE) == EM_X86_64;
    let sections = header.sections(LE, file).unwrap_or_default();
    if sections.is_empty() {
        let segments = header.program_headers(LE, file).ok()?.iter();
        let code = segments
            .filter(|it| is_x86 && it.p_type(LE) == PT_LOAD && it.p_flags(LE).contains(PF_X));
        return Some(code.map(|segment| (Content::X86, segment.file_range(LE))).collect());
    }
    let regions = sections.iter().filter_map(|section| {
        let content = match (section.sh_type(LE), sections.section_name(LE, section).ok()?) {
            (SHT_NOBITS, _) => return None,
            (SHT_RELA, _) => Content::Relocations,
            (SHT_SYMTAB | SHT_DYNSYM, _) => Content::Symbols,
            (_, b".eh_frame_hdr") => Content::Pairs,
            (_, b".eh_frame") => Content::Frames,
            _ if is_x86 && section.sh_flags(LE).contains(SHF_EXECINSTR) => Content::X86,
            _ => return None,
        };
        Some((content, section.file_range(LE)?))
    });
    Some(regions.collect())
}

fn of_pe<'a>(file: impl ReadRef<'a>) -> Option<Found> {
    let program = PeFile64::parse(file).ok()?;
    if program.nt_headers().file_header().machine.get(LE) != pe::IMAGE_FILE_MACHINE_AMD64 {
        return None;
    }
    let regions = program.section_table().iter().filter_map(|section| {
        let content = match section.raw_name() {
            b".pdata" => Content::Triples,
            _ if section.characteristics.get(LE).contains(pe::IMAGE_SCN_MEM_EXECUTE) => {
                Content::X86
            }
            _ => return None,
        };
        let (offset, length) = section.pe_file_range();
        Some((content, (offset.into(), length.into())))
    });
    Some(regions.collect())
}
