//! `--launcher sh`.

use crate::samples::text;
use crate::sandbox::{Sandbox, can_mount, has, on_tmpfs};

fn shells() -> impl Iterator<Item = &'static str> {
    ["dash", "bash", "busybox sh"].into_iter().filter(|shell| has(shell.split(' ').next().unwrap()))
}

#[test]
fn every_mode_works_under_every_shell_and_leaves_nothing() {
    for shell in shells() {
        let sandbox =
            Sandbox::with_script("printf '[%s]' \"$@\" \"$d\" \"$ARCHIVE_NAME\"; cat; exit 5");
        sandbox.write("in/data", text(200_000, 1));
        sandbox.ok("pack --launcher sh in -o plain; pack --launcher sh in -o 'my setup' -- ./run; pack --launcher sh --app in -o app -- ./run
            chmod -x plain 'my setup' app");
        sandbox.ok(&format!("{shell} plain --target out; same in out; {shell} plain --check"));
        assert_eq!(
            sandbox.ok(&format!("echo input | d=mine code {shell} 'my setup' --quiet '' 'a b'")),
            "[][a b][mine][my setup]input\n5"
        );
        assert_eq!(sandbox.ok(&format!("code {shell} ./app --help")), "[--help][][]5");
        assert!(sandbox.names("tmp").is_empty());
    }
}

#[test]
fn pack_reads_it_and_it_runs_by_itself() {
    crate::trees::varied().ok("pack --launcher sh in; pack check in.run; pack extract in.run --target a; ./in.run --target b; same in a; same in b
        diff <(pack list in.run) <(sh in.run --list)");
}

#[test]
fn a_pipe_gets_told_to_save_the_file() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("pack --launcher sh in");
    for shell in shells() {
        sandbox.fails(&format!("{shell} <(cat in.run)"), "save the archive to a file first");
        sandbox.fails(&format!("cat in.run | {shell}"), "save the archive to a file first");
    }
}

#[test]
fn labels_and_names_never_become_shell_code() {
    let sandbox = Sandbox::new();
    sandbox.ok(r#"evil=$'\'"$(touch owned)`touch owned`\n; touch owned'; mkdir "$evil"; echo x >"$evil/f"
        pack --launcher sh --label "$evil" "$evil" -o "$evil.run" -- cat f; TMPDIR=$evil sh "$evil.run" | grep x; [ ! -e owned ]"#);
}

#[test]
fn a_cut_download_says_so() {
    let sandbox = Sandbox::with_script("");
    sandbox
        .fails("pack -q --launcher sh in; head -c -9 in.run >cut; sh cut", "9 bytes are missing");
    sandbox.fails("head -c 5000 in.run >cut; sh cut", "a whole download");
    assert!(sandbox.names("tmp").is_empty());
}

#[test]
fn a_noexec_tmpdir_gives_way() {
    let sandbox = Sandbox::with_script("echo ran");
    if can_mount() {
        assert_eq!(
            sandbox.ok(&on_tmpfs(
                "tmp",
                "noexec",
                "pack --launcher sh in -- ./run; sh in.run; ls -A tmp"
            )),
            "ran"
        );
    }
}

#[test]
fn an_unknown_machine_is_named() {
    let sandbox = Sandbox::with_script("");
    sandbox.write_program("bin/uname", "#!/bin/sh\necho riscv64\n");
    sandbox.fails(
        "pack -q --launcher sh in; PATH=$PWD/bin:$PATH dash in.run",
        "cannot run on riscv64",
    );
}

#[test]
fn a_short_file_has_at_most_twenty_kilobytes_of_overhead() {
    let sandbox = Sandbox::new();
    for length in [10, 1000, 6000] {
        sandbox.write_program("run", text(length, 1));
        sandbox.ok("pack -f --launcher sh run -o x.run -- ./run");
        assert!(sandbox.size("x.run") <= 20_000 + length as u64, "{}", sandbox.size("x.run"));
    }
}
