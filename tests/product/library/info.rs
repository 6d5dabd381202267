//! What `pack info` and the library report about an archive and its entries.

use std::path::Path;
use std::time::{Duration, SystemTime};

use pack::{Change, Cpu, Launcher, Reader};
use serde_json::json;

use crate::support::fixtures::packed;
use crate::support::golden_files::GOLDEN;
use crate::support::prerequisites::{has, is_there};
use crate::support::sandbox::Sandbox;

const OWN: &str = std::env::consts::ARCH;

/// The text, the JSON and the library must all give this launcher and these processors.
#[track_caller]
fn assert_launcher(sandbox: &Sandbox, archive: &str, launcher: &str, processors: &[&str]) {
    let text = sandbox.ok(&format!("pack info {archive}"));
    let json = sandbox.json(&format!("pack info --json {archive}"));
    let info = Reader::new(sandbox.path(archive)).info().unwrap();

    let line = format!("launcher: {launcher}, for {}", processors.join(", "));
    assert!(text.lines().any(|shown| shown == line), "{text}");
    assert_eq!((&json["launcher"], &json["processors"]), (&json!(launcher), &json!(processors)));
    assert_eq!(format!("{:?}", info.launcher.unwrap()).to_lowercase(), launcher);
    assert_eq!(
        format!("{:?}", info.processors).to_lowercase(),
        format!("[{}]", processors.join(", "))
    );
}

fn has_stubs(platform: &str) -> bool {
    is_there(Sandbox::new().ok("pack stubs").contains(platform), &format!("the {platform} stubs"))
}

#[test]
fn every_launcher_is_recognised_even_if_encrypted() {
    let sandbox = Sandbox::with_script("");
    sandbox.write("pw", "several words\n");
    for launcher in ["elf", "sh", "pipe"] {
        sandbox.ok(&format!("pack -f --launcher {launcher} --app in -o x.run -- ./run"));
        sandbox.ok(&format!("pack -f --launcher {launcher} --encrypt --passphrase-file pw in"));

        assert_launcher(&sandbox, "x.run", launcher, &[OWN]);
        let encrypted = sandbox.json("pack info --json --passphrase-file pw in.run");
        assert!(encrypted["launcher"] == launcher && encrypted["processors"] == json!([OWN]));
    }
}

#[test]
fn a_signature_does_not_hide_the_launcher() {
    if !has("ssh-keygen") {
        return;
    }
    let sandbox = Sandbox::with_script("");

    sandbox.ok("ssh-keygen -q -t ed25519 -N '' -f key");
    sandbox.ok("pack --launcher sh in; pack sign --key key in.run");

    assert_launcher(&sandbox, "in.run", "sh", &[OWN]);
}

#[test]
fn every_stub_behind_a_script_is_found() {
    if !has_stubs("aarch64") || !has_stubs("x86_64") {
        return;
    }
    let sandbox = Sandbox::with_script("");
    for launcher in ["sh", "pipe"] {
        sandbox.ok(&format!("pack -f --launcher {launcher} --arch aarch64,x86_64 in"));

        assert_launcher(&sandbox, "in.run", launcher, &["x86_64", "aarch64"]);
    }
    sandbox.ok("pack -f --arch aarch64 in");
    assert_launcher(&sandbox, "in.run", "elf", &["aarch64"]);
}

#[test]
fn a_windows_launcher_is_recognised() {
    if !has_stubs("windows") {
        return;
    }
    let sandbox = Sandbox::with_script("");

    sandbox.ok("pack --os windows in -o x.exe");

    assert_launcher(&sandbox, "x.exe", "exe", &["x86_64"]);
}

#[test]
fn the_packaging_date_cannot_add_a_processor() {
    let sandbox = Sandbox::with_script("");

    sandbox
        .ok(r"pack makeself --packaging-date $'aarch64) x86_64) \x7fELF\n\n#\n' in x.run L ./run");

    assert_launcher(&sandbox, "x.run", "sh", &[OWN]);
}

#[test]
fn the_launchers_of_earlier_releases_are_recognised() {
    let sandbox = Sandbox::new();
    for (name, launcher) in [("installer.run", "elf"), ("streams.run", "elf"), ("app-sh.run", "sh")]
    {
        assert_launcher(&sandbox, &format!("{GOLDEN}/{name}"), launcher, &["x86_64"]);
    }
    let encrypted = Reader::new(format!("{GOLDEN}/encrypted-app-sh.run"));
    let info = encrypted.passphrase("grüne Äpfel 42").info().unwrap();
    assert_eq!((info.launcher, info.processors), (Some(Launcher::Sh), vec![Cpu::X86_64]));
}

#[test]
fn a_missing_or_unknown_launcher_is_no_error() {
    let sandbox = packed();
    let mut archive = sandbox.read("x.run");
    // The ELF header's processor, changed to one that does not exist.
    archive[18..20].fill(0xff);
    sandbox.write("unknown.run", archive);

    for archive in ["unknown.run".into(), format!("{GOLDEN}/update.payload")] {
        let json = sandbox.json(&format!("pack info --json {archive}"));

        assert_eq!((&json["launcher"], &json["processors"]), (&json!(null), &json!([])));
        assert!(sandbox.ok(&format!("pack info {archive}")).contains("launcher: none"));
    }
}

#[test]
fn pack_info_starts_with_the_lines_of_the_archives_own_info() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("echo terms >licence; cp -a in old; echo new >in/new");
    for options in [
        "in",
        "--from old in",
        r"--label $'a\e\xff' --license licence --env 'A=b c' --before ./run --cleanup ./run \
          --need-root in -- ./run '' '100% sure'",
    ] {
        sandbox.ok(&format!("pack -f -o x.run {options}"));

        let (own, from_pack) = (sandbox.ok("./x.run --info"), sandbox.ok("pack info x.run"));

        assert!(from_pack.starts_with(&format!("{own}\nmode: ")), "{own}\n\n{from_pack}");
    }
}

#[test]
fn entries_have_times_and_link_targets() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir in; echo a >in/a; ln in/a in/b; ln -s ../far in/c; echo d >in/d
        touch -d @1000000000 in/a; touch -d @-86400 in/d; pack in");

    let entries = pack::list(sandbox.path("in.run")).unwrap();

    let targets: Vec<_> = entries.iter().map(|entry| entry.link_target.as_deref()).collect();
    assert_eq!(targets, [None, Some(Path::new("a")), Some(Path::new("../far")), None]);
    let epoch = SystemTime::UNIX_EPOCH;
    assert_eq!(entries[0].modified, Some(epoch + Duration::from_secs(1_000_000_000)));
    assert_eq!(entries[3].modified, Some(epoch - Duration::from_secs(86400)));
}

#[test]
fn an_entry_that_an_update_removes_has_no_time() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "mkdir old new; echo a >old/a; ln old/a old/b; echo c >new/c; pack --from old new -o x.run",
    );

    let entries = pack::list(sandbox.path("x.run")).unwrap();

    let times: Vec<_> =
        entries.iter().map(|entry| (entry.change, entry.modified.is_some())).collect();
    let removed = (Some(Change::Removed), false);
    assert_eq!(times, [(Some(Change::Added), true), removed, removed]);
}

#[test]
fn the_kit_says_what_it_is_for() {
    let said = Sandbox::new().ok("pack kit tools 2>&1");

    assert!(said.contains("a machine that does not have pack"), "{said}");
    assert!(said.contains("tools/compress.sh FILE"), "{said}");
}
