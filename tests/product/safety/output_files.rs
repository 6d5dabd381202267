//! How `pack` writes its output files: when the file system refuses some calls, and which metadata
//! an output inherits from its input.

use crate::support::prerequisites::{has, is_root};
use crate::support::samples::{noise, text};
use crate::support::sandbox::Sandbox;

const ERRORS: [&str; 4] = ["EPERM", "EINVAL", "EOPNOTSUPP", "ENOSYS"];
const COMPRESSORS: [&str; 2] = ["pack compress", "compress.sh"];

fn with_input() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/f", text(5000, 1));
    sandbox
}

/// Returns a command prefix that makes these system calls fail with `error`.
fn refusing(calls: &str, error: &str) -> String {
    format!("strace -f -o /dev/null -e inject={calls}:error={error}")
}

#[test]
fn an_error_at_close_fails_the_command_and_keeps_the_old_file() {
    if !has("strace") {
        return;
    }
    for command in [
        "compress -f in/f out/d.bz2",
        "decompress -f f.pk out/d.bz2",
        "-f in -o out/d.bz2",
        "kit -f out",
        "compress in/f - >out/stream",
        "in -o - >out/stream",
        "compare in/f >out/stream",
    ] {
        let sandbox = with_input();
        sandbox.ok(&format!(
            r"pack compress in/f f.pk; mkdir out; pack {command}
            on_one_cpu strace -y -o trace -e trace=close pack {command}
            echo precious >out/d.bz2"
        ));

        sandbox.fails(
            &format!(
                r#"last=$(grep -n "<$PWD/out/" trace | tail -1 | cut -d: -f1)
                on_one_cpu strace -o /dev/null -e inject=close:error=ENOSPC:when=$last pack {command}"#
            ),
            "no space left",
        );

        assert_eq!(sandbox.read("out/d.bz2"), b"precious\n", "{command}");
        assert!(sandbox.names("out").iter().all(|name| !name.starts_with('.')), "{command}");
    }
}

#[test]
fn an_archive_is_written_without_links_rename_flags_or_truncation() {
    if !has("strace") {
        return;
    }
    let sandbox = Sandbox::new();
    // Noise is stored uncompressed and needs a smaller stub. So pack moves the blocks towards the
    // start, and has to truncate the file.
    sandbox.write("in/f", noise(100_000, 1));
    sandbox.ok("pack in -o expected; mkdir out");
    for error in ERRORS {
        let strace = refusing("renameat2,linkat,ftruncate,fchmod", error);

        sandbox.ok(&format!("{strace} pack in -o out/{error}; {strace} pack in -o - >piped"));

        sandbox.ok(&format!("cmp expected out/{error}; cmp expected piped; test -x out/{error}"));
    }
    assert_eq!(sandbox.names("out").len(), ERRORS.len());
}

#[test]
fn a_file_that_appears_meanwhile_is_never_replaced() {
    if !has("strace") {
        return;
    }
    for calls in ["fchmod", "renameat2", "renameat2,linkat"] {
        let sandbox = Sandbox::new();
        let strace = refusing(calls, "EINVAL");

        // 1 MiB does not fit in a pipe, so pack is already running when the file appears.
        let input = "{ head -c 1M /dev/zero; echo precious >out; }";
        sandbox.fails(&format!("{input} | {strace} pack compress - out"), "already exists");

        assert_eq!(sandbox.read("out"), b"precious\n");
        assert_eq!(sandbox.names("."), ["home", "out", "tmp"]);
    }
}

#[test]
fn metadata_that_the_file_system_refuses_gives_one_warning() {
    if !has("strace") {
        return;
    }
    let sandbox = with_input();
    let strace = refusing("fchmod,fchown,utimensat", "EPERM");

    let data = sandbox.ok(&format!("cp in/f g; {strace} pack compress -q --each in/f g 2>&1"));
    let programs = sandbox.ok(&format!("mkdir kit; umask 133; {strace} pack kit kit 2>&1"));

    assert_eq!(data, "pack: warning: cannot give \"in/f.pk\" the mode and time of its input");
    assert_eq!(sandbox.ok("stat -c %a g.pk"), "600");
    assert!(programs.contains("executable") && programs.lines().count() == 1, "{programs}");
}

#[test]
fn mode_and_time_are_copied_whatever_the_umask() {
    for compress in COMPRESSORS {
        let sandbox = with_input();
        let decompress = compress.replace("compress", "decompress");
        sandbox.ok("chmod 4764 in/f; touch -d @1000000000 in/f");

        sandbox.ok(&format!("umask 077; {compress} in/f f.pk; {decompress} f.pk"));

        assert_eq!(sandbox.ok("stat -c '%a %Y' f.pk f | uniq"), "764 1000000000", "{compress}");
    }
}

#[test]
fn the_group_is_copied_or_else_loses_its_permissions() {
    if !is_root() {
        return;
    }
    for compress in COMPRESSORS {
        let sandbox = with_input();
        sandbox.ok(r"cp $(command -v pack compress.sh) home
            chown 65534:4242 in/f; chmod 664 in/f; chmod 777 .");

        sandbox.ok(&format!(
            r"{compress} in/f by-root
            setpriv --reuid=65534 --regid=65534 --clear-groups home/{compress} in/f by-user"
        ));

        let found = sandbox.ok("stat -c '%u:%g %a' by-root by-user");
        assert_eq!(found, "65534:4242 664\n65534:65534 644", "{compress}");
    }
}
