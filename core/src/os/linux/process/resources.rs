//! Chooses a number of threads from the limits on CPUs, memory and open files, including cgroups.

use linux_raw_sys::general::*;

use crate::os::linux::fs::directory::{CURRENT_DIRECTORY, Directory};
use crate::os::linux::syscall::unchecked;
use crate::text::{after, cut, fields, join, leading_number};

const MAX_THREADS: u64 = 64;

/// The files that one thread may have open, and the files that the rest of the process needs.
const FILES_PER_THREAD: u64 = 8;
const FILES_RESERVED: u64 = 16;

/// The size of a thread's stack. The C library keeps a stack after its thread ends, so trying again
/// with fewer threads does not get that memory back.
const STACK: u64 = 2 << 20;

const SMALLEST_PAGE: u64 = 4096;

const UNLIMITED: u64 = u64::MAX;

struct Limits {
    cpus: u64,
    memory: u64,
}

/// The number of threads to use when each needs `memory_each` bytes; at least one.
pub fn affordable_threads(memory_each: usize) -> usize {
    let available = number_in(&CURRENT_DIRECTORY, b"/proc/meminfo", b"MemAvailable:");
    // Resource limits count the program itself too. Its size in pages comes first in this file.
    let own = leading_number(&CURRENT_DIRECTORY.read_text(b"/proc/self/statm")).unwrap_or(0);
    let allowed = limit(RLIMIT_AS).min(limit(RLIMIT_DATA)).saturating_sub(own * SMALLEST_PAGE);
    let mut limits =
        Limits { cpus: allowed_cpus(), memory: available.saturating_mul(1024).min(allowed) };
    limits.apply_cgroups(b"/sys/fs/cgroup/", &CURRENT_DIRECTORY.read_text(b"/proc/self/cgroup"));
    // A quarter is left for the page cache and the rest of the process.
    let by_memory = (limits.memory - limits.memory / 4) / (memory_each as u64 + STACK);
    let by_files = limit(RLIMIT_NOFILE).saturating_sub(FILES_RESERVED) / FILES_PER_THREAD;
    limits.cpus.min(by_memory).min(by_files).clamp(1, MAX_THREADS) as usize
}

impl Limits {
    /// `groups` has a line `NUMBER:CONTROLLERS:PATH` for each hierarchy that is below `mounts`.
    fn apply_cgroups(&mut self, mounts: &[u8], groups: &[u8]) {
        for mut line in fields(groups, b'\n') {
            cut(&mut line, b':');
            let controllers = cut(&mut line, b':');
            // Version 2 names no controllers, and beside version 1 it is mounted as "unified".
            let mut is_of_interest = controllers.is_empty();
            if is_of_interest {
                self.apply_with_ancestors(mounts, b"unified", line);
            }
            // Controllers that share a hierarchy are listed in any order. The hierarchy is mounted
            // either under each controller's name or under the whole list.
            for controller in fields(controllers, b',') {
                if controller == b"cpu" || controller == b"memory" {
                    is_of_interest = true;
                    self.apply_with_ancestors(mounts, controller, line);
                }
            }
            if is_of_interest {
                self.apply_with_ancestors(mounts, controllers, line);
            }
        }
    }

    /// Applies the limits of a cgroup and of its ancestors. In a container the named cgroup may not
    /// exist; its limits are then found at the root.
    #[inline(never)]
    fn apply_with_ancestors(&mut self, mounts: &[u8], hierarchy: &[u8], group: &[u8]) {
        let mut path = join(&[mounts, hierarchy, group]);
        while path.len() >= mounts.len() + hierarchy.len() {
            if let Ok(directory) = CURRENT_DIRECTORY.follow(&path) {
                self.apply(&directory);
            }
            while path.pop().is_some_and(|byte| byte != b'/') {}
        }
    }

    fn apply(&mut self, group: &Directory) {
        let first = |name: &[u8]| number_in(group, name, b"");
        let memory = first(b"memory.max").min(first(b"memory.high"));
        self.memory = self.memory.min(memory).min(first(b"memory.limit_in_bytes"));
        let quota = first(b"cpu.max").min(first(b"cpu.cfs_quota_us"));
        if quota != UNLIMITED {
            let period = number_in(group, b"cpu.max", b" ").min(first(b"cpu.cfs_period_us"));
            self.cpus = self.cpus.min(quota.div_ceil(period.max(1)));
        }
    }
}

/// The number after `key` in a file; [`UNLIMITED`] if there is none, as with `max` and `-1`.
#[inline(never)]
fn number_in(directory: &Directory, name: &[u8], key: &[u8]) -> u64 {
    after(&directory.read_text(name), key).and_then(leading_number).unwrap_or(UNLIMITED)
}

fn allowed_cpus() -> u64 {
    let mut mask = [0u8; 1024];
    // SAFETY: the kernel writes within `mask`.
    let filled =
        unsafe { unchecked(__NR_sched_getaffinity, [0, mask.len(), mask.as_mut_ptr() as usize]) };
    mask.iter().take(filled as usize).map(|byte| u64::from(byte.count_ones())).sum()
}

#[inline(never)]
fn limit(resource: u32) -> u64 {
    let mut limits = [UNLIMITED; 2];
    // SAFETY: two words hold the soft and the hard limit.
    unsafe { unchecked(__NR_prlimit64, [0, resource as usize, 0, limits.as_mut_ptr() as usize]) };
    limits[0]
}

#[cfg(test)]
mod tests {
    use std::format;

    use super::*;

    const INITIAL: (u64, u64) = (16, 1 << 40);

    /// The CPUs and memory that are left by `groups`, given these files below the mounts.
    fn limits(groups: &str, files: &[(&str, &str)]) -> (u64, u64) {
        let mounts = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = mounts.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let mut limits = Limits { cpus: INITIAL.0, memory: INITIAL.1 };
        limits.apply_cgroups(format!("{}/", mounts.path().display()).as_bytes(), groups.as_bytes());
        (limits.cpus, limits.memory)
    }

    #[test]
    fn version_two_is_read_from_the_group_up_to_the_root() {
        let files = [("a/b:c/cpu.max", "250000 100000\n"), ("memory.max", "4096\n")];
        assert_eq!(limits("0::/a/b:c\n", &files), (3, 4096));
        assert_eq!(limits("0::/\n", &files), (16, 4096));
        assert_eq!(limits("0::/a\n", &[("unified/a/memory.high", "512\n")]), (16, 512));
    }

    #[test]
    fn version_one_is_read_however_its_controllers_are_listed_and_mounted() {
        for (listed, mounted) in [
            ("cpu", "cpu"),
            ("cpu,cpuacct", "cpu"),
            ("cpuacct,cpu", "cpu"),
            ("cpuacct,cpu", "cpuacct,cpu"),
            ("cpuset,cpu,cpuacct", "cpu"),
        ] {
            let quota = format!("{mounted}/pod/cpu.cfs_quota_us");
            let period = format!("{mounted}/pod/cpu.cfs_period_us");
            let files = [
                (&*quota, "100000\n"),
                (&*period, "50000\n"),
                ("memory/memory.limit_in_bytes", "8192\n"),
            ];
            let groups = format!("9:cpuset:/other\n4:{listed}:/pod\n3:memory:/not/mounted\n");
            assert_eq!(limits(&groups, &files), (2, 8192), "{listed} as {mounted}");
        }
    }

    #[test]
    fn a_group_without_limits_changes_nothing() {
        let files = [
            ("cpu.max", "max 100000\n"),
            ("memory.max", "max\n"),
            ("cpu/cpu.cfs_quota_us", "-1\n"),
            ("cpu/cpu.cfs_period_us", "50000\n"),
        ];
        assert_eq!(limits("1:cpu:/\n0::/\n", &files), INITIAL);
    }

    #[test]
    fn one_thread_runs_however_short_memory_is() {
        assert_eq!(affordable_threads(1 << 60), 1);
    }
}
