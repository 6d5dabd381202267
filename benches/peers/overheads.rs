//! Measures the time that encryption adds to an extraction, and the time that `--best` spends on
//! incompressible bytes.

use std::path::Path;

use crate::corpus::Workload;
use crate::measure::{Bench, interleaved, seconds};
use crate::targets::Targets;

const ROUNDS: usize = 15;
const KEY_ROUNDS: usize = 41;
const ENCRYPT: &str = "--encrypt --passphrase-file passphrase";

fn extraction(bench: &Bench, line: &str) -> f64 {
    bench.time("rm -rf out", &format!("{line} --quiet --target out"))
}

/// The time to derive the key is measured by extracting an encrypted archive of one empty file.
/// That time varies by more than decryption costs, so this compares the fastest runs and not the
/// medians.
pub fn encryption(workloads: &[Workload], targets: &mut Targets) {
    println!(
        "## Encryption\n\n| workload | plain, s | encrypted, s | of that the key, s |\n|---|--:|--:|--:|"
    );
    for workload in workloads.iter().filter(|it| it.is_large() && !it.is_deflated()) {
        let bench = Bench::on(&workload.path);
        bench.output(&format!(
            "echo 'a passphrase for the benchmark' >passphrase; touch empty
            pack -q \"$IN\" -o plain; pack -q \"$IN\" -o locked {ENCRYPT}; pack -q empty -o key {ENCRYPT}"
        ));
        let lines = [
            "./plain",
            "./locked --passphrase-file passphrase",
            "./key --passphrase-file passphrase",
        ];
        let mut fastest = [f64::MAX; 3];
        for at in (0..KEY_ROUNDS).flat_map(|_| 0..lines.len()) {
            fastest[at] = fastest[at].min(extraction(&bench, lines[at]));
        }
        let [plain, locked, key] = fastest;
        println!(
            "| {} | {} | {} | {} |",
            workload.name,
            seconds(plain),
            seconds(locked),
            seconds(key)
        );
        targets.record(
            "encrypted: extraction without the key / plain",
            1.25,
            &workload.name,
            (locked - key) / plain,
        );
    }
    println!();
}

pub fn random_bytes(targets: &mut Targets) {
    let bench = Bench::on(Path::new("."));
    bench.output("head -c 50000000 /dev/urandom >noise");
    let lines = ["pack -qf noise -o default", "pack -qf --best noise -o best"];
    let packing = interleaved(ROUNDS, 2, |at| bench.time("", lines[at]));
    let extracting = interleaved(ROUNDS, 2, |at| extraction(&bench, ["./default", "./best"][at]));
    println!("## 50 MB of random bytes\n\n| preset | pack, s | extract, s |\n|---|--:|--:|");
    for (at, preset) in ["default", "--best"].into_iter().enumerate() {
        println!("| {preset} | {} | {} |", seconds(packing[at]), seconds(extracting[at]));
    }
    println!();
    targets.record("--best, random bytes: packing / default", 3.0, "", packing[1] / packing[0]);
    targets.record(
        "--best, random bytes: extraction / default",
        3.0,
        "",
        extracting[1] / extracting[0],
    );
}
