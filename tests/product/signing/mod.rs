//! Tests how archives are signed, and how their signatures are verified.

mod allowed_signers;
mod fixtures;
mod openssh;
mod sign;
mod verify;
