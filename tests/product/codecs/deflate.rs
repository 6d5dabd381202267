//! `--small` and `--best` inflate the streams in zip, gzip and PNG files to compress them better.
//! Extraction rebuilds the original files byte for byte.
//!
//! The test data repeats at a distance that is longer than deflate's window. So an archive can be
//! far smaller than the deflated files only if pack inflated their streams.

use crate::support::fixtures::EXTRACTORS;
use crate::support::golden_files::GOLDEN;
use crate::support::prerequisites::has;
use crate::support::samples::{noise, text, x86_code};
use crate::support::sandbox::Sandbox;

/// A sandbox whose directory `in` is filled by the Python `code`. The code can use the functions of
/// deflaters.py, and the test data in the variable `data`.
fn with_files(code: &str) -> Option<Sandbox> {
    let sandbox = has("python3").then(Sandbox::new)?;
    let mixed = [text(30_000, 1), x86_code(20_000), noise(3000, 1), vec![0; 2000], text(9000, 2)];
    sandbox.write("data", mixed.concat().repeat(5));
    sandbox.write("deflaters.py", include_str!("deflaters.py"));
    sandbox.write("fill.py", format!("from deflaters import *\ndata = read('data')\n{code}"));
    sandbox.ok("mkdir in; python3 fill.py");
    Some(sandbox)
}

fn input_size(sandbox: &Sandbox) -> u64 {
    sandbox.names("in").iter().map(|name| sandbox.size(&format!("in/{name}"))).sum()
}

/// Packs `in`, checks the extraction with both extractors, and returns the length of the payload.
#[track_caller]
fn round_trip(sandbox: &Sandbox, options: &str) -> u64 {
    sandbox.ok(&format!("pack -f {options} in -o x.run"));
    for extractor in EXTRACTORS {
        sandbox.ok(&format!("rm -rf out; {extractor} --target out; same in out"));
    }
    sandbox.info("x.run", "payload_size")
}

/// Asserts that each file of `in`, packed alone, shrinks to less than half of its length.
#[track_caller]
fn assert_each_file_is_inflated(sandbox: &Sandbox) {
    sandbox.ok("mv in all; mkdir in");
    for name in sandbox.names("all") {
        sandbox.ok(&format!("rm -rf in; mkdir in; cp all/{name} in"));

        let payload = round_trip(sandbox, "--small");

        assert!(payload < input_size(sandbox) / 2, "{name}: {payload}");
    }
}

#[test]
fn zlibs_streams_are_rebuilt_at_every_level_and_setting() {
    let code = "
for level in range(1, 10): write(f'in/level{level}', gzipped(data, level))
for memory in 1, 5, 9: write(f'in/memory{memory}', gzipped(data, memory=memory))
for strategy in range(1, 5): write(f'in/strategy{strategy}', gzipped(data, strategy=strategy))
write('in/flushed', gzipped(data, flush_at=100_001))";
    let Some(sandbox) = with_files(code) else { return };

    assert_each_file_is_inflated(&sandbox);
}

#[test]
fn gnu_gzips_streams_are_rebuilt_at_every_level() {
    let Some(sandbox) = with_files("").filter(|_| has("gzip")) else { return };
    sandbox.ok("for level in {1..9}; do gzip -c -$level data >in/$level.gz; done");

    assert_each_file_is_inflated(&sandbox);
}

#[test]
fn streams_are_found_in_every_container_and_within_each_other() {
    let code = "
members = {'a': data[:150_000], 'empty': b'', 'b': data[150_000:]}
jar = zipped(members)
write('in/descriptors', zipped(members, streamed=True))
write('in/zip64', zipped(members, zip64=True, streamed=True))
write('in/prefixed', b'#!/bin/sh\\nexec java -jar $0\\n' + jar)
write('in/members', gzipped(data[:150_000]) + gzipped(data[150_000:], 9))
write('in/image', png(data, 1000))
write('in/stored-war', zipped({'lib.jar': jar}, method=0))
write('in/war', zipped({'lib.jar': jar, 'logo.png': png(data, 8192)}))
write('in/three-deep', gzipped(b'header' + zipped({'lib.jar': jar})))";
    let Some(sandbox) = with_files(code) else { return };

    assert_each_file_is_inflated(&sandbox);
}

#[test]
fn a_long_stream_is_rebuilt_in_segments() {
    let code = "
long = (data[:30_000] + data[50_000:64_000]) * 220
write('in/greedy', gzipped(long, 1))
write('in/image', png(long, 8192))";
    let Some(sandbox) = with_files(code) else { return };

    let payload = round_trip(&sandbox, "--small");

    // The limit is exceeded if the last segment of either file is left deflated.
    assert!(payload < input_size(&sandbox) / 30, "{payload}");
}

#[test]
fn zip_bombs_broken_streams_and_deep_nesting_are_restored_unchanged() {
    let code = "
write('in/bomb', zipped({'zeros': bytes(100 << 20)}))
write('in/nested-bomb', gzipped(gzipped(bytes(100 << 20))))
write('in/cut', gzipped(data)[:20_000])
write('in/stored', gzipped(data, 0))
deep = data
for _ in range(9): deep = gzipped(deep)
write('in/deep', deep)";
    let Some(sandbox) = with_files(code) else { return };

    round_trip(&sandbox, "--small");

    assert!(sandbox.info("x.run", "memory_per_thread") < 16 << 20);
}

#[test]
fn only_archives_that_benefit_carry_the_code_that_rebuilds_streams() {
    let Some(sandbox) = with_files("write('in/a.gz', gzipped(data))") else { return };
    let stub = |options: &str| {
        round_trip(&sandbox, options);
        sandbox.info("x.run", "stub_size")
    };

    let (expanded, by_pattern) = (stub("--best"), stub("--best --codec '*.gz=cm'"));
    sandbox.ok("head -c 1000 data | gzip >in/a.gz; cp data in");
    let too_little = stub("--best");

    assert!(expanded > by_pattern + 4000 && expanded > too_little + 4000);
}

#[test]
fn identical_members_are_stored_once_on_any_number_of_threads() {
    let code = "
for name in 'abcdefgh': write(f'in/{name}', zipped({name: name.encode() * 99, 'same': data}))
write('in/duplicate', read('in/a'))";
    let Some(sandbox) = with_files(code) else { return };

    round_trip(&sandbox, "--small --threads 1");
    sandbox.ok("pack --small --threads 3 in -o y.run; cmp x.run y.run");

    // If the data were stored twice, decoding would need at least its length in extra memory.
    sandbox.ok("pack --small in/a -o one.run");
    let memory = |archive| sandbox.info(archive, "memory_per_thread");
    assert!(memory("x.run") < memory("one.run") + sandbox.size("data"));
}

#[test]
fn every_reader_sees_the_original_bytes() {
    let code = "write('in/a.jar', zipped({'a': data})); write('in/b.gz', gzipped(data[9:], 9))";
    let Some(sandbox) = with_files(code) else { return };
    sandbox.write("in/plain", "plain");

    let payload = round_trip(&sandbox, "--small");
    sandbox.ok("./x.run --check; pack check x.run; pack extract x.run --target one b.gz");
    sandbox.ok("pack makeself --xz --notemp in m.run Label; mkdir tar; sh m.run --tar xf -C tar");

    assert!(payload < input_size(&sandbox) / 2);
    assert!(sandbox.info("m.run", "payload_size") < input_size(&sandbox) / 2);
    assert_eq!(sandbox.json("pack list --json x.run")[0]["size"], sandbox.size("in/a.jar"));
    assert_eq!(sandbox.names("one"), ["b.gz"]);
    sandbox.ok("cmp in/b.gz one/b.gz; diff -r in tar");
}

#[test]
fn an_app_rebuilds_its_files() {
    let Some(sandbox) = with_files("write('in/a.gz', gzipped(data))") else { return };
    sandbox.write_program("in/run", "#!/bin/sh\ncat \"$PACK_DIR/a.gz\"\n");

    sandbox.ok("pack --small --app in -o x.run -- ./run; ./x.run | cmp - in/a.gz");

    assert!(sandbox.info("x.run", "payload_size") < input_size(&sandbox) / 2);
}

#[test]
fn pack_add_keeps_expanded_blocks_and_makes_new_ones() {
    let code = "write('in/a.gz', gzipped(data)); write('b.gz', gzipped(data[9:], 9))";
    let Some(sandbox) = with_files(code) else { return };
    sandbox.ok("pack --small in -o x.run; echo plain >c");

    for (options, file) in [("", "c"), ("--small", "b.gz")] {
        sandbox.ok(&format!("pack add {options} x.run {file}; cp {file} in"));

        sandbox.ok("rm -rf out; ./x.run --target out; diff -r in out");
        assert!(sandbox.info("x.run", "payload_size") < input_size(&sandbox) / 2);
    }
}

#[test]
fn the_golden_archive_rebuilds() {
    let sandbox = Sandbox::new();

    sandbox.ok(&format!("pack extract {GOLDEN}/deflate.run --target out"));

    sandbox.ok(&format!("cmp out/deflate.zip {GOLDEN}/deflate.zip; cd out; sha256sum -c sums"));
}
