//! The ARM64 stubs, run under QEMU.

use crate::support::fixtures::{CODECS, varied};
use crate::support::golden_files::{GOLDEN, verify};
use crate::support::prerequisites::{has, is_there};
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

const QEMU: &str = "qemu-aarch64-static";

fn can_run_arm64() -> bool {
    is_there(Sandbox::new().ok("pack stubs").contains("aarch64"), "the aarch64 stubs") && has(QEMU)
}

#[test]
fn an_encrypted_archive_extracts() {
    if !can_run_arm64() {
        return;
    }
    let sandbox = varied();
    sandbox.ok("echo words >pw; pack --arch aarch64 --encrypt --passphrase-file pw in");

    sandbox.ok(&format!("{QEMU} in.run --passphrase-file pw --target out"));

    sandbox.ok("same in out");
}

#[test]
fn every_codec_extracts() {
    if !can_run_arm64() {
        return;
    }
    let sandbox = varied();
    for codec in CODECS {
        sandbox.ok(&format!("pack -f --arch aarch64 --codec {codec} in"));

        sandbox.ok(&format!("{QEMU} in.run --target {codec}"));

        sandbox.ok(&format!("same in {codec}"));
    }
}

#[test]
fn several_threads_extract() {
    let sandbox = Sandbox::new();
    sandbox.write("in/file", text(5_000_000, 1));
    if can_run_arm64() {
        sandbox.ok(&format!("pack --arch aarch64 in; {QEMU} in.run --target out; same in out"));
    }
}

#[test]
fn installers_and_apps_run() {
    if !can_run_arm64() {
        return;
    }
    let sandbox = Sandbox::with_script("echo \"$@\"; exit 4");
    for mode in ["", "--app"] {
        sandbox.ok(&format!("pack -f --arch arm64 {mode} in -- ./run stored"));

        assert_eq!(sandbox.ok(&format!("exits 4 {QEMU} in.run given")), "stored given");
    }
}

#[test]
fn the_kits_decoder_restores_the_golden_frames() {
    if can_run_arm64() && has("bzip2") {
        let sandbox = Sandbox::new();
        sandbox.ok("pack kit --arch aarch64 .; bzip2 -d d.bz2; chmod +x d");
        verify(&sandbox, |name| {
            (!name.contains("zstd")).then(|| format!("{QEMU} d {GOLDEN}/{name}"))
        });
    }
}

#[test]
fn an_archive_for_two_processors_picks_the_stub_that_uname_names() {
    if !can_run_arm64() {
        return;
    }
    let Some(sandbox) = Sandbox::with_script("").isolated() else { return };
    sandbox.ok("pack --arch x86_64,aarch64 in; pack check in.run");
    // These mocks make the launcher unpack the ARM64 stub, leave a copy of it for the test, and
    // stop.
    sandbox.write_program("bin/uname", "#!/bin/sh\necho aarch64\n");
    sandbox.write_program("bin/chmod", "#!/bin/sh\ncp \"$2\" .pack-stub; exit 1\n");

    sandbox.ok("sh in.run --target out");
    sandbox.fails("PATH=$PWD/bin:$PATH dash in.run", "cannot start");
    sandbox.ok("mkdir private; install .pack-stub private");
    sandbox.ok(&format!("{QEMU} private/.pack-stub in.run --target arm"));

    sandbox.ok("same in out; same in arm");
    assert!(!sandbox.path("private").exists());
}

/// Unlike the x86-64 stub, the ARM64 stub contains the names of source files.
#[test]
fn the_stub_does_not_name_the_builders_registry() {
    let linked = std::fs::read(concat!(env!("OUT_DIR"), "/aarch64/stub.linked"));
    if !is_there(linked.is_ok(), "an ARM64 stub from this build") {
        return;
    }

    assert!(!String::from_utf8_lossy(&linked.unwrap()).contains("/registry/src/"));
}
