//! Runs and times commands, in a scratch directory on tmpfs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub struct Bench {
    scratch: tempfile::TempDir,
    input: PathBuf,
}

impl Bench {
    /// Makes a scratch directory on tmpfs. Commands get the path `input` in `$IN`.
    pub fn on(input: &Path) -> Self {
        Self {
            scratch: tempfile::tempdir_in("/dev/shm").expect("a directory on tmpfs"),
            input: input.into(),
        }
    }

    /// Makes a scratch directory on the disk, inside cargo's target directory.
    pub fn on_disk(input: &Path) -> Self {
        let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).expect("a directory");
        Self { scratch, input: input.into() }
    }

    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let own = Path::new(env!("CARGO_BIN_EXE_pack")).parent().expect("a directory").display();
        let mut command = Command::new(program);
        command
            .current_dir(self.scratch.path())
            .env("PATH", format!("{own}:{}", std::env::var("PATH").unwrap_or_default()))
            .env("IN", &self.input)
            .envs(["TMPDIR", "XDG_CACHE_HOME"].map(|name| (name, self.scratch.path())))
            .env_remove("LD_LIBRARY_PATH")
            .stdin(Stdio::null());
        command
    }

    /// Runs a shell command and returns its output. A command that fails ends the benchmark.
    pub fn output(&self, line: &str) -> String {
        let output = self.program("sh").args(["-ec", line]).output().expect("sh runs");
        assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).trim().into()
    }

    pub fn number(&self, line: &str) -> f64 {
        self.output(line).parse().unwrap_or_else(|_| panic!("{line} prints no number"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    pub fn size(&self, name: &str) -> f64 {
        self.path(name).metadata().unwrap_or_else(|_| panic!("{name} has not been written")).len()
            as f64
    }

    /// Runs `prepare` without timing it, and then returns the seconds that `line` takes.
    pub fn time(&self, prepare: &str, line: &str) -> f64 {
        self.output(prepare);
        let started = Instant::now();
        self.output(line);
        started.elapsed().as_secs_f64()
    }
}

/// Takes `count` measurements `rounds` times, and returns the median of each. The measurements take
/// turns, so that a busy period of the machine affects all of them alike.
pub fn interleaved(rounds: usize, count: usize, mut measure: impl FnMut(usize) -> f64) -> Vec<f64> {
    let mut samples = vec![Vec::new(); count];
    for turn in 0..rounds * count {
        samples[turn % count].push(measure(turn % count));
    }
    let median =
        |mut samples: Vec<f64>| *samples.select_nth_unstable_by(rounds / 2, f64::total_cmp).1;
    samples.into_iter().map(median).collect()
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// Formats a whole number with thousands separators.
pub fn grouped(number: f64) -> String {
    indicatif::HumanCount(number as u64).to_string()
}

/// Formats a time with three significant digits.
pub fn seconds(seconds: f64) -> String {
    format!("{seconds:.*}", (2 - seconds.log10().floor() as i32).clamp(0, 4) as usize)
}

pub fn machine() -> String {
    Bench::on(Path::new(".")).output(
        r#"model=$(sed -n 's/^model name.*://p' /proc/cpuinfo | head -n1)
        linux=$(uname -r | cut -d. -f1,2)
        echo "Measured on $(nproc) cores of an $(uname -m)$model, with Linux $linux.""#,
    )
}
