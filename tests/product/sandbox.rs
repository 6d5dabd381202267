//! A directory of one's own to run shell lines in, with `pack` and the scripts on the PATH.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const CODECS: [&str; 7] = ["cat", "cm", "bwt", "zstd", "huffman", "lzw", "lz77"];

/// Both ways to extract `x.run`. They share code, but not a runtime.
pub const EXTRACTORS: [&str; 2] = ["./x.run --quiet", "pack extract --quiet x.run"];

/// Shell functions that every script has.
const PRELUDE: &str = r#"
set -eu -o pipefail
# Everything about a tree that an archive keeps, but the bytes.
describe() { (cd "$1" && find . -mindepth 1 \( -type d -printf '%p %m %T@\n' -o -printf '%p %y %m %T@ %n %s %l\n' \) | sort); }
same() { diff -r --no-dereference -- "$1" "$2" >&2 && diff -a <(describe "$1") <(describe "$2") >&2; }
await() { for _ in $(seq 4000); do eval "$1" && return; sleep 0.005; done; echo "never came true: $1" >&2; exit 99; }
code() { local status=0; "$@" || status=$?; echo "$status"; }
unprivileged() {
    if [ "$(id -u)" != 0 ]; then "$@"; return; fi
    chown -hR 65534:65534 .
    setpriv --reuid=65534 --regid=65534 --clear-groups "$@"
}
"#;

pub struct Sandbox(tempfile::TempDir);

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        fs::set_permissions(sandbox.0.path(), fs::Permissions::from_mode(0o755)).unwrap();
        for name in ["tmp", "home"] {
            fs::create_dir(sandbox.path(name)).unwrap();
            fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(0o755)).unwrap();
        }
        sandbox
    }

    /// A sandbox whose directory `in` holds an executable `run` with this shell code.
    pub fn with_script(code: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write_program("in/run", format!("#!/bin/sh\n{code}\n"));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// Another process writes it: a handle of ours could leak into another test's child, and make
    /// the file too busy to run.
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

    /// Runs bash code without a terminal. The sandbox's own path reads `.` in what it prints.
    pub fn run(&self, script: &str) -> Outcome {
        let binaries = Path::new(env!("CARGO_BIN_EXE_pack")).parent().unwrap().display();
        let path = format!(
            "{binaries}:{}/scripts:{}",
            env!("CARGO_MANIFEST_DIR"),
            std::env::var("PATH").unwrap()
        );
        let output = Command::new("setsid")
            .args([
                "--wait",
                "timeout",
                "--signal=KILL",
                "120",
                "bash",
                "-c",
                &format!("{PRELUDE}{script}"),
            ])
            .current_dir(self.0.path())
            .env_clear()
            .envs([
                ("TMPDIR", self.path("tmp")),
                ("HOME", self.path("home")),
                ("PATH", path.into()),
            ])
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let text =
            |bytes| String::from_utf8_lossy(bytes).replace(self.0.path().to_str().unwrap(), ".");
        Outcome {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// What a script that must succeed prints.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let outcome = self.run(script);
        assert_eq!(outcome.code, Some(0), "{script}\n{}{}", outcome.stdout, outcome.stderr);
        outcome.stdout.trim_end().into()
    }

    /// The script must exit with `code`, and say `reason`.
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

    #[track_caller]
    pub fn fails(&self, script: &str, reason: &str) {
        self.exits(1, script, reason);
    }

    #[track_caller]
    pub fn json(&self, script: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(script)).unwrap()
    }

    /// The names in a directory, in order.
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
        let _ = Command::new("chmod").args(["-R", "u+rwx"]).arg(self.0.path()).output();
    }
}

/// Says, past the harness's capture, that a test is skipped.
fn skip(need: &str) -> bool {
    let test = std::thread::current();
    let _ =
        writeln!(std::io::stderr(), "skipped {}: it needs {need}", test.name().unwrap_or_default());
    false
}

/// Whether an optional part is there. Under PACK_TEST_ALL, which .ci/run sets, it must be.
pub fn is_there(present: bool, what: &str) -> bool {
    assert!(present || std::env::var_os("PACK_TEST_ALL").is_none(), "{what} is missing");
    present || skip(what)
}

pub fn has(tool: &str) -> bool {
    is_there(Sandbox::new().run(&format!("command -v {tool}")).code == Some(0), tool)
}

pub fn is_root() -> bool {
    fs::metadata("/proc/self").unwrap().uid() == 0 || skip("root")
}

/// Whether small file systems can be made.
pub fn can_mount() -> bool {
    is_root()
        && (Sandbox::new().run("unshare -m mount -t tmpfs none tmp").code == Some(0)
            || skip("mount namespaces"))
}

/// `script`, run where `directory` is a fresh tmpfs with these options that nothing else sees.
pub fn on_tmpfs(directory: &str, options: &str, script: &str) -> String {
    format!(
        "mkdir -p {directory}; export -f describe same await code
        unshare -m bash -eu <<'END'\nmount -t tmpfs -o {options},mode=755 none {directory}\n{script}\nEND"
    )
}
