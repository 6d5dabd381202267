//! `--readable` and `--argv0`: who can read the tree, and what the program is called.

use crate::support::prerequisites::is_root;
use crate::support::sandbox::Sandbox;

const AS_SERVICE: &str = r#"echo "$PACK_DIR"
    setpriv --reuid=12345 --regid=12345 --clear-groups \
        sh -c 'cat "$PACK_DIR/data" && ! touch "$PACK_DIR/new"'"#;

#[test]
fn a_service_user_can_read_the_tree_only_if_that_is_asked_for() {
    if !is_root() {
        return;
    }
    for (mode, place) in [("", "/tmp/pack."), ("--app", "/tmp/pack-0/run-")] {
        let Some(sandbox) = Sandbox::with_script(AS_SERVICE).isolated() else { return };
        sandbox.ok(&format!(
            "echo secret >in/data; chmod 700 . in
            pack {mode} in -o closed -- ./run
            pack {mode} --readable in -o open -- ./run"
        ));

        let said = sandbox.ok("umask 077; ./open; ./open");

        assert!(said.starts_with(place) && said.matches("secret").count() == 2, "{said}");
        sandbox.fails("unset HOME TMPDIR; ./open; ./closed", "Permission denied");
    }
}

#[test]
fn a_closed_directory_of_the_users_is_passed_over_and_stays_closed() {
    let Some(sandbox) = Sandbox::with_script("dirname \"$PACK_DIR\"").isolated() else { return };
    sandbox.ok(r"pack --app --readable in -o tool -- ./run
        chmod 755 . tmp
        mkdir -p closed/open
        chmod 700 closed home
        ln -s closed/open link");

    for (cache, used) in [("closed", "./tmp/pack-"), ("link", "./tmp/pack-"), ("new", "./new")] {
        let said = sandbox.ok(&format!("PACK_CACHE_DIR={cache} ./tool"));

        assert!(said.starts_with(used), "{cache}: {said}");
    }
    assert_eq!(sandbox.ok("stat -c %a closed new new/*"), "700\n711\n755");
}

#[test]
fn packing_warns_of_modes_that_keep_others_out() {
    let sandbox = Sandbox::with_script("");
    let pack = "pack -qf --readable in -o x.run -- ./run 2>&1";
    assert_eq!(sandbox.ok(&format!("chmod 755 in/run; {pack}")), "");

    let warning = sandbox.ok(&format!("touch in/key; chmod 600 in/key; chmod 744 in/run; {pack}"));

    assert!(warning.contains("cannot use \"key\" and 1 more"), "{warning}");
}

#[test]
fn the_program_can_have_the_name_that_the_archive_was_called_by() {
    let sandbox = Sandbox::with_script("");
    for (options, name) in [
        ("--app", "cat"),
        ("--app --argv0 caller", "./alias"),
        ("--app --argv0 caller --launcher sh", "./alias"),
        ("--argv0 caller", "./alias"),
    ] {
        sandbox.ok(&format!("pack -f {options} in -o tool -- cat /proc/self/cmdline"));

        let words = sandbox.ok("ln -sf tool alias; ./alias");

        assert_eq!(words.split('\0').next(), Some(name), "{options}");
    }
}

#[test]
fn both_settings_are_shown_and_outlast_an_addition() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("pack --app --readable --argv0 caller in -o tool -- ./run");

    sandbox.ok("touch more; pack add tool more");

    let info = sandbox.json("pack info --json tool");
    assert!(info["argv0"] == "caller" && info["readable"] == true, "{info}");
    assert!(sandbox.ok("pack info tool").contains("argv0:   caller\ntree:    readable"));
}
