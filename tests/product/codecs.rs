//! Which codec each file gets, and which stub that takes.

use crate::samples::{noise, text};
use crate::sandbox::Sandbox;

fn codecs(sandbox: &Sandbox, arguments: &str) -> String {
    let entries = sandbox
        .json(&format!("pack -f {arguments} -o x.run; pack check x.run; pack list --json x.run"));
    entries
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|entry| entry["codec"].as_str())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn length_picks_a_lone_files_codec() {
    let sandbox = Sandbox::new();
    for (length, codec) in [
        (31, "cat"),
        (100, "cm"),
        (65_535, "cm"),
        (65_536, "bwt"),
        ((4 << 20) - 1, "bwt"),
        (4 << 20, "zstd"),
    ] {
        sandbox.write("file", text(length, 1));
        assert_eq!(codecs(&sandbox, "file"), codec, "{length} bytes");
    }
}

#[test]
fn a_tree_goes_by_its_total_unless_told_otherwise() {
    let sandbox = Sandbox::new();
    for (name, length) in
        [("a.txt", 10), ("b.txt", 1000), ("c.dat", 200_000), ("sub/d.txt", 5_000_000)]
    {
        sandbox.write(&format!("in/{name}"), text(length, 1));
    }
    assert_eq!(codecs(&sandbox, "in"), "zstd zstd zstd zstd");
    assert_eq!(
        codecs(&sandbox, "in --codec lzw --codec 'sub/*=lz77' --codec '*.dat=huffman'"),
        "lzw lzw huffman lz77"
    );
    assert_eq!(codecs(&sandbox, "in --by-length 32=cat,128K=cm,4M=bwt,zstd"), "cat cm bwt zstd");
    sandbox.ok("./x.run --target out; same in out");
}

#[test]
fn what_will_not_shrink_is_stored() {
    let sandbox = Sandbox::new();
    sandbox.write("in/noise", noise(200_000, 1));
    sandbox.write("in/text", text(200_000, 1));
    assert_eq!(codecs(&sandbox, "in"), "cat bwt");
    assert_eq!(codecs(&sandbox, "--best in"), "cat cm");
    assert_eq!(codecs(&sandbox, "--codec lzw in/noise"), "cat");
}

#[test]
fn every_stub_keeps_to_its_limit() {
    let table = Sandbox::new().ok("pack stubs");
    assert!(table.lines().count() > 16);
    for line in table.lines().skip(1) {
        let size: u32 = line.split_whitespace().nth(2).unwrap().parse().unwrap();
        assert!(size <= if line.contains("zstd") { 64 << 10 } else { 32 << 10 }, "{line}");
    }
}

#[test]
fn an_archive_gets_the_smallest_stub_for_the_codecs_that_it_uses() {
    let sandbox = Sandbox::new();
    sandbox.write("text", text(5000, 1));
    sandbox.write("noise", noise(5000, 1));
    let stub = |arguments| {
        sandbox
            .json(&format!("pack -f {arguments} -o x.run; ./x.run --check; pack info --json x.run"))
            ["stub_size"]
            .as_u64()
    };
    let [cat, bwt, zstd, all] = [
        "--codec cat text",
        "--codec bwt text",
        "--codec zstd text",
        "--codec zstd --codec 'text=lzw' text /bin/sh",
    ]
    .map(stub);
    assert!(cat < bwt && bwt < zstd && zstd < all);
    assert_eq!(stub("--codec zstd noise"), cat);
}

#[test]
fn the_index_brings_no_decoder_that_the_files_do_not_need() {
    let script = "mkdir in; cd in; seq -f 'a-long-and-tedious-name-%g' 3000 | xargs touch; seq 999 >text; cd ..; pack --codec lzw in; pack info --json in.run";
    assert!(Sandbox::new().json(script)["stub_size"].as_u64() < Some(32 << 10));
}
