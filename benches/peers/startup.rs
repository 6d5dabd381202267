//! Measures the time that an installer or an app adds to the start of its program.

use std::process::Stdio;
use std::time::Instant;

use crate::corpus::Workload;
use crate::measure::{Bench, interleaved};
use crate::targets::Targets;

const ROUNDS: usize = 101;

/// Writes `one/install`, a script of 1 KB.
pub const MAKE_INSTALLER: &str = r#"mkdir one
    echo '#!/bin/sh' >one/install
    seq -f 'step_%g() { echo "installing a part"; }' 25 >>one/install
    echo step_1 >>one/install
    chmod +x one/install"#;

/// Returns the median run time of each program, in milliseconds. The programs run without a shell,
/// because starting a shell takes as long as they do.
pub fn start_times<const N: usize>(
    bench: &Bench,
    programs: [&str; N],
    arguments: &[&str],
) -> [f64; N] {
    let times = interleaved(ROUNDS, N, |at| {
        let mut command = bench.program(bench.path(programs[at]));
        command.args(arguments).stdout(Stdio::null()).stderr(Stdio::null());
        let started = Instant::now();
        assert!(command.status().is_ok_and(|status| status.success()), "{} failed", programs[at]);
        1000.0 * started.elapsed().as_secs_f64()
    });
    std::array::from_fn(|at| times[at])
}

pub fn run(app: &Workload, targets: &mut Targets) {
    let bench = Bench::on(&app.path);
    bench.output(MAKE_INSTALLER);
    bench.output(
        r#"cp -a "$IN"/ tree
        pack -q --app tree -o ours -- usr/bin/python3.11
        wrappe -i none tree usr/bin/python3.11 theirs
        pack -q one -o ours.run -- ./install
        pack -q --launcher sh one -o sh.run -- ./install
        makeself -q one theirs.run one ./install"#,
    );
    let [direct, ours, wrappe] =
        start_times(&bench, ["tree/usr/bin/python3.11", "ours", "theirs"], &["--version"]);
    let [script, installer, behind_sh, makeself] =
        start_times(&bench, ["one/install", "ours.run", "sh.run", "theirs.run"], &[]);

    println!("## Starting\n\n| what | ms |\n|---|--:|");
    for (what, time) in [
        ("`python3.11 --version` of the app workload, directly", direct),
        ("through pack --app, warm", ours),
        ("through wrappe, warm", wrappe),
        ("an installer's script of 1 KB, directly", script),
        ("through pack", installer),
        ("through pack --launcher sh", behind_sh),
        ("through makeself", makeself),
    ] {
        println!("| {what} | {time:.1} |");
    }
    println!();
    targets.record(
        "app: added by a warm start / added by wrappe's",
        0.25,
        "",
        (ours - direct) / (wrappe - direct),
    );
    targets.record("one-file installer: time / makeself", 0.1, "", installer / makeself);
}
