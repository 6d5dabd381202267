//! Compares `pack` with similar tools (its *peers*), and prints the results as Markdown.
//!
//! The tables of measurements go into docs/benchmarks.md. The last table, "Targets", is only for
//! developers: it shows which of the project's goals this run met.
//!
//! `cargo bench -- --help` shows how to run only some parts.

mod archives;
mod baseline;
mod budgets;
mod chart;
mod codecs;
mod corpus;
mod libraries;
mod measure;
mod overheads;
mod scale;
mod startup;
mod targets;
mod updates;
mod windows;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

use targets::Targets;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// The default and --fast, compared with makeself, tar with zstd, and wrappe
    Quick,
    /// --small and --best, compared with makeself --xz, 7-Zip and zpaq
    Slow,
    /// Single files, compared with bzip2, bzip3, gzip and compress
    Codecs,
    /// How long installers and apps take to start
    Startup,
    /// Apps with --bundle-libs, compared with staticx: sqlite3, python3, curl, node and java
    Libraries,
    /// Time and memory for ten copies of the source workload
    Scale,
    /// Archives for Windows, compared with NSIS
    Windows,
    /// Updates between releases from npm and PyPI, compared with bsdiff and zstd
    Updates,
    /// The cost of encryption, and of --best on random bytes
    Overheads,
    /// The sizes of the stubs, compared with their budgets
    Stubs,
    /// Only the comparison that --baseline asks for, which needs no peers
    Baseline,
}

#[derive(Parser)]
struct Options {
    /// The parts to run [default: all]
    #[arg(value_name = "PART")]
    parts: Vec<Part>,
    /// The directory of the workloads, with one subdirectory for each. Missing workloads are
    /// downloaded
    #[arg(long, value_name = "DIR", default_value = "target/corpus")]
    corpus: PathBuf,
    /// The directory of the releases that the part `updates` downloads
    #[arg(long, value_name = "DIR", default_value = "target/releases")]
    releases: PathBuf,
    /// Run only these workloads, or only these programs of the part `libraries`
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    /// Also run zpaq -m5 on these workloads, at about 4 seconds a megabyte
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    zpaq5: Vec<String>,
    /// Also compare this build with another build of pack, side by side
    #[arg(long, value_name = "PATH", required_if_eq("parts", "baseline"))]
    baseline: Option<PathBuf>,
    /// Include --best in the comparison with the baseline, which then takes much longer
    #[arg(long, requires = "baseline")]
    best: bool,
    /// Write the chart of size against time here
    #[arg(long, value_name = "SVG")]
    chart: Option<PathBuf>,
    /// Ignored; `cargo bench` passes this flag
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let options = Options::parse();
    let wanted = |part| options.parts.is_empty() || options.parts.contains(&part);
    let workloads = match options.parts[..] {
        [Part::Libraries] if options.baseline.is_none() => Vec::new(),
        _ => corpus::prepare(&options.corpus, &options.only),
    };
    let named = |name: &str| workloads.iter().find(|workload| workload.name == name);
    let mut targets = Targets::default();
    println!("{}\n", measure::machine());

    let mut results = Vec::new();
    for workload in workloads.iter().filter(|_| wanted(Part::Quick) || wanted(Part::Slow)) {
        let mut result = archives::Results::new(workload);
        if wanted(Part::Quick) {
            result.measure_quick();
        }
        if wanted(Part::Slow) {
            result.measure_slow(options.zpaq5.contains(&workload.name));
        }
        result.print();
        results.push(result);
    }
    archives::record_targets(&results, &mut targets);
    if let (true, Some(text)) = (wanted(Part::Codecs), named("text")) {
        codecs::run(text, named("canterbury"), &mut targets);
    }
    if let (true, Some(app)) = (wanted(Part::Startup), named("app")) {
        startup::run(app, &mut targets);
    }
    if wanted(Part::Libraries) {
        libraries::run(&options.only, &mut targets);
    }
    if let (true, Some(source)) = (wanted(Part::Scale), named("source")) {
        scale::run(source, &mut targets);
    }
    if wanted(Part::Windows) {
        windows::run(&corpus::for_windows(&options.corpus), &mut targets);
    }
    if wanted(Part::Updates) {
        updates::run(&options.releases, &mut targets);
    }
    if wanted(Part::Overheads) {
        overheads::encryption(&workloads, &mut targets);
        overheads::random_bytes(&mut targets);
    }
    if wanted(Part::Stubs) {
        budgets::run(&mut targets);
    }
    if let Some(other) = &options.baseline {
        baseline::run(other, &workloads, options.best);
    }
    targets.print();
    if let Some(path) = options.chart {
        std::fs::write(path, chart::draw(&results)).expect("the chart can be written");
    }
}
