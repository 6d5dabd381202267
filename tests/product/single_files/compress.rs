//! `pack compress`, `decompress` and `compare`.

use std::path::Path;

use crate::support::fixtures::CODECS;
use crate::support::prerequisites::has;
use crate::support::samples::{Random, noise, text};
use crate::support::sandbox::Sandbox;

const FORMATS: [&str; 6] = ["hz", "tree", "huf", "Z", "bz2", "zst"];

fn methods() -> impl Iterator<Item = String> {
    CODECS
        .map(|codec| format!("--codec {codec}"))
        .into_iter()
        .chain(FORMATS.map(|format| format!("--format {format}")))
}

fn with_edge_cases() -> Sandbox {
    let sandbox = Sandbox::new();
    let cases =
        [vec![], vec![7], vec![b'a'; 70_000], (0..=255).collect(), noise(3000, 1), text(50_000, 1)];
    for (number, bytes) in cases.iter().enumerate() {
        sandbox.write(&format!("in/{number}"), bytes);
    }
    sandbox
}

#[test]
fn every_method_round_trips_through_files_and_pipes_and_is_recognised() {
    let sandbox = with_edge_cases();
    for method in methods() {
        sandbox.ok(&format!(
            r"for file in in/*; do
                pack compress -f {method} $file packed
                pack decompress -f packed back
                cmp $file back
                cat $file | pack encode {method} | pack decode - - | cmp $file -
            done"
        ));
    }
}

#[test]
fn long_streams_cross_every_buffer() {
    let sandbox = Sandbox::new();
    sandbox.write("file", [text(2_500_000, 1), noise(700_000, 1), vec![0; 3_000_000]].concat());
    for method in methods().filter(|method| !method.contains("cm")).chain([String::new()]) {
        sandbox.ok(&format!("cat file | pack compress {method} | pack decompress | cmp file -"));
    }
}

#[test]
fn a_pipe_longer_than_memory_passes_through() {
    let length = Sandbox::new().ok(r"ulimit -v 400000
        head -c 600M /dev/zero | pack compress --threads 1 | pack decompress --threads 1 | wc -c");

    assert_eq!(length, (600 << 20).to_string());
}

#[test]
fn a_frame_starts_with_the_id_byte_that_the_input_length_selects() {
    let sandbox = Sandbox::new();
    for (length, id) in [(31, 0xb0), (32, 0xb1), (64 << 10, 0xb2), (4 << 20, 0xb3)] {
        sandbox.write("file", text(length, 1));
        sandbox.ok("pack compress -f file; cat file | pack compress >piped");
        assert_eq!([sandbox.read("file.pk")[0], sandbox.read("piped")[0]], [id; 2]);
    }
}

#[test]
fn outputs_get_default_names_and_replace_no_file() {
    let sandbox = Sandbox::new();
    sandbox.write("d/f", "bytes");

    sandbox.ok(r"chmod 600 d/f
        pack compress d/f
        pack compress --codec lzw d/f
        for format in hz tree huf Z bz2; do pack compress --format $format d/f; done");

    assert_eq!(
        sandbox.names("d"),
        ["f", "f.Z", "f.bin", "f.bz2", "f.huf", "f.hz", "f.lzw", "f.pk"]
    );
    sandbox.fails("pack compress d/f", "\"d/f.pk\": it already exists");
    sandbox.fails("pack decompress d/f.pk", "\"d/f\": it already exists");
    sandbox.fails("pack compress -f d/f d/f", "also the input");

    sandbox.ok("rm d/f; pack decompress d/f.Z; cp d/f.pk odd; pack decompress odd");

    assert_eq!(["d/f", "odd.out"].map(|name| sandbox.read(name)), [b"bytes"; 2]);
    assert_eq!(sandbox.ok("stat -c %a d/f"), "600");
}

#[test]
fn a_file_in_an_unknown_format_is_refused() {
    let sandbox = Sandbox::new();
    for make in ["echo plain text", ":", "seq 99 | gzip"] {
        sandbox.fails(
            &format!("{make} >file; pack decompress file out"),
            "\"file\": it is in no format",
        );
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn truncated_and_mutated_files_fail_cleanly() {
    let mut random = Random(1);
    for method in methods() {
        let sandbox = Sandbox::new();
        sandbox.write("file", text(700, 1));
        sandbox.ok(&format!("pack compress {method} file packed"));
        let packed = sandbox.read("packed");
        for number in 0..25 {
            let end =
                if number < 5 { packed.len() - 1 - number } else { random.below(packed.len()) };
            sandbox.write(&format!("cut/{number}"), &packed[..end]);
            let mut mutant = packed.clone();
            let bit = 1 << random.below(8);
            mutant[if number < 12 { number } else { random.below(packed.len()) }] ^= bit;
            sandbox.write(&format!("flipped/{number}"), mutant);
        }

        let wrong = sandbox.ok(r"ulimit -v 1000000
            for bad in cut/* flipped/*; do
                case $(code pack decompress $bad out) in
                0) cmp -s file out || dirname $bad; rm out ;;
                1) [ ! -e out ] ;;
                *) echo $bad crashed >&2; exit 1 ;;
                esac
            done");

        // A format without a checksum can miss a flipped bit. A format without a length can also
        // miss a truncation.
        let may_pass: &[&str] = match method.split(' ').next_back() {
            Some("Z") => &["cut", "flipped"],
            Some("hz" | "huf") => &["flipped"],
            _ => &[],
        };
        assert!(wrong.lines().all(|kind| may_pass.contains(&kind)), "{method}: {wrong}");
    }
}

#[test]
fn a_frames_blocks_cannot_be_swapped_or_dropped() {
    let sandbox = Sandbox::new();
    sandbox.write("file", noise(2 << 20, 1));
    sandbox.ok("pack compress --codec cat file");
    let frame = sandbox.read("file.pk");
    let (start, rest) = frame.split_at(2);
    let (first, rest) = rest.split_at(18 + (1 << 20));
    let (second, end) = rest.split_at(first.len());
    for parts in [
        &[start, second, first, end][..],
        &[start, first, end],
        &[start, first, second, end, b"more"],
    ] {
        sandbox.write("bad", parts.concat());
        sandbox.fails("pack decompress bad", "damaged");
    }
}

#[test]
fn the_huffman_containers_have_the_specified_layouts() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "printf aabbbc >f; for format in hz tree huf; do pack compress --format $format f; done",
    );
    assert_eq!(sandbox.read("f.hz"), b"HZ\x01\x03acb\x02\0\0\0\0\0\0\0\x01\x70\x01");
    let bits: String =
        sandbox.read("f.bin")[..6].iter().map(|byte| format!("{byte:08b}")).collect();
    assert_eq!(
        bits,
        "0 0 1 01100001 1 01100011 1 01100010 00 00 1 1 1 01 00 00000010".replace(' ', "")
    );
    assert_eq!(
        sandbox.read("f.huf"),
        [&br#"{"codes":{"97":"00","99":"01","98":"1"},"bits":9}"#[..], b"\x0e\x80"].concat()
    );
}

#[test]
fn hz_writes_eight_for_a_full_last_byte_and_reads_zero_as_eight() {
    let sandbox = Sandbox::new();
    sandbox.ok("printf abababab | pack compress --format hz >f.hz");
    let mut file = sandbox.read("f.hz");
    assert_eq!(std::mem::take(&mut file[14]), 8);
    sandbox.write("f.hz", file);
    assert_eq!(sandbox.ok("pack decompress f.hz -"), "abababab");
}

#[test]
fn other_tools_read_packs_output_and_pack_reads_theirs() {
    let sandbox = with_edge_cases();
    // Switching between text and noise makes both LZW encoders clear their dictionaries.
    sandbox.write(
        "in/changing",
        [text(900_000, 1), noise(300_000, 1), text(900_000, 2), noise(300_000, 2)].concat(),
    );
    let each = |line: &str| sandbox.ok(&format!("for file in in/*; do {line} | cmp $file -; done"));
    if has("compress") && has("gzip") {
        each("pack compress --format Z <$file | gzip -d");
        each("pack compress --format Z <$file | compress -d");
        for width in [10, 12, 16] {
            each(&format!("compress -f -b{width} <$file | pack decompress"));
        }
    }
    for (tool, format) in
        [("bzip2", "bz2"), ("zstd", "zst")].into_iter().filter(|(tool, _)| has(tool))
    {
        each(&format!("pack compress --format {format} <$file | {tool} -d"));
        each(&format!(
            "{{ head -c 100 $file | {tool}; tail -c +101 $file | {tool}; }} | pack decompress"
        ));
    }
}

#[test]
fn compare_reports_every_codec() {
    let sandbox = Sandbox::new();
    sandbox.write("file", text(20_000, 1));
    let rows =
        sandbox.json(": >empty; pack compress --codec bwt file; pack compare --json file empty");
    assert_eq!(
        rows.as_array()
            .unwrap()
            .iter()
            .map(|row| row["codec"].as_str().unwrap())
            .collect::<Vec<_>>(),
        CODECS.repeat(2)
    );
    assert_eq!(rows[2]["size"], sandbox.size("file.pk"));
    assert_eq!(sandbox.ok("pack compare file").lines().count(), 2 + CODECS.len());
}

/// The two files here are written from docs/format.md. To also test files from the original tool,
/// set PACK_TEST_DATA to a directory that has them in `hz`. The decoded files must be in `hz` too,
/// or in `canterbury`.
#[test]
fn hz_files_that_pack_did_not_write_decode() {
    let sandbox = Sandbox::new();
    sandbox.write("hz/three", "aabbbc");
    sandbox.write("hz/three.hz", b"HZ\x01\x03acb\x02\0\0\0\0\0\0\0\x01\x70\x01");
    // The same tree and bits, but with the leaves in an order that pack would not choose.
    sandbox.write("hz/unsorted", "zzaaam");
    sandbox.write("hz/unsorted.hz", b"HZ\x01\x03zma\x02\0\0\0\0\0\0\0\x01\x70\x01");
    let more = std::env::var_os("PACK_TEST_DATA").map(|data| Path::new(&data).canonicalize());

    for directory in [sandbox.path("")].into_iter().chain(more.transpose().unwrap()) {
        let decoded = sandbox.ok(&format!(
            r"cd {directory:?}
            for file in hz/*.hz; do
                plain=${{file%.hz}}
                [ -e $plain ] || plain=canterbury/${{plain#hz/}}
                pack decompress $file - | cmp $plain -
                echo $file
            done"
        ));

        assert!(decoded.lines().count() > 1);
    }
}
