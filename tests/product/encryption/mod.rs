//! Tests archives that are encrypted with a passphrase.

mod fixtures;
mod hints;
mod passphrase_file;
mod passphrase_prompt;
mod tampering;
mod temporary_files;
