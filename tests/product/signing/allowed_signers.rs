//! Files that list trusted keys. If `ssh-keygen` can read the same file, it must agree with pack.

use super::fixtures::{fingerprint, signed, with_keys};
use crate::support::sandbox::Sandbox;

const VERIFY: &str = "pack verify --key allowed x.run";

/// Writes the file `allowed`, with the public keys in place of ALICE and BOB.
fn allow(sandbox: &Sandbox, lines: &str) {
    let key = |name| sandbox.ok(&format!("cut -d' ' -f1,2 {name}.pub"));
    sandbox
        .write("allowed", lines.replace("ALICE", &key("alice")).replace("BOB", &key("bob")) + "\n");
}

/// Verifies `x.run.sig` for the signer a@x with `ssh-keygen` and with pack. If `refusal` is `None`,
/// both must accept it. Otherwise both must refuse it, and pack's error must contain `refusal`.
#[track_caller]
fn assert_both_agree(sandbox: &Sandbox, refusal: Option<&str>) {
    let peer = sandbox.run("ssh-keygen -Y verify -f allowed -I a@x -n file -s x.run.sig <x.run");
    assert_eq!(peer.code == Some(0), refusal.is_none(), "{}", sandbox.ok("cat allowed"));
    match refusal {
        None => assert!(sandbox.ok(&format!("{VERIFY} --signer a@x")).contains("by a@x with")),
        Some(reason) => sandbox.fails(&format!("{VERIFY} --signer a@x"), reason),
    }
}

#[test]
fn the_signers_name_comes_from_the_key_file() {
    let Some(sandbox) = signed() else { return };
    let key = fingerprint(&sandbox, "alice");
    for (lines, name) in [
        ("ALICE", ""),
        ("\u{feff}# team\r\n\r\nBOB Bob\r\n  ALICE\tAlice \"A\r", "Alice \"A with "),
        ("ALICE \x1b[2J", "\\x1b[2J with "),
        ("b@x BOB\na@x,a@y ALICE laptop", "a@x,a@y with "),
        ("\"Alice A\" ALICE", "Alice A with "),
        ("old@x valid-before=\"20010101\" ALICE\nnew@x ALICE", "new@x with "),
    ] {
        allow(&sandbox, lines);

        assert_eq!(sandbox.ok(VERIFY), format!("\"x.run\" is signed by {name}the key {key}"));
    }
}

#[test]
fn every_option_is_honoured_or_refused() {
    let Some(sandbox) = with_keys() else { return };
    sandbox.ok("pack sign --key alice --detached x.run");
    for (start, refusal) in [
        ("a@x", None),
        ("b@x,?@*", None),
        ("b@x", Some("it is not for \"a@x\"")),
        ("*,!a@*", Some("it is not for")),
        (r#"a@x NameSpaces="git,a b,f*""#, None),
        (r#"a@x namespaces="git""#, Some("do not include \"file\"")),
        (r#"a@x namespaces="*,!file""#, Some("do not include")),
        (r#"a@x namespaces="""#, Some("do not include")),
        (r#"a@x valid-after="20010101",valid-before="29990101120000Z""#, None),
        (r#"a@x valid-after="299901011200""#, Some("not valid until 299901011200")),
        (r#"a@x namespaces="file",valid-before="20010101Z""#, Some("expired at 20010101Z")),
        ("a@x cert-authority", Some("signs only certificates")),
        ("a@x no-touch-required", Some("line 1 has the unknown option")),
        ("a@x namespaces=file", Some("in double quotes")),
        (r#"a@x namespaces="file"#, Some("not closed")),
        (r#"a@x namespaces="file","#, Some("unknown option")),
        (r#"a@x namespaces="git",namespaces="file""#, Some("namespaces twice")),
        (r#"a@x namespaces="file" cert-authority"#, Some("neither a public key")),
        (r#"a@x valid-before="2999-01-01""#, Some("not YYYYMMDD")),
        (r#"a@x valid-after="20020101",valid-before="20010101""#, Some("not later than")),
    ] {
        allow(&sandbox, &format!("{start} ALICE"));

        assert_both_agree(&sandbox, refusal);
    }
}

#[test]
fn a_time_is_local_unless_it_ends_in_z() {
    let Some(sandbox) = signed() else { return };
    let soon = sandbox.ok("date -u -d '+3 hours' +%Y%m%d%H%M");
    for (suffix, zone, code) in [("", "UTC0", 0), ("", "EAST-9", 1), ("Z", "EAST-9", 0)] {
        allow(&sandbox, &format!("a@x valid-before=\"{soon}{suffix}\" ALICE"));

        assert_eq!(sandbox.run(&format!("TZ={zone} {VERIFY}")).code, Some(code), "{zone} {suffix}");
    }
}

#[test]
fn a_key_file_with_an_invalid_line_trusts_nobody() {
    let Some(sandbox) = signed() else { return };
    for (lines, reason) in [
        ("# nobody", "it holds none"),
        ("ALICE\nssh-ed25519 AAAA", "line 2 is neither"),
        ("cert-authority ALICE", "starts with options"),
        ("valid-before=20010101 ALICE", "starts with options"),
        ("from=\"10.*\",no-pty ALICE", "starts with options"),
        ("@revoked host ALICE", "unknown option"),
        ("a@x,!* ALICE", "match nobody"),
    ] {
        allow(&sandbox, lines);

        sandbox.fails(VERIFY, reason);
    }
    sandbox.fails("pack verify --key alice x.run", "it is a private key");
    sandbox.fails("pack verify --key alice.pub --signer alice x.run", "no principals");
    sandbox.fails("pack verify --key /dev/zero x.run", "too long");
}

/// Bob certifies Alice's key, and she signs with the certificate.
fn sign_with_certificate(sandbox: &Sandbox, options: &str) {
    sandbox.ok(&format!(
        "ssh-keygen -q -s bob -I id {options} alice.pub
        ssh-keygen -Y sign -n file -f alice-cert.pub <x.run >x.run.sig"
    ));
}

#[test]
fn a_certificate_is_accepted_only_as_the_line_of_its_authority_allows() {
    let Some(sandbox) = with_keys() else { return };
    let authority = "*@x cert-authority BOB";
    for (options, line, refusal) in [
        ("-n a@x", authority, None),
        ("-n a@x -V -1d:+1d", authority, None),
        ("-n a@x -V -2d:-1d", authority, Some("has expired")),
        ("-n a@x -V +1d:+2d", authority, Some("not valid yet")),
        ("-n a@x -h", authority, Some("a host's")),
        ("-n b@x", authority, Some("for nobody")),
        ("", authority, Some("for nobody")),
        ("-n a@x", "*@y cert-authority BOB", Some("for nobody")),
        ("-n a@x", "*@x BOB", Some("not a cert-authority")),
        ("-n a@x", "*@x cert-authority ALICE", Some("does not list")),
        ("-n a@x", "*@x cert-authority,namespaces=\"git\" BOB", Some("do not include")),
    ] {
        sign_with_certificate(&sandbox, options);
        allow(&sandbox, line);

        assert_both_agree(&sandbox, refusal);
    }
}

#[test]
fn a_certificate_gives_the_name_and_cannot_be_altered_or_restricted() {
    let Some(sandbox) = with_keys() else { return };
    allow(&sandbox, "*@x cert-authority BOB");
    sign_with_certificate(&sandbox, "-n a@y,a@x");

    let said = sandbox.ok("cat x.run x.run.sig | pack verify --key allowed -");
    assert!(said.ends_with(&format!("by a@x with the key {}", fingerprint(&sandbox, "alice"))));

    sandbox.ok(r"{ head -n 1 x.run.sig
        sed '1d;$d' x.run.sig | base64 -d | LC_ALL=C sed s/a@y/b@x/ | base64 -w 70
        tail -n 1 x.run.sig; } >altered");
    sandbox.fails(&format!("{VERIFY} --signature altered"), "certificate cannot be verified");
    sandbox.fails("pack verify --key alice-cert.pub x.run", "is a certificate");
    sign_with_certificate(&sandbox, "-n a@x -O force-command=true");
    sandbox.fails(VERIFY, "critical options");
}

#[test]
fn mutated_keys_and_signatures_never_crash_or_name_another_signer() {
    let Some(sandbox) = with_keys() else { return };
    sign_with_certificate(&sandbox, "-n a@x");
    allow(&sandbox, "\"é*,*@x\" cert-authority,namespaces=\"f*\",valid-after=\"20010101Z\" BOB c");
    let alice_fingerprint = fingerprint(&sandbox, "alice");
    for name in ["allowed", "x.run.sig"] {
        let good = sandbox.read(name);
        for at in 0..good.len() {
            for other in [&b""[..], b"\"", b" ", b"A", b"/", "é".as_bytes()] {
                sandbox.write(name, [&good[..at], other, &good[at + 1..]].concat());

                let verdict = pack::Reader::new(sandbox.path("x.run"))
                    .trust(sandbox.path("allowed"))
                    .verify();

                assert!(verdict.ok().is_none_or(|signer| signer.fingerprint == alice_fingerprint));
            }
        }
        sandbox.write(name, good);
    }
}
