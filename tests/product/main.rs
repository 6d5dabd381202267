//! Drives the real `pack`, the real stubs and the scripts, as their users do.
//!
//! A test arranges files in a `Sandbox`, runs shell lines there, and asserts on the outcome.
//! `prelude.sh` has the shell functions that those lines use. `fixtures`, `samples`, `forge` and
//! `golden_files` supply inputs, and `needs` decides what is skipped.

mod app;
mod archive;
mod arm64;
mod codecs;
mod command_line;
mod containment;
mod damage;
mod excludes;
mod faults;
mod fixtures;
mod forge;
mod golden;
mod golden_files;
mod guide;
mod harness;
mod install;
mod installer;
mod launcher;
mod library;
mod limits;
mod needs;
mod outputs;
mod samples;
mod sandbox;
mod scripts;
mod signals;
mod single;
mod single_usage;
mod slips;
mod trees;
