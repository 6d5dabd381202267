//! Compares archives for Windows with NSIS installers that use solid LZMA. Both run under Wine.

use crate::corpus::Workload;
use crate::measure::{Bench, grouped, interleaved, seconds};
use crate::targets::Targets;

const WINE: &str = "export WINEPREFIX=$PWD/wine WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml=d";

/// A silent installer that only writes the files, to `out` beside itself.
const SCRIPT: &str = r#"Target amd64-unicode
OutFile nsis.exe
RequestExecutionLevel user
SilentInstall silent
SetCompressor /SOLID lzma
Section
SetOutPath "$EXEDIR\out"
File /r "$%IN%/*"
SectionEnd
"#;

/// For each tool: its name, its output file, the command that packs, and the command that extracts.
const TOOLS: [(&str, &str, &str, &str); 3] = [
    (
        "pack",
        "pack.exe",
        "pack -qf --os windows \"$IN\" -o pack.exe",
        "pack.exe --quiet --target out",
    ),
    (
        "pack --small",
        "small.exe",
        "pack -qf --os windows --small \"$IN\" -o small.exe",
        "small.exe --quiet --target out",
    ),
    ("NSIS, solid LZMA", "nsis.exe", "makensis -V1 script.nsi", "nsis.exe"),
];

const ROUNDS: usize = 5;

pub fn run(workload: &Workload, targets: &mut Targets) {
    let bench = Bench::on(&workload.path);
    std::fs::write(bench.path("script.nsi"), SCRIPT).expect("the script can be written");
    // Wine's services would hold a pipe open.
    let under_wine = |line: &str| format!("{WINE}; {line} >log 2>&1");
    bench.output(&under_wine("mkdir wine; wineserver -p >log 2>&1; wine wineboot"));

    let packing = TOOLS.map(|(_, _, line, _)| bench.time("", line));
    let sizes = TOOLS.map(|(_, file, ..)| bench.size(file));
    let extracting = interleaved(ROUNDS, TOOLS.len(), |tool| {
        let time = bench.time("rm -rf out", &under_wine(&format!("wine {}", TOOLS[tool].3)));
        bench.output("diff -r \"$IN\" out");
        time
    });
    let stub = bench.number("pack info pack.exe | sed -n 's/^stub: *\\([0-9]*\\).*/\\1/p'");
    bench.output(&under_wine("wineserver -k"));

    println!(
        "## Windows, under Wine\n\nFiles: {}. Bytes: {}.\n",
        grouped(workload.files as f64),
        grouped(workload.bytes as f64)
    );
    println!("| tool | bytes | pack, s | extract, s |\n|---|--:|--:|--:|");
    for (tool, (name, ..)) in TOOLS.iter().enumerate() {
        println!(
            "| {name} | {} | {} | {} |",
            grouped(sizes[tool]),
            seconds(packing[tool]),
            seconds(extracting[tool])
        );
    }
    println!();
    let (default, small, nsis) = (0, 1, 2);
    targets.record(
        "Windows: default / NSIS, time to extract",
        0.5,
        "",
        extracting[default] / extracting[nsis],
    );
    targets.record(
        "Windows: default / NSIS, time to pack",
        0.1,
        "",
        packing[default] / packing[nsis],
    );
    targets.record("Windows: --small / NSIS, size", 0.97, "", sizes[small] / sizes[nsis]);
    targets.record("stub, bytes: Windows, console, with zstd", 96.0 * 1024.0, "", stub);
}
