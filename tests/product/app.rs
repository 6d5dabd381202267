//! Archives that behave as the program that they hold.

use crate::samples::text;
use crate::sandbox::{Sandbox, can_mount, is_root, on_tmpfs};

fn app(code: &str) -> Sandbox {
    let sandbox = Sandbox::with_script(code);
    sandbox.write("in/lib/data", text(2000, 1));
    sandbox.ok("pack --app in -o tool -- ./run");
    sandbox
}

const SHOW_CACHE: &str = "dirname \"$PACK_DIR\"";

#[test]
fn it_is_the_program_itself() {
    let sandbox = app("printf '[%s]' \"$@\"; pwd -P; cat; echo $$ >pid; exit 3");
    let script = "echo input >file; ./tool --help --target '' -- --pack-list <file 2>&1 & code wait $!; [ $! = $(cat pid) ]";
    assert_eq!(sandbox.ok(script), "[--help][--target][][--][--pack-list].\ninput\n3");
}

#[test]
fn the_program_inherits_no_handle_and_no_blocked_signal() {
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
    sandbox.ok("pack --app in -o tool --env 'A=$PACK_DIR/lib:$A' --env 'B=${B}:${PACK_DIR}x' --env 'C=$HOME=$PACK_DIRS' -- run '$PACK_DIR/y'");
    assert_eq!(sandbox.ok("./tool"), "TREE/lib TREEx $HOME=$PACK_DIRS TREE/y");
    assert_eq!(sandbox.ok("A=a B=b C=c ./tool"), "TREE/lib:a b:TREEx $HOME=$PACK_DIRS TREE/y");
    assert!(
        sandbox.ok("pack -qf --app in -o tool -- sh run 2>&1").contains("write '$PACK_DIR/run'")
    );
}

#[test]
fn its_own_options_have_a_prefix() {
    let sandbox = app("echo \"$PACK_DIR\" \"$@\"");
    assert!(sandbox.ok("./tool --pack-help").contains("--pack-"));
    assert_eq!(
        sandbox.ok("./tool --pack-check --pack-quiet; ./tool --pack-list"),
        sandbox.ok("pack list tool")
    );
    assert_eq!(sandbox.ok("./tool --pack-target out arg; same in out"), "./out arg");
    sandbox.ok("same in $(./tool --pack-noexec)");
}

#[test]
fn the_cache_is_the_first_place_that_is_set() {
    let sandbox = app(SHOW_CACHE);
    let places = sandbox.ok("XDG_CACHE_HOME=$PWD/new/xdg ./tool; XDG_CACHE_HOME=relative ./tool; env -u HOME ./tool | sed s/-$(id -u)$/-UID/");
    assert_eq!(places, "./new/xdg/pack\n./home/.cache/pack\n./tmp/pack-UID");
}

#[test]
fn it_extracts_once_and_versions_never_mix() {
    let sandbox = app("echo 1 $(stat -c %i \"$0\")");
    let first = sandbox.ok("./tool");
    assert_eq!(sandbox.ok("mv tool old; ./old"), first);
    let script = "touch -r in/run stamp; sed -i s/1/2/ in/run; touch -r stamp in/run; pack --app in -o tool -- ./run; ./tool";
    assert!(sandbox.ok(script).starts_with("2 "));
    assert_eq!(sandbox.ok("./old"), first);
}

#[test]
fn twenty_first_runs_at_once_all_succeed() {
    let sandbox = Sandbox::with_script("cmp \"$PACK_DIR/data\" in/data && echo fine");
    sandbox.write("in/data", text(3_000_000, 1));
    let said =
        sandbox.ok("pack --app in -o tool -- ./run; for _ in {1..20}; do ./tool 2>&1 & done; wait");
    assert_eq!(said, ["fine"; 20].join("\n"));
}

#[test]
fn a_kill_in_mid_extraction_leaves_nothing_that_is_trusted() {
    let sandbox = Sandbox::with_script("");
    sandbox.write("in/lib/slow", text(1_500_000, 1));
    let script = "pack --app --codec cm in -o tool -- ./run; ./tool & await 'ls -d home/.cache/pack/*/.pack-*-* >&2'
        kill -KILL $!; code wait $!; same in $(./tool --pack-noexec)";
    assert_eq!(sandbox.ok(script), "137");
}

#[test]
fn a_thinned_cache_heals() {
    let sandbox = app("");
    for harm in [
        "rm lib/data",
        "rm -r lib",
        ": >lib/data",
        "rm -r *",
        "rm -r lib; touch lib",
        "rm run; mkdir -p run/x",
    ] {
        sandbox.ok(&format!("tree=$(./tool --pack-noexec); (cd $tree; {harm}); ./tool; same in $(./tool --pack-noexec)"));
    }
}

#[test]
fn a_cache_that_others_could_write_is_never_trusted() {
    let owners = ["chown 12345 $tree", "chown 12345 $tree/..", "chown 12345 home"]
        .into_iter()
        .filter(|_| is_root());
    for opening in [
        "chmod 777 $tree",
        "chmod 770 $tree/..",
        "chmod 777 home/.cache",
        "mv $tree moved; ln -s $PWD/moved $tree",
    ]
    .into_iter()
    .chain(owners)
    {
        let script = format!(
            "tree=$(./tool --pack-noexec); sed -i s/good/evil/ $tree/run; {opening}; ./tool"
        );
        assert_eq!(app("echo good").ok(&script), "good", "{opening}");
    }
}

#[test]
fn an_unsuitable_cache_gives_way_to_another() {
    let sandbox = app(SHOW_CACHE);
    if can_mount() {
        for options in ["noexec", "ro", "size=4k"] {
            assert_eq!(sandbox.ok(&on_tmpfs("home", options, "./tool")), "./tmp/pack-0");
        }
    }
}

#[test]
fn the_space_can_be_reclaimed() {
    let sandbox = app("");
    sandbox.ok("chmod 500 in/lib; pack --app in -o other -- true; ./tool; ./other; mkdir home/.cache/pack/not-ours");
    assert_eq!(sandbox.ok("pack cache list | grep -c home/.cache/pack/"), "2");
    assert!(sandbox.ok("./tool --pack-clean; pack cache list | grep home/").contains("pack/true-"));
    sandbox.ok("pack cache clean");
    assert_eq!(sandbox.names("home/.cache/pack"), ["not-ours"]);
}

#[test]
fn a_licence_is_asked_for_until_it_has_been_accepted() {
    let sandbox = Sandbox::with_script("echo ran");
    sandbox.fails(
        "echo Terms >licence; pack -q --app --license licence in -o tool -- ./run; ./tool",
        "--pack-accept",
    );
    sandbox.fails("./tool", "Terms");
    assert_eq!(sandbox.ok("./tool --pack-accept; ./tool 2>&1"), "ran\nran");
}

#[test]
fn a_large_cache_heals_between_full_looks_too() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("mkdir -p in/a/b; (cd in/a/b; seq 300 | xargs touch; echo bytes >1); pack --app in -o tool -- ./run");
    let warm =
        "tree=$(./tool --pack-noexec); sleep 0.05; ./tool; stat -c %y $tree | grep -q '271828 '";
    // A cleaner may put a directory's time back, and a minute may pass.
    for harm in
        ["rm a/b/7; touch -r ../../../../in/a/b a/b", "rm run", ": >a/b/1; touch -d @1.000271828 ."]
    {
        sandbox.ok(&format!("{warm}; (cd $tree; {harm}); ./tool; same in $tree"));
    }
}

#[test]
fn a_file_that_the_program_extends_is_not_extracted_again() {
    assert_eq!(
        app("echo >>\"$PACK_DIR/lib/data\"; wc -c <\"$PACK_DIR/lib/data\"").ok("./tool; ./tool"),
        "2001\n2002"
    );
}
