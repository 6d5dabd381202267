//! Compares this build of `pack` with another build, the *baseline*. The two builds take turns in
//! every measurement.
//!
//! Each shell command here runs once for each build, with the build's number in `$B`. The build is
//! `./pack$B`, and the name of each output ends in `$B`.

use std::path::{Path, PathBuf};

use crate::budgets::BUDGETS;
use crate::corpus::Workload;
use crate::measure::{Bench, grouped, interleaved, seconds};
use crate::startup::{MAKE_INSTALLER, start_times};

/// This build's figure, then the baseline's.
type Pair = [f64; 2];

/// A ratio above this is printed in bold.
const MAX_RATIO: f64 = 1.05;

struct Preset {
    name: &'static str,
    option: &'static str,
    packing_rounds: usize,
    extraction_rounds: usize,
}

const PRESETS: [Preset; 3] = [
    Preset { name: "--fast", option: "--fast", packing_rounds: 5, extraction_rounds: 11 },
    Preset { name: "default", option: "", packing_rounds: 3, extraction_rounds: 11 },
    Preset { name: "--small", option: "--small", packing_rounds: 1, extraction_rounds: 3 },
];
const BEST: Preset =
    Preset { name: "--best", option: "--best", packing_rounds: 1, extraction_rounds: 1 };

/// Each codec, and how much of the text workload it compresses. Slow codecs get less.
const CODECS: [(&str, &str); 7] = [
    ("cat", "32M"),
    ("cm", "512K"),
    ("bwt", "4M"),
    ("zstd", "8M"),
    ("huffman", "16M"),
    ("lz77", "8M"),
    ("lzw", "8M"),
];
const CODEC_ROUNDS: usize = 5;
const FIRST_START_ROUNDS: usize = 11;
const OVERWRITE_ROUNDS: usize = 11;

pub fn run(baseline: &Path, workloads: &[Workload], with_best: bool) {
    let baseline = baseline.canonicalize().expect("the baseline exists");
    let builds = [env!("CARGO_BIN_EXE_pack").into(), baseline];
    let named = |name: &str| workloads.iter().find(|workload| workload.name == name);

    println!("## Beside the baseline\n\nA ratio above {MAX_RATIO} is in bold.\n");
    println!("| what | measure | this build | baseline | ratio |\n|---|---|--:|--:|--:|");
    for budget in &BUDGETS {
        let sizes = builds.each_ref().map(|build| budget.measure(build));
        print_row(budget.what, "stub, bytes", sizes, grouped);
    }
    for workload in workloads {
        for preset in PRESETS.iter().chain(with_best.then_some(&BEST)) {
            Comparison::on(workload, &builds).archives(&workload.name, preset);
        }
    }
    if let Some(source) = named("source") {
        Comparison::new(Bench::on_disk(&source.path), &builds).overwrite(&source.name);
    }
    if let Some(text) = named("text") {
        Comparison::on(text, &builds).single_files();
    }
    if let Some(app) = named("app") {
        Comparison::on(app, &builds).starts();
    }
    println!();
}

fn print_row(what: &str, measure: &str, [this, baseline]: Pair, show: fn(f64) -> String) {
    let ratio = this / baseline;
    let mark = if ratio > MAX_RATIO { "**" } else { "" };
    println!(
        "| {what} | {measure} | {} | {} | {mark}{ratio:.3}{mark} |",
        show(this),
        show(baseline)
    );
}

/// A scratch directory that holds a copy of each build.
struct Comparison(Bench);

impl Comparison {
    fn on(workload: &Workload, builds: &[PathBuf; 2]) -> Self {
        Self::new(Bench::on(&workload.path), builds)
    }

    fn new(bench: Bench, builds: &[PathBuf; 2]) -> Self {
        // The builds are copied, so that both start from the same file system.
        for (number, build) in builds.iter().enumerate() {
            std::fs::copy(build, bench.path(&format!("pack{number}"))).expect("room for a copy");
        }
        Self(bench)
    }

    fn run_for_both(&self, line: &str) {
        self.0.output(&format!("for B in 0 1; do {line}; done"));
    }

    fn time(&self, rounds: usize, prepare: &str, line: &str) -> Pair {
        let times = interleaved(rounds, 2, |build| {
            self.0.time(&format!("B={build}; {prepare}"), &format!("B={build}; {line}"))
        });
        [times[0], times[1]]
    }

    fn size(&self, name: &str) -> Pair {
        [0, 1].map(|build| self.0.size(&format!("{name}{build}")))
    }

    fn archives(&self, workload: &str, preset: &Preset) {
        let pack = format!("./pack$B -q {} \"$IN\" -o archive$B", preset.option);
        let packing = self.time(preset.packing_rounds, "rm -f archive$B", &pack);
        let extract = "./archive$B --quiet --target out$B";
        let extraction = self.time(preset.extraction_rounds, "rm -rf out$B", extract);
        self.run_for_both("diff -r --no-dereference \"$IN\"/ out$B");

        let what = format!("{workload}, {}", preset.name);
        print_row(&what, "bytes", self.size("archive"), grouped);
        print_row(&what, "pack, s", packing, seconds);
        print_row(&what, "extract, s", extraction, seconds);
    }

    /// Each run ends with `sync`, so that a build which syncs nothing itself does the same work.
    fn overwrite(&self, workload: &str) {
        self.run_for_both("./pack$B -q \"$IN\" -o archive$B; ./archive$B --quiet --target out$B");
        let overwrite = "./archive$B --quiet --overwrite --target out$B; sync";
        let times = self.time(OVERWRITE_ROUNDS, "sync", overwrite);
        self.run_for_both("diff -r --no-dereference \"$IN\"/ out$B");

        print_row(&format!("{workload}, on a disk"), "overwrite and sync, s", times, seconds);
    }

    fn single_files(&self) {
        self.0.output("find \"$IN\"/ -type f | sort | xargs cat >text");
        for (codec, length) in CODECS {
            self.0.output(&format!("head -c {length} text >part"));
            let compress = format!("./pack$B compress --threads 1 --codec {codec} <part >packed$B");
            let compression = self.time(CODEC_ROUNDS, "rm -f packed$B", &compress);
            let decompress = "./pack$B decompress --threads 1 <packed$B >back$B";
            let decompression = self.time(CODEC_ROUNDS, "rm -f back$B", decompress);
            self.run_for_both("cmp part back$B");

            let what = format!("{codec}, {length} of text");
            print_row(&what, "bytes", self.size("packed"), grouped);
            print_row(&what, "compress, s", compression, seconds);
            print_row(&what, "decompress, s", decompression, seconds);
        }
    }

    fn starts(&self) {
        self.0.output(MAKE_INSTALLER);
        // The variable gives each build's app a cache of its own.
        self.run_for_both(
            r#"./pack$B -q --app "$IN" -o app$B --env BUILD=$B -- usr/bin/python3.11
            ./pack$B -q one -o installer$B -- ./install
            ./pack$B -q --launcher sh one -o sh$B -- ./install"#,
        );

        let first = self.time(FIRST_START_ROUNDS, "rm -rf pack", "./app$B --version");
        print_row("app", "first start, s", first, seconds);
        for (what, programs, arguments) in [
            ("app", ["app0", "app1"], &["--version"][..]),
            ("installer", ["installer0", "installer1"], &[]),
            ("installer, --launcher sh", ["sh0", "sh1"], &[]),
        ] {
            print_row(what, "start, ms", start_times(&self.0, programs, arguments), seconds);
        }
    }
}
