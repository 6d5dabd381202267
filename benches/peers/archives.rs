//! Measures whole archives: their size, and the time to pack and to extract them.

use crate::corpus::Workload;
use crate::measure::{Bench, grouped, interleaved, seconds};
use crate::targets::Targets;

/// A tool's shell commands. `pack` makes the archive `$F` from `$IN`, and `extract` extracts the
/// archive into the empty directory `out`.
#[derive(Clone, Copy)]
pub struct Tool {
    pub name: &'static str,
    pack: &'static str,
    extract: &'static str,
    /// Prints how many bytes of `$F` are not payload.
    stub: &'static str,
}

const fn ours(name: &'static str, pack: &'static str) -> Tool {
    Tool {
        name,
        pack,
        extract: "./$F --quiet --target out",
        stub: "pack info $F | sed -n 's/^stub: *\\([0-9]*\\).*/\\1/p'",
    }
}

const fn peer(name: &'static str, pack: &'static str, extract: &'static str) -> Tool {
    Tool { name, pack, extract, stub: "echo 0" }
}

const DEFAULT: Tool = ours("pack", "pack -q \"$IN\" -o $F");
const FAST: Tool = ours("pack --fast", "pack -q --fast \"$IN\" -o $F");
const SMALL: Tool = ours("pack --small", "pack -q --small \"$IN\" -o $F");
const BEST: Tool = ours("pack --best", "pack -q --best \"$IN\" -o $F");
const MAKESELF: Tool =
    peer("makeself", "makeself -q \"$IN\" $F x true", "./$F --quiet --noexec --target out");
const MAKESELF_XZ: Tool =
    peer("makeself --xz", "makeself -q --xz \"$IN\" $F x true", MAKESELF.extract);
const TAR_ZSTD: Tool = peer(
    "tar and zstd -3",
    "tar -C \"$IN\" -c . | zstd -T2 -3 >$F",
    "zstd -dc <$F | tar -C out -x",
);
// wrappe must have a program to start, so it gets a copy of the tree with `true` in it.
const WRAPPE: Tool =
    peer("wrappe", "wrappe -i none -d app with-true true $F", "TMPDIR=$PWD/out ./$F");
const SEVEN_ZIP: Tool = Tool {
    stub: "wc -c <\"$(dpkg -L p7zip-full p7zip 7zip 2>/dev/null | grep -m1 '/7zCon.sfx$')\"",
    ..peer("7-Zip -mx9", "7z a -sfx -mx9 -snl $F \"$IN\"/", "chmod +x $F; ./$F -oout")
};
const ZPAQ5: Tool = peer("zpaq -m5", "zpaq a $F \"$IN\"/ -m5 -t2", "zpaq x $F -to out -t2");

/// A command that takes seconds runs few times, and a faster command runs many times. A command
/// that takes minutes runs once.
const FEW_ROUNDS: usize = 3;
const MANY_ROUNDS: usize = 21;

#[derive(Clone, Copy)]
pub struct Figures {
    pub size: f64,
    pub stub: f64,
    pub packing: f64,
    pub extraction: f64,
}

pub struct Results<'a> {
    pub workload: &'a Workload,
    pub tools: Vec<(Tool, Figures)>,
    /// The seconds that `cp -a` takes from tmpfs to tmpfs. This is the cost of only writing the
    /// files.
    floor: Option<f64>,
}

impl<'a> Results<'a> {
    pub fn new(workload: &'a Workload) -> Self {
        Self { workload, tools: Vec::new(), floor: None }
    }

    pub fn measure_quick(&mut self) {
        let bench = Bench::on(&self.workload.path);
        bench.output("cp -a \"$IN\"/ with-true; cp /bin/true with-true");
        self.measure(&bench, &[DEFAULT, FAST, MAKESELF, TAR_ZSTD, WRAPPE], FEW_ROUNDS, MANY_ROUNDS);
        self.floor =
            interleaved(MANY_ROUNDS, 1, |_| bench.time("rm -rf out", "cp -a with-true out")).pop();
    }

    pub fn measure_slow(&mut self, with_zpaq5: bool) {
        let bench = Bench::on(&self.workload.path);
        self.measure(&bench, &[SMALL, MAKESELF_XZ, SEVEN_ZIP], 1, FEW_ROUNDS);
        self.measure(&bench, &[BEST, ZPAQ5][..1 + usize::from(with_zpaq5)], 1, 1);
    }

    fn measure(
        &mut self,
        bench: &Bench,
        tools: &[Tool],
        packing_rounds: usize,
        extraction_rounds: usize,
    ) {
        let with_file = |at: usize, line: &str| format!("F=archive{at}.run; {line}");
        let packing = interleaved(packing_rounds, tools.len(), |at| {
            bench.time(&with_file(at, "rm -f $F"), &with_file(at, tools[at].pack))
        });
        let extraction = interleaved(extraction_rounds, tools.len(), |at| {
            let time = bench.time("rm -rf out; mkdir out", &with_file(at, tools[at].extract));
            if tools[at].name.starts_with("pack") {
                bench.output("diff -r --no-dereference \"$IN\"/ out");
            }
            time
        });
        for (at, &tool) in tools.iter().enumerate() {
            let (size, stub) =
                (bench.size(&format!("archive{at}.run")), bench.number(&with_file(at, tool.stub)));
            self.tools.push((
                tool,
                Figures { size, stub, packing: packing[at], extraction: extraction[at] },
            ));
        }
    }

    pub fn of(&self, tool: Tool) -> Option<Figures> {
        self.tools.iter().find(|(other, _)| other.name == tool.name).map(|&(_, figures)| figures)
    }

    pub fn print(&self) {
        let Workload { name, files, bytes, .. } = self.workload;
        println!(
            "## {name}\n\nFiles: {}. Bytes: {}.\n",
            grouped(*files as f64),
            grouped(*bytes as f64)
        );
        println!("| tool | bytes | pack, s | extract, s |\n|---|--:|--:|--:|");
        for (tool, figures) in &self.tools {
            println!(
                "| {} | {} | {} | {} |",
                tool.name,
                grouped(figures.size),
                seconds(figures.packing),
                seconds(figures.extraction)
            );
        }
        self.floor.inspect(|&floor| println!("| the floor: cp -a | | | {} |", seconds(floor)));
        println!();
    }

    fn record_quick(&self, targets: &mut Targets) -> Option<()> {
        let (default, fast, makeself, zstd, wrappe) = (
            self.of(DEFAULT)?,
            self.of(FAST)?,
            self.of(MAKESELF)?,
            self.of(TAR_ZSTD)?,
            self.of(WRAPPE)?,
        );
        let mut record =
            |what: &str, max, figure| targets.record(what, max, &self.workload.name, figure);
        if !self.workload.is_large() {
            record("default, small workloads: size / makeself", 1.0, default.size / makeself.size);
            record(
                "default, small workloads: extraction / makeself",
                1.0,
                default.extraction / makeself.extraction,
            );
            return Some(());
        }
        // The fast presets do not inflate deflated files, and no other tool gains much on such
        // files.
        if self.workload.is_deflated() {
            return Some(());
        }
        record("default: size / makeself", 0.9, default.size / makeself.size);
        record("default: packing / makeself", 0.25, default.packing / makeself.packing);
        record("--fast: payload / tar and zstd", 1.0, (fast.size - fast.stub) / zstd.size);
        record("--fast: packing / tar and zstd", 1.0, fast.packing / zstd.packing);
        for (preset, own) in [("default", default), ("--fast", fast)] {
            record(
                &format!("{preset}: extraction / makeself"),
                0.3,
                own.extraction / makeself.extraction,
            );
            record(
                &format!("{preset}: extraction / tar and zstd"),
                0.7,
                own.extraction / zstd.extraction,
            );
            record(
                &format!("{preset}: extraction / wrappe's first start"),
                0.9,
                own.extraction / wrappe.extraction,
            );
        }
        Some(())
    }

    fn record_small(&self, targets: &mut Targets) -> Option<()> {
        let small = self.of(SMALL).filter(|_| self.workload.is_large())?;
        let (xz, seven_zip) = (self.of(MAKESELF_XZ)?, self.of(SEVEN_ZIP)?);
        let mut record =
            |what: &str, max, figure| targets.record(what, max, &self.workload.name, figure);
        let (size, extraction) = (small.size / xz.size, small.extraction / xz.extraction);
        if self.workload.is_deflated() {
            record("--small, deflated files: size / makeself --xz", 0.65, size);
            record("--small, deflated files: extraction / makeself --xz", 2.0, extraction);
        } else {
            record("--small: size / makeself --xz", 0.97, size);
            record("--small: extraction / makeself --xz", 1.0, extraction);
        }
        record("--small: packing / makeself --xz", 1.0, small.packing / xz.packing);
        let payloads = (small.size - small.stub) / (seven_zip.size - seven_zip.stub);
        record("--small: payload / 7-Zip's", 1.0, payloads);
        Some(())
    }

    fn record_order_of_presets(&self, targets: &mut Targets) {
        for [faster, slower] in [[FAST, DEFAULT], [DEFAULT, SMALL], [SMALL, BEST]] {
            if let (Some(larger), Some(smaller)) = (self.of(faster), self.of(slower)) {
                let what = format!("{}: size / {}", slower.name, faster.name);
                targets.record(&what, 1.0, &self.workload.name, smaller.size / larger.size);
            }
        }
    }

    fn record_best(&self, targets: &mut Targets) -> Option<()> {
        let (best, zpaq) = (self.of(BEST)?, self.of(ZPAQ5)?);
        let mut record =
            |what: &str, max, figure| targets.record(what, max, &self.workload.name, figure);
        let payload = best.size - best.stub;
        record("--best: payload / zpaq -m5", 0.99, payload / zpaq.size);
        if self.workload.is_large() {
            record("--best: packing / zpaq -m5", 0.2, best.packing / zpaq.packing);
            record("--best: extraction / zpaq -m5", 0.2, best.extraction / zpaq.extraction);
        }
        Some(())
    }
}

pub fn record_targets(results: &[Results], targets: &mut Targets) {
    for result in results {
        result.record_quick(targets);
    }
    for result in results {
        result.record_small(targets);
        result.record_order_of_presets(targets);
    }
    for result in results {
        result.record_best(targets);
    }
}
