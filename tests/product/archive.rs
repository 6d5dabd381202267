//! Running an archive that has no command, and reading it with `pack`.

use crate::samples::{noise, text};
use crate::sandbox::{EXTRACTORS, Sandbox, has, is_root};

pub fn packed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/a", "first");
    sandbox.write("in/sub/b", text(3000, 1));
    sandbox.ok("pack in -o x.run --label 'The label'");
    sandbox
}

#[test]
fn it_runs_in_an_empty_chroot() {
    let sandbox = packed();
    sandbox.write("large/file", text(5_000_000, 1));
    if is_root() {
        sandbox.ok("mkdir jail; cp x.run jail; pack large -o jail/y.run; PATH=$PATH:/usr/sbin
            chroot jail /x.run; same in jail/in; chroot jail ./y.run --target out; same large jail/out");
    }
}

#[test]
fn it_runs_from_the_path_through_a_symlink_and_after_a_rename() {
    packed().ok("mkdir bin; mv x.run bin/renamed; ln -s bin/renamed link
        PATH=$PWD/bin:$PATH renamed --target=a; ./link --target b/c/d; (exec -a liar ./link --target e)
        same in a; same in b/c/d; same in e");
}

#[test]
fn it_runs_where_memory_may_not_become_executable() {
    let deny = "import ctypes, os, sys; ctypes.CDLL(None).prctl(65, 1, 0, 0, 0); os.execv(sys.argv[1], sys.argv[1:])";
    if has("python3") {
        packed().ok(&format!("python3 -c '{deny}' ./x.run --target out; same in out"));
    }
}

#[test]
fn its_options_report_without_extracting() {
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
fn it_says_its_label_and_target_unless_quiet() {
    assert_eq!(
        packed().ok("./x.run --target a 2>&1; ./x.run --quiet --target b 2>&1"),
        "The label\nextracted to \"a\""
    );
}

#[test]
fn wrong_usage_exits_with_two() {
    let sandbox = packed();
    sandbox.exits(2, "./x.run --nonsense", "\"--nonsense\"");
    sandbox.exits(2, "./x.run --target", "needs a directory");
    sandbox.exits(2, "./x.run --target ''", "needs a directory");
}

#[test]
fn an_existing_file_stops_it_before_anything_is_written() {
    for extract in EXTRACTORS {
        let sandbox = packed();
        sandbox.write("out/sub/b", "mine");
        let before = sandbox.ok("describe .");
        sandbox.fails(
            &format!("{extract} --target out"),
            "cannot extract \"sub/b\": it already exists in \"out\"\nhint: pass --overwrite",
        );
        assert_eq!(sandbox.ok("describe ."), before);
        sandbox.ok(&format!("{extract} --target out --overwrite; same in out"));
    }
}

#[test]
fn json_describes_entries_and_the_whole() {
    let sandbox = packed();
    let entries = sandbox.json("ln -s a in/soft; ln in/a in/z; echo >in/$'\\xff'; pack -f in -o x.run -- true; pack list --json x.run");
    let fields = |at: usize, names: &[&str]| {
        names.iter().map(|name| entries[at][name].to_string()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(fields(0, &["path", "type", "size", "id", "codec"]), r#""a" "file" 5 177 "cm""#);
    assert_eq!(fields(1, &["type", "target", "codec"]), r#""symlink" "a" null"#);
    assert_eq!(fields(2, &["type"]), r#""directory""#);
    assert_eq!(fields(4, &["type", "size", "hard_link_to"]), r#""file" 5 "a""#);
    assert_eq!(fields(5, &["path_hex"]), r#""ff""#);
    let info = sandbox.json("pack info --json - <x.run");
    assert_eq!(
        info["stub_size"].as_u64().unwrap() + info["payload_size"].as_u64().unwrap(),
        sandbox.size("x.run")
    );
    assert_eq!(
        (&info["files"], &info["mode"], &info["command"][0]),
        (&4.into(), &"installer".into(), &"true".into())
    );
}

#[test]
fn named_paths_extract_alone_and_bring_their_hard_links_bytes() {
    let sandbox = packed();
    sandbox.ok("ln in/a in/sub/link; ln in/a in/sub/link2; echo z >in/z; pack -f in -o x.run; cat x.run | pack extract - --target out ./sub/");
    assert_eq!(sandbox.names("out"), ["sub"]);
    assert_eq!(
        sandbox.ok("cmp in/sub/b out/sub/b; stat -c %h out/sub/link; cat out/sub/link2"),
        "2\nfirst"
    );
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
    sandbox.ok("pack in -o x.run; dd if=/dev/zero of=x.run bs=1 seek=100000 count=9 conv=notrunc
        pack extract x.run --target out b; cmp in/b out/b");
    sandbox.fails("pack extract x.run --target out a", "damaged");
}

#[test]
fn a_closed_pipe_is_quiet() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir in; (cd in; seq -f 'a-rather-long-name-%g' 9000 | xargs touch); pack in");
    for list in ["pack list in.run", "pack list --json in.run", "./in.run --list"] {
        let outcome = sandbox.run(&format!("{list} | head -n1"));
        assert_eq!((outcome.stdout.lines().count(), outcome.stderr.as_str()), (1, ""));
    }
}

#[test]
fn names_and_labels_cannot_steer_a_terminal() {
    let sandbox = Sandbox::new();
    sandbox.ok(r#"mkdir in; evil=$'\e]0;x\a\xc2\x9b'; touch "in/$evil"; ln -s "$evil" in/link; echo "$evil" >licence
        pack in -o x.run --label "$evil" --license licence"#);
    for show in [
        "pack list x.run",
        "pack info x.run",
        "pack list --json x.run",
        "pack info --json x.run",
        "./x.run --list",
        "./x.run",
        "./x.run --accept",
    ] {
        let outcome = sandbox.run(show);
        let shown = outcome.stdout + &outcome.stderr;
        assert!(
            shown.contains("]0;x") && !shown.contains(['\x1b', '\x07', '\u{9b}']),
            "{show}: {shown:?}"
        );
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
