//! Security descriptors, in their self-relative form. None of them inherits anything.

/// An entry of an access control list (DACL): its size and flags, its rights, and its SID.
type Entry = &'static [u32];

/// `(A;OICI;FA;;;OW)`, `(A;OICI;FA;;;SY)` and `(A;OICI;FA;;;BA)`.
const OWNER: Entry = &[0x0014_0300, 0x001f_01ff, 0x0101, 0x0300_0000, 4];
const SYSTEM: Entry = &[0x0014_0300, 0x001f_01ff, 0x0101, 0x0500_0000, 18];
const ADMINISTRATORS: Entry = &[0x0018_0300, 0x001f_01ff, 0x0201, 0x0500_0000, 32, 544];
/// `(A;OICIIO;FRFX;;;BU)`.
const USERS_READ_BELOW: Entry = &[0x0018_0b00, 0x0012_00a9, 0x0201, 0x0500_0000, 32, 545];
/// `(A;;0x100000;;;WD)`.
const EVERYONE_WAITS: Entry = &[0x0014_0000, 0x0010_0000, 0x0101, 0x0100_0000, 0];

/// Gives all rights in a directory and below it to its owner, the system and administrators.
pub static PRIVATE: [u32; 23] = descriptor(&[OWNER, SYSTEM, ADMINISTRATORS]);

/// As [`PRIVATE`], but all users may read and run what lies below the directory. They still cannot
/// list the directory itself.
pub static UNLISTED: [u32; 29] = descriptor(&[OWNER, SYSTEM, ADMINISTRATORS, USERS_READ_BELOW]);

/// Lets everyone open an event to wait for it, and nothing more.
pub static ANYONE_MAY_WAIT: [u32; 12] = descriptor(&[EVERYONE_WAITS]);

/// The descriptor's header, the list's header, and the entries. A wrong `WORDS` does not compile.
const fn descriptor<const WORDS: usize>(mut entries: &[Entry]) -> [u32; WORDS] {
    const HEADER: [u32; 5] = [0x9004_0001, 0, 0, 0, 20];
    const LIST_REVISION: u32 = 2;
    let list_size = ((WORDS - HEADER.len()) * size_of::<u32>()) as u32;
    let mut words = [0; WORDS];
    let mut rest = put(&mut words, &HEADER);
    rest = put(rest, &[list_size << 16 | LIST_REVISION, entries.len() as u32]);
    while let [entry, others @ ..] = entries {
        (rest, entries) = (put(rest, entry), others);
    }
    assert!(rest.is_empty());
    words
}

/// Writes `words` at the start of `room`, and returns the rest of it.
const fn put<'a>(room: &'a mut [u32], words: &[u32]) -> &'a mut [u32] {
    let (start, rest) = room.split_at_mut(words.len());
    start.copy_from_slice(words);
    rest
}
