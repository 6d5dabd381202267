//! Builds the stub for each CPU that the toolchain can target, for `pack` to embed.
//!
//! The stub is compiled once (`toolchain`), its sections are sorted into pieces by the parts that
//! need them (`partition`), and it is linked and cut up (`link`). Each CPU's folder in
//! `OUT_DIR/stubs` then holds `loader`, `d`, `base`, and in `pieces` a file for each other piece.

mod build {
    pub mod constants;
    pub mod likeness;
    pub mod link;
    pub mod partition;
    pub mod toolchain;
}

use std::path::PathBuf;
use std::{env, fs, thread};

use build::toolchain::{Toolchain, setting, variable};

fn main() {
    for source in ["Cargo.toml", "core", "stub"] {
        println!("cargo::rerun-if-changed={source}");
    }
    let out = PathBuf::from(variable("OUT_DIR"));
    let stubs = out.join("stubs");
    let _ = fs::remove_dir_all(&stubs);
    fs::create_dir_all(&stubs).expect("OUT_DIR is writable");
    // The fuzz targets only read archives, and clippy runs nothing.
    if env::var_os("CARGO_CFG_FUZZING").is_some() || setting("CLIPPY_ARGS").is_some() {
        return;
    }
    thread::scope(|scope| {
        for cpu in ["x86_64", "aarch64"] {
            let (work, folder) = (out.join(cpu), stubs.join(cpu));
            scope.spawn(move || {
                let toolchain = Toolchain::for_cpu(cpu, work);
                let is_own = variable("CARGO_CFG_TARGET_ARCH") == cpu;
                if !is_own && !toolchain.is_installed() {
                    return;
                }
                if let Err(error) = build::link::write_stub(&toolchain, &folder) {
                    assert!(!is_own, "cannot build the {cpu} stub: {error}");
                    let _ = fs::remove_dir_all(&folder);
                    println!(
                        "cargo::warning=no {cpu} stub: {}",
                        error.to_string().replace('\n', " ")
                    );
                }
            });
        }
    });
}
