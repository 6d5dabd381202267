//! An archive that exceeds a limit is refused quickly. A length that an archive declares cannot
//! make pack allocate that much memory.

use crate::support::fixtures::EXTRACTORS;
use crate::support::forgery::{CAT, CONTENT, FILE, Forgery, block_header, number};
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

fn assert_refused(forgery: Forgery, reason: &str) {
    let sandbox = Sandbox::new();
    forgery.write(&sandbox);
    for extract in EXTRACTORS {
        sandbox.fails(&format!("ulimit -v 100000; {extract} --target out"), reason);
        assert!(!sandbox.path("out").exists());
    }
}

fn one_file() -> Forgery {
    Forgery::named("root").file(0, "file")
}

#[test]
fn oversized_blocks_and_decoder_memory_are_refused() {
    assert_refused(
        Forgery { block_header: block_header(0xb3, (64 << 20) + 1, CONTENT), ..one_file() },
        "past a limit",
    );
    assert_refused(
        Forgery { block_header: block_header(0xb2, 60 << 20, CONTENT), ..one_file() },
        "past a limit",
    );
    assert_refused(
        Forgery { index_header: Some(block_header(CAT, u32::MAX, b"")), ..one_file() },
        "past a limit",
    );
    assert_refused(
        Forgery { block_header: block_header(0xb1, 40 << 20, CONTENT), ..one_file() },
        "out of memory",
    );
}

#[test]
fn paths_that_are_too_long_or_too_deep_are_refused() {
    let nested = |depth, name: &str| {
        (0..depth).fold(Forgery::named("root"), |forgery, _| forgery.directory(0, name))
    };
    assert_refused(nested(2049, "d"), "past a limit");
    assert_refused(nested(17, &"n".repeat(255)), "past a limit");
    assert_refused(Forgery::named("root").file(0, &"n".repeat(256)), "damaged");
}

#[test]
fn too_many_entries_are_refused() {
    let sandbox = Sandbox::new();
    let mut forgery = Forgery::named("root").directory(0, "0");
    for name in 0..1 << 22 {
        forgery = forgery.directory(1, &format!("{name:06x}"));
    }
    forgery.write(&sandbox);
    sandbox.fails("./x.run --list", "past a limit");
    sandbox.fails("ulimit -v 200000; ./x.run --list", "out of memory");
}

#[test]
fn oversized_files_and_invalid_pieces_are_refused() {
    let with = |size: u64, pieces: &[u8]| Forgery {
        sizes: number(size),
        pieces: pieces.into(),
        ..Forgery::named("root").entry(FILE, 0, "f", 0)
    };
    assert_refused(with(1 << 62, &[0, 0]), "past a limit");
    assert_refused(with(7, &[1, 0]), "damaged");
    assert_refused(with(6, &[2, 0, 1, 6]), "damaged");
    assert_refused(with(6, &[2, 9, 0, 0]), "damaged");
}

#[test]
fn an_unknown_section_or_codec_asks_for_a_newer_pack() {
    assert_refused(Forgery { other_sections: vec![(1001, vec![1])], ..one_file() }, "newer pack");
    assert_refused(
        Forgery { block_header: block_header(0xbf, 6, CONTENT), ..one_file() },
        "newer pack",
    );
}

#[test]
fn max_size_limits_the_total_size() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir in; truncate -s 1M in/a in/b; pack in");

    sandbox.fails("pack extract in.run --target out --max-size 2097151", "2097152 bytes");
    assert!(!sandbox.path("out").exists());
    sandbox.ok("pack extract in.run --target a --max-size 1M a; cmp in/a a/a");
    sandbox.ok("pack extract in.run --target out --max-size 2M; same in out");
}

#[test]
fn low_memory_reduces_the_threads_and_too_little_memory_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("in/file", text(2_100_000, 1));
    let info = sandbox.json("pack --codec cm in; pack info --json in.run");
    assert_eq!(info["blocks"], 2);
    let one_thread = info["memory_per_thread"].as_u64().unwrap() / 1024 + 8000;
    sandbox.ok(&format!("(ulimit -v {one_thread}; ./in.run --target out); same in out"));
    sandbox.fails("ulimit -v 100000; pack -f --codec cm in", "out of memory");
}

#[test]
fn a_path_that_is_too_long_is_not_packed() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("mkdir -p in/{}", vec!["n".repeat(250); 17].join("/")));

    sandbox.fails("pack in", "at most 4,095 bytes");
}

#[test]
fn millions_of_pieces_take_little_more_memory_than_their_index() {
    const PIECES: usize = 5_000_000;
    let sandbox = Sandbox::new();
    // Each piece is the first byte of the one block.
    let pieces = [2, 0, 0, 1].repeat(PIECES);
    let file = Forgery::named("root").entry(FILE, 0, "f", 0o644);
    Forgery { sizes: number(PIECES as u64), pieces, ..file }.write(&sandbox);

    for read in ["./x.run --list", "./x.run --check", "pack list x.run", "pack check x.run"] {
        sandbox.ok(&format!("ulimit -d 65536; {read}"));
    }
    // The file size limit stops the extraction early, but only after it has loaded the first
    // pieces.
    for extract in EXTRACTORS {
        sandbox.fails(&format!("ulimit -d 90000 -f 1; {extract} --target out"), "file too large");
    }
}
