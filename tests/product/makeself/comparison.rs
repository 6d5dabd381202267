//! Compares `pack makeself` with Debian's makeself: the same commands must give the same results.

use crate::support::prerequisites::has;
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

/// A script that reports how it was started. It hides the name of a temporary directory, because
/// that name differs between runs.
const REPORT: &str = r#"printf 'arguments:'; printf '[%s]' "$@"; echo
    case $PWD in "$TMPDIR"/*) echo "in a temporary directory" ;; *) echo "in $PWD" ;; esac
    umask; stat -c %a .
    env | grep -E '^(USER_PWD|ARCHIVE_DIR|MS_|PACK)' | sort
    find . -mindepth 1 -type d -printf '%P %m\n' -o -printf '%P %y %m %n %s %T@ %l\n' | sort
    exit "${STATUS:-0}""#;

fn sandbox() -> Option<Sandbox> {
    let sandbox = Sandbox::with_script(&format!("exec >>\"$LOG\"\n{REPORT}"));
    sandbox.write_program("in/tidy", "#!/bin/sh\necho \"tidy $*\" >>\"$LOG\"; exit 9\n");
    sandbox.write("in/doc/long.txt", text(70_000, 1));
    sandbox.write(&format!("in/{0}/{0}", "long".repeat(20)), "far");
    sandbox.write("licence", "Be \"kind\", $USER.\n");
    sandbox.ok(
        "cd in; mkdir -p empty obj/deep .git; touch a.o obj/deep/b.o .git/HEAD .gitignore doc/c.o
        ln -s doc/long.txt soft; ln a.o hard; chmod 604 doc/long.txt",
    );
    has("makeself").then_some(sandbox)
}

/// Packs with each of the two tools, with `options` before the directory and `command` after the
/// label, and then runs the shell code `usage`. Asserts that both tools give the same log, exit
/// status and files, and returns that result.
#[track_caller]
fn compare(sandbox: &Sandbox, options: &str, command: &str, usage: &str) -> String {
    let [theirs, ours] = ["makeself", "pack makeself"].map(|tool| {
        sandbox.ok(&format!(
            r#"rm -rf user; mkdir user; export LOG=$PWD/log; : >log
            {tool} --quiet {options} in x.run 'The label' {command} >/dev/null
            cd user
            status=0; ( {usage} ) >/dev/null 2>&1 || status=$?
            echo "status $status"; cat ../log; ls -A ../tmp
            find . -mindepth 1 -type d -printf '%P %m\n' -o -printf '%P %y %m %s %l\n' | sort"#
        ))
    });
    assert_eq!(ours, theirs, "{options} {command}: {usage}");
    ours
}

#[test]
fn run_time_options_do_the_same() {
    let Some(sandbox) = sandbox() else { return };
    for usage in [
        "sh ../x.run",
        "STATUS=7 ../x.run --quiet --nox11 --nodiskspace --nochown",
        r"../x.run -- --prefix 'a  b' '' '$HOME' '*' $'\xff\n'",
        "../x.run first --keep",
        "../x.run --keep",
        "../x.run --noprogress --noexec --target deep/er",
        "../x.run --target .",
        "../x.run --prefix /opt",
        "../x.run --quiet --confirm",
        r"printf 'y\ny\n' | ../x.run --confirm",
        r"printf 'y\nn\n' | ../x.run --confirm",
        "../x.run --check && ../x.run --info && ../x.run --help && ../x.run --lsm",
        "cp ../x.run ../long.run; echo >>../long.run; sh ../long.run --check",
        "head -c -9 ../x.run >../cut.run; sh ../cut.run --check",
        "ln -s . ../user/link; cd link; ../x.run",
    ] {
        compare(&sandbox, "", "./run", usage);
    }
}

#[test]
fn packing_options_do_the_same() {
    let Some(sandbox) = sandbox() else { return };
    for (options, usage) in [
        ("--notemp", "../x.run"),
        ("--current --keep-umask", "../x.run"),
        ("--keep-umask --sha256 --nomd5 --nocrc --tar-quietly --nox11", "../x.run"),
        ("--target a/b --export-conf --xz", "../x.run"),
        ("--target '$PWD/expanded'", "../x.run"),
        ("--notemp --nooverwrite", "mkdir in; ../x.run"),
        ("--follow", "../x.run --noexec --target out"),
        ("--needroot", "../x.run"),
        ("--license licence", "echo n | ../x.run"),
        ("--license licence", r"printf 'what\ny\n' | ../x.run"),
        ("--license licence", "../x.run --accept --noexec | sed -n 1p >>../log"),
        ("--cleanup ./tidy", "STATUS=3 ../x.run --cleanup-args 'a b' user"),
        ("--cleanup ./tidy", "../x.run --noexec-cleanup"),
        ("--tar-extra '--exclude=*.o --exclude .git --owner=0 --sort=name'", "../x.run"),
        (
            "--tar-extra '--exclude=./doc --exclude=.git --exclude-vcs --exclude=deep/b.?'",
            "../x.run",
        ),
        ("--tar-extra '--mtime=2020-02-03'", "../x.run"),
    ] {
        compare(&sandbox, options, "./run stored", usage);
    }
}

/// makeself passes each file's path to tar, and tar matches these two options only against the last
/// component of a path. So makeself packs the files inside such directories.
#[test]
fn unlike_makeself_no_file_of_a_repository_or_a_backup_directory_is_packed() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.write("in/doc~/old", "");

    let [theirs, ours] = ["makeself", "pack makeself"].map(|tool| {
        sandbox.ok(&format!(
            "{tool} --quiet --tar-extra '--exclude-vcs --exclude-backups' in x.run label ./run >&2
            ./x.run --list"
        ))
    });

    for name in [".git/HEAD", "doc~/old"] {
        assert!(theirs.contains(name) && !ours.contains(name), "{name}");
    }
}

#[test]
fn a_shell_evaluates_the_stored_command() {
    let Some(sandbox) = sandbox() else { return };
    for (command, expected) in [
        ("./run 'two words' '*.o'", "[two][words][a.o][last]"),
        (r#"./run '\"one word\"' '$label'"#, "[one word][The][label][last]"),
        ("./run '$PWD' '$TMPROOT'", "[./user][./tmp][last]"),
        ("true '&&' ./run", "[last]"),
        ("./missing", "status 127"),
    ] {
        assert!(compare(&sandbox, "", command, "../x.run last").contains(expected), "{command}");
    }
}

#[test]
fn existing_files_in_the_target_are_treated_the_same() {
    let Some(sandbox) = sandbox() else { return };
    let usage = "mkdir -p out/obj real; chmod 711 out out/obj; ln -s ../real out/doc
        echo old >out/run; echo mine >out/other; ../x.run --noexec --target out";

    assert!(compare(&sandbox, "", "./run", usage).contains("real/long.txt f 604 70000"));
}

#[test]
fn tar_sees_the_same_members() {
    let Some(sandbox) = sandbox() else { return };
    for usage in [
        "../x.run --tar tf | sort >>../log",
        "../x.run --tar xf",
        "../x.run --tar xOf ./doc/long.txt | cksum >>../log",
        "../x.run --list | sort >>../log",
    ] {
        compare(&sandbox, "--tar-extra \"--numeric-owner\"", "./run", usage);
    }
}

#[test]
fn a_signal_runs_the_cleanup_script() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.write_program("in/wait", "#!/bin/sh\nkill -TERM 0\n");

    let outcome = compare(&sandbox, "--cleanup ./tidy", "./wait stored", "setsid -w ../x.run");

    assert_eq!(outcome, "status 15\ntidy stored");
}
