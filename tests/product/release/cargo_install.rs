//! `cargo install` of the latest commit gives a `pack` that still works after its sources are
//! removed.

use std::process::Command;

use crate::support::prerequisites::{has, is_there, runs_all};
use crate::support::sandbox::Sandbox;

/// Cargo gets a separate CARGO_HOME, because it would leave its checkout in the user's CARGO_HOME.
/// Symlinks give it the user's settings and downloaded crates.
const INSTALL: &str = r#"
    mkdir cargo
    for name in config config.toml registry; do
        users=${CARGO_HOME:-$HOME/.cargo}/$name
        if [ -e "$users" ]; then ln -s "$users" cargo; fi
    done
    export CARGO_HOME="$PWD/cargo"

    # Stubs for the other processor would only take time.
    unset PACK_RUSTC_AARCH64

    # This also covers an installation from a path: cargo checks the sources out and builds them
    # there.
    git clone --quiet "$0" sources
    cargo install --quiet --locked --profile quick --target-dir target --root installed \
        --git "file://$PWD/sources" pack
    rm -rf sources target cargo"#;

#[test]
fn pack_installed_from_git_works_without_its_sources() {
    if !is_there(runs_all(), "PACK_TEST_ALL, since it builds pack again") || !has("git") {
        return;
    }
    let sandbox = Sandbox::with_script("echo ran");

    // Cargo needs the user's own environment, which the sandbox's shell does not have.
    let installed = Command::new("sh")
        .args(["-ec", INSTALL, env!("CARGO_MANIFEST_DIR")])
        .current_dir(sandbox.path(""))
        .env("TMPDIR", sandbox.path("tmp"))
        .output()
        .unwrap();

    assert!(installed.status.success(), "{}", String::from_utf8_lossy(&installed.stderr));
    assert_eq!(sandbox.names("installed/bin"), ["pack"]);
    sandbox.ok("installed/bin/pack in -- ./run");
    assert_eq!(sandbox.ok("./in.run --target out; same in out"), "ran");
}
