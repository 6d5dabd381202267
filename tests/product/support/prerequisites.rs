//! Checks for what some tests need from the machine, such as a tool or root.
//!
//! If a prerequisite is missing, the test prints that it is skipped. If PACK_TEST_ALL is set, as it
//! is in .ci/run, the test fails instead.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

/// Whether PACK_TEST_ALL forbids skipping a test.
pub fn runs_all() -> bool {
    std::env::var_os("PACK_TEST_ALL").is_some()
}

/// Returns `present`. If it is false, reports that the test is skipped for lack of `need`. Every
/// skip goes through this function.
pub fn is_there(present: bool, need: &str) -> bool {
    if !present {
        assert!(!runs_all(), "PACK_TEST_ALL is set, and this test needs {need}");
        let line = format!("skipped {}: it needs {need}\n", std::thread::current().name().unwrap());
        // The test harness would capture and hide the output of `eprintln!`.
        std::io::stderr().write_all(line.as_bytes()).unwrap();
    }
    present
}

/// Whether `tool` is on the PATH. Reports a skip if it is not.
pub fn has(tool: &str) -> bool {
    let found = Command::new("sh").args(["-c", "command -v \"$0\"", tool]).output().unwrap();
    is_there(found.status.success(), tool)
}

pub fn user_id() -> u32 {
    std::fs::metadata("/proc/self").unwrap().uid()
}

/// Whether the tests run as root. Reports a skip if they do not.
pub fn is_root() -> bool {
    is_there(user_id() == 0, "root")
}
