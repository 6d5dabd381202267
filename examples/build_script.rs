//! A build script that packs a crate's `assets` directory into an archive beside what it builds.
//!
//! To use it, copy it to `build.rs`; docs/rust.md has the lines for `Cargo.toml`. To try it here:
//!
//!     OUT_DIR=target cargo run --example build_script docs

use std::env;
use std::error::Error;
use std::path::Path;

use pack::{Builder, Os, Preset};

fn main() -> Result<(), Box<dyn Error>> {
    let assets = env::args().nth(1).unwrap_or("assets".into());
    println!("cargo::rerun-if-changed={assets}");

    // A build script runs on the builder's machine, so ask cargo's variables what is being built.
    let is_release = env::var("PROFILE").is_ok_and(|profile| profile == "release");
    let (os, name) = match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => (Os::Windows, "assets.exe"),
        _ => (Os::Linux, "assets.run"),
    };

    let warnings = Builder::new(&assets)
        .os(os)
        .preset(if is_release { Preset::Small } else { Preset::Fast })
        .force(true)
        .write(Path::new(&env::var("OUT_DIR")?).join(name))?;
    for line in warnings.iter().flat_map(|warning| warning.lines()) {
        println!("cargo::warning={line}");
    }
    Ok(())
}
