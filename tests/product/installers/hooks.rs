//! `--before`, `--cleanup`, `--need-root` and `--help-text`.

use serde_json::json;

use crate::support::prerequisites::is_root;
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

/// For a plain archive, an installer and an app: the last arguments to `pack`, and the prefix of
/// the archive's run-time options.
const MODES: [(&str, &str); 3] = [("", "--"), ("-- ./run", "--"), ("--app -- ./run", "--pack-")];

/// A sandbox with three programs in `in`. Each prints its name and arguments, and exits with the
/// status in the variable RUN, CHECK or TIDY.
fn with_hooks() -> Sandbox {
    let sandbox = Sandbox::with_script("echo run \"$@\"; exit ${RUN:-0}");
    sandbox.write_program("in/bin/check", "#!/bin/sh\necho check \"$@\"; exit ${CHECK:-0}\n");
    sandbox.write_program("in/tidy", "#!/bin/sh\necho tidy \"$@\" *; exit ${TIDY:-0}\n");
    sandbox
}

#[test]
fn the_programs_run_in_order_in_every_mode() {
    let sandbox = with_hooks();
    let pack = "pack -f in --before bin/check --cleanup tidy";

    let plain = sandbox.ok(&format!("{pack}; ./in.run --target out; same in out"));
    let installer = sandbox.ok(&format!("{pack} -- ./run stored; ./in.run --odd 'a b'"));
    let app = sandbox.ok(&format!("{pack} --app -- ./run; ./in.run --cold; ./in.run --warm"));

    assert_eq!(plain, "check\ntidy bin run tidy");
    assert_eq!(installer, "check --odd a b\nrun stored --odd a b\ntidy bin run tidy");
    assert_eq!(app, "check --cold\nrun --cold\ntidy bin run tidy\nrun --warm\ntidy bin run tidy");
    assert!(sandbox.names("tmp").is_empty());
}

#[test]
fn before_is_extracted_alone_and_gets_the_variables_even_through_a_link() {
    let sandbox = Sandbox::with_script("");
    let show = "#!/bin/sh\nfind . ! -type d; [ \"$PACK_DIR\" = \"$PWD\" ] && echo $K $USER_PWD $ARCHIVE_NAME";
    sandbox.write_program("in/a/real", show);
    sandbox.ok("touch in/a/re in/a/really; ln -s a/real in/soft; ln in/a/real in/hard");
    for program in ["a/real", "./soft", "'$PACK_DIR/hard'"] {
        let said =
            sandbox.ok(&format!("pack -f in --env K=v --before {program} -- true; ./in.run"));

        assert_eq!(said, "./a/real\nv . in.run");
    }
}

#[test]
fn a_failure_of_before_stops_everything_and_leaves_nothing() {
    let sandbox = with_hooks();
    for (mode, prefix) in MODES {
        sandbox.ok(&format!("pack -f in --before bin/check --cleanup tidy {mode}"));

        let said = sandbox.ok(&format!(
            "mkdir -p here; cd here; export CHECK=9
            exits 9 ../in.run; exits 9 ../in.run {prefix}target out"
        ));

        assert_eq!(said, "check\ncheck");
        assert_eq!(sandbox.ok("find here tmp home -mindepth 1 ! -name .cache ! -name pack"), "");
    }
}

#[test]
fn before_needs_no_block_of_the_other_files() {
    let sandbox = with_hooks();
    sandbox.write("in/a", text(300_000, 1));
    sandbox.ok("pack in --before bin/check -- ./run");
    let mut damaged = sandbox.read("in.run");
    let middle = damaged.len() - sandbox.info("in.run", "payload_size") as usize / 2;
    damaged[middle] ^= 1;
    sandbox.write_program("damaged", damaged);

    let outcome = sandbox.run("./damaged");

    assert_eq!((outcome.code, outcome.stdout.as_str()), (Some(1), "check\n"));
}

#[test]
fn inspecting_or_only_extracting_runs_no_hook() {
    let sandbox = with_hooks();
    for (mode, prefix) in MODES {
        sandbox.ok(&format!("pack -f in --before bin/check --cleanup tidy {mode}"));

        let said = sandbox.ok(&format!(
            "for option in list info check help; do ./in.run {prefix}$option; done
            ./in.run {prefix}noexec {prefix}target a; pack extract in.run --target b
            same in a; same in b; rm -r a b"
        ));

        assert!(!said.contains("\ncheck") && !said.contains("\ntidy"), "{said}");
    }
}

#[test]
fn cleanup_does_not_change_the_exit_status() {
    let sandbox = with_hooks();
    for mode in ["", "--app"] {
        sandbox.ok(&format!("pack -f in --cleanup tidy {mode} -- ./run"));

        assert_eq!(sandbox.ok("RUN=4 exits 4 ./in.run"), "run\ntidy bin run tidy");
        sandbox.exits(0, "TIDY=3 ./in.run", "the cleanup ended with status 3");
    }
}

#[test]
fn cleanup_runs_after_a_signal() {
    let sandbox = with_hooks();
    sandbox.write_program("in/run", "#!/bin/sh\n: >\"$USER_PWD/ready\"; exec sleep 100\n");
    for (mode, group) in [("", ""), ("", "-"), ("--app", ""), ("--app", "-")] {
        let said = sandbox.ok(&format!(
            "rm -f ready; pack -f in --cleanup tidy {mode} -- ./run
            setsid ./in.run &
            await '[ -e ready ]'
            kill -TERM -- {group}$!
            exits 143 wait $!"
        ));

        assert_eq!(said, "tidy bin run tidy");
        assert!(sandbox.names("tmp").is_empty());
    }
}

#[test]
fn an_app_with_a_cleanup_stays_in_its_callers_directory() {
    let sandbox = with_hooks();

    assert_eq!(sandbox.ok("pack in --app --cleanup true -- pwd; ./in.run"), ".");
}

#[test]
fn the_programs_are_checked_when_packing() {
    let sandbox = with_hooks();
    sandbox.write_program("in/dos", "#!/bin/sh\r\n");
    sandbox.ok("touch in/data; ln -s /bin/true in/away");
    for option in ["--before", "--cleanup"] {
        for (program, why) in [
            ("./missing", "not in the archive"),
            ("data", "not executable"),
            ("dos", "CRLF"),
            ("''", "empty"),
        ] {
            sandbox.fails(&format!("pack in {option} {program}"), why);
        }
    }
    sandbox.fails("pack in --before ./away", "leads out of the archive");
}

#[test]
fn with_need_root_other_users_can_only_inspect_the_archive() {
    let sandbox = with_hooks();
    for (mode, prefix) in MODES {
        sandbox.ok(&format!("echo Terms >terms; pack -f in --need-root --license terms {mode}"));

        let outcome = sandbox.run(&format!("unprivileged ./in.run {prefix}target out"));

        assert_eq!(outcome.code, Some(1));
        assert!(outcome.stderr.starts_with("pack: \"./in.run\" must be run as root"));
        assert!(!sandbox.path("out").exists());
        sandbox.ok(&format!(
            "for o in help list info check; do unprivileged ./in.run {prefix}$o; done"
        ));
    }
}

#[test]
fn with_need_root_the_archive_runs_for_root() {
    if is_root() {
        assert_eq!(with_hooks().ok("pack in --need-root -- ./run; ./in.run"), "run");
    }
}

#[test]
fn the_help_shows_the_authors_text() {
    let sandbox = with_hooks();
    sandbox.write("help", "100% yours\r\n\x1b[2J\r\n");
    for (mode, prefix) in MODES {
        let help = sandbox
            .ok(&format!("pack -f in --label L --help-text help {mode}; ./in.run {prefix}help"));

        assert!(help.starts_with("L\n100% yours\n\\x1b[2J\n\nUsage: ./in.run"), "{help}");
    }
    sandbox.fails(": >help; pack -f in --help-text help", "as the help text: it is empty");
}

#[test]
fn info_shows_all_that_will_run() {
    let sandbox = with_hooks();
    for (mode, prefix) in MODES {
        sandbox.ok(&format!(
            "echo Hi >help
            pack -f in --before bin/check --cleanup tidy --need-root --help-text help {mode}"
        ));

        let info = sandbox.json("pack info --json in.run");

        let fields = ["before", "cleanup", "needs_root", "help_text"].map(|key| &info[key]);
        assert_eq!(json!(fields), json!([["./bin/check"], ["./tidy"], true, "Hi\n"]));
        for ask in ["pack info in.run".into(), format!("./in.run {prefix}info")] {
            let lines = "before:  ./bin/check\ncleanup: ./tidy\nuser:    must be root";
            assert!(sandbox.ok(&ask).contains(lines), "{ask}");
        }
    }
}

#[test]
fn only_an_archive_that_uses_hooks_carries_their_code() {
    let sandbox = with_hooks();
    let size = |options: &str| {
        sandbox.ok(&format!("pack -f in --codec cat {options} -- ./run"));
        sandbox.info("in.run", "stub_size")
    };

    let sizes = ["", "--need-root", "--cleanup tidy", "--cleanup tidy --before tidy"].map(size);

    assert!(sizes.is_sorted_by(|smaller, larger| smaller < larger), "{sizes:?}");
}
