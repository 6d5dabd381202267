//! Which cache directory an app chooses, and how a later start reuses the cached files.

use crate::support::fixtures::app;
use crate::support::prerequisites::{has, is_root};

const PRINT_CACHE_DIRECTORY: &str = "dirname \"$PACK_DIR\"";

#[test]
fn each_directory_on_the_way_through_a_symlink_is_checked() {
    let sandbox = app(PRINT_CACHE_DIRECTORY);
    sandbox.ok(
        "mkdir -p open/real safe; chmod 777 open; ln -s ../safe open/back; ln -s open/real hop",
    );
    for (target, is_used) in [
        ("../safe", true),
        ("$PWD/safe/", true),
        ("../open/real", false),
        ("../hop", false),
        ("../open/back", false),
        (".cache", false),
        ("../unmounted", false),
    ] {
        let cache = sandbox.ok(&format!("ln -sfn {target} home/.cache; ./tool"));

        assert_eq!(cache == "./home/.cache/pack", is_used, "{target}: {cache}");
    }
    assert!(sandbox.names("open/real").is_empty() && !sandbox.path("unmounted").exists());
}

#[test]
fn the_user_can_name_a_cache_that_would_not_be_trusted() {
    let Some(sandbox) = app(PRINT_CACHE_DIRECTORY).isolated() else { return };
    let own_file = format!("notes-{}", "0".repeat(32));
    sandbox.write(&format!("open/{own_file}"), "mine");
    let with_cache = |script| sandbox.ok(&format!("export PACK_CACHE_DIR=open; {script}"));

    assert_eq!(with_cache("chmod 777 open; ./tool"), "./open");
    assert!(with_cache("pack cache list").contains("./open/run-"));
    for clean in ["pack cache clean", "./tool; ./tool --pack-clean"] {
        with_cache(clean);
        assert_eq!(sandbox.names("open"), [&*own_file]);
    }
}

#[test]
fn a_second_host_waits_and_keeps_the_files_that_the_first_host_extracted() {
    if !has("strace") || !has("flock") {
        return;
    }
    let sandbox = app("stat -c %i \"$0\"");
    // The script acts as the first host: it holds the lock on the journal.
    let inodes = sandbox.ok(r#"exits 137 traced -e inject=pwrite64:signal=KILL:when=4 ./tool
        tree=$(echo home/.cache/pack/*)
        journal=$tree/.pack-journal
        exec 9<$journal; flock 9
        traced -e trace=flock ./tool 9<&- >second &
        await "grep -q 'LOCK_NB.*EAGAIN' trace"

        rm -r $tree/.pack-*-*
        cp -a in/* $tree
        stat -c %i $tree/run
        rm $journal; exec 9<&-

        wait $!
        same_contents in $tree
        cat second"#);

    let (first, second) = inodes.split_once('\n').unwrap();
    assert_eq!(first, second);
}

#[test]
fn files_are_synced_before_they_are_renamed_and_warm_starts_sync_nothing() {
    if !has("strace") {
        return;
    }
    let sandbox = app("");
    let calls =
        r"traced -e trace=pwrite64,renameat2,/sync ./tool; grep -o '^\w*' trace | uniq || true";

    assert_eq!(sandbox.ok(calls), "pwrite64\nsyncfs\nrenameat2");
    assert_eq!(sandbox.ok(calls), "");
}

#[test]
fn pack_check_repairs_damage_that_a_normal_start_does_not_notice() {
    let sandbox = app("");
    let tree = sandbox.ok("./tool --pack-noexec");
    for damage in ["head -c 2000 /dev/zero >lib/data", "chmod 644 run", "echo more >>lib/data"] {
        sandbox.ok(&format!("cd {tree}; {damage}"));

        sandbox.ok("./tool --pack-check; ./tool");

        sandbox.ok(&format!("same_contents in {tree}"));
    }
}

#[test]
fn an_app_starts_again_whatever_modes_its_tree_has() {
    if !is_root() {
        return;
    }
    for modes in ["555 . lib", "111 . lib", "0 lib", "600 lib", "0 lib/data", "111 lib/data"] {
        let sandbox = app("echo ran");
        sandbox.ok(&format!("(cd in; chmod {modes}); pack -f --app in -o tool -- ./run"));

        let said = sandbox.ok(r"unprivileged sh -ec './tool; ./tool; ./tool --pack-check; ./tool
                rm home/.cache/pack/*/run; ./tool
                ./tool --pack-target out; ./tool --pack-target out'
            same_contents in out
            same_contents in home/.cache/pack/*");

        assert_eq!(said, ["ran"; 6].join("\n"), "{modes}");
    }
}

#[test]
fn a_second_start_with_a_target_does_not_overwrite_a_changed_file() {
    let sandbox = app("echo ran");
    sandbox.ok("./tool --pack-target out; sed -i s/ran/own/ out/run; touch -r in/run out/run");

    sandbox.fails("./tool --pack-target out", "--pack-overwrite");

    assert_eq!(sandbox.ok("out/run; ./tool --pack-target out --pack-overwrite"), "own\nran");
}
