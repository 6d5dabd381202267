//! Builds the stub for each platform that the toolchain can target. The stub is the program at the
//! start of an archive that extracts it, and `pack` embeds the stubs that are built here.
//!
//! An archive gets only the optional *parts* of the stub that it needs, such as one decoder. So the
//! stub is compiled once (`toolchain`), its sections are grouped into *pieces* by the parts that
//! need them (`partition`), and it is linked and cut into those pieces (`link`).
//!
//! The output is one directory for each platform in `OUT_DIR/stubs`. A directory for Linux holds
//! `loader`, the single-file decoder `d`, the piece `base` that every archive needs, and a file in
//! `pieces` for each other piece. The directory for Windows holds one file, `object`. If stubs from
//! an earlier build are available (`prebuilt`), this script copies those instead.

mod build {
    pub mod constants;
    pub mod link;
    pub mod partition;
    pub mod platform;
    pub mod prebuilt;
    pub mod similarity;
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
    // These builds need no stubs: the fuzz targets only read archives, and clippy runs nothing.
    if setting("CLIPPY_ARGS").is_some() || env::var_os("CARGO_CFG_FUZZING").is_some() {
        return;
    }
    if let Some(directory) = prebuilt::directory() {
        return prebuilt::copy_stubs(&directory, &stubs);
    }
    // This must come after the check for prebuilt stubs. A packaged crate lacks these directories,
    // and cargo treats a missing path as changed.
    for source in ["Cargo.toml", "core", "stub"] {
        println!("cargo::rerun-if-changed={source}");
    }
    thread::scope(|scope| {
        for platform in Platform::ALL {
            let (work, directory) = (out.join(platform.name()), stubs.join(platform.name()));
            scope.spawn(move || build_stub(platform, work, &directory));
        }
    });
}

/// Builds one platform's stub. A failure stops the build only for the platform that `pack` itself
/// is built for. For another platform it gives a warning.
fn build_stub(platform: Platform, work: PathBuf, directory: &Path) {
    let toolchain = Toolchain::new(platform, work);
    let is_required = match platform {
        Platform::Windows => env::var_os("CARGO_CFG_WINDOWS").is_some(),
        _ => is_linux_on(platform.cpu(), &variable("TARGET")),
    };
    let write = if platform == Platform::Windows { write_windows_stub } else { write_stub };
    if !is_required && !toolchain.is_installed() {
        return;
    }
    if let Err(error) = write(&toolchain, directory) {
        let name = platform.name();
        assert!(!is_required, "cannot build the {name} stub: {error}");
        let _ = fs::remove_dir_all(directory);
        println!("cargo::warning=no {name} stub: {}", error.to_string().replace('\n', " "));
    }
}
