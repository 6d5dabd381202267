//! The one error of codecs and formats.

/// Why data could not be decoded. An encoder fails only with the last two.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum DecodeError {
    /// It breaks a rule of the format, or fails a checksum.
    Damaged,
    /// It needs something that this version does not know.
    TooNew,
    /// It goes past one of the format's limits.
    PastLimit,
    /// A buffer or table could not be allocated.
    OutOfMemory,
    /// The progress callback asked to stop.
    Interrupted,
}
