//! When `pack` replaces a file: the order of its syncs, and what the new file keeps of the old one.

use crate::support::prerequisites::{has, is_root};
use crate::support::sandbox::Sandbox;

/// Commands that rewrite `out/x`, and commands that put something new in its place.
const REWRITERS: [&str; 2] = ["pack add -q out/x more", "pack sign -q --key key out/x"];
const REPLACERS: [&str; 2] = ["pack -qf in -o out/x", "pack compress -qf - out/x < <(echo a)"];

fn with_archive() -> Option<Sandbox> {
    let sandbox = (has("ssh-keygen") && has("strace")).then(|| Sandbox::with_script(""))?;
    sandbox
        .ok("mkdir out; echo more >more; pack in -o out/x; ssh-keygen -q -t ed25519 -N '' -f key");
    Some(sandbox)
}

/// What `command` does in `out`, in order and without repeats.
fn steps(sandbox: &Sandbox, command: &str) -> String {
    sandbox.ok(&format!(
        r#"strace -f -y -o trace -e 'trace=/write|sync|rename|unlink|chmod' {command} >&2
        sed -nE -e 's/.*sync\(.*\/out>.*/sync-directory/p' -e '/ write\(2</d; /out\//!d' \
            -e 's/.* f?p?(write|sync|rename|unlink|chmod)[a-z0-9]*\(.*/\1/p' trace | uniq | xargs"#
    ))
}

#[test]
fn the_new_file_is_synced_before_the_rename_and_the_directory_after_it() {
    let Some(sandbox) = with_archive() else { return };
    sandbox.ok("pack compress more; pack sign --key key --detached out/x");
    let others = [
        "pack sign --key key --detached out/x",
        "pack makeself in out/x label true",
        "pack decompress -f more.pk out/x",
    ];
    for command in REWRITERS.into_iter().chain(others).chain(REPLACERS) {
        let steps = steps(&sandbox, command);

        assert_eq!(steps, "write sync chmod sync rename sync-directory", "{command}");
    }
}

#[test]
fn a_new_kit_is_on_the_disk_before_the_old_decoder_goes() {
    let Some(sandbox) = with_archive() else { return };
    sandbox.ok("pack kit out; touch out/d");

    let steps = steps(&sandbox, "pack kit -f out");

    assert!(steps.ends_with("sync rename sync-directory unlink sync-directory"), "{steps}");
}

#[test]
fn an_empty_decoder_from_a_power_cut_is_not_used() {
    let sandbox = Sandbox::new();
    sandbox.ok("pack kit kit; seq 900 >f; kit/compress.sh f; install /dev/null kit/d");

    sandbox.ok("kit/decompress.sh f.pk g; cmp f g");
}

#[test]
fn a_file_that_replaces_nothing_is_not_synced() {
    let Some(sandbox) = with_archive() else { return };

    assert_eq!(steps(&sandbox, "pack -f in -o out/fresh"), "write rename");
}

#[test]
fn a_failed_sync_keeps_the_old_file_and_an_unsupported_one_does_not_matter() {
    let Some(sandbox) = with_archive() else { return };
    sandbox.ok("cp out/x before");
    let add = |error| format!("traced -e inject=fsync:error={error} pack add out/x more");

    sandbox.fails(&add("EIO"), "cannot write \"out/x\"");
    sandbox.ok("cmp before out/x");
    assert_eq!(sandbox.names("out"), ["x"]);

    sandbox.ok(&format!("{}; pack extract out/x more --target got", add("EINVAL")));
}

#[test]
fn the_owner_the_mode_and_extended_attributes_stay() {
    let Some(sandbox) = with_archive().filter(|_| is_root() && has("setfacl") && has("setfattr"))
    else {
        return;
    };
    let describe = "stat -c '%u:%g %a' out/x; getfattr -d -m - out/x";
    sandbox.ok("setfacl -d -m u:77:rwx out; chown 12:34 out/x; chmod 710 out/x; cp -p out/x first");
    for change in ["true", "setfacl -m u:56:r out/x; setfattr -n user.origin -v here out/x"] {
        let before = sandbox.ok(&format!("cat first >out/x; {change}; {describe}"));
        for command in REWRITERS.into_iter().chain(REPLACERS) {
            assert_eq!(sandbox.ok(&format!("{command} 2>&1; {describe}")), before, "{command}");
        }
    }
}

#[test]
fn privileges_stay_only_with_the_same_archive_and_the_same_owner() {
    let Some(sandbox) = with_archive().filter(|_| is_root() && has("setcap")) else { return };
    let describe = "stat -c '%u %a' out/x; getcap out/x";
    let grant = "chown 12 out/x; chmod 4755 out/x; setcap cap_net_raw=p out/x";
    let before = sandbox.ok(&format!("{grant}; {describe}"));
    for command in REWRITERS {
        assert_eq!(sandbox.ok(&format!("{command} 2>&1; {describe}")), before, "{command}");
    }

    sandbox.exits(0, REPLACERS[0], "\"out/x\" does not keep its setuid bit and capabilities");
    assert_eq!(sandbox.ok(describe), "12 755");

    let without_chown = format!("{grant}; traced -e inject=fchown:error=EPERM {}", REWRITERS[0]);
    sandbox.exits(0, &without_chown, "does not keep its owner and setuid bit and capabilities");
    assert_eq!(sandbox.ok(describe), "0 755");
}

#[test]
fn an_archive_that_replaces_a_data_file_can_be_run() {
    let sandbox = Sandbox::with_script("");

    let mode = sandbox.ok("install -m 640 /dev/null x; pack -f in -o x; stat -c %a x");

    assert_eq!(mode, "750");
}

#[test]
fn a_strangers_file_in_a_shared_directory_passes_nothing_on() {
    let Some(sandbox) = with_archive().filter(|_| is_root()) else { return };
    sandbox.ok("chmod 1777 out; chown 12 out/x; chmod 777 out/x");

    assert_eq!(sandbox.ok("pack -f in -o out/x; stat -c '%u %a' out/x"), "0 755");
}
