//! Security descriptors, in their self-relative form. Each has a header, the header of its access
//! control list (DACL), and one line for each entry: its kind, its rights and its SID.

/// Inherits nothing, and gives all rights in a directory and below it to its owner, the system and
/// administrators: `D:P(A;OICI;FA;;;OW)(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)`.
#[rustfmt::skip]
pub static PRIVATE: [u32; 23] = [
    0x9004_0001, 0, 0, 0, 20,
    0x0048_0002, 3,
    0x0014_0300, 0x001f_01ff, 0x0101, 0x0300_0000, 4,
    0x0014_0300, 0x001f_01ff, 0x0101, 0x0500_0000, 18,
    0x0018_0300, 0x001f_01ff, 0x0201, 0x0500_0000, 32, 544,
];

/// As [`PRIVATE`], but all users may read and run what lies below the directory. They still cannot
/// list the directory itself. This adds `(A;OICIIO;FRFX;;;BU)`.
#[rustfmt::skip]
pub static UNLISTED: [u32; 29] = [
    0x9004_0001, 0, 0, 0, 20,
    0x0060_0002, 4,
    0x0014_0300, 0x001f_01ff, 0x0101, 0x0300_0000, 4,
    0x0014_0300, 0x001f_01ff, 0x0101, 0x0500_0000, 18,
    0x0018_0300, 0x001f_01ff, 0x0201, 0x0500_0000, 32, 544,
    0x0018_0b00, 0x0012_00a9, 0x0201, 0x0500_0000, 32, 545,
];

/// Lets everyone open an event to wait for it, and nothing more: `D:P(A;;0x100000;;;WD)`.
#[rustfmt::skip]
pub static ANYONE_MAY_WAIT: [u32; 12] = [
    0x9004_0001, 0, 0, 0, 20,
    0x001c_0002, 1,
    0x0014_0000, 0x0010_0000, 0x0101, 0x0100_0000, 0,
];
