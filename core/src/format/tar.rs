//! Headers of GNU tar's format, which every `tar` reads.

use alloc::vec::Vec;
use core::ops::Range;

use crate::text::{append, write_digits};

/// Headers and contents are padded to this.
pub const RECORD: usize = 512;

const NAME: Range<usize> = 0..100;
const MODE: Range<usize> = 100..108;
const OWNER: Range<usize> = 108..116;
const GROUP: Range<usize> = 116..124;
const SIZE: Range<usize> = 124..136;
const MODIFIED: Range<usize> = 136..148;
const CHECKSUM: Range<usize> = 148..156;
const KIND: usize = 156;
const LINK: Range<usize> = 157..257;
const MAGIC: Range<usize> = 257..265;

#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Kind {
    File = b'0',
    HardLink = b'1',
    Symlink = b'2',
    Directory = b'5',
    /// Holds the next member's link target, if that is too long for its header.
    LongLink = b'K',
    /// Holds the next member's name, if that is too long for its header.
    LongName = b'L',
}

#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub kind: Kind,
    pub name: &'a [u8],
    pub link: &'a [u8],
    pub mode: u16,
    pub owner: u32,
    pub group: u32,
    pub size: u64,
    pub modified: i64,
}

impl Member<'_> {
    /// Appends the headers that come before the member's content.
    pub fn append_headers(&self, out: &mut Vec<u8>) {
        for (kind, text) in [(Kind::LongLink, self.link), (Kind::LongName, self.name)] {
            if text.len() > NAME.len() {
                let size = text.len() as u64 + 1;
                Member { kind, name: b"././@LongLink", link: b"", size, ..*self }
                    .append_header(out);
                append(out, text);
                append(out, &[0; RECORD][text.len() % RECORD..]);
            }
        }
        self.append_header(out);
    }

    #[inline(never)]
    fn append_header(&self, out: &mut Vec<u8>) {
        let mut header = [0; RECORD];
        for (field, text) in [(NAME, self.name), (LINK, self.link), (MAGIC, b"ustar  ")] {
            header[field].iter_mut().zip(text).for_each(|(place, byte)| *place = *byte);
        }
        put_number(&mut header[MODE], self.mode.into());
        put_number(&mut header[OWNER], self.owner.into());
        put_number(&mut header[GROUP], self.group.into());
        put_number(&mut header[SIZE], self.size as i64);
        put_number(&mut header[MODIFIED], self.modified);
        header[KIND] = self.kind as u8;
        header[CHECKSUM].fill(b' ');
        let sum = header.iter().map(|&byte| i64::from(byte)).sum();
        put_number(&mut header[CHECKSUM.start..CHECKSUM.end - 1], sum);
        append(out, &header);
    }
}

/// Writes octal digits and a NUL. A number that does not fit is written in base 256, which the
/// highest bit marks.
#[inline(never)]
fn put_number(field: &mut [u8], mut number: i64) {
    let digits = field.len() - 1;
    if number >> (3 * digits) == 0 {
        write_digits(&mut field[..digits], number as u64, 8);
        field[digits] = 0;
        return;
    }
    for byte in field.iter_mut().rev() {
        *byte = number as u8;
        number >>= 8;
    }
    field[0] |= 0x80;
}
