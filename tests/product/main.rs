//! Runs the real `pack`, the real stubs and the scripts, as their users do.
//!
//! Each directory tests one feature, and `support` holds what the features share. A test writes
//! files into a `Sandbox`, runs shell commands there, and asserts on the outcome. Those commands
//! can call the shell functions in `support/prelude.sh`.

mod apps;
mod archives;
mod bundling;
mod codecs;
mod command_line;
mod encryption;
mod faults;
mod installers;
mod launchers;
mod library;
mod makeself;
mod manual;
mod release;
mod safety;
mod signing;
mod single_files;
mod support;
mod updates;
mod windows;
