//! The stub's binary. All of it, the entry point too, comes from the library built without
//! `packer`.
#![cfg_attr(not(feature = "packer"), no_std, no_main)]

use pack as _;

#[cfg(feature = "packer")]
fn main() -> std::process::ExitCode {
    eprintln!("pack-stub: build it with --no-default-features, as build.rs does");
    std::process::ExitCode::FAILURE
}
