//! Running an app: it behaves as its program does, and trusts only a safe and complete cache.

use crate::support::fixtures::app;
use crate::support::prerequisites::is_root;
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

const PRINT_CACHE_DIRECTORY: &str = "dirname \"$PACK_DIR\"";

/// Changes an app's cached program to print "evil" for "good", runs the shell code `expose_cache`,
/// and returns what the app then prints.
fn output_after_tampering(expose_cache: &str) -> String {
    app("echo good").ok(&format!(
        r"tree=$(./tool --pack-noexec)
        sed -i s/good/evil/ $tree/run
        {expose_cache}
        ./tool"
    ))
}

#[test]
fn the_program_gets_the_apps_process_arguments_input_and_directory() {
    let sandbox = app("printf '[%s]' \"$@\"; pwd -P; cat; echo $$ >pid; exit 3");
    sandbox.write("file", "input\n");

    let said = sandbox.ok(r"./tool --help --target '' -- --pack-list <file 2>&1 &
        echo $! >started
        exits 3 wait $!");

    assert_eq!(said, "[--help][--target][][--][--pack-list].\ninput");
    assert_eq!(sandbox.read("pid"), sandbox.read("started"));
}

#[test]
fn the_program_inherits_no_extra_descriptor_and_no_blocked_signal() {
    let sandbox = Sandbox::with_script("");
    for command in ["grep -E '^Sig(Blk|Ign)' /proc/self/status", "ls /proc/self/fd/"] {
        assert_eq!(
            sandbox.ok(&format!("pack -f --app in -o tool -- {command}; ./tool; ./tool")),
            sandbox.ok(&format!("{command}; {command}"))
        );
    }
}

#[test]
fn stored_variables_and_arguments_can_refer_to_the_tree() {
    let sandbox = Sandbox::with_script(r#"echo "$A $B $C $1" | sed "s|$PACK_DIR|TREE|g""#);

    sandbox.ok(r"pack --app in -o tool \
        --env 'A=$PACK_DIR/lib:$A' --env 'B=${B}:${PACK_DIR}x' --env 'C=$HOME=$PACK_DIRS' \
        -- run '$PACK_DIR/y'");
    let warning = sandbox.ok("pack -q --app in -o other -- sh run 2>&1");

    assert_eq!(sandbox.ok("./tool"), "TREE/lib TREEx $HOME=$PACK_DIRS TREE/y");
    assert_eq!(sandbox.ok("A=a B=b C=c ./tool"), "TREE/lib:a b:TREEx $HOME=$PACK_DIRS TREE/y");
    assert!(warning.contains("write '$PACK_DIR/run'"));
}

#[test]
fn the_apps_own_options_have_a_prefix() {
    let sandbox = app("echo \"$PACK_DIR\" \"$@\"");

    assert!(sandbox.ok("./tool --pack-help").contains("--pack-"));
    assert_eq!(sandbox.ok("./tool --pack-check --pack-quiet"), "");
    assert_eq!(sandbox.ok("./tool --pack-list"), sandbox.ok("pack list tool"));
    assert_eq!(sandbox.ok("./tool --pack-target out arg; same in out"), "./out arg");
    sandbox.ok("tree=$(./tool --pack-noexec); same_contents in $tree");
}

#[test]
fn the_cache_is_chosen_from_xdg_cache_home_then_home_then_tmpdir() {
    let sandbox = app(PRINT_CACHE_DIRECTORY);

    assert_eq!(sandbox.ok("XDG_CACHE_HOME=$PWD/new/xdg ./tool"), "./new/xdg/pack");
    assert_eq!(sandbox.ok("XDG_CACHE_HOME=relative ./tool"), "./home/.cache/pack");
    assert_eq!(sandbox.ok("env -u HOME ./tool"), sandbox.ok("echo ./tmp/pack-$UID"));
}

#[test]
fn an_app_extracts_once_and_versions_never_mix() {
    let sandbox = app("echo 1; stat -c %i \"$0\"");
    let first = sandbox.ok("./tool");
    assert_eq!(sandbox.ok("mv tool old; ./old"), first);

    sandbox.ok(r"touch -r in/run stamp
        sed -i s/1/2/ in/run
        touch -r stamp in/run
        pack --app in -o tool -- ./run");

    assert!(sandbox.ok("./tool").starts_with("2\n"));
    assert_eq!(sandbox.ok("./old"), first);
}

#[test]
fn twenty_first_runs_at_once_all_succeed() {
    let sandbox = Sandbox::with_script("cmp \"$PACK_DIR/data\" in/data && echo fine");
    sandbox.write("in/data", text(3_000_000, 1));
    sandbox.ok("pack --app in -o tool -- ./run");

    let said = sandbox.ok(r"for _ in {1..20}; do ./tool 2>&1 & runs+=($!); done
        for run in ${runs[@]}; do wait $run; done");

    assert_eq!(said, ["fine"; 20].join("\n"));
}

#[test]
fn a_kill_during_extraction_leaves_nothing_that_a_later_start_trusts() {
    let sandbox = Sandbox::with_script("");
    sandbox.write("in/lib/slow", text(1_500_000, 1));
    sandbox.ok("pack --app --codec cm in -o tool -- ./run");

    sandbox.ok(r#"./tool &
        await 'compgen -G "home/.cache/pack/*/.pack-*-*"'
        kill -KILL $!
        exits 137 wait $!"#);

    sandbox.ok("tree=$(./tool --pack-noexec); same_contents in $tree");
}

#[test]
fn a_cache_with_missing_files_is_repaired() {
    let sandbox = app("");
    let tree = sandbox.ok("./tool --pack-noexec");
    for damage in [
        "rm lib/data",
        "rm -r lib",
        ": >lib/data",
        "rm -r *",
        "rm -r lib; touch lib",
        "rm run; mkdir -p run/x",
    ] {
        sandbox.ok(&format!("cd {tree}; {damage}"));

        sandbox.ok("./tool");

        sandbox.ok(&format!("same_contents in {tree}"));
    }
}

#[test]
fn a_cache_that_others_could_write_is_never_trusted() {
    assert_eq!(output_after_tampering(""), "evil", "the user's own cache is trusted");
    for expose_cache in [
        "chmod 777 $tree",
        "chmod 770 $tree/..",
        "chmod 777 home/.cache",
        "mv $tree moved; ln -s $PWD/moved $tree",
    ] {
        assert_eq!(output_after_tampering(expose_cache), "good", "{expose_cache}");
    }
}

#[test]
fn an_app_falls_back_from_a_noexec_read_only_or_full_cache() {
    let Some(sandbox) = app(PRINT_CACHE_DIRECTORY).isolated() else { return };
    for options in ["noexec", "ro", "size=4k"] {
        let cache = sandbox.ok(&format!("rm -rf tmp/pack-0; tmpfs home {options}; ./tool"));

        assert_eq!(cache, "./tmp/pack-0", "{options}");
    }
}

#[test]
fn cleaning_removes_cached_apps_and_nothing_else() {
    let Some(sandbox) = app("").isolated() else { return };
    sandbox.ok(r"chmod 500 in/lib
        pack --app in -o other -- true
        ./tool
        ./other
        mkdir home/.cache/pack/not-ours");
    assert_eq!(sandbox.ok("pack cache list").matches("home/.cache/pack/").count(), 2);

    let left = sandbox.ok("./tool --pack-clean; pack cache list");
    assert!(left.contains("pack/true-") && left.lines().count() == 1, "{left}");

    sandbox.ok("pack cache clean");
    assert_eq!(sandbox.names("home/.cache/pack"), ["not-ours"]);
}

#[test]
fn a_licence_is_asked_for_until_it_has_been_accepted() {
    let sandbox = Sandbox::with_script("echo ran");
    sandbox.ok("echo Terms >licence; pack --app --license licence in -o tool -- ./run");

    sandbox.fails("./tool", "--pack-accept");
    sandbox.fails("./tool", "Terms");
    assert_eq!(sandbox.ok("./tool --pack-accept; ./tool 2>&1"), "ran\nran");
}

#[test]
fn a_large_cache_is_also_repaired_between_full_checks() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok(r"mkdir -p in/a/b
        touch in/a/b/{1..300}
        echo bytes >in/a/b/1
        pack --app in -o tool -- ./run");
    let tree = sandbox.ok("./tool --pack-noexec");
    // A cleanup tool may restore the time of a directory. The last case pretends that the latest
    // full check is more than a minute old.
    for damage in
        ["rm a/b/7; touch -r ../../../../in/a/b a/b", "rm run", ": >a/b/1; touch -d @1.000271800 ."]
    {
        // The app records a full check in the nanoseconds of the tree's modification time.
        let time = sandbox.ok(&format!("./tool; sleep 0.05; ./tool; stat -c %y {tree}"));
        assert!(time.contains("271800 "), "{time}");
        sandbox.ok(&format!("cd {tree}; {damage}"));

        sandbox.ok("./tool");

        sandbox.ok(&format!("same_contents in {tree}"));
    }
}

#[test]
fn a_file_that_the_program_extends_is_not_extracted_again() {
    let sandbox = app("echo >>\"$PACK_DIR/lib/data\"; wc -c <\"$PACK_DIR/lib/data\"");

    let sizes = sandbox.ok("./tool; ./tool");

    assert_eq!(sizes, "2001\n2002");
}

#[test]
fn a_cache_that_another_user_owns_is_never_trusted() {
    if !is_root() {
        return;
    }
    for directory in ["$tree", "$tree/..", "home"] {
        assert_eq!(
            output_after_tampering(&format!("chown 12345 {directory}")),
            "good",
            "{directory}"
        );
    }
}

#[test]
fn an_app_of_one_program_needs_no_command() {
    let sandbox = Sandbox::with_script("echo \"$GREETING\" \"$1\"");

    sandbox.ok("pack --app in/run --env GREETING=hello");

    assert_eq!(sandbox.ok("./run.run you"), "hello you");
    sandbox.exits(2, "pack in/run --env GREETING=hello", "give a COMMAND");
}
