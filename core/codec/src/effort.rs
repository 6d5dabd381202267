//! The trade between an encoder's time and the size of its output.

/// How hard a codec with levels should try.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Effort {
    Fast,
    Balanced,
    Thorough,
}
