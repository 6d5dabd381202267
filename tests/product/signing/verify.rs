//! `pack verify`, `pack extract --verify`, and the commands that docs/signing.md shows.

use xxhash_rust::xxh64::xxh64;

use super::fixtures::{fingerprint, signed, with_keys};
use crate::support::golden_files::GOLDEN;
use crate::support::prerequisites::has;
use crate::support::samples::noise;
use crate::support::sandbox::Sandbox;

const SIGNING_DOC: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/signing.md"));

fn code_blocks(language: &str) -> Vec<&'static str> {
    let starts = SIGNING_DOC.split("\n```").filter_map(|text| text.strip_prefix(language));
    starts.map(str::trim_start).collect()
}

#[test]
fn the_documented_example_prints_what_it_shows() {
    let Some(sandbox) = with_keys() else { return };
    let example = code_blocks("console").join("\n");
    let (commands, shown): (Vec<_>, Vec<_>) = example.lines().partition(|it| it.starts_with("$ "));

    let printed = sandbox.ok(&format!("exec 2>&1\n{}", commands.join("\n").replace("$ ", "")));

    let documented_key = shown[0].rsplit(' ').next().unwrap();
    assert_eq!(
        printed.replace(&fingerprint(&sandbox, "release"), documented_key),
        shown.join("\n")
    );
    sandbox.ok("same in out");
}

#[test]
fn the_documented_commands_verify_both_forms_with_ssh_keygen_alone() {
    let Some(sandbox) = signed().filter(|_| has("busybox")) else { return };
    let [sign, allow, detached, appended] = code_blocks("sh")[..] else {
        panic!("expected four sh blocks")
    };
    // The archive stores another signature as plain text, just before its own signature.
    sandbox.ok(&format!("cp alice release; cp alice.pub release.pub; {allow}
        tail -n 6 x.run >in/sub/z; pack -f --codec cat in -o plain.run
        mkdir small; for tool in sed head tail wc; do ln -s $(command -v busybox) small/$tool; done"));
    for (signing, lines) in [
        ("pack sign --key release --detached x.run", detached),
        ("pack sign --key release x.run", appended),
        (sign, appended),
    ] {
        sandbox.write("lines", lines);
        sandbox.ok(&format!("rm -f x.run*; cp plain.run x.run\n{signing}\ncp x.run good"));

        sandbox.ok("pack verify --key allowed_signers x.run");
        for shell in ["sh", "PATH=$PWD/small:$PATH sh"] {
            let said = sandbox.ok(&format!("cp good x.run; {shell} lines"));
            assert!(said.starts_with("Good \"file\" signature for alice@example.com"), "{said}");
            for change in ["echo more >>x.run", "printf X | dd of=x.run bs=1 seek=900 conv=notrunc"]
            {
                sandbox.ok(&format!("cp good x.run; {change}"));
                assert_eq!(sandbox.run(&format!("{shell} lines")).code, Some(255), "{change}");
            }
        }
    }
}

#[test]
fn any_changed_missing_or_added_byte_fails() {
    let Some(sandbox) = signed() else { return };
    let verifies = |bytes: &[u8]| {
        sandbox.write("y.run", bytes);
        pack::Reader::new(sandbox.path("y.run")).trust(sandbox.path("alice.pub")).verify().is_ok()
    };
    let (signed, plain) = (sandbox.read("x.run"), sandbox.read("plain.run"));
    for good in [&signed, &plain] {
        if good == &plain {
            sandbox.write("y.run.sig", &signed[plain.len()..]);
        }
        assert!(verifies(good));

        for at in (0..plain.len()).step_by(499).chain(plain.len() - 30..good.len()) {
            let (before, byte, after) = (&good[..at], good[at], &good[at + 1..]);
            for bit in 0..8 {
                assert!(!verifies(&[before, &[byte ^ 1 << bit], after].concat()), "{at} {bit}");
            }
            assert!(!verifies(before), "cut at {at}");
            assert!(!verifies(&[before, after].concat()), "{at} is missing");
            assert!(!verifies(&[before, &[byte, b'\n'], after].concat()), "added after {at}");
        }
    }
}

#[test]
fn each_failure_names_its_cause_and_extracts_nothing() {
    let Some(sandbox) = signed() else { return };
    let by_alice = "ssh-keygen -q -Y sign -f alice <plain.run";
    for (make, reason) in [
        ("cp plain.run y.run", "it is not signed"),
        (
            "cp plain.run y.run; echo more >>y.run",
            "5 bytes that follow the archive are no signature",
        ),
        ("cp plain.run y.run; pack sign --key bob y.run", "which \"alice.pub\" does not list"),
        ("cp x.run y.run; echo >>y.run", "bytes were added after it"),
        ("head -c -7 plain.run >y.run", "7 bytes are missing"),
        ("pack in -o y.run; tail -n 6 x.run >>y.run", "does not match its signature"),
        ("cp plain.run y.run; echo gpg >y.run.sig", "is no OpenSSH signature"),
        (&format!("cp plain.run y.run; {by_alice} -n git >y.run.sig"), "namespace \"git\""),
        (&format!("pack in -o y.run; {by_alice} -n file >y.run.sig"), "in \"y.run.sig\", so"),
    ] {
        sandbox.ok(&format!("rm -f y.run y.run.sig; {make}"));

        sandbox.fails("pack verify --key alice.pub y.run", reason);
        sandbox.fails("pack extract --verify alice.pub y.run --target out", reason);

        assert!(!sandbox.path("out").exists() && sandbox.names("tmp").is_empty());
    }
}

#[test]
fn either_of_two_signers_is_enough_unless_a_signature_is_named() {
    let Some(sandbox) = signed() else { return };

    sandbox.ok("pack sign --key bob --detached x.run; sed 's/$/\r/' x.run.sig >mailed");

    sandbox.ok("pack verify --key alice.pub x.run; pack verify --key bob.pub x.run
        cat x.run | pack extract --verify bob.pub --signature mailed - --target out; same in out");
    sandbox.fails("pack verify --key alice.pub --signature mailed x.run", "does not list");
    sandbox.exits(2, "pack extract --signature mailed x.run", "--verify");
    sandbox.exits(2, "pack extract --signer bob x.run", "--verify");
}

#[test]
fn a_payload_that_pack_cannot_read_can_still_be_signed_and_verified() {
    let Some(sandbox) = with_keys() else { return };
    let (start, mut bytes) = (sandbox.info("x.run", "stub_size") as usize, sandbox.read("x.run"));
    let (header, rest) = bytes[start..].split_at_mut(32);
    header[7] = 99;
    let checksum = xxh64(&header[..24], 0);
    header[24..].copy_from_slice(&checksum.to_le_bytes());
    rest.copy_from_slice(&noise(rest.len(), 1));
    sandbox.write("y.run", bytes);

    sandbox.ok("pack sign --key alice y.run; pack verify --key alice.pub y.run");

    sandbox.fails("pack extract --verify alice.pub y.run --target out", "newer");
}

#[test]
fn a_file_that_changes_at_any_moment_gives_the_signed_files_or_none() {
    let Some(sandbox) = with_keys().filter(|_| has("strace")) else { return };
    sandbox.write("in/a", noise(600_000, 1));
    sandbox.ok("pack -f --codec cat in -o good; pack sign --key alice good; cp -a in other");
    sandbox.write("other/a", noise(600_000, 2));
    sandbox.ok("pack --codec cat other --name in -o forged; tail -n 6 good >>forged");
    let extract = "sh -c 'echo $$ >pid; exec pack extract --verify alice.pub x.run --target out'";
    let reads = "-P $PWD/x.run -e trace=pread64";
    let count =
        sandbox.ok(&format!("cp good x.run; traced {reads} {extract}; grep -c ^pread trace"));
    let moments = (1..=count.parse().unwrap())
        .map(|read: u32| format!("{reads} -e inject=pread64:signal=STOP:when={read}"))
        .chain(["-e inject=mkdirat:signal=STOP:when=1".into()]);

    let outcomes: Vec<String> = moments
        .map(|moment| {
            sandbox.ok(&format!(
                r#"rm -rf out; : >trace; cp good x.run
                traced {moment} {extract} &
                await 'grep -q "stopped by SIGSTOP" trace'
                cat forged >x.run; kill -CONT "$(<pid)"
                if wait $!; then same in out; echo signed; else test ! -e out; echo none; fi"#
            ))
        })
        .collect();

    assert!(
        outcomes[0] == "none" && outcomes.ends_with(&["signed".into(), "signed".into()]),
        "{outcomes:?}"
    );
}

#[test]
fn an_archive_larger_than_the_memory_is_signed_and_extracted() {
    let Some(sandbox) = with_keys() else { return };
    sandbox.ok("head -c 64M /dev/urandom >in/a; pack -f --fast in -o x.run");

    sandbox.ok("ulimit -d 40000; pack sign --key alice x.run
        pack extract --verify alice.pub --threads 1 x.run --target out");

    sandbox.ok("same in out");
    sandbox.fails("ulimit -f 900; pack extract --verify alice.pub x.run", "hint: set TMPDIR");
}

#[test]
fn the_golden_signature_verifies_in_both_forms() {
    let sandbox = Sandbox::new();
    let verify = format!("pack verify --key {GOLDEN}/allowed_signers");
    let archive = format!("{GOLDEN}/installer.run");

    for line in [format!("{verify} {archive}"), format!("cat {archive}{{,.sig}} | {verify} -")] {
        assert!(sandbox.ok(&line).contains("is signed by golden@example.com with the key"));
    }
}
