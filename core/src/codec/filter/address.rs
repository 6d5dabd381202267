//! The arithmetic that both branch filters share.

/// `address` plus `step`, in a field that leaves the top `unused` bits alone.
///
/// Zero stays zero: in object files every call is that until it is linked. The address that would
/// become zero takes the value that zero leaves free.
#[inline(always)]
pub fn moved(address: u32, step: u32, unused: u32) -> u32 {
    match (address << unused, address.wrapping_add(step) << unused) {
        (0, _) => 0,
        (_, 0) => step,
        _ => address.wrapping_add(step),
    }
}
