//! `pack`'s own options, refusals and help.

use crate::support::fixtures::packed;
use crate::support::sandbox::Sandbox;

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
    for part in ["for 3005 bytes of files", "2 stored uncompressed", "memory: ", "--launcher sh"] {
        assert!(summary.contains(part), "{summary}");
    }
    let larger = sandbox.ok("seq 20000 >in/a; pack -f in --codec cm --launcher sh 2>&1");
    for part in ["% of the files' 111894 bytes", "2 compressed with cm", "or sh ./in.run"] {
        assert!(larger.contains(part), "{larger}");
    }
    assert_eq!(sandbox.ok("pack -qf in 2>&1"), "");
}

#[test]
fn name_chooses_the_directory_that_an_archive_extracts_to() {
    let sandbox = packed();

    sandbox.ok("pack in -o one.run --name app-1.0; ./one.run");
    sandbox.ok("pack in/a in/sub -o two.run --name both; ./two.run");

    sandbox.ok("same in app-1.0; test both -nt /bin/sh");
    assert_eq!(sandbox.names("both"), ["a", "sub"]);
}

#[test]
fn info_shows_all_that_will_run() {
    let sandbox = packed();
    let licence = "é\"\u{202e}\n".repeat(9000);
    sandbox.write("licence", &licence);
    sandbox.ok("pack in --license licence --env 'A=$PACK_DIR' --env B=2 -- echo 'a b'");

    let (text, json) = (sandbox.ok("pack info in.run"), sandbox.json("pack info --json in.run"));

    assert!(text.contains("command: echo \"a b\"\nenv:     A=$PACK_DIR B=2\nlicence: "), "{text}");
    assert_eq!(json["env"], serde_json::json!(["A=$PACK_DIR", "B=2"]));
    assert_eq!(json["license"], licence);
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
        "in --name a/b",
        "in --name a/",
        "in --name ..",
        "in --name .",
        "in --name ''",
        "in --name $(printf %0256d 0)",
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
            && manual.contains(".SH DESCRIPTION")
            && manual.contains("PACK EXTRACT")
            && manual.contains("PACK CACHE CLEAN")
    );
}
