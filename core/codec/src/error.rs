//! The error type of all codecs and formats.

/// Why data could not be decoded. An encoder fails only with `OutOfMemory` or `Interrupted`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum DecodeError {
    /// The data breaks a rule of the format, or fails a checksum.
    Damaged,
    /// The data needs a feature that this version does not know.
    TooNew,
    /// The data exceeds one of the format's limits.
    PastLimit,
    /// A buffer or table could not be allocated.
    OutOfMemory,
    /// The progress callback asked to stop.
    Interrupted,
}
