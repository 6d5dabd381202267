//! Makes and reads self-extracting archives, as the `pack` program does.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let scratch = tempfile::tempdir()?;
//! # let [site, archive, copy] = ["site", "site.run", "copy"].map(|name|
//! scratch.path().join(name));
//! # std::fs::create_dir(&site)?;
//! std::fs::write(site.join("index.html"), "<h1>Hello</h1>")?;
//! pack::Builder::new(&site).preset(pack::Preset::Small).label("My site").write(&archive)?;
//!
//! assert_eq!(pack::list(&archive)?[0].path, std::path::Path::new("index.html"));
//!
//! pack::extract(&archive, &copy)?;
//! assert_eq!(std::fs::read_to_string(copy.join("index.html"))?, "<h1>Hello</h1>");
//! # Ok(())
//! # }
//! ```
#![cfg_attr(not(feature = "packer"), no_std)]

#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
compile_error!("pack runs on Linux, on x86-64 and ARM64");

extern crate alloc;

mod codec;
mod extract;
mod format;
mod message;
mod places;
mod sys;
mod text;
#[allow(dead_code, reason = "build.rs, pack and the stub each use a part")]
mod variant;

#[cfg(feature = "packer")]
mod api;
#[cfg(feature = "packer")]
mod cli;
#[cfg(feature = "packer")]
mod create;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(feature = "packer")]
mod output;
#[cfg(feature = "packer")]
mod pipeline;
#[cfg(feature = "packer")]
mod single;
#[cfg(not(feature = "packer"))]
#[path = "../stub/mod.rs"]
mod stub;
#[cfg(test)]
mod testing;

#[cfg(feature = "packer")]
pub use {
    api::{Builder, Entry, Error, extract, list},
    create::rule::Preset,
    format::index::EntryKind,
};

#[cfg(feature = "packer")]
#[doc(hidden)]
pub use cli::main as command_line_main;

/// The optional parts in this build. For a stub, build.rs chooses them.
const BUILT: variant::Parts = variant::Parts(match option_env!("PACK_STUB_PARTS") {
    Some(digits) if cfg!(not(feature = "packer")) => match u32::from_str_radix(digits, 10) {
        Ok(parts) => parts,
        Err(_) => panic!("PACK_STUB_PARTS must be a number"),
    },
    _ => variant::Parts::CODECS.with(variant::Parts::INSTALLER).0,
});
