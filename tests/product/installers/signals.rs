//! A signal reaches the command exactly once, and the installer leaves no file or process behind.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use crate::support::fixtures::installer;
use crate::support::prerequisites::has;
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

const SIGNALS: [(&str, u32); 3] = [("HUP", 1), ("INT", 2), ("TERM", 15)];

/// Starts a command in a new session. It restores the default action of the signals that a shell
/// ignores in background jobs.
const START: &str = "setsid env --default-signal";

/// Logs each signal that it gets. After the first signal it waits a moment, to catch a duplicate.
const COUNTER: &str = r#"cd "$USER_PWD"; trap 'echo got >>log' HUP INT TERM; : >ready
    while [ ! -e log ]; do sleep 0.01; done; sleep 0.2; exit 7"#;

#[test]
fn a_signal_to_the_archive_or_to_its_group_reaches_the_command_once() {
    let sandbox = installer(COUNTER);
    for (signal, _) in SIGNALS {
        for group in ["", "-"] {
            sandbox.ok(&format!(
                r"rm -f log ready
                {START} ./x.run &
                await '[ -e ready ]'
                kill -{signal} -- {group}$!
                exits 7 wait $!"
            ));

            assert_eq!(sandbox.read("log"), b"got\n", "{signal} {group}");
            assert!(sandbox.names("tmp").is_empty());
        }
    }
}

#[test]
fn control_c_on_a_terminal_reaches_the_command_once() {
    if !has("script") {
        return;
    }
    let sandbox = installer(COUNTER);

    sandbox.ok(r#"{ await '[ -e ready ]'; printf '\3'; await '[ -z "$(ls tmp)" ]'; } |
        exits 7 script -qec 'exec env --default-signal ./x.run' /dev/null"#);

    assert_eq!(sandbox.read("log"), b"got\n");
}

#[test]
fn a_signal_leaves_no_orphan() {
    let sandbox = installer(r#"cd "$USER_PWD"; sleep 100 & echo $! $PPID >new; mv new pids; wait"#);
    let on_terminal =
        has("script").then_some("script -qec 'env --default-signal ./x.run' /dev/null");
    for start in [format!("{START} ./x.run")].into_iter().chain(on_terminal.map(String::from)) {
        for (signal, number) in SIGNALS {
            let statuses = sandbox.ok(&format!(
                r"{start} >&2 &
                await '[ -e pids ]'
                read orphan stub <pids
                rm pids
                kill -0 $orphan

                kill -{signal} $stub
                code wait $!
                code kill -0 $orphan"
            ));

            assert_eq!(statuses, format!("{}\n1", 128 + number), "{signal}: {start}");
            assert!(sandbox.names("tmp").is_empty());
        }
    }
}

#[test]
fn the_installer_dies_of_the_signal_that_killed_its_command() {
    let sandbox = installer("kill -$1 $$");
    for number in [9, 10, 11, 15] {
        // This does not use the sandbox's shell, which reports signal N and exit code 128 + N
        // alike.
        let status = Command::new("prlimit")
            .args(["--core=0", "./x.run", &number.to_string()])
            .current_dir(sandbox.path(""))
            .env("TMPDIR", sandbox.path("tmp"))
            .status();

        assert_eq!(status.unwrap().signal(), Some(number));
        assert!(sandbox.names("tmp").is_empty());
    }
}

#[test]
fn a_signal_during_extraction_leaves_nothing() {
    let sandbox = Sandbox::with_script("touch \"$USER_PWD/ran\"");
    sandbox.write("in/slow", text(2_000_000, 1));
    sandbox.ok("pack --codec cm in -o x.run -- ./run");
    for start in ["./x.run", "./x.run --target tmp/out", "pack extract x.run --target tmp/out"] {
        for (signal, number) in SIGNALS {
            let status = sandbox.ok(&format!(
                r#"{START} {start} &
                await '[ -n "$(ls tmp)" ]'
                kill -{signal} $!
                code wait $!"#
            ));

            assert_eq!(status, (128 + number).to_string());
            assert!(sandbox.names("tmp").is_empty() && !sandbox.path("ran").exists());
        }
    }
}
