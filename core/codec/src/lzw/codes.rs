//! What the encoder and the decoder agree on about codes.

/// The bits of a code at the start, and after [`CLEAR`].
pub const MIN_WIDTH: usize = 9;

/// The bits of the widest code.
pub const MAX_WIDTH: usize = 16;

/// The code that empties the dictionary.
pub const CLEAR: usize = 256;

/// Codes go in groups of this many, and a group is padded when the width changes.
pub const GROUP: usize = 8;
