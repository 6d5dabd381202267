//! The techniques by which `--small` saves space, and `--block-size`.

use std::collections::BTreeSet;

use pack::Builder;

use crate::support::fixtures::EXTRACTORS;
use crate::support::golden_files::content;
use crate::support::samples::{Random, noise, text};
use crate::support::sandbox::Sandbox;

/// The offset at which the compressed bytes of a frame's first block start.
const FIRST_BLOCK: usize = 20;

/// Random bytes with 64 different values. pack takes them for text, and can shrink them by more
/// than a quarter only if they repeat.
fn letters(length: usize, seed: u64) -> Vec<u8> {
    noise(length, seed).iter().map(|byte| b'0' + byte % 64).collect()
}

#[test]
fn each_kind_of_region_is_found() {
    let sandbox = Sandbox::new();
    sandbox.write("program", content("regions").0);

    sandbox.ok(
        "pack compress --codec lzmix program; pack decompress program.pk copy; cmp program copy",
    );

    let frame = sandbox.read("program.pk");
    let numbers = frame[FIRST_BLOCK..].split_inclusive(|&byte| byte < 0x80);
    let kinds = numbers.step_by(6).map(|kind| kind[0]).take_while(|&kind| kind != 0);
    assert_eq!(kinds.collect::<BTreeSet<_>>(), (1..=7).collect());
}

#[test]
fn a_real_program_is_smaller_than_with_the_other_fast_codecs_and_extracts() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir in; cp /bin/bash in; pack --small --codec zstd in -o zstd.run");

    sandbox.ok("pack --small in -o x.run; pack --small --app in -o app -- ./bash");

    assert!(sandbox.size("x.run") < sandbox.size("zstd.run") * 92 / 100);
    for extract in EXTRACTORS {
        sandbox.ok(&format!("rm -rf out; {extract} --target out; same in out"));
    }
    assert_eq!(sandbox.ok("./app -c 'echo hi'"), "hi");
}

#[test]
fn sampling_picks_the_codec_of_each_block() {
    let sandbox = Sandbox::new();
    let mut random = Random(1);
    let records = (0..75_000u32).flat_map(|at| [at, 7 * random.below(3) as u32]);
    sandbox.write("records", records.flat_map(u32::to_be_bytes).collect::<Vec<_>>());
    sandbox.write("words", text(600_000, 1));

    sandbox.ok("pack compress --small --each records words");

    let ids = ["records.pk", "words.pk"].map(|frame| sandbox.read(frame)[2]);
    assert_eq!(ids, [0xb7, 0xb2]);
}

#[test]
fn noise_amid_other_bytes_hardly_grows() {
    let sandbox = Sandbox::new();
    sandbox.write("file", [vec![1; 50_000], noise(400_000, 1)].concat());

    sandbox.ok("pack compress --codec lzmix file; pack decompress file.pk copy; cmp file copy");

    assert!(sandbox.size("file.pk") < 401_500, "{}", sandbox.size("file.pk"));
}

#[test]
fn versions_of_a_file_share_a_block_whatever_their_names() {
    let sandbox = Sandbox::new();
    for (seed, names) in (1..).zip([["a", "c"], ["b", "d"]]) {
        let mut bytes = letters(100_000, seed);
        sandbox.write(&format!("in/{}", names[0]), &bytes);
        bytes.iter_mut().step_by(500).for_each(|byte| *byte = b' ');
        bytes.push(b'\n');
        sandbox.write(&format!("in/{}", names[1]), bytes);
    }

    sandbox.ok("pack --small --block-size 200001 in -o x.run; ./x.run --target out; same in out");

    assert!(sandbox.info("x.run", "payload_size") < 170_000);
}

#[test]
fn shorter_blocks_miss_distant_repeats() {
    let sandbox = Sandbox::new();
    sandbox.write("in/file", letters(300_000, 1).repeat(4));

    sandbox.ok("pack --fast --block-size 45M in -o long.run");
    Builder::new(sandbox.path("in"))
        .preset(pack::Preset::Fast)
        .block_size(256 << 10)
        .write(sandbox.path("short.run"))
        .unwrap();

    assert!(sandbox.size("short.run") > 3 * sandbox.size("long.run"));
    sandbox.ok("pack extract short.run --target out; same in out");
}

#[test]
fn a_block_size_out_of_range_is_refused() {
    let sandbox = Sandbox::with_script("true");
    for size in ["0", "63K", "46M"] {
        sandbox.exits(2, &format!("pack in --block-size {size}"), "from 64K to 45M");
    }
    let outcome = Builder::new(sandbox.path("in")).block_size(1).write(sandbox.path("x.run"));
    assert!(outcome.unwrap_err().to_string().contains("from 64K to 45M"));
}
