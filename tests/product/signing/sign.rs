//! `pack sign`, and how the other commands treat a signed archive.

use super::fixtures::{fingerprint, signed, with_keys};
use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

#[test]
fn every_kind_of_key_works_both_ways_with_ssh_keygen() {
    let Some(sandbox) = with_keys() else { return };
    for kind in ["ed25519", "ecdsa -b 256", "ecdsa -b 384", "ecdsa -b 521", "rsa -b 2048"] {
        sandbox.ok(&format!("rm -f key key.pub; ssh-keygen -q -t {kind} -N '' -C me -f key"));

        sandbox.ok(r#"cp x.run y.run; pack sign --key key --detached y.run; cmp x.run y.run
            echo "me $(cat key.pub)" >allowed
            ssh-keygen -Y verify -f allowed -I me -n file -s y.run.sig <y.run
            for hash in sha256 sha512; do
                ssh-keygen -Y sign -n file -O hashalg=$hash -f key <x.run >y.run.sig
                pack verify --key key.pub y.run
                cat x.run y.run.sig | pack verify --key key.pub -
            done
            rm y.run.sig; pack sign --key key y.run"#);

        let expected =
            format!("\"y.run\" is signed by me with the key {}", fingerprint(&sandbox, "key"));
        assert_eq!(sandbox.ok("pack verify --key key.pub y.run"), expected);
    }
}

#[test]
fn a_passphrase_comes_from_a_file_and_a_wrong_one_changes_nothing() {
    let Some(sandbox) = with_keys() else { return };
    sandbox.ok(r"ssh-keygen -q -p -a 1 -N 'open é' -f alice; cp x.run plain.run
        echo shut >wrong; printf 'open é\r\nmore\n' >right");

    sandbox.fails("pack sign --key alice x.run", "hint: pass --passphrase-file");
    sandbox.fails("pack sign --key alice --passphrase-file wrong x.run", "passphrase is wrong");
    sandbox.fails("pack sign --key alice --passphrase-file /dev/zero x.run", "too long");
    sandbox.ok("cmp x.run plain.run");

    sandbox.ok(
        "pack sign --key alice --passphrase-file right x.run; pack verify --key alice.pub x.run",
    );
    for cipher in ["aes128-cbc", "aes256-gcm@openssh.com", "chacha20-poly1305@openssh.com"] {
        sandbox.ok(&format!(
            "cp bob key; ssh-keygen -q -p -a 1 -Z {cipher} -N secret -f key
            printf secret | pack sign --key key --passphrase-file - x.run"
        ));
    }
}

#[test]
fn a_passphrase_is_asked_for_without_echo() {
    let Some(sandbox) = with_keys().filter(|_| has("script")) else { return };
    sandbox.ok("ssh-keygen -q -p -a 1 -N sesame -f alice; : >name");

    let shown = sandbox.ok(r#"{
            await '[ -s name ] && stty -a -F "$(<name)" | grep -w -- -echo >/dev/null'
            echo sesame
        } | script -qec 'tty >name; pack sign --key alice x.run' /dev/null"#);

    assert!(shown.contains("Passphrase for \"alice\": ") && !shown.contains("sesame"), "{shown}");
    sandbox.ok("pack verify --key alice.pub x.run");
}

#[test]
fn an_unusable_key_or_archive_is_refused_and_no_file_changes() {
    let Some(sandbox) = with_keys() else { return };
    sandbox.ok("ssh-keygen -q -t ecdsa -m PEM -N '' -f pem; sed 3d alice >cut-key
        cp bob des; ssh-keygen -q -p -a 1 -Z 3des-cbc -N secret -f des; echo secret >secret
        head -c -10 x.run >cut.run; { cat x.run; printf data; } >more.run; echo gpg >x.run.sig");
    let state = "find . -type f -exec cksum {} + | sort";
    let before = sandbox.ok(state);

    for (arguments, reason) in [
        ("alice.pub x.run", "it is a public key"),
        ("pem x.run", "PEM format"),
        ("cut-key x.run", "it is damaged"),
        ("des --passphrase-file secret x.run", "not supported"),
        ("x.run alice", "not an OpenSSH private key"),
        ("missing x.run", "no such file"),
        ("alice in/a", "not a pack archive"),
        ("alice in", "it is not a file"),
        ("alice - <x.run", "it is not a file"),
        ("alice cut.run", "10 bytes are missing"),
        ("alice more.run", "4 bytes of something else"),
        ("alice --detached x.run", "hint: pass --force"),
    ] {
        sandbox.fails(&format!("pack sign --key {arguments}"), reason);
    }
    sandbox.fails("ulimit -f 8; pack sign --key alice x.run", "cannot write \"x.run\"");

    assert_eq!(sandbox.ok(state), before);
    sandbox.ok("for file in x.run more.run; do
        pack sign --key alice --detached --force $file; pack verify --key alice.pub $file; done");
}

#[test]
fn nothing_is_appended_after_authenticode() {
    let Some(sandbox) = with_keys() else { return };
    for (magic, security_directory) in [(0x10b_u16, 0x118), (0x20b, 0x128)] {
        let mut program = vec![0; 0x200];
        program[..2].copy_from_slice(b"MZ");
        program[0x3c] = 0x80;
        program[0x80..0x82].copy_from_slice(b"PE");
        program[0x98..0x9a].copy_from_slice(&magic.to_le_bytes());
        sandbox.write("bare.exe", &program);
        program[security_directory + 4] = 8;
        sandbox.write("signed.exe", &program);

        sandbox.fails("pack sign --key alice signed.exe", "and then `pack sign --detached`");
        sandbox.fails("pack sign --key alice bare.exe", "not a pack archive");
    }
}

#[test]
fn signing_again_replaces_the_signature_and_keeps_the_mode_and_a_symlink() {
    let Some(sandbox) = signed() else { return };
    let alice_fingerprint = fingerprint(&sandbox, "alice");
    sandbox.ok("cp x.run once.run; chmod 750 x.run; ln -s x.run link");

    assert_eq!(sandbox.ok("pack sign -q --key alice x.run 2>&1; cmp x.run once.run"), "");
    sandbox.exits(0, "pack sign -q --key bob link", &format!("another key, {alice_fingerprint}"));

    sandbox.ok("test -L link; pack sign --key bob plain.run; cmp x.run plain.run");
    assert_eq!(sandbox.ok("stat -c %a x.run"), "750");
    sandbox.ok("pack sign --key alice --detached x.run");
    sandbox.exits(
        0,
        "pack sign --key bob --detached x.run",
        &format!("another key, {alice_fingerprint}"),
    );
    sandbox.exits(0, "pack sign --key alice x.run", "\"x.run.sig\" was made before this change");
}

#[test]
fn a_signed_archive_runs_and_checks_with_every_launcher() {
    let Some(sandbox) = with_keys() else { return };
    sandbox.write_program("in/run", "#!/bin/sh\necho ran\n");
    for (create, starts) in [
        ("in -o y.run -- ./run", &["./y.run"][..]),
        ("--launcher sh in -o y.run -- ./run", &["./y.run", "sh y.run"]),
        ("--launcher pipe in -o y.run -- ./run", &["sh y.run", "cat y.run | sh -s --"]),
        ("makeself in y.run Label ./run", &["./y.run", "sh y.run"]),
    ] {
        sandbox.ok(&format!("rm -f y.run; pack {create}; pack sign --key alice y.run"));

        for start in starts {
            assert_eq!(sandbox.ok(start), "ran", "{create}");
            sandbox.ok(&format!("{start} --check"));
        }
        sandbox.ok("pack check y.run; pack verify --key alice.pub y.run");
    }
    sandbox.exits(2, "echo more >>y.run; ./y.run --check", "damaged");
}

#[test]
fn info_reports_a_signature_as_unchecked() {
    let Some(sandbox) = signed() else { return };

    let (with, without) = (sandbox.ok("pack info x.run"), sandbox.ok("pack info plain.run"));

    assert_eq!(
        with,
        format!("{without}\nextra:   a signature, unchecked; `pack verify` checks it")
    );
    assert_eq!(sandbox.json("pack info --json x.run")["signature"], "unchecked");
    assert!(sandbox.json("pack info --json plain.run")["signature"].is_null());
}

#[test]
fn pack_add_warns_about_the_appended_and_the_detached_signature() {
    let Some(sandbox) = signed() else { return };
    sandbox.ok("pack sign --key bob --detached x.run; echo new >new");

    let warnings = sandbox.ok("pack add -q x.run new 2>&1");

    assert!(warnings.contains("dropped the signature of \"x.run\""), "{warnings}");
    assert!(warnings.contains("\"x.run.sig\" was made before this change"), "{warnings}");
    sandbox.fails("rm x.run.sig; pack verify --key alice.pub x.run", "it is not signed");
}

#[test]
fn directories_named_sign_and_verify_are_still_packed() {
    let sandbox = Sandbox::new();
    for name in ["sign", "verify"] {
        sandbox.write(&format!("{name}/file"), name);

        sandbox.ok(&format!("pack {name}; pack {name} -f -o x.run; cmp x.run {name}.run"));

        sandbox.ok(&format!("rm -rf out; ./x.run --target out; same {name} out"));
        sandbox.fails(&format!("pack {name} --key missing x.run"), "cannot read \"missing\"");
    }
}

#[test]
fn refusing_a_makeself_option_names_packs_alternative() {
    let sandbox = Sandbox::with_script("");
    for (option, alternative) in [
        ("--sign secret", "`pack sign"),
        ("--gpg-asymmetric-encrypt-sign", "`pack sign"),
        ("--gpg-encrypt", "pass --encrypt"),
        ("--ssl-encrypt", "pass --encrypt"),
    ] {
        sandbox.fails(&format!("pack makeself {option} in x.run Label ./run"), alternative);
    }
}

#[test]
fn the_library_can_sign_verify_and_extract() {
    let Some(sandbox) = with_keys() else { return };
    sandbox.ok("ssh-keygen -q -p -a 1 -N secret -f alice");
    let [archive, alice, alice_public, bob, bob_public, out] =
        ["x.run", "alice", "alice.pub", "bob", "bob.pub", "out"].map(|name| sandbox.path(name));

    let refusal = pack::sign(&archive, &alice, None).unwrap_err();
    assert!(refusal.to_string().contains("needs a passphrase"));
    assert!(pack::sign(&archive, &alice, Some("secret")).unwrap().is_empty());
    assert!(pack::Reader::new(&archive).trust(&bob_public).extract(&out).is_err() && !out.exists());
    pack::sign_detached(&archive, &bob, None).unwrap();

    assert_eq!(
        pack::Reader::new(&archive).trust(&alice_public).verify().unwrap().name.unwrap(),
        "alice"
    );
    let reader = pack::Reader::new(&archive).trust(&bob_public);
    reader.extract(&out).unwrap();
    let signer = reader.verify().unwrap();
    assert_eq!(signer.fingerprint, fingerprint(&sandbox, "bob"));
    sandbox.ok("same in out");
}
