//! Running an archive that has no command, and reading it with `pack`.

use crate::support::fixtures::{EXTRACTORS, packed};
use crate::support::prerequisites::{has, is_root, is_there};
use crate::support::samples::{noise, text};
use crate::support::sandbox::Sandbox;

#[test]
fn an_archive_runs_in_an_empty_chroot() {
    if !is_root() {
        return;
    }
    let sandbox = packed();
    sandbox.write("large/file", text(5_000_000, 1));
    sandbox.ok("mkdir jail; cp x.run jail; pack large -o jail/y.run");

    sandbox.ok(r"PATH=$PATH:/usr/sbin
        chroot jail /x.run
        chroot jail ./y.run --target out");

    sandbox.ok("same in jail/in; same large jail/out");
}

#[test]
fn an_archive_runs_from_the_path_through_a_symlink_and_after_a_rename() {
    let sandbox = packed();
    sandbox.ok("mkdir bin; mv x.run bin/renamed; ln -s bin/renamed link");

    sandbox.ok(r"PATH=$PWD/bin:$PATH renamed --target=a
        ./link --target b/c/d
        exec -a liar ./link --target e");

    sandbox.ok("same in a; same in b/c/d; same in e");
}

#[test]
fn an_archive_runs_where_memory_may_not_become_executable() {
    let sandbox = packed();
    let deny = [
        "import ctypes, os, sys",
        "PR_SET_MDWE, REFUSE_EXEC_GAIN = 65, 1",
        "assert ctypes.CDLL(None).prctl(PR_SET_MDWE, REFUSE_EXEC_GAIN, 0, 0, 0) == 0",
        "os.execvp(sys.argv[1], sys.argv[1:])",
    ];
    sandbox.write("deny.py", deny.join("\n"));
    if !has("python3") || !is_there(sandbox.run("python3 deny.py true").code == Some(0), "MDWE") {
        return;
    }

    sandbox.ok("python3 deny.py ./x.run --target out");

    sandbox.ok("same in out");
}

#[test]
fn list_info_help_and_check_report_without_extracting() {
    let sandbox = packed();
    assert_eq!(sandbox.ok("./x.run --list"), sandbox.ok("pack list x.run"));
    assert_eq!(
        sandbox.ok("./x.run --list | tr -s ' ' | cut -d' ' -f2-"),
        "0xb1 cm 5 a\n0 sub\n0xb1 cm 3000 sub/b"
    );
    assert!(
        sandbox.ok("./x.run --info").starts_with("label:   The label\nfiles:   2 (3005 bytes)")
    );
    assert!(sandbox.ok("./x.run --help").contains("--target DIR"));
    assert_eq!(
        sandbox.ok("./x.run --check 2>&1; pack check x.run 2>&1"),
        "\"./x.run\" is intact\n\"x.run\" is intact"
    );
    assert_eq!(sandbox.names("."), ["home", "in", "tmp", "x.run"]);
}

#[test]
fn an_archive_prints_its_label_and_target_unless_quiet() {
    let sandbox = packed();

    let printed = sandbox.ok("./x.run --target a 2>&1; ./x.run --quiet --target b 2>&1");

    assert_eq!(printed, "The label\nextracted to \"a\"");
}

#[test]
fn wrong_usage_exits_with_two() {
    let sandbox = packed();
    sandbox.exits(2, "./x.run --nonsense", "\"--nonsense\"");
    sandbox.exits(2, "./x.run --target", "needs a directory");
    sandbox.exits(2, "./x.run --target ''", "needs a directory");
}

#[test]
fn an_existing_file_stops_extraction_before_anything_is_written() {
    for extract in EXTRACTORS {
        let sandbox = packed();
        sandbox.write("out/sub/b", "mine");
        let before = sandbox.ok("describe .");

        sandbox.fails(
            &format!("{extract} --target out"),
            "cannot extract \"sub/b\": it already exists in \"out\"\nhint: pass --overwrite",
        );

        assert_eq!(sandbox.ok("describe ."), before);
        sandbox.ok(&format!("{extract} --target out --overwrite; same_contents in out"));
    }
}

#[test]
fn json_describes_each_entry_and_the_whole_archive() {
    let sandbox = packed();
    sandbox.ok(
        r"ln -s a in/soft; ln in/a in/z; echo >in/$'\xff'; pack -f --codec cm in -o x.run -- true",
    );

    let entries = sandbox.json("pack list --json x.run");
    let info = sandbox.json("pack info --json - <x.run");

    let fields = |at: usize, names: &[&str]| {
        names.iter().map(|name| entries[at][name].to_string()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(fields(0, &["path", "type", "size", "id", "codec"]), r#""a" "file" 5 177 "cm""#);
    assert_eq!(fields(1, &["type", "target", "codec"]), r#""symlink" "a" null"#);
    assert_eq!(fields(2, &["type"]), r#""directory""#);
    assert_eq!(fields(4, &["type", "size", "hard_link_to"]), r#""file" 5 "a""#);
    assert_eq!(fields(5, &["path_hex"]), r#""ff""#);
    let [stub, payload] = ["stub_size", "payload_size"].map(|key| info[key].as_u64().unwrap());
    assert_eq!(stub + payload, sandbox.size("x.run"));
    assert_eq!(info["files"], 4);
    assert_eq!(info["mode"], "installer");
    assert_eq!(info["command"][0], "true");
}

#[test]
fn only_named_paths_are_extracted_and_their_hard_links_get_content() {
    let sandbox = packed();
    sandbox.ok("ln in/a in/sub/link; ln in/a in/sub/link2; echo z >in/z; pack -f in -o x.run");

    sandbox.ok("cat x.run | pack extract - --target out ./sub/");

    assert_eq!(sandbox.names("out"), ["sub"]);
    sandbox.ok("cmp in/sub/b out/sub/b");
    assert_eq!(sandbox.ok("stat -c %h out/sub/link; cat out/sub/link2"), "2\nfirst");
    sandbox.fails(
        "pack extract x.run --target none sub/missing",
        "\"sub/missing\": it is not in \"x.run\"",
    );
}

#[test]
fn one_file_needs_only_its_own_blocks() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a", noise(3_000_000, 1));
    sandbox.write("in/b", noise(3_000_000, 2));
    sandbox.ok("pack in -o x.run; dd if=/dev/zero of=x.run bs=1 seek=100000 count=9 conv=notrunc");

    sandbox.ok("pack extract x.run --target out b; cmp in/b out/b");
    sandbox.fails("pack extract x.run --target out a", "damaged");
}

#[test]
fn listing_into_a_closed_pipe_prints_no_error() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir in; (cd in; seq -f 'a-rather-long-name-%g' 9000 | xargs touch); pack in");
    for list in ["pack list in.run", "pack list --json in.run", "./in.run --list"] {
        let outcome = sandbox.run(&format!("{list} | head -n1"));
        assert_eq!((outcome.stdout.lines().count(), outcome.stderr.as_str()), (1, ""));
    }
}

#[test]
fn names_and_labels_cannot_send_escape_sequences_to_a_terminal() {
    let sandbox = Sandbox::new();
    sandbox.ok(r#"evil=$'\e]0;x\a\xc2\x9b'
        mkdir in
        touch "in/$evil"
        ln -s "$evil" in/link
        echo "$evil" >licence
        pack in -o x.run --label "$evil" --license licence"#);
    for (show, code) in [
        ("pack list x.run", 0),
        ("pack info x.run", 0),
        ("pack list --json x.run", 0),
        ("pack info --json x.run", 0),
        ("./x.run --list", 0),
        ("./x.run", 1),
        ("./x.run --accept --target out", 0),
    ] {
        let shown = sandbox.ok(&format!("exits {code} {show} 2>&1"));

        assert!(shown.contains("]0;x"), "{show}: {shown:?}");
        assert!(!shown.contains(['\x1b', '\x07', '\u{9b}']), "{show}: {shown:?}");
    }
    assert_eq!(sandbox.json("pack info --json x.run")["label"], "\x1b]0;x\x07\u{9b}");
}

#[test]
fn a_terminal_gets_progress_bars() {
    let sandbox = Sandbox::new();
    sandbox.write("in/file", text(2_000_000, 1));
    if has("script") {
        assert!(sandbox.ok("TERM=xterm script -qec 'pack --best in' /dev/null").contains("MiB, "));
        assert!(sandbox.ok("script -qec './in.run --check' /dev/null").contains(&"#".repeat(32)));
    }
}
