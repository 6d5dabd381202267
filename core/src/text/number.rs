//! Reads and writes digits.

use alloc::vec::Vec;

use super::bytes::append;

/// The decimal number at the start of `text`, after any spaces.
#[inline(never)]
pub fn leading_number(text: &[u8]) -> Option<u64> {
    let mut number: Option<u64> = None;
    for &byte in text {
        if byte.is_ascii_digit() {
            number = Some(number.unwrap_or(0).wrapping_mul(10).wrapping_add((byte - b'0').into()));
        } else if byte != b' ' || number.is_some() {
            break;
        }
    }
    number
}

/// Fills `digits` with the lowest digits of `number`, in a base from 2 to 16.
#[inline(never)]
pub fn write_digits(digits: &mut [u8], mut number: u64, base: u8) {
    let base = u64::from(base.max(2));
    for digit in digits.iter_mut().rev() {
        let value = (number % base) as u8;
        *digit = if value < 10 { b'0' + value } else { b'a' + (value - 10) };
        number /= base;
    }
}

/// Appends exactly `count` digits, which may be up to 20.
#[inline(never)]
pub fn append_digits(text: &mut Vec<u8>, number: u64, base: u8, count: usize) {
    let mut digits = [0; 20];
    let digits = &mut digits[..count];
    write_digits(digits, number, base);
    append(text, digits);
}

#[inline(never)]
pub fn append_decimal(text: &mut Vec<u8>, number: u64) {
    if number >= 10 {
        append_decimal(text, number / 10);
    }
    append_digits(text, number, 10, 1);
}
