//! Types that can start life as zeroed memory, as the tables in a `Buffer` do.
#![allow(unsafe_code)]

/// A type for which zeroed memory is a value. Structs get it from `zeroable!`.
///
/// # Safety
/// All zero bytes must be a valid `Self`.
pub unsafe trait Zeroable {}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        // SAFETY: zero is a number.
        unsafe impl Zeroable for $integer {}
    )*};
}

integers!(u8, u16, i16, u32, i32, u64, usize);

// SAFETY: an array adds nothing to its elements.
unsafe impl<T: Zeroable, const N: usize> Zeroable for [T; N] {}

/// The value whose bytes are all zero.
pub fn zeroed<T: Zeroable>() -> T {
    // SAFETY: the trait promises that this is a value.
    unsafe { core::mem::zeroed() }
}

/// `zeroable!(Point { x, y })` makes a struct [`Zeroable`]. It compiles only if every field is
/// listed and is `Zeroable` itself.
macro_rules! zeroable {
    ($name:ident { $($field:tt),* }) => {
        #[allow(clippy::init_numbered_fields)]
        const _: fn() -> $name = || $name { $($field: $crate::zeroable::zeroed()),* };

        #[allow(unsafe_code)]
        // SAFETY: the constant above builds the struct from zeroed fields alone.
        unsafe impl $crate::zeroable::Zeroable for $name {}
    };
}

pub(crate) use zeroable;
