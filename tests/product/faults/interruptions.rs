//! A full disk, a write error or a kill never leaves a part of a file under its real name.

use crate::support::fixtures::{EXTRACTORS, upgrade};
use crate::support::prerequisites::has;
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

/// Runs `x.run`, and kills it as it makes a system call for the `count`th time. Returns false if it
/// finished with fewer such calls.
fn is_killed_at(sandbox: &Sandbox, call: &str, count: usize, options: &str) -> bool {
    let status = sandbox.ok(&format!(
        "code traced -e inject={call}:signal=KILL:when={count} ./x.run --target out {options}"
    ));
    assert!(status == "137" || status == "0", "{call} {count}: exit status {status}");
    status == "137"
}

#[test]
fn a_full_disk_leaves_the_target_as_it_was() {
    for extract in EXTRACTORS {
        let Some(sandbox) = upgrade().isolated() else { return };

        sandbox.fails(
            &format!("tmpfs disk size=200k; {extract} --target disk/out"),
            "bytes are needed",
        );
        let said = sandbox.ok(&format!(
            r"tmpfs disk size=200k
            cp -a old/. disk
            exits 1 {extract} --target disk --overwrite 2>&1
            diff -r old disk

            mount -o remount,size=2m disk
            {extract} --target disk --overwrite
            same_contents in disk"
        ));

        assert_eq!(said, "pack: cannot extract \"sub/large\": no space left on device in \"disk\"");
    }
}

#[test]
fn a_write_error_leaves_the_target_as_it_was() {
    for extract in EXTRACTORS {
        let sandbox = upgrade();
        sandbox.fails(
            &format!("cp -a old out; ulimit -f 100; {extract} --target out --overwrite"),
            "\"sub/large\": file too large",
        );
        sandbox.ok("diff -r old out");
    }
}

/// Kills the stub at each system call that changes the target, one after another.
#[test]
fn a_kill_at_any_point_leaves_whole_files_and_running_again_succeeds() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    let calls = "mkdirat pwrite64 symlinkat linkat renameat,renameat2 fchmod utimensat";
    for (prepare, options) in [("mkdir out", ""), ("cp -a old out", "--overwrite")] {
        for call in calls.split(' ') {
            for count in 1.. {
                sandbox.ok(&format!("rm -rf out; {prepare}"));

                if !is_killed_at(&sandbox, call, count, options) {
                    assert!(count > 1, "it was never killed at {call}");
                    break;
                }

                for name in ["a", "sub/large", "z", "new/file"] {
                    let [found, new, old] = ["out", "in", "old"]
                        .map(|tree| std::fs::read(sandbox.path(tree).join(name)).ok());
                    assert!([None, new, old].contains(&found), "{name} at {call} {count}");
                }
                sandbox.ok(&format!("./x.run --target out {options}; same_contents in out"));
            }
        }
    }
}

#[test]
fn running_again_after_a_kill_spares_what_the_user_has_changed_since() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    assert!(is_killed_at(&sandbox, "renameat2", 3, ""));
    assert_eq!(sandbox.read("out/a"), sandbox.read("in/a"));
    sandbox.write("out/a", "mine");

    sandbox.fails("./x.run --target out", "\"a\": it already exists");

    assert_eq!(sandbox.read("out/a"), b"mine");
}

#[test]
fn a_failed_or_killed_pack_leaves_no_output_and_spares_the_old_one() {
    let sandbox = upgrade();
    sandbox.write("slow/file", text(2_000_000, 1));
    sandbox.write("out/old.run", "precious");

    sandbox.fails("ulimit -f 100; pack -f in -o out/old.run", "\"out/old.run\": file too large");
    sandbox.fails("pack in missing -o out/new.run", "\"missing\": no such file");
    sandbox.ok(r"pack --best slow -o out/new.run &
        await 'ls -l /proc/$!/fd | grep /out/'
        kill -KILL $!
        exits 137 wait $!");

    assert_eq!(sandbox.ok("ls out; cat out/old.run"), "old.run\nprecious");
}

#[test]
fn a_source_that_cannot_be_read_is_named() {
    let sandbox = upgrade();
    sandbox.fails(
        "cp $(command -v pack) .; chmod 0 in/z; unprivileged ./pack in",
        "cannot read \"in/z\": permission denied",
    );
    sandbox.fails(
        "chmod 0 in/sub; unprivileged ./pack in",
        "cannot read \"in/sub\": permission denied",
    );
    assert!(!sandbox.path("in.run").exists());
}

#[test]
fn a_source_that_changes_while_packing_is_named() {
    for (change, reason) in [
        ("truncate -s 10 in/z", "it shrank"),
        ("echo more >>in/z", "it grew"),
        ("rm in/z", "no such file"),
    ] {
        let sandbox = upgrade();
        // The licence is read between the walk and the files, and holds `pack` there.
        let script = format!(
            "mkfifo gate; pack in --license gate & {{ {change}; echo terms; }} >gate; wait $!"
        );
        sandbox.fails(&script, &format!("\"in/z\": {reason}"));
        assert!(!sandbox.path("in.run").exists());
    }
}

#[test]
fn running_again_after_a_kill_spares_the_modes_of_the_users_directories() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    sandbox.ok("mkdir -p -m 700 out/sub");
    assert!(is_killed_at(&sandbox, "renameat2", 2, ""));

    sandbox.ok("./x.run --target out");

    assert_eq!(sandbox.ok("stat -c %a out/sub"), "700");
}

#[test]
fn running_again_after_a_kill_removes_a_file_that_a_directory_has_replaced() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    sandbox.ok("cp -a old out; echo file >out/new");
    assert!(is_killed_at(&sandbox, "renameat2", 4, "--overwrite"));
    assert!(sandbox.path("out/new").is_dir());

    sandbox.ok("./x.run --target out --overwrite; same_contents in out");
}
