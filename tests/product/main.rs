//! Drives the real `pack`, the real stubs and the scripts, as their users do.

mod app;
mod archive;
mod arm64;
mod codecs;
mod command_line;
mod containment;
mod damage;
mod faults;
mod forge;
mod golden;
mod install;
mod installer;
mod launcher;
mod library;
mod limits;
mod samples;
mod sandbox;
mod scripts;
mod signals;
mod single;
mod trees;
