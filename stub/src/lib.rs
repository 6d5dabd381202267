//! The program at the front of every archive, and `d`, the decoder of single files.
//!
//! [`start`] opens the archive that it is part of, and hands it to one mode: [`plain`] extracts,
//! [`installer`] also runs a command and cleans up, [`app`] becomes the command, [`update`]
//! changes an older tree, and [`makeself`] behaves as that tool's archives do. The modes and
//! the decoders are *parts*, which an archive carries only if it uses them; [`parts`] tells how.
#![no_std]

extern crate alloc;

mod app;
mod arguments;
mod cold_start;
mod command;
mod exit;
mod hooks;
mod installer;
mod license;
mod parts;
mod places;
mod plain;
mod progress;
mod run;
mod start;
mod terms;
mod unlock;
mod update;

cfg_select! {
    feature = "windows" => {
        mod gui;
    }
    _ => {
        mod makeself;
        mod pipe;
        mod readable;
        mod script;
        mod single_file;
    }
}
