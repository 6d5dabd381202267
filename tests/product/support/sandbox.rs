//! A temporary directory in which a test runs shell scripts, with `pack` and scripts/ on the PATH.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::prerequisites::{is_there, user_id};

const PRELUDE: &str = include_str!("prelude.sh");
const ISOLATE: &str = include_str!("isolate.sh");

/// Ends a script that hangs. The longest script takes one minute, or several on a busy machine.
const TIMEOUT: &str = "6m";

/// The path at which isolate.sh mounts the sandbox.
const ISOLATED_PATH: &str = "/tmp/sandbox";

/// A test's working directory. Scripts get its `home` as HOME, and its `tmp` as TMPDIR.
pub struct Sandbox {
    directory: tempfile::TempDir,
    isolated: bool,
}

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self { directory: tempfile::tempdir().unwrap(), isolated: false };
        fs::set_permissions(sandbox.directory.path(), fs::Permissions::from_mode(0o755)).unwrap();
        for name in ["tmp", "home"] {
            fs::create_dir(sandbox.path(name)).unwrap();
            fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(0o755)).unwrap();
        }
        sandbox
    }

    /// Makes a sandbox with an executable `in/run` that holds this shell code.
    pub fn with_script(code: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write_program("in/run", format!("#!/bin/sh\n{code}\n"));
        sandbox
    }

    /// Gives each later script a mount namespace with an empty /tmp, /var/tmp and /dev/shm. A test
    /// needs the namespace if it mounts anything, or makes pack look beyond HOME and TMPDIR.
    /// Returns `None` if the machine allows no namespace.
    pub fn isolated(mut self) -> Option<Self> {
        self.isolated = true;
        is_there(self.run("").code == Some(0), "a mount namespace").then_some(self)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// Writes an executable file, through another process. If this process opened the file, a child
    /// of another test could inherit the descriptor, and running the file would fail with ETXTBSY.
    pub fn write_program(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let mut install = Command::new("install");
        let mut child = install
            .args(["-D", "/dev/stdin"])
            .arg(self.path(name))
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(bytes.as_ref()).unwrap();
        assert!(child.wait().unwrap().success());
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn size(&self, name: &str) -> u64 {
        fs::metadata(self.path(name)).unwrap().len()
    }

    /// Runs bash code without a terminal. In the output, `.` replaces the path of the sandbox.
    pub fn run(&self, script: &str) -> Outcome {
        let binaries = Path::new(env!("CARGO_BIN_EXE_pack")).parent().unwrap().to_str().unwrap();
        let scripts = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts");
        let path = format!("{binaries}:{scripts}:{}", std::env::var("PATH").unwrap());
        let mut command = Command::new("setsid");
        command.args(["--wait", "timeout", "--signal=KILL", TIMEOUT]);
        let (setup, own_path) = if self.isolated {
            command.args(["unshare", if user_id() == 0 { "-m" } else { "-rm" }]);
            (ISOLATE, ISOLATED_PATH)
        } else {
            ("", self.directory.path().to_str().unwrap())
        };
        let output = command
            .args(["bash", "-c", &format!("{PRELUDE}{setup}{script}"), "bash", binaries, scripts])
            .current_dir(self.directory.path())
            .env_clear()
            .envs([
                ("TMPDIR", self.path("tmp")),
                ("HOME", self.path("home")),
                ("PATH", path.into()),
            ])
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).replace(own_path, ".");
        Outcome {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// Asserts that the script succeeds, and returns its standard output without trailing white
    /// space.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let outcome = self.run(script);
        assert_eq!(outcome.code, Some(0), "{script}\n{}{}", outcome.stdout, outcome.stderr);
        outcome.stdout.trim_end().into()
    }

    /// Asserts that the script exits with `code`, and that its standard error contains `reason`.
    #[track_caller]
    pub fn exits(&self, code: i32, script: &str, reason: &str) {
        let outcome = self.run(script);
        assert!(
            outcome.code == Some(code) && outcome.stderr.contains(reason),
            "{script}\nexit {:?}: {}",
            outcome.code,
            outcome.stderr
        );
    }

    /// Asserts that the script exits with 1, and that its standard error contains `reason`.
    #[track_caller]
    pub fn fails(&self, script: &str, reason: &str) {
        self.exits(1, script, reason);
    }

    #[track_caller]
    pub fn json(&self, script: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(script)).unwrap()
    }

    /// Returns a numeric field of `pack info --json` for an archive.
    #[track_caller]
    pub fn info(&self, archive: &str, field: &str) -> u64 {
        self.json(&format!("pack info --json {archive}"))[field].as_u64().unwrap()
    }

    /// Returns the names in a directory, sorted.
    pub fn names(&self, directory: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(directory)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        // A read-only directory would keep the sandbox from being removed.
        let _ = Command::new("chmod").args(["-R", "u+rwx"]).arg(self.directory.path()).output();
    }
}
