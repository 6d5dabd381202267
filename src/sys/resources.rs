//! How many threads this process can afford: by CPUs, memory and open files, cgroups included.

use linux_raw_sys::general::*;

use super::raw::unchecked;
use super::thread::MAX_THREADS;
use super::{Fd, Open};
use crate::text::{after, join, leading_number, until};

/// What one thread may hold open, and what the rest of the process needs.
const FILES_PER_THREAD: u64 = 8;
const FILES_RESERVED: u64 = 16;

struct Room {
    cpus: u64,
    memory: u64,
}

/// The number of threads to use when each needs `memory_each` bytes; at least one.
pub fn affordable_threads(memory_each: usize) -> usize {
    let mut buffer = [0; 1024];
    let meminfo = Fd::CURRENT_DIRECTORY.read_start(b"/proc/meminfo", &mut buffer);
    let available_kib = after(meminfo, b"MemAvailable:").and_then(leading_number);
    let mut room = Room {
        cpus: allowed_cpus(),
        memory: available_kib.map_or(u64::MAX, |kib| kib << 10).min(limit(RLIMIT_AS)),
    };
    let groups = Fd::CURRENT_DIRECTORY.read_start(b"/proc/self/cgroup", &mut buffer);
    room.narrow(groups, b"0::", b"");
    room.narrow(groups, b":memory:", b"/memory");
    room.narrow(groups, b":cpu:", b"/cpu");
    room.narrow(groups, b",cpuacct:", b"/cpu");
    // A quarter is left for the page cache and the rest of the process.
    let by_memory = (room.memory - room.memory / 4) / (memory_each as u64 + 1);
    let by_files = limit(RLIMIT_NOFILE).saturating_sub(FILES_RESERVED) / FILES_PER_THREAD;
    room.cpus.min(by_memory).min(by_files).clamp(1, MAX_THREADS as u64) as usize
}

impl Room {
    /// Applies the limits of the group named after `key` in `groups`, and of those above it.
    /// In a container the named group may not exist; its limits then stand at the root.
    #[inline(never)]
    fn narrow(&mut self, groups: &[u8], key: &[u8], hierarchy: &[u8]) {
        let Some(group) = after(groups, key) else { return };
        let mut path = join(&[b"/sys/fs/cgroup", hierarchy, until(group, b'\n')]);
        while path.len() >= b"/sys/fs/cgroup".len() {
            if let Ok(directory) = Fd::CURRENT_DIRECTORY.open(&path, Open::FollowedHandle) {
                self.apply(*directory);
            }
            while path.pop().is_some_and(|byte| byte != b'/') {}
        }
    }

    fn apply(&mut self, group: Fd) {
        let read = |name: &[u8], after_text: &[u8]| setting(group, name, after_text);
        let memory = read(b"memory.max", b"").min(read(b"memory.limit_in_bytes", b""));
        self.memory = self.memory.min(memory);
        let quota = read(b"cpu.max", b"").min(read(b"cpu.cfs_quota_us", b""));
        let period = read(b"cpu.max", b" ").min(read(b"cpu.cfs_period_us", b""));
        if quota != u64::MAX {
            self.cpus = self.cpus.min(quota.div_ceil(period.max(1)));
        }
    }
}

/// The number after `after_text` in a group's file; the largest number where there is no limit.
#[inline(never)]
fn setting(group: Fd, name: &[u8], after_text: &[u8]) -> u64 {
    let mut buffer = [0; 48];
    let text = group.read_start(name, &mut buffer);
    after(text, after_text).and_then(leading_number).unwrap_or(u64::MAX)
}

fn allowed_cpus() -> u64 {
    let mut mask = [0u8; 512];
    // SAFETY: the kernel writes within `mask`.
    unsafe { unchecked(__NR_sched_getaffinity, [0, mask.len(), mask.as_mut_ptr() as usize]) };
    let mut count = 0;
    for mut byte in mask {
        while byte != 0 {
            count += u64::from(byte & 1);
            byte >>= 1;
        }
    }
    count
}

fn limit(resource: u32) -> u64 {
    let mut limits = [u64::MAX; 2];
    // SAFETY: two words hold the soft and the hard limit.
    unsafe { unchecked(__NR_prlimit64, [0, resource as usize, 0, limits.as_mut_ptr() as usize]) };
    limits[0]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_in_group(files: &[(&str, &str)]) -> (u64, u64) {
        let group = tempfile::tempdir().unwrap();
        for (name, text) in files {
            std::fs::write(group.path().join(name), text).unwrap();
        }
        let path = group.path().as_os_str().as_encoded_bytes();
        let mut room = Room { cpus: 16, memory: 1 << 40 };
        room.apply(*Fd::CURRENT_DIRECTORY.open(path, Open::Handle).unwrap());
        (room.cpus, room.memory)
    }

    #[test]
    fn cgroup_limits_of_both_versions_are_read() {
        assert_eq!(
            room_in_group(&[("cpu.max", "250000 100000\n"), ("memory.max", "4096\n")]),
            (3, 4096)
        );
        assert_eq!(
            room_in_group(&[("cpu.max", "max 100000\n"), ("memory.max", "max\n")]),
            (16, 1 << 40)
        );
        let period = ("cpu.cfs_period_us", "50000\n");
        let memory = ("memory.limit_in_bytes", "8192\n");
        assert_eq!(room_in_group(&[("cpu.cfs_quota_us", "100000\n"), period, memory]), (2, 8192));
        assert_eq!(room_in_group(&[("cpu.cfs_quota_us", "-1\n"), period]), (16, 1 << 40));
    }

    #[test]
    fn one_thread_runs_however_short_memory_is() {
        assert_eq!(affordable_threads(1 << 60), 1);
    }
}
