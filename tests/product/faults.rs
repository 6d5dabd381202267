//! A full disk, a write error or a kill never leaves a part of a file under its real name.

use crate::samples::{noise, text};
use crate::sandbox::{EXTRACTORS, Sandbox, can_mount, has, on_tmpfs};

/// An archive `x.run` of `in`, and an older version of that tree in `old`.
fn upgrade() -> Sandbox {
    let sandbox = Sandbox::new();
    for (tree, seed) in [("in", 1), ("old", 2)] {
        sandbox.write(&format!("{tree}/a"), text(1000, seed));
        sandbox.write(
            &format!("{tree}/sub/large"),
            noise(if seed == 1 { 400_000 } else { 1000 }, seed),
        );
        sandbox.write(&format!("{tree}/z"), text(1000, seed + 2));
    }
    sandbox.ok(
        "ln in/a in/hard; ln -s a in/soft; mkdir in/new; echo x >in/new/file; pack in -o x.run",
    );
    sandbox
}

#[test]
fn a_full_disk_leaves_the_target_as_it_was() {
    for extract in EXTRACTORS.into_iter().filter(|_| can_mount()) {
        let sandbox = upgrade();
        sandbox.fails(
            &on_tmpfs("disk", "size=200k", &format!("{extract} --target disk/out")),
            "bytes are needed",
        );
        let script = format!("cp -a old/. disk; code {extract} --target disk --overwrite 2>said; diff -r old disk
            mount -o remount,size=2m disk; {extract} --target disk --overwrite; same in disk; cat said");
        assert_eq!(
            sandbox.ok(&on_tmpfs("disk", "size=200k", &script)),
            "1\npack: cannot extract \"sub/large\": no space left on device in \"disk\""
        );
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

/// Kills the stub at each system call that changes the target, one after another. strace
/// counts calls for each thread, so the stub is held to one CPU, and with that to one thread.
#[test]
fn a_kill_at_any_point_leaves_whole_files_and_running_again_succeeds() {
    let sandbox = upgrade();
    if !has("strace") {
        return;
    }
    let calls = "mkdirat pwrite64 symlinkat linkat renameat,renameat2 fchmod utimensat";
    for (prepare, options) in [("mkdir out", ""), ("cp -a old out", "--overwrite")] {
        let kills = sandbox.ok(&format!(
            r#"cpu=$(sed -n 's/^Cpus_allowed_list:\s*\([0-9]*\).*/\1/p' /proc/self/status)
            for call in {calls}; do for count in $(seq 99); do
                rm -rf out; {prepare}
                if taskset -c $cpu strace -o /dev/null -e inject=$call:signal=KILL:when=$count ./x.run --target out {options}; then break; fi
                for name in a sub/large z new/file; do
                    [ ! -e out/$name ] || cmp -s out/$name in/$name || cmp out/$name old/$name
                done
                ./x.run --target out {options}; same in out; echo $call
            done; done"#
        ));
        let mut killed_at: Vec<&str> = kills.lines().collect();
        killed_at.dedup();
        assert_eq!(killed_at.join(" "), calls);
    }
}

#[test]
fn running_again_after_a_kill_spares_what_the_user_has_changed_since() {
    let sandbox = upgrade();
    if has("strace") {
        sandbox.ok("! strace -f -o /dev/null -e inject=renameat2:signal=KILL:when=3 ./x.run --target out; echo mine >out/a");
        sandbox.fails("./x.run --target out", "\"a\": it already exists");
    }
}

#[test]
fn a_failed_or_killed_pack_leaves_no_output_and_spares_the_old_one() {
    let sandbox = upgrade();
    sandbox.write("slow/file", text(2_000_000, 1));
    sandbox.write("out/old.run", "precious");
    sandbox.fails("ulimit -f 100; pack -f in -o out/old.run", "\"out/old.run\": file too large");
    sandbox.fails("pack in missing -o out/new.run", "\"missing\": no such file");
    sandbox.ok("pack --best slow -o out/new.run & await 'ls -l /proc/$!/fd | grep -q /out/'; kill -KILL $!; ! wait $!");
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
    let sandbox = upgrade();
    if has("strace") {
        sandbox.ok("mkdir -p -m 700 out/sub; ! strace -f -o /dev/null -e inject=renameat2:signal=KILL:when=2 ./x.run --target out");
        assert_eq!(sandbox.ok("./x.run --target out; stat -c %a out/sub"), "700");
    }
}
