//! Measures how time and memory grow at default settings when the input is ten times as large.

use crate::corpus::Workload;
use crate::measure::{Bench, grouped, interleaved, seconds};
use crate::targets::Targets;

const MIB: f64 = (1 << 20) as f64;

/// The memory that each file may add, in bytes.
const BYTES_PER_FILE: f64 = 300.0;

/// Copies a tree, and starts every file with a number of empty lines that depends on `copy`. So
/// pack cannot store a file of one copy as a duplicate of a file in another copy.
fn write_distinct_copy(from: &std::path::Path, to: &std::path::Path, copy: u8) {
    std::fs::create_dir_all(to).expect("room on tmpfs");
    for entry in from.read_dir().expect("a readable workload").flatten() {
        let (kind, target) =
            (entry.file_type().expect("a readable workload"), to.join(entry.file_name()));
        if kind.is_dir() {
            write_distinct_copy(&entry.path(), &target, copy);
        } else if kind.is_file() {
            let bytes = std::fs::read(entry.path()).expect("a readable workload");
            std::fs::write(target, [vec![b'\n'; 8 * usize::from(copy)], bytes].concat())
                .expect("room on tmpfs");
        }
    }
}

pub fn run(source: &Workload, targets: &mut Targets) {
    let bench = Bench::on(&source.path);
    (0..10).for_each(|copy| {
        write_distinct_copy(&source.path, &bench.path(&format!("ten/{copy}")), copy)
    });
    let peak_memory_to = "/usr/bin/time -f %M -o";
    let trees = ["ten/0", "ten"];
    let packing = interleaved(3, 2, |at| {
        bench.time(
            "",
            &format!("{peak_memory_to} pack{at} pack -qf --threads 2 {} -o {at}.run", trees[at]),
        )
    });
    let extraction = interleaved(7, 2, |at| {
        bench.time(
            "rm -rf out",
            &format!("{peak_memory_to} extract{at} taskset -c 0,1 ./{at}.run --quiet --target out"),
        )
    });
    bench.output("diff -r ten out");
    let peak = |name: &str| 1024.0 * bench.number(&format!("cat {name}"));

    println!("## Ten times the size\n");
    println!("| files | pack, s | its peak, MiB | extract, s | its peak, MiB |");
    println!("|--:|--:|--:|--:|--:|");
    for (at, copies) in [1, 10].into_iter().enumerate() {
        let [packer, extractor] =
            ["pack", "extract"].map(|name| grouped(peak(&format!("{name}{at}")) / MIB));
        let files = grouped((copies * source.files) as f64);
        println!(
            "| {files} | {} | {packer} | {} | {extractor} |",
            seconds(packing[at]),
            seconds(extraction[at])
        );
    }
    println!();
    let allowance = BYTES_PER_FILE * 10.0 * source.files as f64;
    targets.record("ten times the size: packing time grows", 12.0, "", packing[1] / packing[0]);
    targets.record(
        "ten times the size: extraction time grows",
        12.0,
        "",
        extraction[1] / extraction[0],
    );
    targets.record(
        "ten times the size: MiB to pack, beyond 300 bytes a file",
        256.0,
        "",
        (peak("pack1") - allowance).max(0.0) / MIB,
    );
    targets.record(
        "ten times the size: MiB to extract, beyond 300 bytes a file",
        96.0,
        "",
        (peak("extract1") - allowance).max(0.0) / MIB,
    );
}
