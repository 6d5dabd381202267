//! Updates of a tree that people and programs have changed, or are changing now.

use super::fixtures::{HELD, UPDATERS, three_releases};
use crate::support::prerequisites::has;
use crate::support::samples::noise;

#[test]
fn a_skipped_release_is_named_in_a_warning_by_the_update_and_by_its_check() {
    let sandbox = three_releases();
    sandbox.ok("pack v3 --from v2 -o x.run");
    let checks = ["./x.run --check --target out", "pack check x.run --target out"];
    for command in checks.iter().chain(&UPDATERS) {
        sandbox.ok("cp v2/program out");

        sandbox.exits(0, command, "the release \"v2\", and stay as they are:\n  \"library\"\nhint");
    }
    assert_eq!(sandbox.ok("cat out/library out/program"), "library 1\nprogram 3");
}

#[test]
fn an_edited_file_that_is_not_touched_keeps_its_time() {
    let sandbox = three_releases();
    sandbox.ok("touch -d @2000 v2/*; pack v2 --from v1 -o x.run");
    sandbox.ok("echo NOTES >out/notes; touch -d @1500 out/notes");

    sandbox.exits(0, "./x.run --target out", "\"notes\"");

    assert_eq!(sandbox.ok("cat out/notes; stat -c %Y out/notes out/logs"), "NOTES\n1500\n2000");
}

#[test]
fn the_error_lists_every_obstacle_and_the_way_past_them() {
    let sandbox = three_releases();
    sandbox.ok("echo new >v2/added; pack v2 --from v1 -o x.run");
    sandbox.ok("echo mine | tee out/added out/library >out/program; rm out/notes");

    let outcome = sandbox.run("./x.run --target out");

    let expected = "pack: cannot update \"library\" in \"out\": it has been changed\n  \
        and \"notes\": it is missing\n  \
        and \"program\": it has been changed\n  \
        and \"added\": something is there already\n\
        hint: this update is for the release \"v1\", as that was packed\n\
        hint: to go on, restore that release's files and move your own aside, \
        or overwrite them with the whole new release\n";
    assert_eq!((outcome.code, &*outcome.stderr), (Some(1), expected));
}

#[test]
fn a_file_that_the_update_adds_may_be_there_already() {
    let sandbox = three_releases();
    sandbox.ok("mkdir v2/d; echo new >v2/d/added; pack v2 --from v1 -o x.run; cp -r v2/d out");

    assert_eq!(sandbox.ok("./x.run --target out 2>&1; same v2 out"), "updated \"out\"");
}

#[test]
fn a_symlink_is_an_obstacle_only_where_the_update_works() {
    let sandbox = three_releases();
    sandbox.ok(r"echo kept | tee v1/logs/README v2/logs/README v3/logs/README >out/logs/README
        echo added >v3/logs/added
        pack v2 --from v1 -o 1-2.run; pack v3 --from v2 -o 2-3.run
        mkdir elsewhere; mv out/logs out/notes elsewhere; ln -s ../elsewhere/{logs,notes} out
        describe elsewhere >before");

    sandbox.exits(0, "./1-2.run --target out", "\"logs\"\n  \"notes\"");
    sandbox.fails("./2-3.run --target out", "\"logs\" in \"out\": it has been changed");

    sandbox.ok("cmp v2/program out/program; [ -L out/logs ]; describe elsewhere | diff before -");
}

#[test]
fn no_hard_link_is_made_to_an_edited_file() {
    let sandbox = three_releases();
    sandbox.ok("ln v2/notes v2/second; pack v2 --from v1 -o x.run; echo NOTES >out/notes");

    sandbox.fails("./x.run --target out", "\"notes\" in \"out\": it has been changed");
}

#[test]
fn a_write_at_any_moment_of_the_update_is_kept() {
    if !has("strace") {
        return;
    }
    let sandbox = three_releases();
    sandbox.write("v1/removed", noise(100, 1));
    sandbox.ok("pack v2 --from v1 -o x.run");
    for moment in ["fchmod 1", "fsync 1", "renameat2 1", "renameat2 2"] {
        for write in ["echo mine >>out/program", "echo mine >saved; mv saved out/program"] {
            let script =
                format!("rm -rf out trace; cp -a v1 out; held {moment} ./x.run --target out");

            sandbox
                .fails(&format!("{HELD}{script}; {write}; resume"), "changed while the update ran");

            sandbox.ok("grep mine out/program; diff -r --exclude program v1 out");
        }
    }
}

#[test]
fn a_file_that_a_program_holds_open_for_writing_is_not_replaced() {
    let sandbox = three_releases();
    sandbox.ok("pack v2 --from v1 -o x.run");

    sandbox.fails("exec 9>>out/program; ./x.run --target out", "another program is writing to it");

    sandbox.ok(
        "diff -r v1 out; exec 8<out/program 9>>out/notes; ./x.run --target out; diff -r v2 out",
    );
}

#[test]
fn one_archive_at_a_time_changes_a_target() {
    if !has("strace") {
        return;
    }
    let sandbox = three_releases();
    sandbox.ok("pack v2 --from v1 -o 1-2.run; pack v3 --from v1 -o 1-3.run; pack v3");

    let said = sandbox.ok(&format!(
        r"{HELD}held fchmod 1 ./1-2.run --target out
        exits 1 ./1-3.run --target out 2>&1
        ./v3.run --overwrite --target out 2>waited &
        await 'grep -q waiting waited'
        cmp v1/program out/program
        resume"
    ));

    assert_eq!(said, "pack: cannot update \"out\": another run is doing so");
    sandbox.ok("diff -r v3 out");
}
