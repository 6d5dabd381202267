//! Builds the stub for each platform that the toolchain can target, for `pack` to embed.
//!
//! The stub is compiled once (`toolchain`), its sections are sorted into pieces by the parts that
//! need them (`partition`), and it is linked and cut up (`link`). Each folder for Linux in
//! `OUT_DIR/stubs` then holds `loader`, `d`, `base`, and in `pieces` a file for each other piece.
//! That for Windows holds one `object`. Where there are `prebuilt` ones, those are copied instead.

mod build {
    pub mod constants;
    pub mod likeness;
    pub mod link;
    pub mod partition;
    pub mod platform;
    pub mod prebuilt;
    pub mod toolchain;
}

use std::path::{Path, PathBuf};
use std::{env, fs, thread};

use build::link::{write_stub, write_windows_stub};
use build::platform::Platform;
use build::prebuilt;
use build::toolchain::{Toolchain, is_linux_on, setting, variable};

fn main() {
    let out = PathBuf::from(variable("OUT_DIR"));
    let stubs = out.join("stubs");
    let _ = fs::remove_dir_all(&stubs);
    fs::create_dir_all(&stubs).expect("OUT_DIR is writable");
    // The fuzz targets only read archives, and clippy runs nothing.
    if setting("CLIPPY_ARGS").is_some() || env::var_os("CARGO_CFG_FUZZING").is_some() {
        return;
    }
    if let Some(folder) = prebuilt::folder() {
        return prebuilt::copy_stubs(&folder, &stubs);
    }
    // Not earlier: a packaged crate lacks these folders, and cargo takes a missing one as changed.
    for source in ["Cargo.toml", "core", "stub"] {
        println!("cargo::rerun-if-changed={source}");
    }
    thread::scope(|scope| {
        for platform in Platform::ALL {
            let (work, folder) = (out.join(platform.name()), stubs.join(platform.name()));
            scope.spawn(move || build_stub(platform, work, &folder));
        }
    });
}

/// Only a failure for the platform that `pack` itself is built for stops the build.
fn build_stub(platform: Platform, work: PathBuf, folder: &Path) {
    let toolchain = Toolchain::new(platform, work);
    let is_own = match platform {
        Platform::Windows => env::var_os("CARGO_CFG_WINDOWS").is_some(),
        _ => is_linux_on(platform.cpu(), &variable("TARGET")),
    };
    let write = if platform == Platform::Windows { write_windows_stub } else { write_stub };
    if !is_own && !toolchain.is_installed() {
        return;
    }
    if let Err(error) = write(&toolchain, folder) {
        let name = platform.name();
        assert!(!is_own, "cannot build the {name} stub: {error}");
        let _ = fs::remove_dir_all(folder);
        println!("cargo::warning=no {name} stub: {}", error.to_string().replace('\n', " "));
    }
}
