//! What some tests need of the machine. A test without it says that it is skipped; under
//! PACK_TEST_ALL, which .ci/run sets, it fails.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

pub fn runs_all() -> bool {
    std::env::var_os("PACK_TEST_ALL").is_some()
}

/// Passes `present` on. Every skip goes through here.
pub fn is_there(present: bool, need: &str) -> bool {
    if !present {
        assert!(!runs_all(), "PACK_TEST_ALL is set, and this test needs {need}");
        let line = format!("skipped {}: it needs {need}\n", std::thread::current().name().unwrap());
        // The harness would swallow what `eprintln!` says.
        std::io::stderr().write_all(line.as_bytes()).unwrap();
    }
    present
}

pub fn has(tool: &str) -> bool {
    let found = Command::new("sh").args(["-c", "command -v \"$0\"", tool]).output().unwrap();
    is_there(found.status.success(), tool)
}

pub fn user_id() -> u32 {
    std::fs::metadata("/proc/self").unwrap().uid()
}

pub fn is_root() -> bool {
    is_there(user_id() == 0, "root")
}
