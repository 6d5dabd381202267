//! Converts between UTF-8 and the UTF-16 of Windows. Names and arguments may hold an unpaired
//! surrogate, which is converted to and from three bytes, as in WTF-8.

use alloc::vec::Vec;

use crate::text::append;

const REPLACEMENT: u32 = 0xfffd;

/// Hands each UTF-16 unit of `text` to `take`.
#[inline(never)]
pub fn each_unit(mut text: &[u8], take: &mut dyn FnMut(u16)) {
    while let Some(&first) = text.split_off_first() {
        let (mut point, further) = match first.leading_ones() {
            0 => (first.into(), 0),
            length @ 2..=4 => (u32::from(first) & 0x7f >> length, length - 1),
            _ => (REPLACEMENT, 0),
        };
        for _ in 0..further {
            let [byte @ 0x80..0xc0, rest @ ..] = text else {
                point = REPLACEMENT;
                break;
            };
            (point, text) = (point << 6 | u32::from(byte & 0x3f), rest);
        }
        match point.checked_sub(0x1_0000) {
            // An overlong encoding of an ASCII character must not be accepted as that character.
            None if further > 0 && point < 0x80 => take(REPLACEMENT as u16),
            None => take(point as u16),
            Some(above) => {
                take(0xd800 | (above >> 10 & 0x3ff) as u16);
                take(0xdc00 | (above & 0x3ff) as u16);
            }
        }
    }
}

/// `text` in UTF-16, with a closing NUL.
#[inline(never)]
pub fn wide(text: &[u8]) -> Vec<u16> {
    let mut units = Vec::with_capacity(text.len() + 1);
    let mut push = |unit| units.push(unit);
    each_unit(text, &mut push);
    each_unit(b"\0", &mut push);
    units
}

#[inline(never)]
pub fn append_utf8(text: &mut Vec<u8>, mut units: &[u16]) {
    while let Some(&unit) = units.split_off_first() {
        let mut point = u32::from(unit);
        if let (0xd800..0xdc00, [low @ 0xdc00..0xe000, rest @ ..]) = (unit, units) {
            (point, units) = (0x1_0000 + ((point & 0x3ff) << 10 | u32::from(low & 0x3ff)), rest);
        }
        let (mark, further) = match point {
            ..0x80 => (0, 0),
            0x80..0x800 => (0xc0, 1),
            0x800..0x1_0000 => (0xe0, 2),
            _ => (0xf0, 3),
        };
        append(text, &[mark | (point >> (6 * further)) as u8]);
        for place in (0..further).rev() {
            append(text, &[0x80 | (point >> (6 * place)) as u8 & 0x3f]);
        }
    }
}

/// The maximum length of a path, in UTF-16 units.
pub const MAX_PATH_UNITS: usize = 32_767;

/// Calls `fill`, which writes a path to a buffer and returns its length. Returns that path as
/// UTF-8, or an empty path if `fill` fails.
#[inline(never)]
pub fn path_from(fill: &dyn Fn(*mut u16, u32) -> u32) -> Vec<u8> {
    let (mut units, mut path) = ([0; MAX_PATH_UNITS + 1], Vec::new());
    let length = fill(units.as_mut_ptr(), units.len() as u32);
    append_utf8(&mut path, units.get(..length as usize).unwrap_or_default());
    path
}

/// Converts a terminated string to UTF-8 that is never freed.
///
/// # Safety
/// `at` must point to a NUL-terminated string. This moves `at` past the string.
#[inline(never)]
#[allow(dead_code, reason = "with `std`, such strings come from there")]
pub unsafe fn take_string(at: &mut *const u16) -> &'static [u8] {
    let (mut length, mut text) = (0, Vec::new());
    // SAFETY: the caller's promise. A volatile read keeps this from becoming a call to `wcslen`.
    unsafe {
        while at.add(length).read_volatile() != 0 {
            length += 1;
        }
        append_utf8(&mut text, core::slice::from_raw_parts(*at, length));
        *at = at.add(length + 1);
    }
    text.leak()
}
