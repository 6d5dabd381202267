//! Running an installer: its temporary directory, arguments, environment and licence.

use crate::support::fixtures::{installer, packed};
use crate::support::prerequisites::{has, is_root};
use crate::support::samples::noise;
use crate::support::sandbox::Sandbox;

#[test]
fn an_installer_runs_in_a_private_directory_and_cleans_up() {
    let sandbox = installer("stat -c %a .; dirname \"$(pwd -P)\"; ls -A");

    let printed = sandbox.ok("./x.run 2>&1; TMPDIR=tmp ./x.run | sed -n 2p");

    assert_eq!(printed, "700\n./tmp\nrun\n./tmp");
    assert!(sandbox.names("tmp").is_empty());
}

#[test]
fn an_installer_cleans_up_whatever_the_command_did() {
    let sandbox = installer(
        r#"set -e
        ln -s "$USER_PWD/in" link
        mkdir -p closed/inner "$(printf 'deep/%.0s' $(seq 600))"
        seq 300 | xargs touch closed/inner/file
        chmod 0 closed/inner closed deep/deep/deep/deep/deep ."#,
    );

    sandbox.ok("ulimit -n 20; unprivileged ./x.run");

    assert!(sandbox.names("tmp").is_empty());
    assert_eq!(sandbox.names("in"), ["run"]);
}

#[test]
fn cleaning_up_stays_out_of_what_the_command_mounted() {
    let mounting = installer(r#"mkdir point; mount --bind "$USER_PWD/in" point; ls point"#);
    let Some(sandbox) = mounting.isolated() else { return };

    assert_eq!(sandbox.ok("./x.run"), "run");

    assert_eq!(sandbox.names("in"), ["run"]);
}

#[test]
fn keep_noexec_and_target_leave_the_files() {
    let sandbox = installer("pwd -P");
    sandbox.ok("mkdir b c");

    assert_eq!(sandbox.ok("./x.run --target a"), "./a");
    assert_eq!(sandbox.ok("cd b; ../x.run --keep"), "./b/in");
    assert_eq!(sandbox.ok("cd c; ../x.run --noexec"), "");
    assert_eq!(sandbox.ok("./x.run --noexec --target d"), "");

    sandbox.ok("same in a; same in b/in; same in c/in; same in d");
}

#[test]
fn arguments_arrive_byte_for_byte() {
    let sandbox = Sandbox::with_script("printf '[%s]' \"$@\" | cat -v; echo");
    sandbox.ok("pack in -o x.run -- ./run 'Two Args' '$PACK_DIR' ''");
    let stored = "[Two Args][$PACK_DIR][]";
    assert_eq!(sandbox.ok("./x.run 'one;two' '' $'\\xff'"), format!("{stored}[one;two][][M-^?]"));
    assert_eq!(
        sandbox.ok("./x.run --quiet --uninstall --keep"),
        format!("{stored}[--uninstall][--keep]")
    );
    assert_eq!(sandbox.ok("./x.run -- --help --"), format!("{stored}[--help][--]"));
}

#[test]
fn the_environment_gains_four_variables_and_nothing_else_changes() {
    let sandbox = Sandbox::with_script("");
    let show_process = "sh -ec 'umask; cat; ls /proc/self/fd/'";
    let show_signals = "grep -E '^Sig(Blk|Ign)' /proc/self/status";
    sandbox.ok(&format!(
        r"mkdir bin
        pack in -o bin/env.run -- /usr/bin/env
        pack in -o process.run -- {show_process}
        pack in -o signals.run -- {show_signals}"
    ));

    assert_eq!(
        sandbox.ok(
            "env -i TMPDIR=tmp 'odd name=a b' USER_PWD=stale bin/env.run | sed 's/pack\\..*/X/'"
        ),
        "TMPDIR=tmp\nodd name=a b\nPACK_DIR=./tmp/X\nUSER_PWD=.\nARCHIVE_DIR=./bin\nARCHIVE_NAME=env.run"
    );
    let with_input = |command| sandbox.ok(&format!("umask 027; echo input | {command}"));
    assert_eq!(with_input("./process.run"), with_input(show_process));
    let odd = "env --ignore-signal=HUP,CHLD,PIPE --block-signal=USR1,TERM";
    let with_odd_signals = |command| sandbox.ok(&format!("{odd} {command}"));
    assert_eq!(with_odd_signals("./signals.run"), with_odd_signals(show_signals));
}

#[test]
fn an_installer_exits_with_the_code_of_its_command() {
    let sandbox = installer("exit $1");

    let codes =
        sandbox.ok("code ./x.run 0; code ./x.run 42; code env --ignore-signal=CHLD ./x.run 255");

    assert_eq!(codes, "0\n42\n255");
}

#[test]
fn the_command_is_found_as_a_shell_would_find_it() {
    let sandbox = Sandbox::with_script("echo own");
    sandbox.write_program("in/bare", "echo no first line");
    let run = |command: &str| format!("pack -f in -o x.run -- {command}; ./x.run");
    assert_eq!(
        sandbox.ok(&[run("run"), run("./bare"), run("sh run")].join("; ")),
        "own\nno first line\nown"
    );
    sandbox.fails(&run("no-such-program"), "cannot run \"no-such-program\": no such file");
    assert!(sandbox.names("tmp").is_empty());
}

#[test]
fn common_mistakes_in_the_command_are_caught_when_packing() {
    let sandbox = Sandbox::with_script("");
    sandbox.write("in/plain", "#!/bin/sh\n");
    sandbox.write_program("in/dos", "#!/bin/sh\r\necho\r\n");
    sandbox.write_program("in/marked", "\u{feff}#!/bin/sh\n");
    sandbox.fails("pack in -- ./missing", "\"./missing\": it is not in the archive");
    sandbox.fails("pack in --exclude run -- ./run", "not in the archive");
    sandbox.fails("pack in -- ../in/run", "outside the archive");
    assert!(sandbox.ok("pack -q in -o x.run -- 'sh run' 2>&1").contains("neither in the archive"));
    sandbox.fails("pack in -- ./plain", "not executable");
    sandbox.fails("ln -s dos in/link; pack in -- ./link", "CRLF");
    sandbox.fails("pack in -- ./marked", "byte-order mark");
    assert!(!sandbox.path("in.run").exists());
}

#[test]
fn a_licence_needs_consent() {
    let sandbox = Sandbox::with_script("echo installed");
    sandbox.ok("echo 'Be kind.' >licence; pack in -o x.run --license licence -- ./run");
    sandbox.fails("echo y | ./x.run", "pass --accept");
    sandbox.fails("./x.run --noexec --target out", "not accepted");
    assert!(!sandbox.path("out").exists());
    assert_eq!(sandbox.ok("./x.run --accept 2>&1"), "installed");
    if has("script") {
        for (answer, accepted) in
            [("y", true), ("YES", true), ("n", false), ("", false), ("yesterday", false)]
        {
            let outcome = sandbox.run(&format!("echo {answer} | script -qec ./x.run /dev/null"));
            assert!(outcome.stdout.contains("Be kind."));
            assert_eq!(
                (outcome.stdout.contains("installed"), outcome.code == Some(0)),
                (accepted, accepted),
                "{answer}"
            );
        }
    }
}

#[test]
fn a_licence_saved_on_windows_is_shown_correctly() {
    let sandbox = Sandbox::with_script("");
    let windows = "© Café\r\nsecond\r\n";
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        mark.encode_utf16().chain(windows.encode_utf16()).flat_map(order).collect()
    };
    for saved in [
        format!("\u{feff}{windows}").into_bytes(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        b"\xa9 Caf\xe9\r\nsecond".to_vec(),
    ] {
        sandbox.write("licence", saved);
        sandbox.fails("pack -qf in --license licence; ./in.run", "© Café\nsecond\n");
    }
    sandbox.fails(
        "printf 'caf\\303\\251 \\377' >licence; pack -f in --license licence",
        "in one encoding",
    );
    sandbox.fails(": >licence; pack -f in --license licence", "empty");
}

#[test]
fn an_installer_falls_back_from_an_unsuitable_tmpdir() {
    let Some(sandbox) = Sandbox::with_script("dirname \"$(pwd -P)\"").isolated() else { return };
    sandbox.write("in/ballast", noise(300_000, 1));
    sandbox.ok("pack in -o x.run -- ./run");

    for break_tmpdir in
        ["TMPDIR=/no/such/place", "tmpfs tmp noexec", "tmpfs tmp ro", "tmpfs tmp size=64k"]
    {
        assert_eq!(
            sandbox.ok(&format!("{break_tmpdir}; ./x.run; ls -A tmp")),
            "/tmp",
            "{break_tmpdir}"
        );
    }
}

#[test]
fn if_no_directory_is_suitable_the_error_gives_the_reason_for_each() {
    let Some(sandbox) = installer("").isolated() else { return };

    let said = sandbox.ok(r"tmpfs jail noexec
        touch jail/x.run
        mount --bind x.run jail/x.run
        PATH=$PATH:/usr/sbin
        exits 1 chroot jail /x.run 2>&1");

    for reason in ["\"/var/tmp\": no such file", "mounted noexec", "hint: set TMPDIR"] {
        assert!(said.contains(reason), "{said}");
    }
}

#[test]
fn an_installer_runs_in_an_empty_chroot() {
    if !is_root() {
        return;
    }
    let sandbox = packed();
    sandbox.ok("mkdir outer jail; cp x.run outer; pack outer -o jail/setup -- ./x.run --list");

    let said = sandbox.ok("PATH=$PATH:/usr/sbin chroot jail /setup");

    assert_eq!(said, sandbox.ok("./x.run --list"));
    assert_eq!(sandbox.names("jail"), ["setup"]);
}

#[test]
fn pwd_names_the_directory_that_the_command_runs_in() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("pack in -- printenv PWD");

    let pwd = sandbox.ok("./in.run --target out");

    assert_eq!(pwd, "./out");
}
