//! An archive and a signing key read a passphrase alike, and explain a wrong one alike.

use super::fixtures::{PASSPHRASE, with_passphrase};
use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

const READERS: [&str; 4] = [
    "./x.run --check",
    "pack check x.run",
    "pack -f in --from x.run --encrypt -o update.run",
    "pack sign --key key --detached x.run",
];

fn archive_and_key() -> Option<Sandbox> {
    let sandbox = has("ssh-keygen").then(|| with_passphrase(""))?;
    sandbox.ok(&format!(
        "pack in --encrypt --passphrase-file pw -o x.run
        ssh-keygen -q -t ed25519 -a 1 -N '{PASSPHRASE}' -f key"
    ));
    Some(sandbox)
}

#[test]
fn a_file_from_a_windows_editor_is_read_everywhere() {
    let Some(sandbox) = archive_and_key() else { return };
    let line = format!("\u{feff}{PASSPHRASE}\r\n");
    sandbox.write("utf8", &line);
    sandbox.write("utf16", line.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());

    for reader in READERS {
        sandbox.ok(&format!("{reader} --passphrase-file utf8; {reader} --passphrase-file utf16"));
    }
}

#[test]
fn a_wrong_passphrase_gets_a_hint_about_what_cannot_be_seen() {
    let Some(sandbox) = archive_and_key() else { return };
    for (wrong, hints) in [
        ("plain words", [false, false]),
        ("word ", [true, false]),
        ("e\u{301}", [false, true]),
        (" \u{e9}", [true, true]),
    ] {
        sandbox.write("wrong", wrong);
        for reader in READERS {
            let said = sandbox.ok(&format!("exits 1 {reader} --passphrase-file wrong 2>&1"));

            assert!(said.contains("wrong"), "{said}");
            assert_eq!(["a space", "non-ASCII"].map(|hint| said.contains(hint)), hints, "{said}");
        }
    }
}
