//! Changes programs and libraries so that they use the loader and libraries in the tree.
//!
//! A program gets a new segment at its end, with placeholders for the loader's path and for an RPATH. Of
//! all ways to name a directory, only a program's RPATH counts for every library in the process,
//! comes before the host's settings, and is not passed on to other programs. A library with a
//! RUNPATH would ignore it, so that becomes an RPATH too. Nothing that a file had is moved.

use object::elf::{self, DynamicTag};
use object::pod::{bytes_of, bytes_of_slice};
use object::read::elf::{Dyn, FileHeader, ProgramHeader};
use object::{I64, U32, U64};
use pack_core::format::limits;

use super::elf::{Elf, LE, Segment, Setting};
use crate::files::Overlay;

/// The longest interpreter that a kernel takes, with its NUL.
const PATH_ROOM: u64 = limits::PATH as u64 + 1;

/// A program is lengthened by at most this to give it a longer table of segments.
const MOST_PADDING: u64 = 16 << 20;

/// No program reaches this address, and sums of smaller ones cannot overflow.
const HIGHEST_ADDRESS: u64 = 1 << 56;

/// Zeros in a changed program, for a text.
#[derive(Clone, Copy)]
pub struct Room {
    pub offset: u64,
    pub length: u64,
}

pub struct Program {
    pub overlay: Overlay,
    pub interpreter: Room,
    pub search_path: Room,
}

/// Leaves a library only those entries of its search path that it should `keep`.
pub fn library(elf: &Elf, keep: impl Fn(&[u8]) -> bool) -> Overlay {
    let mut overlay = with_bare_names(elf);
    let Some((place, old)) = elf.search_path() else { return overlay };
    let new = elf.search_entries().filter(|entry| keep(entry)).collect::<Vec<_>>().join(&b':');
    let mut settings = without_search_path(elf);
    if !new.is_empty() {
        settings.push(setting(elf::DT_RPATH, place));
        if new != old {
            overlay.patch(elf.strings_offset + place, &[&new[..], b"\0"].concat());
        }
    }
    put_settings(&mut overlay, elf, settings);
    overlay
}

/// Gives a program room for its loader's path, and for a search path of so many `directories`.
pub fn program(elf: &Elf, directories: usize) -> Result<Program, &'static str> {
    let mut segments = elf.segments.clone();
    let Spot { offset, address, page, table_length } = find_spot(elf, &mut segments)?;
    let interpreter = Room { offset: offset + table_length, length: PATH_ROOM };
    let search_path = Room {
        offset: interpreter.offset + interpreter.length,
        length: (PATH_ROOM * directories as u64).min(limits::PLACEHOLDER),
    };
    let end = search_path.offset + search_path.length;
    let address_of = |place: u64| address + (place - offset);
    let segment = |kind, start: u64, length: u64, alignment: u64| Segment {
        p_type: U32::new(LE, kind),
        p_flags: U32::new(LE, elf::PF_R),
        p_offset: U64::new(LE, start),
        p_vaddr: U64::new(LE, address_of(start)),
        p_paddr: U64::new(LE, address_of(start)),
        p_filesz: U64::new(LE, length),
        p_memsz: U64::new(LE, length),
        p_align: U64::new(LE, alignment),
    };
    for old in &mut segments {
        match old.p_type(LE) {
            elf::PT_INTERP => *old = segment(elf::PT_INTERP, interpreter.offset, PATH_ROOM, 1),
            elf::PT_PHDR if table_length > 0 => {
                *old = segment(elf::PT_PHDR, offset, table_length, 8);
            }
            _ => {}
        }
    }
    // Loads must stand in the order of their addresses.
    let after_loads = segments.iter().rposition(is_load).map_or(0, |last| last + 1);
    segments.insert(after_loads, segment(elf::PT_LOAD, offset, end - offset, page));

    let mut header = elf.header;
    if table_length > 0 {
        header.e_phoff.set(LE, offset);
        header.e_phnum.set(LE, segments.len().try_into().map_err(|_| "it has too many segments")?);
    }
    let mut settings = without_search_path(elf);
    // The string lies past the table's end, which no loader minds.
    settings.push(setting(elf::DT_RPATH, address_of(search_path.offset) - elf.strings_address));
    if settings.len() >= elf.settings.len() {
        // Only debuggers use this one.
        let spare = settings.iter().position(|setting| setting.d_tag(LE) == elf::DT_DEBUG);
        settings.remove(spare.ok_or("its dynamic section has no room for a search path")?);
    }

    let mut overlay = with_bare_names(elf);
    // Appended data is then found both at its old offset and from the file's end.
    overlay.extend(end, elf.length - elf.described_length);
    overlay.patch(0, bytes_of(&header));
    overlay.patch(header.e_phoff(LE), bytes_of_slice(&segments));
    put_settings(&mut overlay, elf, settings);
    Ok(Program { overlay, interpreter, search_path })
}

/// Where a program's new segment goes.
struct Spot {
    offset: u64,
    address: u64,
    page: u64,
    /// Of the table of segments, if that moves to the new one's start. Otherwise 0.
    table_length: u64,
}

/// Older kernels take the table of segments to be as far from the first load in memory as in the
/// file. So a longer table needs the file padded to the length of its variables, and if that is too
/// much the old one stays, and gives up a note from `segments`.
fn find_spot(elf: &Elf, segments: &mut Vec<Segment>) -> Result<Spot, &'static str> {
    let page = if elf.header.e_machine(LE) == elf::EM_X86_64 { 4 << 10 } else { 64 << 10 };
    let loads = || elf.segments.iter().filter(|segment| is_load(segment));
    let base = loads().next().and_then(|first| first.p_vaddr(LE).checked_sub(first.p_offset(LE)));
    let end = loads().map(|load| load.p_vaddr(LE).saturating_add(load.p_memsz(LE))).max();
    let (base, end) = (base.zip(end))
        .filter(|&(_, end)| (elf.strings_address..HIGHEST_ADDRESS).contains(&end))
        .ok_or("its segments are malformed")?;
    let (offset, address) = (elf.length.next_multiple_of(page), end.next_multiple_of(page));
    let padded = offset.max(address - base);
    if padded - offset > MOST_PADDING
        && let Some(note) = segments.iter().position(|it| it.p_type(LE) == elf::PT_NOTE)
    {
        segments.remove(note);
        return Ok(Spot { offset, address, page, table_length: 0 });
    }
    let table_length = ((segments.len() + 1) * size_of::<Segment>()) as u64;
    Ok(Spot { offset: padded, address: base + padded, page, table_length })
}

fn is_load(segment: &Segment) -> bool {
    segment.p_type(LE) == elf::PT_LOAD
}

/// A library that is named by a path would be taken from the host.
fn with_bare_names(elf: &Elf) -> Overlay {
    let mut overlay = Overlay::new(elf.length);
    for (place, path) in elf.strings(elf::DT_NEEDED) {
        if let Some(slash) = memchr::memrchr(b'/', path) {
            overlay.patch(elf.strings_offset + place, &[&path[slash + 1..], b"\0"].concat());
        }
    }
    overlay
}

fn without_search_path(elf: &Elf) -> Vec<Setting> {
    let stays = |it: &&Setting| !matches!(it.d_tag(LE), elf::DT_RPATH | elf::DT_RUNPATH);
    elf.used_settings().iter().filter(stays).copied().collect()
}

fn setting(tag: DynamicTag, value: u64) -> Setting {
    Setting { d_tag: I64::new(LE, tag), d_val: U64::new(LE, value) }
}

fn put_settings(overlay: &mut Overlay, elf: &Elf, mut settings: Vec<Setting>) {
    settings.resize(elf.settings.len(), setting(elf::DT_NULL, 0));
    overlay.patch(elf.settings_offset, bytes_of_slice(&settings));
}
