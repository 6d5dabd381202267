//! When an app is removed from the cache: when it is old, or when the user cleans the cache, but
//! never while it runs.

use crate::support::fixtures::app;
use crate::support::sandbox::Sandbox;

/// Defines the shell function `version NAME OPTION...`. It packs `in` as an app with that name,
/// extracts the app, and prints its directory in the cache.
const VERSION: &str = r#"version() {
    pack -qf --app in -o "$1" --name "$@" -- ./run
    "./$1" --pack-noexec
}
"#;

#[test]
fn a_new_version_removes_only_old_versions_of_the_same_app() {
    for (other, days, is_kept) in [
        ("tool-1.0", 31, false),
        ("tool_v0.9-rc1", 31, false),
        ("tool-1.0", 29, true),
        ("tool-1.0", -31, true),
        ("toolbox-1.0", 31, true),
        ("tool-1.0-server", 31, true),
        ("tool-1.0 --label Another", 31, true),
    ] {
        let status = Sandbox::with_script("").ok(&format!(
            "{VERSION} old=$(version {other})
            touch -d '{days} days ago' $old
            new=$(version tool-1.1)
            code test -e $old"
        ));

        assert_eq!(status == "0", is_kept, "{other}, {days} days");
    }
}

#[test]
fn apps_with_bundled_libraries_expire_and_are_listed_and_cleaned() {
    let Some(sandbox) = Sandbox::with_script("").isolated() else { return };
    sandbox.ok("cp /bin/true in/run");

    let list = sandbox.ok(&format!(
        "{VERSION} old=$(version tool-1.0 --bundle-libs)
        touch -d '31 days ago' $old
        version tool-1.1 --bundle-libs >/dev/null
        version tool-1.2 --bundle-libs >/dev/null
        ./tool-1.2 --pack-clean
        pack cache list
        pack cache clean"
    ));

    assert!(list.lines().count() == 1 && list.contains("\ttool-1.1\t"), "{list}");
    assert!(sandbox.names("home/.cache/pack").is_empty());
}

#[test]
fn a_start_counts_as_use_and_entries_from_packs_first_release_are_kept() {
    Sandbox::with_script("").ok(&format!(
        "{VERSION} old=$(version tool-1.0)
        first=home/.cache/pack/run-$(printf %064d 0)
        mkdir $first
        touch -d '99 days ago' $old $first
        ./tool-1.0

        version tool-1.1

        ls $old/run $first"
    ));
}

#[test]
fn a_running_app_is_never_removed() {
    // Each program can be recognised in only one way: by an environment variable, by an argument,
    // or by a mapped file.
    for program in [
        "cd /; exec cat",
        "exec env -i sh \"$PACK_DIR/script\"",
        "cd \"$PACK_DIR\"; exec env -i ./cat",
    ] {
        let Some(sandbox) = Sandbox::with_script(program).isolated() else { return };
        sandbox.ok("cp /bin/cat in; echo 'cat; true' >in/script; mkfifo input");

        let said = sandbox.ok(&format!(
            "{VERSION} old=$(version tool-1.0)
            ./tool-1.0 <input >output &
            app=$!
            exec 9>input
            echo up >&9
            await 'test -s output'
            touch -d '31 days ago' $old

            new=$(version tool-1.1)
            ./tool-1.0 --pack-clean 2>&1
            pack cache clean 2>&1

            same_contents in $old
            exec 9>&-
            wait $app
            ./tool-1.0 --pack-clean"
        ));

        assert_eq!(said.matches("it is running").count(), 2, "{program}: {said}");
        assert!(sandbox.names("home/.cache/pack").is_empty(), "{program}");
    }
}

#[test]
fn nothing_expires_where_processes_cannot_be_seen() {
    let Some(sandbox) = Sandbox::with_script("").isolated() else { return };

    sandbox.ok(&format!(
        "{VERSION} old=$(version tool-1.0)
        touch -d '31 days ago' $old
        pack --app in -o new --name tool-1.1 -- ./run
        tmpfs /proc size=4k
        ./new
        test -e $old/run"
    ));
}

#[test]
fn the_cache_list_shows_size_path_name_and_last_use() {
    let Some(sandbox) = app("").isolated() else { return };
    let tree = sandbox.ok(&format!("{VERSION} version tool-1.0"));

    let list = sandbox.ok(&format!("touch -d '3 days ago' {tree}; pack cache list"));

    assert!(list.ends_with(&format!("B  {tree}\ttool-1.0\tused 3 days ago")), "{list}");
}

#[test]
fn an_apps_bytes_do_not_depend_on_the_output_file_name() {
    app("").ok("pack --app in -o other -- ./run; cmp tool other");
}
