//! Encrypted archives, with the passphrase in a file.

use super::fixtures::{PASSPHRASE, with_passphrase};
use crate::support::golden_files::GOLDEN;
use crate::support::samples::{noise, text};

const PACK: &str = "pack -f --encrypt --passphrase-file pw";

#[test]
fn every_command_takes_the_passphrase_and_a_wrong_one_changes_nothing() {
    let sandbox = with_passphrase("");
    sandbox.write("in/text", text(3 << 20, 1));
    sandbox.write("in/noise", noise(1 << 20, 1));
    sandbox
        .ok(&format!("{PACK} --fast in -o x.run; cp x.run before; echo wrong >bad; echo 1 >new"));

    for command in [
        "pack list x.run",
        "pack info x.run",
        "pack check x.run",
        "pack extract x.run --target out",
        "./x.run --target out",
        "pack add x.run new",
    ] {
        sandbox.fails(command, "there is no terminal\nhint: pass --passphrase-file FILE");
        sandbox.fails(&format!("{command} --passphrase-file bad"), "wrong passphrase");
        sandbox.ok("cmp x.run before; test ! -e out");
        sandbox.ok(&format!(
            "{command} --passphrase-file pw; [ ! -e out ] || same in out; rm -rf out"
        ));
    }

    sandbox.ok("./x.run --passphrase-file=pw --target out; cp -p new in; diff -r in out");
    let info = sandbox.json("pack info --json x.run --passphrase-file - <pw");
    assert!(info["format_version"] == 2 && info["encryption"]["memory_kib"] == 65536, "{info}");
    assert!(info["blocks"].as_u64() > Some(2));
}

#[test]
fn no_mode_or_launcher_passes_the_passphrase_option_to_the_command() {
    let sandbox = with_passphrase("echo \"[$*]\"");
    for (launcher, start) in
        [("elf", "./x.run"), ("sh", "sh x.run"), ("pipe", "cat x.run | sh -s --")]
    {
        for (mode, option) in [("", "--passphrase-file"), ("--app", "--pack-passphrase-file")] {
            sandbox.ok(&format!("{PACK} {mode} --launcher {launcher} in -o x.run -- ./run"));

            let printed = sandbox.ok(&format!("{start} a {option} pw b -- {option} c"));

            assert_eq!(printed, format!("[a b -- {option} c]"), "{launcher}");
            sandbox.fails(start, &format!("pass {option} FILE"));
            sandbox.exits(2, &format!("{start} {option}"), "needs a file");
        }
    }
    sandbox.fails("cat x.run | sh -s -- --pack-passphrase-file -", "that holds the archive");
    sandbox.ok("pack makeself --encrypt --passphrase-file pw in m.run Label ./run; mkdir more; touch more/new");
    sandbox.ok("pack makeself --append --passphrase-file pw more m.run; exits 1 grep -qa 'Date of packaging: [A-Z]' m.run");
    assert_eq!(sandbox.ok("./m.run --quiet --passphrase-file pw -- a"), "[a]");
    assert!(sandbox.ok("./m.run --passphrase-file pw --list").contains("new"));
}

#[test]
fn an_archive_that_is_not_encrypted_has_no_passphrase_option() {
    let sandbox = with_passphrase("echo \"$*\"");
    sandbox.ok("pack in -o x.run -- ./run; pack --app in -o app -- ./run");

    assert_eq!(sandbox.ok("./x.run --passphrase-file pw"), "--passphrase-file pw");
    assert_eq!(sandbox.ok("./app --pack-passphrase-file pw"), "--pack-passphrase-file pw");
    sandbox.fails("pack add x.run pw --passphrase-file pw", "it is not encrypted");
    sandbox.exits(2, "pack in --passphrase-file pw", "--encrypt");
    assert_eq!(sandbox.json("pack info --json x.run")["encrypted"], false);
}

#[test]
fn an_archive_reveals_no_content_and_differs_each_time_it_is_packed() {
    let sandbox = with_passphrase("");
    sandbox.ok("mv in/run in/SECRET; echo '# SECRET' >>in/SECRET; echo SECRET >terms");
    let options = "--app --codec cat --name SECRET --label SECRET --license terms --env SECRET=1";

    sandbox.ok(&format!("for out in x y; do {PACK} {options} in -o $out -- ./SECRET; done"));
    let tree = sandbox.ok("./x --pack-accept --pack-noexec --pack-passphrase-file pw");

    sandbox.ok("exits 1 grep -qa SECRET x");
    let start = sandbox.info("--passphrase-file pw x", "stub_size") as usize + 44;
    let (x, y) = (&sandbox.read("x")[start..], &sandbox.read("y")[start..]);
    assert!(!x.windows(6).any(|run| y.windows(6).any(|other| run == other)));
    assert!(tree.contains("/encrypted+encrypted-") && !tree.contains("SECRET"), "{tree}");
    assert!(sandbox.ok("pack cache list").contains("\tencrypted\t"));
    // The app needs the passphrase even when its files are in the cache.
    sandbox.fails("./x", "no terminal");
}

#[test]
fn the_same_passphrase_gives_the_same_key_in_any_text_encoding() {
    let sandbox = with_passphrase("cat");
    sandbox.ok(&format!("{PACK} in -o x.run -- ./run"));
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    for bytes in [
        PASSPHRASE.into(),
        format!("{PASSPHRASE}\r\nmore\r\n").into(),
        format!("\u{feff}{PASSPHRASE}\r\n").into(),
        utf16(format!("\u{feff}{PASSPHRASE}\r\nmore")),
    ] {
        sandbox.write("other", bytes);

        sandbox.ok("./x.run --passphrase-file other");
    }
    assert_eq!(sandbox.ok("{ cat pw; echo rest; } | ./x.run --passphrase-file -"), "rest");
    sandbox.fails("./x.run --passphrase-file <(sed 's/$/ /' pw)", "wrong passphrase");
    sandbox.fails("./x.run --passphrase-file /dev/zero", "wrong passphrase");
    sandbox.fails("./x.run --passphrase-file none", "\"none\": no such file");
}

#[test]
fn a_passphrase_that_cannot_be_typed_everywhere_is_refused() {
    let sandbox = with_passphrase("");
    for (bytes, reason) in [
        (&b""[..], "is empty"),
        (b"\r\nsecond\n", "is empty"),
        (b"gr\xfcn\n", "UTF-8"),
        (b"a\0b\n", "control"),
        (&[b'a'; 1025], "longer than 1024"),
    ] {
        sandbox.write("pw", bytes);

        sandbox.fails(&format!("{PACK} in -o x.run"), reason);

        assert!(!sandbox.path("x.run").exists());
    }
    sandbox.write("pw", "-----BEGIN KEY-----\nsecret\n");
    sandbox.exits(0, &format!("{PACK} in -o x.run"), "only the first line of \"pw\"");
}

#[test]
fn help_shows_the_passphrase_option_without_needing_the_passphrase() {
    let sandbox = with_passphrase("");
    sandbox.ok(&format!("{PACK} in -o x.run --label Hidden"));

    let (locked, open) =
        (sandbox.ok("./x.run --help"), sandbox.ok("./x.run --help --passphrase-file pw"));

    assert!(locked.contains("--passphrase-file FILE") && !locked.contains("Hidden"), "{locked}");
    assert!(open.starts_with(&locked) && open.contains("Hidden\nUsage"), "{open}");
}

#[test]
fn decryption_adds_at_most_12_kib_to_the_stub() {
    let sandbox = with_passphrase("");

    sandbox.ok(&format!("pack in -o plain.run; {PACK} in -o x.run"));

    let added = sandbox.info("--passphrase-file pw x.run", "stub_size")
        - sandbox.info("plain.run", "stub_size");
    assert!(added <= 12 << 10 || !cfg!(target_arch = "x86_64"), "{added}");
}

#[test]
fn the_library_encrypts_and_never_prompts() {
    let sandbox = with_passphrase("");
    let (builder, archive) = (pack::Builder::new(sandbox.path("in")), sandbox.path("x.run"));
    assert!(builder.clone().encrypt("").write(&archive).is_err());
    let builder = builder.encrypt(PASSPHRASE);

    builder.write(&archive).unwrap();

    assert!(!format!("{builder:?}").contains("pfel"));
    assert!(pack::list(&archive).unwrap_err().to_string().contains("it is encrypted"));
    pack::Reader::new(&archive).passphrase(PASSPHRASE).extract(sandbox.path("out")).unwrap();
    sandbox.ok("same in out; pack check x.run --passphrase-file pw");
}

#[test]
fn the_golden_archives_of_version_2_open() {
    for (name, mode) in [("encrypted-installer.run", "installer"), ("encrypted-app-sh.run", "app")]
    {
        let sandbox = with_passphrase("");
        let archive = format!("{GOLDEN}/{name} --passphrase-file pw");

        sandbox.ok(&format!("pack check {archive}; pack extract {archive}"));

        let info = sandbox.json(&format!("pack info --json {archive}"));
        assert!(info["mode"] == mode && info["label"] == "Golden" && info["blocks"] == 2, "{info}");
        assert_eq!(sandbox.read("golden/run"), b"#!/bin/sh\necho golden\n");
        sandbox.ok("seq 2000 | cmp - golden/numbers");
    }
}
