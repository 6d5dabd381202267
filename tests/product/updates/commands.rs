//! An update's command runs until it has succeeded once, and `--cleanup` follows every `--before`.

use super::fixtures::three_releases;
use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

/// `x.run` has both hooks and a command. Each prints its name, and then runs the shell code in the
/// file `then-NAME`, once. Only the new release has these programs.
fn with_programs() -> Sandbox {
    let sandbox = three_releases();
    for name in ["before", "command", "cleanup"] {
        let code = format!(
            "#!/bin/sh\necho {name}\ncd $USER_PWD\nmv then-{name} now 2>/dev/null || exit 0\n. ./now\n"
        );
        sandbox.write_program(&format!("v2/{name}"), code);
    }
    sandbox.ok("pack v2 --from v1 -o x.run --before before --cleanup ./cleanup -- ./command");
    sandbox
}

/// The programs that a run starts, and then its exit status.
fn run(sandbox: &Sandbox, prefix: &str) -> String {
    sandbox.ok(&format!("code {prefix} ./x.run --target out | xargs"))
}

#[test]
fn a_command_that_has_not_succeeded_runs_again_and_one_that_has_never_does() {
    for (code, first) in [
        ("exit 7", "before command cleanup 7"),
        ("echo edited >out/program; exit 1", "before command cleanup 1"),
        ("kill -TERM $PPID; exec sleep 60", "before command cleanup 143"),
        ("kill -KILL $PPID", "before command 137"),
    ] {
        let sandbox = with_programs();
        sandbox.write("then-command", code);

        let runs = [(); 2].map(|()| run(&sandbox, ""));

        assert_eq!(runs, [first, "before command cleanup 0"]);
        sandbox.ok("cp v2/program out; diff -r v2 out");
        assert_eq!(run(&sandbox, ""), "0");
    }
}

#[test]
fn a_command_without_its_interpreter_runs_once_that_is_installed() {
    let sandbox = three_releases();
    sandbox
        .write_program("v2/command", format!("#!{}\necho ran\n", sandbox.path("shell").display()));
    sandbox.ok("pack v2 --from v1 -o x.run -- ./command");

    sandbox.fails("./x.run --target out", "interpreter is not installed");

    assert_eq!(
        sandbox.ok("ln -s /bin/sh shell; ./x.run --target out; ./x.run --target out"),
        "ran"
    );
}

#[test]
fn a_cleanup_that_has_not_succeeded_runs_again_without_the_command() {
    for code in ["exit 1", "kill -KILL $PPID"] {
        let sandbox = with_programs();
        sandbox.write("then-cleanup", code);

        let runs = [(); 3].map(|()| run(&sandbox, ""));

        assert_eq!(runs[1..], ["cleanup 0", "0"], "{code}");
    }
}

#[test]
fn the_cleanup_runs_whatever_stops_the_update_after_the_before_program() {
    if !has("strace") {
        return;
    }
    for (code, prefix, expected) in [
        ("exit 3", "", "before cleanup 3"),
        ("echo edited >out/program", "", "before cleanup 1"),
        ("", "traced -e inject=renameat2:error=EIO:when=3", "before cleanup 1"),
        ("", "traced -e inject=renameat2:signal=TERM:when=1", "cleanup 143"),
    ] {
        let sandbox = with_programs();
        sandbox.write("then-before", code);

        assert_eq!(run(&sandbox, prefix), expected, "{code}{prefix}");

        sandbox.ok("diff -r --exclude program v1 out; [ -z \"$(ls tmp)\" ]");
    }
}

#[test]
fn an_installers_cleanup_runs_if_the_extraction_fails_after_the_before_program() {
    let sandbox = with_programs();
    for command in ["", "-- ./command"] {
        sandbox.ok(&format!("pack -f v2 -o x.run --before before --cleanup ./cleanup {command}"));

        assert_eq!(run(&sandbox, ""), "before cleanup 1");
    }
}

#[test]
fn a_run_that_starts_no_program_tells_of_the_unfinished_command_and_leaves_it() {
    let sandbox = with_programs();
    sandbox.ok("echo 'exit 1' >then-command; exits 1 ./x.run --target out");

    for command in ["./x.run --noexec", "./x.run --check", "pack extract x.run"] {
        sandbox.exits(0, &format!("{command} --target out"), "command has not yet succeeded");
    }

    sandbox.ok("pack v2; ./v2.run --overwrite --target out");
    assert_eq!(run(&sandbox, ""), "before command cleanup 0");
}

#[test]
fn an_unfinished_command_never_runs_on_a_later_release() {
    for later in ["--from v2 -o later.run; ./later.run", "-o later.run; ./later.run --overwrite"] {
        let sandbox = with_programs();
        sandbox.ok("echo 'exit 1' >then-command; exits 1 ./x.run --target out");
        sandbox.ok("rm -r v3; cp -a v2 v3; echo later >v3/notes");

        sandbox.exits(0, &format!("pack v3 {later} --target out"), "its command will not run");

        assert_eq!(run(&sandbox, ""), "0");
        sandbox.ok("diff -r v3 out");
    }
}

#[test]
fn the_command_may_extract_another_archive_into_the_target() {
    let sandbox = with_programs();
    sandbox.ok("pack v3; echo './v3.run --overwrite --target out' >then-command");

    assert_eq!(run(&sandbox, ""), "before command cleanup 0");

    sandbox.ok("cmp v3/program out/program");
}

#[test]
fn a_pending_command_does_not_run_on_an_older_release_that_was_restored() {
    let sandbox = three_releases();
    sandbox.ok("rm v2/notes; pack v2 --from v1 -o x.run -- sh -c 'echo ran; false'");
    sandbox.ok("exits 1 ./x.run --target out; echo 0 | tee out/program out/library");

    let outcome = sandbox.run("./x.run --target out");

    assert!(outcome.stdout.is_empty() && outcome.stderr.contains("it has been changed"));
}

#[test]
fn an_overwrite_that_fails_leaves_the_command_pending() {
    if !has("strace") {
        return;
    }
    let sandbox = with_programs();
    sandbox.ok("echo exit 1 >then-command; exits 1 ./x.run --target out; pack v1");

    sandbox.ok(
        "exits 1 traced -e inject=renameat2:error=EIO:when=1 ./v1.run --target out --overwrite",
    );

    assert_eq!(run(&sandbox, ""), "before command cleanup 0");
}

#[test]
fn the_command_of_an_update_that_changes_only_a_mode_runs_once() {
    let sandbox = three_releases();
    sandbox.ok("cp -a v1 new; chmod +x new/program; pack new --from v1 -o x.run -- sh -c 'echo ran; touch notes'");

    assert_eq!([(); 2].map(|()| run(&sandbox, "")), ["ran 0", "0"]);
}

#[test]
fn pack_warns_if_the_files_cannot_show_that_the_command_has_run() {
    let sandbox = three_releases();
    let pack = "pack -qf v3 --from v2 -o x.run";

    sandbox.exits(0, &format!("{pack} --config program -- true"), "may run twice or never");
    assert_eq!(sandbox.ok(&format!("{pack} --config notes -- true 2>&1")), "");
    sandbox.exits(0, "pack extract x.run --target v2", "a command, which pack does not run");
}

#[test]
fn the_hook_of_an_encrypted_update_is_not_in_the_temporary_directory() {
    let sandbox = three_releases();
    sandbox.write_program("v2/stop", "#!/bin/sh\nls -A $TMPDIR\necho stopped\n");
    sandbox.ok("echo secret >key; pack v2 --from v1 --before stop --encrypt --passphrase-file key");

    let printed = sandbox.ok("./v2.run --passphrase-file key --target out");

    assert_eq!(printed, "stopped");
    sandbox.ok("diff -r v2 out");
}
