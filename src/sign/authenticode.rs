//! Detects an Authenticode signature in a Windows program. Its certificate table must be last in
//! the file, so pack cannot append its own signature.

use std::fs::File;

use crate::host;

/// The offset of `e_lfanew`, the DOS header's field that holds the PE header's offset.
const PE_HEADER_POINTER: u64 = 0x3c;
/// The offset of the optional header within the PE header.
const OPTIONAL_HEADER: u64 = 24;
/// The security directory is the fifth data directory, and each has 8 bytes.
const SECURITY_DIRECTORY: u64 = 4 * 8;

pub fn has_authenticode(file: &File) -> bool {
    security_directory(file).is_some_and(|entry| entry != [0; 8])
}

pub fn is_windows_program(file: &File) -> bool {
    security_directory(file).is_some()
}

fn security_directory(file: &File) -> Option<[u8; 8]> {
    field(file, 0).filter(|magic| magic == b"MZ")?;
    let pe_header = u64::from(u32::from_le_bytes(field(file, PE_HEADER_POINTER)?));
    field(file, pe_header).filter(|magic| magic == b"PE\0\0")?;
    let optional_header = pe_header + OPTIONAL_HEADER;
    let directories = match u16::from_le_bytes(field(file, optional_header)?) {
        0x10b => 96,  // PE32
        0x20b => 112, // PE32+
        _ => return None,
    };
    field(file, optional_header + directories + SECURITY_DIRECTORY)
}

fn field<const SIZE: usize>(file: &File, offset: u64) -> Option<[u8; SIZE]> {
    let mut bytes = [0; SIZE];
    host::read_exact_at(file, &mut bytes, offset).ok().map(|()| bytes)
}
