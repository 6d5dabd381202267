//! File systems that are not ext4: what they refuse costs a warning, and a full one is passed over.

use crate::support::fixtures::{EXTRACTORS, app, installer, upgrade, varied};
use crate::support::prerequisites::{has, is_root};

const REFUSALS: [&str; 4] = ["EPERM", "EACCES", "EOPNOTSUPP", "ENOSYS"];

#[test]
fn each_kind_of_refusal_is_warned_of_once() {
    if !has("strace") {
        return;
    }
    let sandbox = varied();
    sandbox.ok("pack in -o x.run");
    for (calls, lost, left_out) in [
        ("fchmod,fchmodat", "permissions", ""),
        ("utimensat", "times", ""),
        ("linkat", "hard links, which are copies", ""),
        ("symlinkat", "symlinks, which are left out", "-x soft -x dangling -x to-directory"),
    ] {
        for (number, error) in REFUSALS.iter().enumerate() {
            for (which, extract) in EXTRACTORS.iter().enumerate() {
                let out = format!("{calls}{number}{which}");

                let said = sandbox.ok(&format!(
                    r"traced -e inject={calls}:error={error} {extract} --target {out} 2>&1
                    diff -r --no-dereference {left_out} in {out}"
                ));

                assert_eq!(said, format!("pack: warning: \"{out}\" cannot keep {lost}"));
            }
        }
    }
}

#[test]
fn nothing_is_lost_without_truncation_locks_or_renaming_flags() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    sandbox.ok("echo a >in/holes; truncate -s 1M in/holes; pack -f in -o x.run");
    for fault in ["ftruncate:error=EPERM", "flock:error=ENOLCK", "renameat2:error=ENOSYS"] {
        for extract in EXTRACTORS {
            let said = sandbox.ok(&format!(
                r"rm -rf out
                traced -e inject={fault} {extract} --target out 2>&1
                grep -q INJECTED trace
                same in out"
            ));

            assert_eq!(said, "", "{fault}");
        }
    }
}

#[test]
fn a_program_still_runs_where_modes_cannot_be_changed() {
    if !has("strace") {
        return;
    }
    for (sandbox, start) in [(installer("echo ran"), "./x.run"), (app("echo ran"), "./tool")] {
        assert_eq!(sandbox.ok(&format!("traced -e inject=fchmod:error=ENOSYS {start}")), "ran");
    }
}

#[test]
fn a_hard_link_to_an_unreadable_file_becomes_a_copy_too() {
    if !has("strace") || !is_root() {
        return;
    }
    let sandbox = upgrade();
    sandbox.ok("chmod 111 in/a; pack -f in -o x.run");

    sandbox.ok("unprivileged strace -f -o trace -e inject=linkat:error=EPERM ./x.run --target out");

    assert_eq!(sandbox.ok("cmp in/a out/hard; stat -c %a out/a out/hard"), "111\n111");
}

#[test]
fn a_killed_run_is_resumed_whatever_became_of_times_and_modes() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    for extract in EXTRACTORS {
        for coarsen in ["touch -d @2 out/a", "chmod 755 out/a", "touch -h out/soft"] {
            sandbox.ok(&format!(
                r"rm -rf out
                exits 137 traced -e inject=renameat2:signal=KILL:when=5 {extract} --target out
                {coarsen}

                {extract} --target out

                same in out"
            ));
        }
    }
}

#[test]
fn a_place_is_full_when_any_write_finds_it_so() {
    if !has("strace") {
        return;
    }
    for (sandbox, start, next) in [
        (installer("echo $PACK_DIR"), "./x.run", "/tmp/pack."),
        (app("echo $PACK_DIR"), "./tool", "./tmp/pack-0/"),
    ] {
        let Some(sandbox) = sandbox.isolated() else { return };
        // Free blocks that are reserved for root show as a write that fails in spite of them.
        for call in ["mkdirat", "pwrite64", "fchmod", "renameat2"] {
            for error in ["ENOSPC", "EDQUOT"] {
                let tree = sandbox.ok(&format!(
                    r"rm -rf home/.cache tmp/pack-0
                    traced -e inject={call}:error={error}:when=1 {start}"
                ));

                assert!(tree.starts_with(next), "{call} {error}: {tree}");
                assert_eq!(sandbox.ok("find home tmp -name '*pack[-.]*' ! -name pack-0"), "");
            }
        }
    }
}

#[test]
fn a_place_without_inodes_is_full() {
    let Some(sandbox) = app("echo $PACK_DIR").isolated() else { return };
    sandbox.ok("pack in -o x.run -- ./run");
    for inodes in 1..=5 {
        let said = sandbox.ok(&format!(
            r"tmpfs home nr_inodes={inodes}
            TMPDIR=$HOME ./x.run
            ./tool
            find home -type f"
        ));

        let trees: Vec<&str> = said.lines().collect();
        assert!(trees.len() == 2 && !said.contains("home"), "{inodes}: {said}");
    }
}
