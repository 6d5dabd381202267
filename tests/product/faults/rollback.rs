//! An extraction that fails at its very end still leaves the target as it was.

use crate::support::fixtures::{EXTRACTORS, upgrade};
use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

const NO_EXCHANGE: &str = "-e inject=renameat2:error=EINVAL";
const NO_LINKS: &str = "-e inject=linkat:error=EPERM";

/// Makes each `call` fail in turn, in an extraction over a copy of `old`.
fn survives_each_failure(sandbox: &Sandbox, call: &str, extract: &str) {
    let failures = sandbox.ok(&format!(
        r"for ((count = 1; ; count++)); do
            rm -rf out; cp -a old out
            status=$(code traced -e inject={call}:error=EIO:when=$count {extract} --target out)
            if [ $status = 0 ]; then break; fi
            [ $status = 1 ]
            diff -r --no-dereference old out
            diff <(cd old; find -printf '%p %m %n\n' | sort) <(cd out; find -printf '%p %m %n\n' | sort)
        done
        exits 1 grep 'EIO.*INJECTED' trace
        diff -r in out
        echo $((count - 1))"
    ));
    assert!(failures.parse::<u32>().unwrap() >= 5, "{call} failed {failures} times: {extract}");
}

#[test]
fn a_failed_rename_takes_back_the_names_that_were_added() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    sandbox.ok("rm old/a old/z old/sub/large");
    for extract in EXTRACTORS {
        survives_each_failure(&sandbox, "renameat2", extract);
        survives_each_failure(&sandbox, "renameat", &format!("{NO_EXCHANGE} {extract}"));
    }
}

#[test]
fn a_failed_rename_puts_back_what_was_overwritten() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    sandbox.ok("echo file >old/new; ln -s z old/soft; ln old/z old/hard; chmod 770 old/sub");
    for extract in EXTRACTORS {
        let extract = format!("{extract} --overwrite");
        survives_each_failure(&sandbox, "renameat2", &extract);
        survives_each_failure(&sandbox, "renameat", &format!("{NO_EXCHANGE} {extract}"));
        survives_each_failure(&sandbox, "renameat", &format!("{NO_EXCHANGE} {NO_LINKS} {extract}"));
    }
}

#[test]
fn a_failed_rename_removes_a_target_that_was_made_for_it() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    for extract in EXTRACTORS {
        sandbox.fails(
            &format!("traced -e inject=renameat2:error=EIO:when=4 {extract} --target new/out"),
            "input/output error",
        );
        assert!(!sandbox.path("new").exists());
    }
}

#[test]
fn a_file_that_cannot_be_put_back_is_kept_and_named() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();

    sandbox.fails(
        "cp -a old out; traced -e inject=renameat2:error=EIO:when=2+ ./x.run --target out --overwrite",
        "in undoing it: cannot extract \"a\"",
    );

    sandbox.ok("cmp old/a out/.pack-*-000001");
}

#[test]
fn an_error_at_the_close_of_any_written_file_spares_the_old_ones() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    // With a hole it has several pieces, and is opened more than once.
    sandbox.ok("echo a >in/holes; truncate -s 1M in/holes; echo z >>in/holes");
    // Without a new directory, all that is closed under a temporary name is a file.
    sandbox.ok("rm -r in/new; pack -f in -o x.run");
    for extract in EXTRACTORS {
        let extract = format!("{extract} --target out --overwrite");
        let closes = sandbox.ok(&format!(
            r"rm -rf out; cp -a old out
            traced -y -e trace=close {extract}
            grep -nE '/\.pack-[0-9a-f]+-[0-9a-f]+>' trace | cut -d: -f1"
        ));
        assert!(closes.lines().count() >= 6, "{closes}");

        for count in closes.lines() {
            let fault = format!("-e inject=close:error=EDQUOT:when={count}");
            sandbox.fails(
                &format!("rm -rf out; cp -a old out; traced {fault} {extract}"),
                "disk quota exceeded",
            );
            sandbox.ok("diff -r old out");
        }
    }
}
