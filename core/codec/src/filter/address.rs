//! The arithmetic that both branch filters share.

/// Which way addresses are converted. The value is the sign with which a position is added.
#[derive(Clone, Copy)]
pub enum Direction {
    ToAbsolute = 1,
    ToRelative = -1,
}

impl Direction {
    /// What to add, wrapping, to an address that stands at `position`.
    #[inline(always)]
    pub fn step(self, position: u32) -> u32 {
        position.wrapping_mul(self as u32)
    }
}

/// Adds `step` to `address`, wrapping. The top `unused` bits are not part of the address.
///
/// Zero stays zero, because every call in an object file has the address zero until it is linked.
/// To keep this reversible, the address that would become zero becomes `step` instead.
#[inline(always)]
pub fn moved(address: u32, step: u32, unused: u32) -> u32 {
    match (address << unused, address.wrapping_add(step) << unused) {
        (0, _) => 0,
        (_, 0) => step,
        _ => address.wrapping_add(step),
    }
}
