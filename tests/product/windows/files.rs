//! How an archive for Windows stores and extracts files, and which names it refuses.

use super::wine::{self, SETUP};
use crate::support::fixtures::CODECS;
use crate::support::forgery::Forgery;
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

#[test]
fn every_codec_extracts_on_both_systems() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/sub/日本 🦀.txt", text(50_000, 1));
    sandbox.ok("mkdir in/empty; : >in/nothing; ln in/sub/*.txt in/second");
    sandbox.ok("find in -exec touch -d @1700000000.1234567 {} +");
    for codec in CODECS {
        sandbox.ok(&format!("rm -rf out linux; pack -f --os windows --codec {codec} in"));

        sandbox
            .ok("win in.exe --target out; pack check in.exe; pack extract in.exe --target linux");

        sandbox.ok("diff -r in out; same in linux");
        assert_eq!(sandbox.ok("find out -printf '%T@\\n' | uniq"), "1700000000.1234567000");
    }
}

#[test]
fn several_threads_extract() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/file", text(5_000_000, 1));

    sandbox.ok("pack --os windows in; mkdir here; cd here; win ../in.exe");

    sandbox.ok("diff -r in here/in");
}

#[test]
fn paths_may_exceed_260_characters() {
    let Some(sandbox) = wine::sandbox() else { return };
    let deep = "a-name-of-some-length/".repeat(30);
    sandbox.write(&format!("in/{deep}file"), "deep");

    sandbox.ok(&format!("pack --os windows in; win in.exe --target out/{deep}"));

    assert_eq!(sandbox.read(&format!("out/{deep}{deep}file")), b"deep");
}

#[test]
fn a_symlink_is_stored_as_a_copy_of_its_target() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("echo real >in/real; ln -s real in/link; ln -s nowhere in/dangling");

    let outcome = sandbox.run("pack --os windows in; win in.exe --target out");

    assert!(outcome.stderr.contains("cannot keep symlinks"), "{}", outcome.stderr);
    assert_eq!(sandbox.names("out"), ["link", "probe.exe", "real"]);
    assert_eq!(sandbox.ok("stat -c %F out/link; cat out/link"), "regular file\nreal");
}

#[test]
fn names_that_windows_forbids_are_refused_when_packing() {
    for (make, reason) in [
        (r"touch 'in/a\b'", "a name cannot hold"),
        ("touch in/a:stream", "a name cannot hold"),
        ("mkdir in/sub; touch in/sub/Aux.c", "the name of a device"),
        ("touch in/end.", "cannot end in a dot"),
        ("touch in/PROGRA~1", "short name"),
        ("touch in/Ärger in/ärger", "it is the same as \"Ärger\""),
        ("touch in/$'\\xff'", "UTF-8"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("mkdir in; {make}"));

        sandbox.fails("pack --os windows in", reason);

        assert_eq!(sandbox.names(""), ["home", "in", "tmp"]);
    }
}

#[test]
fn the_stub_also_refuses_names_that_windows_forbids() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows --codec cat in");
    let stub = &sandbox.read("in.exe")[..sandbox.info("in.exe", "stub_size") as usize];
    for (root, names) in [
        ("root", &[r"..\outside"][..]),
        ("root", &["C:outside"]),
        ("root", &["nul.txt"]),
        ("root", &["name "]),
        ("root", &["LONGNA~1", "long name"]),
        ("root", &["File", "file"]),
        (r"..\outside", &["file"]),
    ] {
        let forgery = names.iter().enumerate().fold(Forgery::named(root), |forgery, (at, name)| {
            forgery.file(u64::from(at > 0), name)
        });
        sandbox.write("deep/er/x.exe", forgery.behind(stub));

        sandbox.fails("cd deep/er; win x.exe", "cannot extract");

        assert_eq!(sandbox.ok("find deep -mindepth 1"), "deep/er\ndeep/er/x.exe", "{names:?}");
    }
}

/// Wine has no junctions, but it presents a symlink to a directory as a junction.
#[test]
fn nothing_is_written_through_a_junction() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/sub/file", "new");
    sandbox.ok("pack --os windows in; mkdir out outside here; echo old >outside/file");
    sandbox.ok("ln -s ../outside out/sub; ln -s ../outside here/in");

    sandbox.fails("win in.exe --target out", "already exists");
    sandbox.fails("win in.exe --target out --overwrite", "\"sub\": it is a junction");
    sandbox.fails("cd here; win ../in.exe --overwrite", "not a directory");

    assert_eq!(sandbox.ok("ls -A outside; cat outside/file"), "file\nold");
}

#[test]
fn a_file_in_use_is_named_and_all_is_rolled_back() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("cp -r in out; echo old | tee out/a out/m out/z; cp -r out before");
    sandbox.ok("echo new | tee in/a in/b in/m in/z; pack --os windows in");

    let held = sandbox.run(r"win in/probe.exe hold 'out\m' :: in.exe --target out --overwrite");

    assert_eq!(held.stdout, "code 0x1\n");
    assert!(held.stderr.contains("\"m\": another program is using it"), "{}", held.stderr);
    sandbox.ok("diff -r before out; win in.exe --target out --overwrite; diff -r in out");
}

#[test]
fn messages_are_utf8_in_a_pipe_and_keep_their_backslashes() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows in");

    sandbox.exits(0, r"win in.exe --target 'Привет\日本'", r#"extracted to "Привет\日本""#);

    sandbox.ok("diff -r in Привет/日本");
}

#[test]
fn pack_add_keeps_the_launcher_and_checks_the_names() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("pack --os windows --admin --gui in; echo more >more; touch PROBE.EXE");

    sandbox.ok("pack add in.exe more");
    sandbox.fails("pack add in.exe PROBE.EXE", "it is the same as");

    sandbox.ok("grep -q requireAdministrator in.exe; grep -q MessageBoxW in.exe");
    sandbox.ok("win in.exe --quiet --target out; cmp more out/more");
}

#[test]
fn an_encrypted_update_applies_once_and_runs_its_command() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/sub/text-1", text(300_000, 1));
    sandbox
        .ok("echo 1 | tee in/gone in/same in/changed; cp -a in new; cp -a in out; echo key >key");
    sandbox
        .ok("rm new/gone; echo 2 >new/changed; mv new/sub/text-1 new/text-2; echo + >>new/text-2");
    sandbox.ok("pack --os windows in --encrypt --passphrase-file key
        pack --os windows --small new --from in.exe --encrypt --passphrase-file key -- probe arguments ran");
    let update = "win new.exe --passphrase-file key --target out";

    assert_eq!(sandbox.ok(update), "[ran]");

    sandbox.ok("diff -r new out");
    sandbox.exits(0, update, "is up to date");
    sandbox.fails("pack in; pack -f --os windows new --from in.run", "it is for the other system");
    sandbox
        .fails("mv new/same new/SAME; pack -f --os windows new --from in", "keep the old spelling");
}

#[test]
fn an_update_refuses_names_that_windows_forbids() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok(r"mkdir old new out; echo 1 | tee 'old/..\victim' victim; echo 2 >'new/..\planted'");
    sandbox.ok("mkdir empty; pack --os windows in --from empty --codec cat -o donor.exe");
    let stub = &sandbox.read("donor.exe")[..sandbox.info("donor.exe", "stub_size") as usize];
    for trees in ["empty --from old", "new --from empty"] {
        sandbox.ok(&format!("pack -f {trees} --codec cat -o x.run"));
        let payload = &sandbox.read("x.run")[sandbox.info("x.run", "stub_size") as usize..];
        sandbox.write("x.exe", [stub, payload].concat());

        sandbox.fails("win x.exe --target out", "a name cannot hold");
    }
    assert!(sandbox.path("victim").exists() && !sandbox.path("planted").exists());
}

#[test]
fn a_deflated_file_is_rebuilt() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("text", text(1_000_000, 1));
    sandbox.ok("gzip -c text >in/text.gz; pack --os windows --small in");

    sandbox.ok("win in.exe --target out");

    sandbox.ok("diff -r in out");
    assert!(sandbox.info("in.exe", "payload_size") < sandbox.size("in/text.gz"));
}

#[test]
fn the_current_directory_may_be_a_junction() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("go.cmd", "@cd junction\r\n@..\\files.exe\r\n@..\\update.exe\r\n");
    sandbox.ok(r"mkdir real; ln -s real junction; echo 1 | tee a >b
        pack --os windows a b -o files.exe
        echo 2 >b
        pack --os windows a b --from files.exe -o update.exe");

    sandbox.ok("win cmd /c go.cmd");

    assert_eq!(sandbox.ok("cat real/*"), "1\n2");
}

#[test]
fn a_file_that_is_held_for_seconds_is_waited_for() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok("cp -r in out; echo old >out/a; echo new >in/a; pack --os windows in");

    sandbox.ok(r"win in/probe.exe scan 'out\a' :: in.exe --target out --overwrite");

    sandbox.ok("diff -r in out");
}

#[test]
fn directories_that_cannot_be_renamed_are_no_obstacle() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.ok(r"cp -a in updated; mkdir -p in/a/b/c/d/e/f in/a/empty; echo 1 | tee in/a/1 >in/a/b/c/d/e/f/2
        find in -exec touch -d @1000 {} +
        pack --os windows in
        pack --os windows in --from updated -o update.exe
        pack --os windows in -o setup.exe -- probe exit 0");
    let strictly = r"export FAULT=rename; in_tmp 'in\probe.exe' strict ::";

    for (archive, target) in [("in.exe", "out"), ("update.exe", "updated")] {
        sandbox.ok(&format!(
            "{SETUP}; {strictly} {archive} --target {target} | grep 'code 0$' | wc -l | grep 2"
        ));

        sandbox.ok(&format!("diff -r in {target}"));
        assert_eq!(sandbox.ok(&format!("find {target}/a -printf '%Ts\\n' | uniq")), "1000");
    }
    // An installer renames nothing at all.
    assert_eq!(sandbox.ok(&format!("{SETUP}; {strictly} setup.exe; ls -A tmp")), "code 0\ncode 0");
}
