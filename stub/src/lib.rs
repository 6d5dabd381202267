//! The *stub*, which is the program at the front of every archive. This crate also builds `d`, the
//! decoder of single compressed files.
//!
//! [`start`] opens the archive that contains the stub, and hands it to one of the [`modes`].
//! [`run::Run`] has the steps that all modes share, and [`features`] has the steps that only some
//! archives need. Modes, features and decoders are *parts*: an archive carries only the parts that
//! it uses, and [`parts`] explains how.
#![no_std]

extern crate alloc;

mod arguments;
mod command;
mod exit;
mod features;
mod modes;
mod parts;
mod places;
mod progress;
mod run;
mod start;
mod system;

#[cfg(not(feature = "windows"))]
mod launcher;
#[cfg(not(feature = "windows"))]
mod makeself;
#[cfg(not(feature = "windows"))]
mod single_file;
