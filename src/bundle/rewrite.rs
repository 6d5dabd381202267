//! Changes programs and libraries so that they use the loader and libraries in the tree.
//!
//! A program gets a new segment at its end, with placeholders for the loader's path and for an
//! RPATH. A program's RPATH is the only kind of search path that applies to every library in the
//! process, takes priority over the host's settings, and is not inherited by other programs. A
//! library with a RUNPATH would ignore the program's RPATH, so each RUNPATH becomes an RPATH. No
//! existing bytes of a file are moved.

use object::elf::{self, DynamicTag};
use object::pod::{bytes_of, bytes_of_slice};
use object::read::elf::{Dyn, FileHeader, ProgramHeader};
use object::{I64, U32, U64};
use pack_core::format::limits;

use super::elf::{DynamicEntry, Elf, LE, Segment};
use crate::files::Overlay;

/// The longest interpreter path that the kernel accepts, including its NUL.
const PATH_ROOM: u64 = limits::PATH as u64 + 1;

/// The most padding that is added to a program so that its program header table can grow.
const MAX_PADDING: u64 = 16 << 20;

/// No program reaches this address, and sums of smaller ones cannot overflow.
const MAX_ADDRESS: u64 = 1 << 56;

/// A range of zeros in a changed program, which the extractor fills with a path.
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

/// Rewrites a library so that its search path has only the entries that `keep` accepts.
pub fn library(elf: &Elf, keep: impl Fn(&[u8]) -> bool) -> Overlay {
    let mut overlay = with_bare_names(elf);
    let Some((place, old)) = elf.search_path() else { return overlay };
    let new = elf.search_entries().filter(|entry| keep(entry)).collect::<Vec<_>>().join(&b':');
    let mut dynamic_entries = without_search_path(elf);
    if !new.is_empty() {
        dynamic_entries.push(dynamic_entry(elf::DT_RPATH, place));
        if new != old {
            overlay.patch(elf.strings_offset + place, &[&new[..], b"\0"].concat());
        }
    }
    write_dynamic_section(&mut overlay, elf, dynamic_entries);
    overlay
}

/// Rewrites a program so that it has room for its loader's path, and for a search path with this
/// number of `directories`.
pub fn program(elf: &Elf, directories: usize) -> Result<Program, &'static str> {
    let mut segments = elf.segments.clone();
    let NewSegment { offset, address, page, table_length } = place_new_segment(elf, &mut segments)?;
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
    // PT_LOAD segments must be listed in the order of their addresses.
    let after_loads = segments.iter().rposition(is_load).map_or(0, |last| last + 1);
    segments.insert(after_loads, segment(elf::PT_LOAD, offset, end - offset, page));

    let mut header = elf.header;
    if table_length > 0 {
        header.e_phoff.set(LE, offset);
        header.e_phnum.set(LE, segments.len().try_into().map_err(|_| "it has too many segments")?);
    }
    let mut dynamic_entries = without_search_path(elf);
    // The string lies beyond the end of the string table, which loaders accept.
    dynamic_entries
        .push(dynamic_entry(elf::DT_RPATH, address_of(search_path.offset) - elf.strings_address));
    if dynamic_entries.len() >= elf.dynamic_entries.len() {
        // Make room by dropping DT_DEBUG, which only debuggers use.
        let spare = dynamic_entries.iter().position(|entry| entry.d_tag(LE) == elf::DT_DEBUG);
        dynamic_entries.remove(spare.ok_or("its dynamic section has no room for a search path")?);
    }

    let mut overlay = with_bare_names(elf);
    // Repeat any appended data, so that it is found both at its old offset and from the file's end.
    overlay.extend(end, elf.length - elf.described_length);
    overlay.patch(0, bytes_of(&header));
    overlay.patch(header.e_phoff(LE), bytes_of_slice(&segments));
    write_dynamic_section(&mut overlay, elf, dynamic_entries);
    Ok(Program { overlay, interpreter, search_path })
}

/// Where a program's new segment goes.
struct NewSegment {
    offset: u64,
    address: u64,
    page: u64,
    /// The length of the program header table if it moves to the new segment's start. Otherwise 0.
    table_length: u64,
}

/// Chooses where the new segment goes. Listing it needs one more entry in the program header table.
///
/// Older kernels assume that this table is as far from the first PT_LOAD in memory as in the file.
/// So the table can move to the new segment only if the file is padded to the program's size in
/// memory. If that needs too much padding, the table stays where it is, and a PT_NOTE is removed
/// from `segments` to free an entry.
fn place_new_segment(elf: &Elf, segments: &mut Vec<Segment>) -> Result<NewSegment, &'static str> {
    let page = if elf.header.e_machine(LE) == elf::EM_X86_64 { 4 << 10 } else { 64 << 10 };
    let loads = || elf.segments.iter().filter(|segment| is_load(segment));
    let base = loads().next().and_then(|first| first.p_vaddr(LE).checked_sub(first.p_offset(LE)));
    let end = loads().map(|load| load.p_vaddr(LE).saturating_add(load.p_memsz(LE))).max();
    let (base, end) = (base.zip(end))
        .filter(|&(_, end)| (elf.strings_address..MAX_ADDRESS).contains(&end))
        .ok_or("its segments are malformed")?;
    let (offset, address) = (elf.length.next_multiple_of(page), end.next_multiple_of(page));
    let padded = offset.max(address - base);
    if padded - offset > MAX_PADDING
        && let Some(note) = segments.iter().position(|it| it.p_type(LE) == elf::PT_NOTE)
    {
        segments.remove(note);
        return Ok(NewSegment { offset, address, page, table_length: 0 });
    }
    let table_length = ((segments.len() + 1) * size_of::<Segment>()) as u64;
    Ok(NewSegment { offset: padded, address: base + padded, page, table_length })
}

fn is_load(segment: &Segment) -> bool {
    segment.p_type(LE) == elf::PT_LOAD
}

/// Strips the directories from DT_NEEDED entries. A library that is named by a path would be loaded
/// from the host.
fn with_bare_names(elf: &Elf) -> Overlay {
    let mut overlay = Overlay::new(elf.length);
    for (place, path) in elf.strings(elf::DT_NEEDED) {
        if let Some(slash) = memchr::memrchr(b'/', path) {
            overlay.patch(elf.strings_offset + place, &[&path[slash + 1..], b"\0"].concat());
        }
    }
    overlay
}

fn without_search_path(elf: &Elf) -> Vec<DynamicEntry> {
    let stays = |it: &&DynamicEntry| !matches!(it.d_tag(LE), elf::DT_RPATH | elf::DT_RUNPATH);
    elf.used_dynamic_entries().iter().filter(stays).copied().collect()
}

fn dynamic_entry(tag: DynamicTag, value: u64) -> DynamicEntry {
    DynamicEntry { d_tag: I64::new(LE, tag), d_val: U64::new(LE, value) }
}

fn write_dynamic_section(overlay: &mut Overlay, elf: &Elf, mut dynamic_entries: Vec<DynamicEntry>) {
    dynamic_entries.resize(elf.dynamic_entries.len(), dynamic_entry(elf::DT_NULL, 0));
    overlay.patch(elf.dynamic_offset, bytes_of_slice(&dynamic_entries));
}
