//! `pack`'s own options, refusals and help.

use crate::fixtures::packed;
use crate::sandbox::Sandbox;

#[test]
fn an_existing_output_needs_force() {
    let sandbox = packed();
    sandbox.write("mine", "precious");
    sandbox.fails("pack in -o mine", "\"mine\": it already exists\nhint: pass --force");
    assert_eq!(sandbox.read("mine"), b"precious");
    sandbox.ok("pack create --force in -o mine; ./mine --check");
}

#[test]
fn the_summary_gives_sizes_ratio_and_codecs() {
    let sandbox = packed();
    let summary = sandbox.ok("pack in 2>&1");
    assert!(
        summary.starts_with(&format!("wrote \"in.run\": {} bytes, ", sandbox.size("in.run"))),
        "{summary}"
    );
    assert!(
        summary.contains("% of 3005")
            && summary.contains("files:  2 cm")
            && summary.contains("memory: "),
        "{summary}"
    );
    assert_eq!(sandbox.ok("pack -qf in 2>&1"), "");
}

#[test]
fn wrong_usage_exits_with_two() {
    let sandbox = packed();
    for arguments in [
        "",
        "in --codec gzip",
        "in --fast --best",
        "in --by-length 4M=bwt",
        "in --codec cm --by-length zstd",
        "in --app",
        "in --env novalue -- true",
        "in --exclude '['",
        "in --arch sparc",
        "in --launcher elf --arch x86_64,aarch64",
        "extract x.run --max-size much",
        "compress --codec cm --format hz",
    ] {
        sandbox.exits(2, &format!("pack {arguments}"), "--help");
    }
}

#[test]
fn what_is_not_an_archive_is_named() {
    let sandbox = packed();
    for subcommand in ["list", "info", "check", "extract"] {
        sandbox.fails(&format!("pack {subcommand} in/a"), "\"in/a\": it is not a pack archive");
        sandbox
            .fails(&format!("pack {subcommand} /bin/sh"), "\"/bin/sh\": it is not a pack archive");
        sandbox.fails(&format!("pack {subcommand} in"), "\"in\": it is a directory");
        sandbox.fails(&format!("pack {subcommand} missing"), "\"missing\": no such file");
    }
}

#[test]
fn every_help_has_an_example() {
    let sandbox = Sandbox::new();
    let listed = sandbox.ok(
        "pack --help | sed -n '/^Subcommands/,/^$/s/^  \\([a-z]\\+\\) .*/\\1/p' | grep -vx help",
    );
    assert!(listed.lines().count() > 10);
    for subcommand in listed.lines().chain(["", "cache list", "cache clean"]) {
        assert!(
            sandbox.ok(&format!("pack {subcommand} --help")).contains("Example"),
            "{subcommand}"
        );
    }
}

#[test]
fn completions_and_the_manual_know_the_options() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox.ok("pack completions bash >file; bash -n file; cat file").contains("--max-size")
    );
    let manual = sandbox.ok("pack man");
    assert!(
        manual.contains(".TH pack 1")
            && manual.contains("max\\-size")
            && manual.contains("PACK EXTRACT")
    );
}
