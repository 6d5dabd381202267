//! An update changes all or nothing, and nothing outside its target.

use super::fixtures::{AFRESH, IS_OLD, UPDATERS, releases};
use crate::support::prerequisites::has;

const NO_LINKS: &str = "-e inject=linkat:error=EPERM";
const NO_EXCHANGE: &str = "-e inject=renameat2:error=EINVAL";
const FLIP: &str = "flip() { printf '\\1' | dd of=$1 bs=1 seek=3 conv=notrunc status=none; }";

#[test]
fn a_tree_that_is_not_the_old_release_is_left_alone_and_the_file_named() {
    let sandbox = releases();
    for (change, path, how) in [
        ("flip edited", "edited", "it has been changed"),
        ("flip source", "source", "it has been changed"),
        ("flip gone/deep/file", "gone/deep/file", "it has been changed"),
        ("echo more >>lib-1.0/renamed", "lib-1.0/renamed", "it has been changed"),
        ("ln -sf config link-goes", "link-goes", "it has been changed"),
        ("rm config", "config", "it is missing"),
        ("rm edited; mkfifo edited", "edited", "it has been changed"),
        ("echo mine >derived", "derived", "something is there already"),
        (
            ": >to-file/deep/mine",
            "to-file/deep",
            "the new release has no such directory, but it holds files of your own",
        ),
        ("mv source ..; ln -s ../source .", "source", "it has been changed"),
        ("mv gone ..; ln -s ../gone .", "gone", "it has been changed"),
    ] {
        sandbox.ok(&format!("{AFRESH}; {FLIP}; (cd out; {change}); describe out >before"));
        let error =
            format!("\"{path}\" in \"out\": {how}\nhint: this update is for the release \"old\"");

        UPDATERS.iter().for_each(|update| sandbox.fails(update, &error));

        sandbox.ok("describe out | diff before -; [ ! out -nt before ]");
    }
}

#[test]
fn a_name_outside_the_target_keeps_its_bytes_mode_and_time() {
    let sandbox = releases();
    sandbox.ok("cp -al out snapshot; find snapshot -printf '%p %m %T@\n' >before");

    sandbox.ok("./x.run --target out; diff -r --no-dereference new out");

    sandbox.ok("diff -r --no-dereference old snapshot; find snapshot -printf '%p %m %T@\n' | diff before -");
}

#[test]
fn a_failure_at_any_point_leaves_the_old_release() {
    if !has("strace") {
        return;
    }
    let sandbox = releases();
    for (call, more) in
        [("pwrite64", ""), ("mkdirat", ""), ("renameat2", ""), ("renameat", NO_EXCHANGE)]
    {
        let failures = sandbox.ok(&format!(
            r"for ((count = 1; ; count++)); do
                {AFRESH}
                status=$(code traced {more} -e inject={call}:error=EIO:when=$count ./x.run --target out)
                if [ $status = 0 ]; then break; fi
                [ $status = 1 ]
                {IS_OLD}
            done
            exits 1 grep 'EIO.*INJECTED' trace
            echo $((count - 1))"
        ));

        assert!(failures.parse::<u32>().unwrap() >= 4, "{call} failed {failures} times");
    }
}

/// Kills the stub at each of the calls in turn, and has it complete the update.
fn completes_after_each_kill(calls: &[&str], options: &str) {
    if !has("strace") {
        return;
    }
    let sandbox = releases();
    // Other faults may leave a name free for a moment, and a hard link as a copy.
    let (whole_files, compare) = match options {
        "" => ("cmp -s out/edited old/edited || cmp out/edited new/edited", "same_contents"),
        _ => ("", "diff -r --no-dereference"),
    };
    for call in calls {
        let kills = sandbox.ok(&format!(
            r"for ((count = 1; ; count++)); do
                {AFRESH}
                status=$(code traced {options} -e inject={call}:signal=KILL:when=$count ./x.run --target out)
                if [ $status != 137 ]; then break; fi
                {whole_files}
                ./x.run --target out
                {compare} new out
            done
            echo $((count - 1))"
        ));

        assert_ne!(kills, "0", "it was never killed at {call}");
    }
}

#[test]
fn a_kill_while_it_stages_is_made_good_by_the_next_run() {
    completes_after_each_kill(&["mkdirat", "pwrite64", "symlinkat", "fchmod"], "");
}

#[test]
fn a_kill_while_it_commits_is_made_good_by_the_next_run() {
    completes_after_each_kill(&["linkat", "renameat2", "syncfs,fsync"], "");
    completes_after_each_kill(&["linkat", "renameat"], NO_EXCHANGE);
}

#[test]
fn a_kill_while_it_settles_is_made_good_by_the_next_run() {
    completes_after_each_kill(&["unlinkat", "utimensat"], "");
}

#[test]
fn a_kill_where_there_are_no_hard_links_or_while_it_rolls_back_is_made_good_too() {
    completes_after_each_kill(&["renameat"], &format!("{NO_EXCHANGE} {NO_LINKS}"));
    completes_after_each_kill(&["unlinkat", "fchmod"], "-e inject=renameat2:error=EIO:when=14");
}

#[test]
fn the_run_after_a_kill_spares_what_has_been_changed_since() {
    if !has("strace") {
        return;
    }
    let sandbox = releases();
    sandbox.ok("exits 137 traced -e inject=renameat2:signal=KILL:when=10 ./x.run --target out");
    sandbox.ok(&format!("cmp new/derived out/derived; {FLIP}; flip out/mode; cp out/mode mine"));

    sandbox.fails("./x.run --target out", "\"mode\" in \"out\": it has been changed");

    sandbox.ok("cmp mine out/mode; cat old/mode >out/mode; ./x.run --target out; same new out");
}

#[test]
fn a_second_run_at_the_same_time_is_refused() {
    let sandbox = releases();
    sandbox.ok("pack -f new --from old -o x.run -- sh -c '../x.run --target .'");

    sandbox.fails("./x.run --target out", "another run is doing so");
}

#[test]
fn a_tree_without_its_symlinks_is_updated_where_none_can_be_made() {
    if !has("strace") {
        return;
    }
    let sandbox = releases();
    sandbox.ok("find out -type l -delete");

    let said = sandbox.ok(r"traced -e inject=symlinkat:error=EPERM ./x.run --target out 2>&1
        ./x.run --target out 2>&1");

    assert!(said.contains("cannot keep symlinks") && said.ends_with("is up to date"), "{said}");
    sandbox.ok("find new -type l -delete; diff -r new out");
}
