//! A damaged archive gives either a clear error or exactly the right content. The error comes
//! before any command runs.

use crate::support::fixtures::{CODECS, EXTRACTORS, packed};
use crate::support::prerequisites::has;
use crate::support::samples::{Random, text, x86_code};
use crate::support::sandbox::Sandbox;

#[test]
fn a_flipped_bit_never_gives_wrong_content() {
    for (seed, codec) in (0..).zip(CODECS) {
        let sandbox = Sandbox::with_script("touch \"$USER_PWD/ran\"");
        sandbox.write("in/text", text(600, 1));
        sandbox.write("in/sub/code", x86_code(600));
        let info = sandbox
            .json(&format!("pack --codec {codec} in -o x.run -- ./run; pack info --json x.run"));
        let (archive, start) =
            (sandbox.read("x.run"), info["stub_size"].as_u64().unwrap() as usize);
        let mut random = Random(seed);
        let anywhere: Vec<usize> =
            (0..120).map(|_| start + random.below(archive.len() - start)).collect();
        for at in (start..start + 33).chain(archive.len() - 24..archive.len()).chain(anywhere) {
            let mut mutant = archive.clone();
            mutant[at] ^= 1 << random.below(8);
            sandbox.write(&format!("mutants/{at}"), mutant);
        }
        let refused = sandbox.ok(r#"cp -r mutants programs; chmod +x programs/*
            for mutant in programs/*; do
                case $(code $mutant --target out 2>said) in
                0) same in out; rm -r out ran ;;
                1) grep -q damaged said; [ ! -e out ]; [ ! -e ran ]; echo $mutant ;;
                *) echo $mutant crashed >&2; exit 1 ;;
                esac
            done"#);
        assert!(refused.lines().count() > 120, "{codec}");
    }
}

#[test]
fn a_truncated_download_says_how_much_is_missing() {
    let sandbox = packed();
    let payload =
        sandbox.json("cp x.run whole; pack info --json x.run")["payload_size"].as_u64().unwrap();
    for extract in EXTRACTORS {
        let cut = |bytes: u64| format!("head -c -{bytes} whole >x.run; {extract} --target out");
        for missing in [1, 24, 300, payload - 32] {
            sandbox.fails(&cut(missing), &format!("it is incomplete, {missing} bytes are missing"));
        }
        sandbox.fails(&cut(payload), "it is incomplete, at least 32 bytes are missing");
    }
    assert!(!sandbox.path("out").exists());
}

#[test]
fn bytes_that_a_signing_tool_appends_are_ignored() {
    let sandbox = packed();
    sandbox.ok("seq 1000 >>x.run");

    sandbox.ok("pack check x.run; ./x.run --target out");

    sandbox.ok("same in out");
}

#[test]
fn strip_leaves_a_working_archive() {
    if !has("strip") {
        return;
    }
    let sandbox = packed();

    let outcome = sandbox.run("strip x.run");

    // strip may refuse a program that has no sections.
    assert!(
        outcome.code == Some(0) || outcome.stderr.contains("no sections"),
        "{}",
        outcome.stderr
    );
    sandbox.ok("./x.run --target out; same in out");
}

#[test]
fn check_notices_an_altered_stub_and_extract_still_works() {
    let sandbox = packed();
    sandbox.ok("printf altered | dd of=x.run bs=1 seek=5000 conv=notrunc");

    sandbox.fails("pack check x.run", "its stub is damaged");
    sandbox.ok("pack extract x.run --target out; same in out");
}
