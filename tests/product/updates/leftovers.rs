//! What a killed update leaves does not mislead a later run, whatever has happened in between.

use super::fixtures::three_releases;
use crate::support::prerequisites::{has, is_root};
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

/// `1-2.run` has been killed between its two renames. Its new library is made from the old one.
fn half_updated() -> Option<Sandbox> {
    let sandbox = three_releases();
    sandbox.write("v1/library", text(9000, 1));
    sandbox.ok(r"cp v1/library out; (cat v1/library; echo more) | tee v2/library >v3/library
        pack v2 --from v1 -o 1-2.run; pack v3 --from v1 -o 1-3.run; pack v3 --from v2 -o 2-3.run");
    has("strace").then(|| {
        sandbox
            .ok("exits 137 traced -e inject=renameat2:signal=KILL:when=2 ./1-2.run --target out");
        sandbox.ok("cmp v2/library out/library; cmp v1/program out/program");
        sandbox
    })
}

#[test]
fn any_update_for_the_old_release_goes_on_from_it_and_a_check_knows_that() {
    for (update, release) in [("1-2.run", "v2"), ("1-3.run", "v3")] {
        let Some(sandbox) = half_updated() else { return };
        sandbox.ok("describe out >before");

        sandbox.exits(0, &format!("./{update} --check --target out"), "can be updated");

        sandbox.ok(&format!(
            "describe out | diff before -; ./{update} --target out; diff -r {release} out"
        ));
    }
}

#[test]
fn a_release_that_was_copied_over_the_tree_is_taken_as_it_stands() {
    for (release, update) in [("v1", "1-3.run"), ("v2", "2-3.run"), ("v3", "2-3.run")] {
        let Some(sandbox) = half_updated() else { return };

        let said = sandbox.ok(&format!("cp -a {release}/. out; ./{update} --target out 2>&1"));

        assert!(!said.contains("warning"), "{said}");
        sandbox.ok("diff -r v3 out");
    }
}

#[test]
fn runs_that_cannot_finish_the_update_leave_it_for_one_that_can() {
    let Some(sandbox) = half_updated() else { return };
    sandbox.ok("mkdir plugin; echo plugin >plugin/extra; pack plugin");

    sandbox.fails("./2-3.run --target out", "\"program\" in \"out\": it has been changed");
    sandbox.ok("./plugin.run --target out; ./plugin.run --overwrite --target out");

    sandbox.ok("./1-2.run --target out; rm out/extra; diff -r v2 out");
}

#[test]
fn overwriting_with_a_whole_release_removes_what_was_left() {
    for release in ["v1", "v2", "v3"] {
        let Some(sandbox) = half_updated() else { return };

        sandbox.ok(&format!(
            "pack {release}; ./{release}.run --overwrite --target out; diff -r {release} out"
        ));
    }
}

#[test]
fn an_edit_since_the_kill_is_kept_and_is_the_only_obstacle() {
    let Some(sandbox) = half_updated() else { return };
    sandbox.ok("echo program X >out/program");

    sandbox.fails("./1-2.run --target out", "\"program\" in \"out\": it has been changed");

    sandbox.ok("grep X out/program; cp v1/program out; ./1-2.run --target out; diff -r v2 out");
}

#[test]
fn a_write_to_an_old_file_after_its_rename_comes_back() {
    let Some(sandbox) = half_updated() else { return };
    sandbox.ok("echo late >>$(grep -L 'program\\|more' out/.pack-*-0*)");

    sandbox.fails("./1-2.run --target out", "\"library\" in \"out\": it has been changed");

    sandbox.ok("grep -q late out/library");
}

#[test]
fn a_damaged_journal_does_no_harm() {
    let Some(sandbox) = half_updated() else { return };

    let applied = sandbox.ok(r"mv out killed
        for ((at = 0; at < $(stat -c %s killed/.pack-journal); at += 3)); do
            rm -rf out; cp -a killed out
            printf '\57' | dd of=out/.pack-journal bs=1 seek=$at conv=notrunc status=none
            status=$(code ./1-2.run --target out)
            if [ $status = 0 ]; then echo $at; diff -r --exclude '.pack-*' v2 out; else [ $status = 1 ]; fi
            cmp v1/notes out/notes
        done");

    assert!(applied.lines().count() > 5);
}

#[test]
fn a_link_in_the_place_of_the_journal_is_not_written_through() {
    let sandbox = three_releases();
    sandbox.ok("pack v2 --from v1 -o update.run; pack v2; echo precious >outside");
    for link in ["ln -sf ../outside", "ln -f outside"] {
        for command in ["./update.run", "./v2.run --overwrite"] {
            sandbox.fails(
                &format!("{link} out/.pack-journal; {command} --target out"),
                "\".pack-journal\"",
            );

            assert_eq!(sandbox.ok("cat outside out/program"), "precious\nprogram 1");
        }
    }
}

#[test]
fn root_obeys_another_users_journal_only_in_that_users_directories() {
    if !is_root() {
        return;
    }
    let Some(sandbox) = half_updated() else { return };
    sandbox.ok("chown 4242 out/.pack-journal");

    sandbox.fails(
        "cp -a out copy; ./1-2.run --target copy",
        "\"library\" in \"copy\": it has been changed",
    );

    sandbox.ok("chown 4242 out; ./1-2.run --target out; diff -r v2 out");
}

/// Releases `v1` and `v2` of the files `a`, `b` and `c`, the update `x.run`, and `out`, in which that
/// update was killed before it renamed `c`.
fn killed_before_the_last_rename() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(r"mkdir v1 v2
        for name in a b c; do echo $name 1 >v1/$name; echo $name 2 >v2/$name; done
        pack v2 --from v1 -o x.run
        cp -a v1 out
        exits 137 traced -e inject=renameat2:signal=KILL:when=3 ./x.run --target out");
    sandbox
}

#[test]
fn a_refused_update_undoes_nothing_in_a_tree_that_has_moved_on() {
    if !has("strace") {
        return;
    }
    for change in ["cp v2/* out; echo c 3 >out/c", "echo edited >>out/a"] {
        let sandbox = killed_before_the_last_rename();
        let before = sandbox.ok(&format!("{change}; cat out/*"));

        sandbox.fails("./x.run --target out", "it has been changed");

        assert_eq!(sandbox.ok("cat out/*"), before);
        sandbox.ok("cp v2/a out; cp v1/c out; ./x.run --target out; diff -r v2 out");
    }
}

#[test]
fn a_mode_that_is_changed_after_a_kill_is_no_obstacle_and_is_kept() {
    if !has("strace") {
        return;
    }
    for files in ["out/?", "out/? out/.pack-*-*"] {
        let sandbox = killed_before_the_last_rename();

        sandbox.ok(&format!("chmod 600 {files}; ./x.run --target out"));

        assert_eq!(sandbox.ok("diff -r v2 out; stat -c %a out/*"), "600\n600\n600");
    }
}

/// The edit keeps the file's length and the first two bytes of its hash.
#[test]
fn an_edit_after_a_kill_is_found_even_if_it_keeps_the_fingerprint() {
    if !has("strace") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.ok(
        r"mkdir v1 v2; echo 1 >v1/a; echo 2 >v2/a; echo 'limit = 100000' >v1/z; echo none >v2/z
        pack v2 --from v1 -o x.run; cp -a v1 out
        exits 137 traced -e inject=renameat2:signal=KILL:when=2 ./x.run --target out
        cmp v2/a out/a; echo 'limit = 179257' >out/z",
    );

    sandbox.fails("./x.run --target out", "has been changed");

    assert_eq!(sandbox.ok("cat out/z"), "limit = 179257");
}
