//! Links the loader, `d` and the stub from one static library, and compresses the stub's pieces.

use std::fs;
use std::path::Path;

use object::{Architecture, Object, ObjectSection, ObjectSegment, ObjectSymbol};
use pack_loader::{GAP, Machine, compress};

use super::constants::split_pools;
use super::partition::{Piece, pieces};
use super::toolchain::{Result, Toolchain, variable};

/// Builds the stub for Linux, and writes its files into `directory`.
pub fn write_stub(toolchain: &Toolchain, directory: &Path) -> Result<()> {
    let library = toolchain.compile()?;
    let link = |input: &Path, name: &str, root: &str| -> Result<Vec<u8>> {
        let script = format!("{}/stub/link/{name}.ld", variable("CARGO_MANIFEST_DIR"));
        Ok(fs::read(toolchain.link(input, name, &["-T", &script, "-u", root])?)?)
    };
    fs::create_dir_all(directory.join("pieces"))?;
    let loader = link(&library, "loader", "loader_start")?;
    let load_pieces =
        object::File::parse(&*loader)?.symbol_by_name("load_pieces").ok_or("no loader")?.address();
    fs::write(directory.join("loader"), first_segment(loader)?)?;

    // Joins the library's objects into one relocatable object, in which each reference names a
    // section.
    let options = ["-r", "-u", "_start", "-u", "archive_main", "-u", "decoder_main"];
    let object = toolchain.link(&library, "object", &options)?;
    split_pools(&object)?;
    fs::write(directory.join("d"), first_segment(link(&object, "d", "decoder_main")?)?)?;
    let pieces = pieces(&fs::read(&object)?)?;
    fs::write(
        toolchain.work.join("pieces.ld"),
        layout(&pieces) + &format!("loader_load_pieces = {load_pieces};\n"),
    )?;
    let stub = link(&object, "stub", "archive_main")?;
    let stub = object::File::parse(&*stub)?;
    if let Some(detections) = stub.section_by_name(".detections")
        && detections.data()?.iter().any(|&byte| byte != u8::MAX)
    {
        return Err("a variable in .detections does not start as all ones".into());
    }
    let mut loader_pieces = Vec::new();
    for (number, piece) in pieces.iter().enumerate() {
        let section =
            stub.section_by_name(&format!(".piece{number}")).ok_or("a piece is missing")?;
        let offset = usize::try_from(section.address() - stub.entry())?;
        let sources =
            (0..number).filter(|&earlier| pieces[earlier].is_unpacked_with(piece)).collect();
        let weight = weight_of(piece);
        loader_pieces.push(pack_loader::Piece { offset, bytes: section.data()?, sources, weight });
    }
    let is_arm = stub.architecture() == Architecture::Aarch64;
    let packed = compress(&loader_pieces, if is_arm { Machine::Aarch64 } else { Machine::X86_64 });
    fs::write(directory.join("base"), [&packed.model[..], &packed.pieces[0]].concat())?;
    for (number, (piece, bytes)) in pieces.iter().zip(&packed.pieces).enumerate().skip(1) {
        let name = format!("{number:03}+{}", piece.owners.join("+"));
        fs::write(directory.join("pieces").join(name), bytes)?;
    }
    Ok(())
}

/// Joins the library's objects into one object that has all parts. When `pack` makes an archive, it
/// links the parts that the archive uses.
pub fn write_windows_stub(toolchain: &Toolchain, directory: &Path) -> Result<()> {
    let options = ["-r", "-u", "windows_start", "-Wl,--strip-debug"];
    let object = toolchain.link(&toolchain.compile()?, "object", &options)?;
    fs::create_dir_all(directory)?;
    fs::copy(object, directory.join("object"))?;
    Ok(())
}

/// How much a piece counts when the compression model is fitted. The pieces of small archives count
/// most, because the stub is a large share of such an archive.
fn weight_of(piece: &Piece) -> u64 {
    const WEIGHTS: [(u64, &[&str]); 2] = [
        (48, &["plain", "bwt", "filters", "x86_filter", "relocation_filter"]),
        (12, &["installer", "app", "cold_start", "cm", "threads"]),
    ];
    let is_needed = |parts: &[&str]| parts.iter().any(|part| piece.is_needed_by(part));
    WEIGHTS.into_iter().find(|(_, parts)| is_needed(parts)).map_or(1, |(weight, _)| weight)
}

/// The part of the linker script that gives each piece its section.
fn layout(pieces: &[Piece]) -> String {
    let mut script = String::new();
    for (number, piece) in pieces.iter().enumerate() {
        script += &format!(".piece{number} : {{\n");
        for section in &piece.sections {
            script += &format!("    *(\"{section}\")\n");
        }
        // The linker adds only a few GOT entries, so they all go into the base piece.
        if number == 0 {
            script += "    *(.got .got.*)\n";
        }
        script += &format!("}}\n. += {GAP};\n");
    }
    script
}

/// Truncates an ELF file to its first segment. That removes the section table too, so `strip`
/// leaves an archive unchanged.
fn first_segment(mut elf: Vec<u8>) -> Result<Vec<u8>> {
    const SECTION_TABLE_OFFSET: std::ops::Range<usize> = 40..48;
    const SECTION_TABLE_COUNTS: std::ops::Range<usize> = 60..64;
    const SECOND_SEGMENT_OFFSET: std::ops::Range<usize> = 128..136;
    let (_, size) = object::File::parse(&*elf)?.segments().next().ok_or("no segment")?.file_range();
    for field in [SECTION_TABLE_OFFSET, SECTION_TABLE_COUNTS, SECOND_SEGMENT_OFFSET] {
        elf[field].fill(0);
    }
    elf.truncate(size as usize);
    Ok(elf)
}
