//! Links the stub for Windows, with the parts that one archive uses.
//!
//! The build leaves an object file, in which each function and constant is a section of its own.
//! [`sections`] reads it and finds those that are needed, [`layout`] gives them addresses and fills
//! in their references, and [`image`] writes a plain PE file with the [`imports`] and resources.
//! Nothing in it is compressed or changes itself, which virus scanners would take amiss.

mod image;
mod imports;
mod layout;
mod sections;

pub use image::Appearance;

use super::embedded::STUBS;
use super::part::Parts;
use crate::error::{Error, Result};
use sections::Sections;

pub struct WindowsStub(Sections);

impl WindowsStub {
    pub fn new() -> Result<Self> {
        let object = STUBS.get_file("windows/object").ok_or_else(|| {
            Error::new("this pack was built without a stub for Windows").hint(
                "run `rustup target add x86_64-unknown-linux-gnu`, \
                 install the C compiler x86_64-linux-gnu-gcc, and build pack afresh",
            )
        })?;
        Ok(Self(Sections::parse(object.contents()).expect("build.rs writes a sound object")))
    }

    pub fn program(&self, parts: &Parts, appearance: &Appearance) -> Vec<u8> {
        image::write(&self.0.needed_by(parts), appearance)
    }
}
