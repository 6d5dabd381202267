//! Extraction under the resource limits and system call filters of containers and hardened
//! services.

use crate::support::fixtures::{EXTRACTORS, file_for_each, packed};
use crate::support::prerequisites::{has, is_there};
use crate::support::sandbox::Sandbox;

/// An archive `x.run` with two blocks, so that two threads have work. Needs two CPUs.
fn two_blocks() -> Option<Sandbox> {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("pack in -o x.run {}", file_for_each(&sandbox, &["cm", "bwt"])));
    is_there(sandbox.ok("nproc") != "1", "two CPUs").then_some(sandbox)
}

#[test]
fn a_limit_is_found_at_the_end_of_a_long_list_of_cgroups() {
    let Some(sandbox) = two_blocks().and_then(Sandbox::isolated).filter(|_| has("strace")) else {
        return;
    };
    let others = format!("5:pids:/{}\n", "long".repeat(100)).repeat(30);
    for (line, file, limit, threads) in [
        ("0::/pod", "pod/memory.max", "max", 2),
        ("0::/pod", "pod/memory.max", "4096", 1),
        ("0::/not/mounted", "cpu.max", "50000 100000", 1),
        ("2:blkio,memory:/pod", "memory/pod/memory.limit_in_bytes", "4096", 1),
    ] {
        sandbox.write("groups", format!("{others}{line}\n"));
        for extract in EXTRACTORS {
            let started = sandbox.ok(&format!(
                r"tmpfs /proc size=1m; tmpfs /sys/fs/cgroup size=1m
                install -D groups /proc/self/cgroup
                echo {limit} >limit; install -D limit /sys/fs/cgroup/{file}
                strace -o trace -e trace=clone,clone3 {extract} --target out --overwrite
                grep -c 'CLONE_THREAD.* = [0-9]' trace || true"
            ));

            assert_eq!(started, (threads - 1).to_string(), "{extract}: {file} {limit}");
        }
    }
}

#[test]
fn a_memory_limit_that_suffices_for_one_cpu_also_suffices_for_more() {
    let Some(sandbox) = two_blocks() else { return };
    for extract in EXTRACTORS {
        for kind in ["-d", "-v"] {
            sandbox.ok(&format!(
                r"attempt() {{ rm -rf out; (ulimit {kind} $limit; $1 {extract} --target out); }}
                limit=2000
                until attempt on_one_cpu 2>/dev/null; do limit=$((limit + 1000 + limit / 16)); done

                for _ in {{1..6}}; do
                    attempt ''
                    same in out
                    limit=$((limit + 700))
                done"
            ));
        }
    }
}

#[test]
fn extraction_succeeds_when_no_thread_can_be_started() {
    let Some(sandbox) = two_blocks().filter(|_| has("strace")) else { return };
    for extract in EXTRACTORS {
        sandbox.ok(&format!(
            r"rm -rf out
            strace -o trace -e inject=clone,clone3:error=EAGAIN {extract} --target out
            grep -q INJECTED trace
            same in out"
        ));
    }
}

#[test]
fn the_stub_falls_back_or_explains_when_executable_memory_is_refused() {
    if !has("strace") {
        return;
    }
    let sandbox = packed();
    let refused = "traced -e inject=mprotect:error=EACCES";

    sandbox.ok(&format!("{refused} ./x.run --target out; same in out"));
    for fault in ["memfd_create:error=ENOSYS", "write:error=ENOSPC:when=1", "mmap:error=EACCES"] {
        sandbox.fails(&format!("{refused} -e inject={fault} ./x.run --check"), "`pack extract`");
    }
}
