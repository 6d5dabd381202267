//! `--launcher sh`, which makes the archive a shell script that unpacks and starts the stub.

use crate::support::fixtures::varied;
use crate::support::prerequisites::has;
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

/// The shells that are installed. The list is never empty, because the tests themselves need bash.
fn shells() -> impl Iterator<Item = &'static str> {
    ["dash", "bash", "busybox sh"].into_iter().filter(|shell| has(shell.split(' ').next().unwrap()))
}

#[test]
fn every_mode_works_under_every_shell_and_leaves_nothing() {
    for shell in shells() {
        let sandbox =
            Sandbox::with_script("printf '[%s]' \"$@\" \"$d\" \"$ARCHIVE_NAME\"; cat; exit 5");
        sandbox.write("in/data", text(200_000, 1));
        sandbox.ok(r"pack --launcher sh in -o plain
            pack --launcher sh in -o 'my setup' -- ./run
            pack --launcher sh --app in -o app -- ./run
            chmod -x plain 'my setup' app");

        sandbox.ok(&format!("{shell} plain --target out; same in out; {shell} plain --check"));
        let installer = format!("echo input | d=mine exits 5 {shell} 'my setup' --quiet '' 'a b'");
        assert_eq!(sandbox.ok(&installer), "[][a b][mine][my setup]input");
        assert_eq!(sandbox.ok(&format!("exits 5 {shell} ./app --help")), "[--help][][app]");
        assert!(sandbox.names("tmp").is_empty());
    }
}

#[test]
fn pack_reads_the_archive_and_the_archive_runs_directly() {
    let sandbox = varied();
    sandbox.ok("pack --launcher sh in");

    sandbox.ok("pack check in.run; pack extract in.run --target a; ./in.run --target b");

    sandbox.ok("same in a; same in b");
    assert_eq!(sandbox.ok("sh in.run --list"), sandbox.ok("pack list in.run"));
}

#[test]
fn running_from_a_pipe_tells_the_user_to_save_the_file() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("pack --launcher sh in");
    for shell in shells() {
        sandbox.fails(&format!("{shell} <(cat in.run)"), "save the archive to a file first");
        sandbox.fails(&format!("cat in.run | {shell}"), "first, or pack it with --launcher pipe");
    }
}

#[test]
fn labels_and_names_never_become_shell_code() {
    let sandbox = Sandbox::new();

    let said = sandbox.ok(r#"evil=$'\'"$(touch owned)`touch owned`\n; touch owned'
        mkdir "$evil"
        echo x >"$evil/f"
        pack --launcher sh --label "$evil" "$evil" -o "$evil.run" -- cat f
        TMPDIR=$evil sh "$evil.run""#);

    assert_eq!(said, "x");
    assert_eq!(sandbox.ok("find . -name owned"), "");
}

#[test]
fn a_truncated_download_is_reported() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("pack --launcher sh in; head -c -9 in.run >late; head -c 5000 in.run >early");

    sandbox.fails("sh late", "9 bytes are missing");
    sandbox.fails("sh early", "incomplete; download it again");

    assert!(sandbox.names("tmp").is_empty());
}

#[test]
fn converted_line_ends_are_reported() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok(r"pack --launcher sh in; sed 's/$/\r/' in.run >converted");

    for shell in shells() {
        sandbox.fails(&format!("{shell} converted"), "damaged by a download in text mode");
    }
}

#[test]
fn the_launcher_falls_back_from_a_noexec_tmpdir() {
    let Some(sandbox) = Sandbox::with_script("echo ran").isolated() else { return };
    sandbox.ok("pack --launcher sh in -- ./run");

    let said = sandbox.ok("tmpfs tmp noexec; sh in.run; ls -A tmp");

    assert_eq!(said, "ran");
}

#[test]
fn the_error_for_an_unsupported_processor_names_it() {
    let sandbox = Sandbox::with_script("");
    sandbox.write_program("bin/uname", "#!/bin/sh\necho riscv64\n");
    sandbox.fails(
        "pack -q --launcher sh in; PATH=$PWD/bin:$PATH dash in.run",
        "cannot run on riscv64",
    );
}
