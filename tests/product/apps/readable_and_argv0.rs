//! `--readable`, which lets other users read the extracted tree, and `--argv0`, which sets the name
//! that the program sees.

use crate::support::prerequisites::is_root;
use crate::support::sandbox::Sandbox;

/// Prints the tree's path. Then, as another user, reads a file and checks that writing fails.
const READ_AS_SERVICE_USER: &str = r#"echo "$PACK_DIR"
    setpriv --reuid=12345 --regid=12345 --clear-groups \
        sh -c 'cat "$PACK_DIR/data" && ! touch "$PACK_DIR/new"'"#;

#[test]
fn a_service_user_can_read_the_tree_only_with_readable() {
    if !is_root() {
        return;
    }
    for (mode, place) in [("", "/tmp/pack."), ("--app", "/tmp/pack-0/run-")] {
        let Some(sandbox) = Sandbox::with_script(READ_AS_SERVICE_USER).isolated() else { return };
        sandbox.ok(&format!(
            "echo secret >in/data; chmod 700 . in
            pack {mode} in -o private -- ./run
            pack {mode} --readable in -o readable -- ./run"
        ));

        let said = sandbox.ok("umask 077; ./readable; ./readable");

        assert!(said.starts_with(place) && said.matches("secret").count() == 2, "{said}");
        sandbox.fails("unset HOME TMPDIR; ./readable; ./private", "Permission denied");
    }
}

#[test]
fn a_private_cache_directory_is_skipped_and_keeps_its_mode() {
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
fn argv0_can_be_the_name_that_the_archive_was_called_by() {
    let sandbox = Sandbox::with_script("");
    for (options, name) in [
        ("--app", "cat"),
        ("--app --argv0 caller", "./alias"),
        ("--app --argv0 caller --launcher sh", "./alias"),
        ("--argv0 caller", "./alias"),
    ] {
        sandbox.ok(&format!("pack -f {options} in -o tool -- cat /proc/self/cmdline"));

        let arguments = sandbox.ok("ln -sf tool alias; ./alias");

        assert_eq!(arguments.split('\0').next(), Some(name), "{options}");
    }
}

#[test]
fn info_shows_both_settings_and_pack_add_keeps_them() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("pack --app --readable --argv0 caller in -o tool -- ./run");

    sandbox.ok("touch more; pack add tool more");

    let info = sandbox.json("pack info --json tool");
    assert!(info["argv0"] == "caller" && info["readable"] == true, "{info}");
    assert!(sandbox.ok("pack info tool").contains("argv0:   caller\ntree:    readable"));
}
