//! Tests archives that are encrypted with a passphrase.

mod fixtures;
mod passphrase_file;
mod passphrase_prompt;
mod tampering;
