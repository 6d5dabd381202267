//! Writes the PE file, which is the format of Windows programs.

use editpe::ResourceDirectory;
use object::pe;
use object::write::pe::{NtHeaders, Writer};
use pack_core::format::envelope::{ELF_LENGTH_AT, WINDOWS_MARK};

use super::imports::Imports;
use super::layout::{Addresses, IMAGE_BASE, Layout};
use super::resources;
use super::sections::{Sections, Segment};

const PAGE: u32 = 4096;
const SECTOR: u32 = 512;

/// Code, constants, variables, imports, resources and relocations.
const SECTION_COUNT: u16 = 6;

/// Where the PE header starts. The offsets in the archive format's `SIGNED_FIELDS` depend on it.
const DOS_PART_SIZE: usize = 128;

/// What Explorer and the user see of a program.
#[derive(Clone, Debug, Default)]
pub struct Appearance {
    /// Its icon, version and manifest.
    pub resources: ResourceDirectory,
    /// Whether the program shows dialogs instead of a console.
    pub is_gui: bool,
}

pub fn write(sections: &Sections, appearance: &Appearance) -> Vec<u8> {
    let (layout, imports) = (Layout::new(sections), Imports::new(sections.imported_functions()));
    let config = load_config();
    let mut file = Vec::new();
    let mut writer = Writer::new(true, PAGE, SECTOR, &mut file);
    writer.reserve(DOS_PART_SIZE as u32, 1);
    writer.reserve_nt_headers(pe::IMAGE_NUMBEROF_DIRECTORY_ENTRIES);
    writer.reserve_section_headers(SECTION_COUNT);

    let code = writer.reserve_text_section(layout.size_of(Segment::Code));
    let config_offset = layout.size_of(Segment::Constants).next_multiple_of(8);
    let constants = writer.reserve_rdata_section(config_offset + config.len() as u32);
    let variables = writer.reserve_data_section(
        layout.size_of(Segment::Variables),
        layout.stored_size_of(Segment::Variables),
    );
    let tables = writer.reserve_idata_section(imports.to_bytes(0).len() as u32);
    let resources = writer
        .reserve_rsrc_section(resources::to_bytes(appearance.resources.root(), 0).len() as u32);
    let directories = [
        (pe::IMAGE_DIRECTORY_ENTRY_IMPORT, tables, imports.descriptors()),
        (pe::IMAGE_DIRECTORY_ENTRY_IAT, tables, imports.addresses()),
        (pe::IMAGE_DIRECTORY_ENTRY_LOAD_CONFIG, constants, config_offset..constants.virtual_size),
    ];
    for (directory, section, range) in directories {
        writer.set_data_directory(
            directory,
            section.virtual_address + range.start,
            range.len() as u32,
        );
    }

    let segments = [code, constants, variables].map(|section| section.virtual_address);
    let addresses = &Addresses { segments, imports: (&imports, tables.virtual_address) };
    let mut absolute = Vec::new();
    let [code_bytes, mut constant_bytes, variable_bytes] =
        [Segment::Code, Segment::Constants, Segment::Variables]
            .map(|segment| layout.link(segment, addresses, &mut absolute));
    constant_bytes.resize(config_offset as usize, 0);
    constant_bytes.extend(config);
    absolute.sort_unstable();
    absolute.into_iter().for_each(|place| writer.add_reloc(place, pe::IMAGE_REL_BASED_DIR64));
    writer.reserve_reloc_section();

    writer.write(&dos_part(writer.reserved_len() as u32));
    writer
        .write_nt_headers(headers(layout.address_of(sections.entry, addresses), appearance.is_gui));
    writer.write_section_headers();
    writer.write_section(code.file_offset, &code_bytes);
    writer.write_section(constants.file_offset, &constant_bytes);
    writer.write_section(variables.file_offset, &variable_bytes);
    writer.write_section(tables.file_offset, &imports.to_bytes(tables.virtual_address));
    writer.write_section(
        resources.file_offset,
        &resources::to_bytes(appearance.resources.root(), resources.virtual_address),
    );
    writer.write_reloc_section();
    file
}

/// A DOS program that only exits. It holds the launcher's length at the offset where readers expect
/// it.
fn dos_part(launcher_length: u32) -> [u8; DOS_PART_SIZE] {
    const PE_HEADER_OFFSET_AT: usize = 60;
    const CODE_AT: usize = 64;
    // One page of 128 bytes, four paragraphs of header, all memory, and a stack.
    const HEADER: [u16; 13] = [0x5a4d, 128, 1, 0, 4, 0x10, 0xffff, 0, 0x100, 0, 0, 0, 64];
    // `mov ax, 0x4c01; int 0x21`
    const EXIT: [u8; 5] = [0xb8, 0x01, 0x4c, 0xcd, 0x21];
    let mut part = [0; DOS_PART_SIZE];
    let mut put = |at: usize, bytes: &[u8]| part[at..][..bytes.len()].copy_from_slice(bytes);
    put(0, HEADER.map(u16::to_le_bytes).as_flattened());
    put(PE_HEADER_OFFSET_AT, &(DOS_PART_SIZE as u32).to_le_bytes());
    put(CODE_AT, &EXIT);
    put(ELF_LENGTH_AT - WINDOWS_MARK.len(), &WINDOWS_MARK);
    put(ELF_LENGTH_AT, &launcher_length.to_le_bytes());
    part
}

/// An `IMAGE_LOAD_CONFIG_DIRECTORY64` that makes Windows load the imported DLLs only from System32.
fn load_config() -> Vec<u8> {
    const SIZE: u32 = 112;
    const DEPENDENT_LOAD_FLAGS_AT: usize = 78;
    const LOAD_LIBRARY_SEARCH_SYSTEM32: u16 = 0x800;
    let mut config = SIZE.to_le_bytes().to_vec();
    config.resize(DEPENDENT_LOAD_FLAGS_AT, 0);
    config.extend(LOAD_LIBRARY_SEARCH_SYSTEM32.to_le_bytes());
    config.resize(SIZE as usize, 0);
    config
}

fn headers(entry: u32, is_gui: bool) -> NtHeaders {
    NtHeaders {
        machine: pe::IMAGE_FILE_MACHINE_AMD64,
        time_date_stamp: 0,
        characteristics: pe::IMAGE_FILE_EXECUTABLE_IMAGE | pe::IMAGE_FILE_LARGE_ADDRESS_AWARE,
        major_linker_version: 1,
        minor_linker_version: 0,
        address_of_entry_point: entry,
        image_base: IMAGE_BASE,
        // A later version here makes Windows demand a stack cookie from the C runtime.
        major_operating_system_version: 6,
        minor_operating_system_version: 0,
        major_image_version: 0,
        minor_image_version: 0,
        major_subsystem_version: 6,
        minor_subsystem_version: 0,
        subsystem: if is_gui {
            pe::IMAGE_SUBSYSTEM_WINDOWS_GUI
        } else {
            pe::IMAGE_SUBSYSTEM_WINDOWS_CUI
        },
        dll_characteristics: pe::IMAGE_DLLCHARACTERISTICS_DYNAMIC_BASE
            | pe::IMAGE_DLLCHARACTERISTICS_HIGH_ENTROPY_VA
            | pe::IMAGE_DLLCHARACTERISTICS_NX_COMPAT
            | pe::IMAGE_DLLCHARACTERISTICS_TERMINAL_SERVER_AWARE,
        size_of_stack_reserve: 4 << 20,
        size_of_stack_commit: 256 << 10,
        size_of_heap_reserve: 1 << 20,
        size_of_heap_commit: PAGE.into(),
    }
}
