//! Drives the real `pack`, the real stubs and the scripts, as their users do.
//!
//! A test arranges files in a `Sandbox`, runs shell lines there, and asserts on the outcome.
//! `prelude.sh` has the shell functions that those lines use. `fixtures`, `samples`, `forge` and
//! `golden_files` supply inputs, and `needs` decides what is skipped.

mod add;
mod add_keeps;
mod app;
mod archive;
mod arm64;
mod bundled_files;
mod bundled_libc;
mod bundled_programs;
mod bundling;
mod cache;
mod codecs;
mod command_line;
mod containers;
mod containment;
mod damage;
mod deflate;
mod excludes;
mod expiry;
mod faults;
mod file_systems;
mod fixtures;
mod forge;
mod golden;
mod golden_files;
mod guide;
mod harness;
mod help;
mod hooks;
mod install;
mod installer;
mod launcher;
mod library;
mod limits;
mod makeself;
mod makeself_peer;
mod needs;
mod outputs;
mod pipe;
mod privacy;
mod processes;
mod readable;
mod releases;
mod rollback;
mod samples;
mod sandbox;
mod scripts;
mod signals;
mod single;
mod single_usage;
mod slips;
mod trees;
mod update;
mod update_faults;
mod update_random;
mod update_sizes;
