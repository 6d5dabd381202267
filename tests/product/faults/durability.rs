//! What replaces a file is on the disk before it gets its name. tests/kernel cuts the power for real.

use crate::support::fixtures::{EXTRACTORS, upgrade};
use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

/// The order in which `command` writes, syncs, renames and removes, without repeats.
fn steps(sandbox: &Sandbox, command: &str) -> String {
    sandbox.ok(&format!(
        r"traced -y -e trace=pwrite64,fsync,syncfs,renameat2,unlinkat {command}
        grep -v 'pack-journal\|pack-pending\|ENOENT' trace | grep -o '^\w\+' | uniq | xargs"
    ))
}

#[test]
fn a_few_files_are_each_synced_before_any_is_renamed() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    sandbox.ok("pack in --from old -o update.run");
    let overwriters = EXTRACTORS.map(|extract| format!("{extract} --overwrite"));
    for command in overwriters.iter().map(String::as_str).chain(["./update.run"]) {
        sandbox.ok("rm -rf out; cp -a old out");

        let steps = steps(&sandbox, &format!("{command} --target out"));

        assert!(steps.ends_with("pwrite64 fsync renameat2 fsync unlinkat"), "{command}: {steps}");
        let files = |call| sandbox.ok(&format!(r"grep -oP '^{call}\(\d+<\K[^>]*' trace | sort -u"));
        let synced = files("fsync");
        assert!(
            files("pwrite64")
                .lines()
                .all(|file| synced.contains(file) || file.ends_with("pending")),
            "{synced}"
        );
    }
}

#[test]
fn many_files_are_synced_together_or_else_one_by_one() {
    if !has("strace") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir in; for name in {1..100}; do echo $name >in/$name; done; pack in; ./in.run --target out");
    let count = |call| sandbox.ok(&format!("grep -c '^{call}' trace")).parse::<u32>().unwrap();

    let together = steps(&sandbox, "./in.run --overwrite --target out");
    assert!(
        together.ends_with("syncfs renameat2 fsync syncfs unlinkat") && count("fsync") < 10,
        "{together}"
    );

    steps(&sandbox, "-e inject=syncfs:error=ENOSYS ./in.run --overwrite --target out");
    assert!(count("fsync") > 100);
}

#[test]
fn an_extraction_that_replaces_nothing_does_not_sync() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    sandbox.ok("pack --app in -o tool -- true; ./tool --pack-target kept");
    for command in
        ["./x.run --target a", "./x.run --overwrite --target b", "./tool --pack-target kept"]
    {
        let steps = steps(&sandbox, command);

        assert!(steps.contains("pwrite64") && !steps.contains("sync"), "{command}: {steps}");
    }
}

#[test]
fn an_error_that_only_a_sync_reports_spares_the_old_files() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    sandbox.ok("pack in --from old -o update.run");
    for command in ["./x.run --overwrite", "./update.run"] {
        let failures = sandbox.ok(&format!(
            r"for ((count = 1; ; count++)); do
                rm -rf out; cp -a old out
                status=$(code traced -e inject=fsync:error=EIO:when=$count {command} --target out)
                if [ $status = 0 ]; then break; fi
                diff -r --no-dereference old out
            done
            exits 1 grep INJECTED trace
            echo $count"
        ));

        assert!(failures.parse::<u32>().unwrap() > 6, "{command}");
    }
}

#[test]
fn the_next_run_removes_the_output_of_a_killed_run_but_not_of_a_live_one() {
    if !has("strace") {
        return;
    }
    let sandbox = upgrade();
    let kill = "code traced -e inject=rename,renameat,renameat2:signal=KILL pack -f in -o x.run";
    let count = || sandbox.ok("find . -maxdepth 1 -name '.pack-*' | wc -l");
    sandbox.ok(kill);
    assert_eq!(count(), "1");

    sandbox.ok("flock .pack-* pack -f in -o x.run");
    assert_eq!(count(), "1");

    sandbox.ok("pack -f in -o x.run; pack check x.run");
    assert_eq!(count(), "0");
}
