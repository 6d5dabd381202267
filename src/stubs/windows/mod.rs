//! Links the stub for Windows, with the parts that one archive uses.
//!
//! build.rs compiles the stub to an object file, in which each function and constant has its own
//! section. [`sections`] reads that file and finds the needed sections, [`layout`] gives them
//! addresses and applies their relocations, and [`image`] writes a PE file with the [`imports`] and
//! [`resources`]. The file has no compressed or self-modifying code, which virus scanners would find
//! suspicious.

mod image;
mod imports;
mod layout;
mod resources;
mod sections;

use std::path::Path;

pub use image::Appearance;

use super::STUBS;
use super::part::Parts;
use crate::error::{Error, Result};
use sections::Sections;

/// Refuses to write an archive for Windows that would have this `length`.
pub fn check_program_length(path: &Path, length: u64) -> Result<()> {
    if u32::try_from(length).is_ok() {
        return Ok(());
    }
    Err(Error::cannot("write", path, "Windows does not start a program of 4 GiB or more")
        .hint("compress it harder, or pack the files into several archives"))
}

pub struct WindowsStub(Sections);

impl WindowsStub {
    pub fn new() -> Result<Self> {
        let object = STUBS.get_file("windows/object").ok_or_else(|| {
            Error::new("this pack was built without a stub for Windows").hint(
                "run `rustup target add x86_64-unknown-linux-gnu`, \
                 install the C compiler x86_64-linux-gnu-gcc, and build pack again from scratch",
            )
        })?;
        Ok(Self(Sections::parse(object.contents()).expect("build.rs writes a valid object file")))
    }

    pub fn program(&self, parts: &Parts, appearance: &Appearance) -> Vec<u8> {
        image::write(&self.0.needed_by(parts), appearance)
    }
}
