//! Compares updates between real releases with the patches that bsdiff and zstd make from tars of
//! the same trees.

use std::path::Path;

use crate::measure::{Bench, grouped, interleaved, seconds};
use crate::targets::Targets;

/// Shell commands that download version `$version` of `$package` into the directory `tree`.
const FROM_NPM: &str =
    "npm pack --silent $package@$version; mkdir tree; tar xzf *.tgz -C tree --strip-components 1";
const FROM_PYPI: &str = "pip download -q --no-deps --only-binary :all: --python-version 3.11 \
    --platform manylinux2014_x86_64 $package==$version; unzip -q *.whl -d tree";

const PAIRS: [(&str, &str, [&str; 2]); 3] = [
    ("typescript", FROM_NPM, ["5.6.3", "5.7.2"]),
    ("ruff", FROM_PYPI, ["0.8.0", "0.8.1"]),
    ("numpy", FROM_PYPI, ["2.1.2", "2.1.3"]),
];

const TAR: &str = "tar c --sort=name --owner=0 --group=0 --numeric-owner";
const PEAK: &str = "/usr/bin/time -f %M -o";

/// Keeps each pair of releases in the directory `releases`, as `NAME/old` and `NAME/new`.
pub fn run(releases: &Path, targets: &mut Targets) {
    println!("## Updates\n");
    println!(
        "| release | whole archive | zstd -19 --patch-from | bsdiff | pack's payload | with its stub \
         | bsdiff, s | pack, s | extract it whole, s | apply, s | apply, MiB |"
    );
    println!("|---|{}", "--:|".repeat(10));
    for (package, fetch, versions) in PAIRS {
        let pair = std::path::absolute(releases.join(package)).expect("a current directory");
        for (name, version) in ["old", "new"].into_iter().zip(versions) {
            if !pair.join(name).exists() {
                Bench::on(&pair).output(&format!(
                    "package={package} version={version}; {fetch}; mkdir -p \"$IN\"; mv tree \"$IN\"/{name}"
                ));
            }
        }
        measure(
            &Bench::on(&pair),
            &format!("{package} {} to {}", versions[0], versions[1]),
            targets,
        );
    }
    println!();
}

fn measure(bench: &Bench, title: &str, targets: &mut Targets) {
    bench.output(&format!(
        "for tree in old new; do cp -a \"$IN\"/$tree .; {TAR} -f $tree.tar -C $tree .; done
        zstd -q -19 --patch-from old.tar new.tar -o zstd.patch
        pack -q new -o whole.run"
    ));
    let bsdiff = bench.time("", "bsdiff old.tar new.tar bsdiff.patch");
    let making = bench.time("", "pack -q new --from old -o update.run");
    let payload = bench.number("pack info update.run | awk '/^payload/ { print $2 }'");
    let applying = interleaved(21, 2, |at| {
        let (prepare, archive) = [("", "whole"), ("cp -a old out", "update")][at];
        bench.time(
            &format!("rm -rf out; {prepare}"),
            &format!("./{archive}.run --quiet --target out"),
        )
    });
    bench.output(&format!("diff -r new out; {PEAK} peak ./update.run --quiet --target old"));
    let peak = bench.number("cat peak") / 1024.0;

    let [whole, zstd, by_bsdiff, update] =
        ["whole.run", "zstd.patch", "bsdiff.patch", "update.run"].map(|name| bench.size(name));
    let sizes = [whole, zstd, by_bsdiff, payload, update].map(grouped).join(" | ");
    let times = [bsdiff, making, applying[0], applying[1]].map(seconds).join(" | ");
    println!("| {title} | {sizes} | {times} | {} |", grouped(peak));
    for (what, bound, figure) in [
        ("payload, to the smaller peer's", 0.9, payload / zstd.min(by_bsdiff)),
        ("time to make, to bsdiff's", 0.5, making / bsdiff),
        ("time to apply, to extracting it whole", 2.0, applying[1] / applying[0]),
        ("MiB to apply", 256.0, peak),
    ] {
        targets.record(&format!("{title}: {what}"), bound, "", figure);
    }
}
