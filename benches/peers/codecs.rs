//! Measures single files on one thread, and compares each codec with the most similar tool.

use crate::corpus::Workload;
use crate::measure::{Bench, grouped, interleaved, seconds};
use crate::targets::Targets;

const CODECS: [&str; 4] = ["bwt", "huffman", "lz77", "lzw"];
const PEERS: [&str; 4] = ["bzip2 -9", "bzip3", "gzip", "compress"];

pub fn run(text: &Workload, canterbury: Option<&Workload>, targets: &mut Targets) {
    let bench = Bench::on(&text.path);
    bench.output("find \"$IN\"/ -type f | sort | xargs cat >text");
    let ours = CODECS.map(|codec| {
        (format!("pack compress --threads 1 --codec {codec}"), "pack decompress --threads 1".into())
    });
    let tools: Vec<(String, String)> =
        ours.into_iter().chain(PEERS.map(|peer| (peer.into(), format!("{peer} -d")))).collect();
    let compress =
        interleaved(3, tools.len(), |at| bench.time("", &format!("{} <text >{at}", tools[at].0)));
    let decompress = interleaved(7, tools.len(), |at| {
        let time = bench.time("rm -f back", &format!("{} <{at} >back", tools[at].1));
        bench.output("cmp text back");
        time
    });
    let sizes: Vec<f64> = (0..tools.len()).map(|at| bench.size(&at.to_string())).collect();

    println!("## Single files\n\nThe text workload as one file, on one thread.\n");
    println!("| codec or tool | bytes | compress, s | decompress, s |\n|---|--:|--:|--:|");
    for (at, name) in CODECS.iter().chain(&PEERS).enumerate() {
        println!(
            "| {name} | {} | {} | {} |",
            grouped(sizes[at]),
            seconds(compress[at]),
            seconds(decompress[at])
        );
    }
    println!();

    let [bwt, huffman, lz77, lzw, bzip2, bzip3, gzip, ncompress] = std::array::from_fn(|at| at);
    let mut record = |what: &str, max, figure| targets.record(what, max, "", figure);
    record("bwt: size / bzip2 -9", 0.85, sizes[bwt] / sizes[bzip2]);
    record("bwt: size / bzip3", 1.03, sizes[bwt] / sizes[bzip3]);
    record("bwt: decoding / bzip2 -d", 1.0 / 1.5, decompress[bwt] / decompress[bzip2]);
    record("huffman: decoding / gzip -d", 1.0, decompress[huffman] / decompress[gzip]);
    record("lz77: decoding / gzip -d", 1.0, decompress[lz77] / decompress[gzip]);
    record("lzw: encoding / compress", 1.0, compress[lzw] / compress[ncompress]);
    record("lzw: decoding / compress -d", 1.0, decompress[lzw] / decompress[ncompress]);
    record("d.bz2, bytes", 32768.0, bench.number("pack kit kit; wc -c <kit/d.bz2"));
    if let Some(canterbury) = canterbury {
        record(
            "cm: alice29.txt, bytes",
            40000.0,
            Bench::on(&canterbury.path)
                .number("pack compress --codec cm <\"$IN\"/alice29.txt | wc -c"),
        );
    }
}
