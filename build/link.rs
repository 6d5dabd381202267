//! Links the loader, `d` and the stub from one static library, and compresses the stub's pieces.

use std::fs;
use std::path::Path;

use object::{Object, ObjectSection, ObjectSegment};

use super::partition::{Piece, pieces};
use super::toolchain::{Result, Toolchain, variable};

/// The loader may write this many bytes past a piece.
const GAP: usize = 8;

pub fn write_stub(toolchain: &Toolchain, folder: &Path) -> Result<()> {
    let library = toolchain.compile()?;
    let link = |input: &Path, name: &str, root: &str| -> Result<Vec<u8>> {
        let script = format!("{}/stub/link/{name}.ld", variable("CARGO_MANIFEST_DIR"));
        Ok(fs::read(toolchain.link(input, name, &["-T", &script, "-u", root])?)?)
    };
    fs::create_dir_all(folder.join("pieces"))?;
    fs::write(folder.join("loader"), first_segment(link(&library, "loader", "loader_start")?)?)?;
    fs::write(folder.join("d"), first_segment(link(&library, "d", "decoder_main")?)?)?;

    // The library's objects become one, in which each reference names a section.
    let object =
        toolchain.link(&library, "stub.o", &["-r", "-u", "_start", "-u", "archive_main"])?;
    let pieces = pieces(&fs::read(&object)?)?;
    fs::write(toolchain.work.join("pieces.ld"), layout(&pieces))?;
    let stub = link(&object, "stub", "archive_main")?;
    let stub = object::File::parse(&*stub)?;
    for (number, piece) in pieces.iter().enumerate() {
        let section =
            stub.section_by_name(&format!(".piece{number}")).ok_or("a piece is missing")?;
        let mut packed = u32::try_from(section.address() - stub.entry())?.to_le_bytes().to_vec();
        let options = zopfli::Options {
            iteration_count: 8.try_into()?,
            // Each block costs the loader a set of tables.
            maximum_block_splits: 4,
            ..zopfli::Options::default()
        };
        zopfli::compress(options, zopfli::Format::Deflate, section.data()?, &mut packed)?;
        let name = if piece.owners.is_empty() { "base".into() } else { piece.owners.join("+") };
        fs::write(folder.join("pieces").join(name), packed)?;
    }
    Ok(())
}

/// The part of the linker script that gives each piece its section.
fn layout(pieces: &[Piece]) -> String {
    let mut script = String::new();
    for (number, piece) in pieces.iter().enumerate() {
        script += &format!(".piece{number} : {{\n");
        for section in &piece.sections {
            script += &format!("    *(\"{section}\")\n");
        }
        // The addresses that the linker adds are few, and are all part of the base.
        if number == 0 {
            script += "    *(.got .got.*)\n";
        }
        script += &format!("}}\n. += {GAP};\n");
    }
    script
}

/// Cuts an ELF file down to its first segment. Without sections, `strip` leaves an archive alone.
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
