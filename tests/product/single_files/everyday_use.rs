//! `pack compress` and `decompress` in daily use: with many files, with files from other tools, and
//! with little memory.

use crate::support::prerequisites::has;
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

fn with_logs() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("seq 100 >a.log; seq 200 >b.log");
    sandbox
}

#[test]
fn the_each_option_continues_after_a_file_that_fails() {
    let sandbox = with_logs();

    sandbox.fails("pack compress --each a.log missing b.log", "1 of 3 files failed");
    sandbox.ok("mkdir old; mv *.log old; pack decompress --each *.pk");

    sandbox.ok("cmp a.log old/a.log; cmp b.log old/b.log");
    sandbox.exits(2, "pack compress --each", "required");
}

#[test]
fn a_second_input_suggests_each_and_an_existing_output_suggests_force() {
    let sandbox = with_logs();
    sandbox.ok("pack compress --each a.log b.log");

    sandbox.fails("pack compress a.log b.log", "--each");
    sandbox.fails("pack decompress a.log.pk b.log.pk", "--each");
    sandbox.exits(2, "pack compress a.log b.log c.log", "--each");
    sandbox.fails("pack compress a.log b.log.pk", "--force");
    sandbox.fails("pack decompress a.log.pk b.log", "--force");
}

#[test]
fn short_extensions_of_tar_files_become_tar() {
    let sandbox = with_logs();
    for (format, extension) in [("bz2", "tbz2"), ("bz2", "tbz"), ("zst", "tzst"), ("Z", "taZ")] {
        sandbox.ok(&format!("pack compress --format {format} a.log x.{extension}"));

        sandbox.ok(&format!("pack decompress x.{extension}"));

        sandbox.ok("cmp a.log x.tar; rm x.tar");
    }
}

#[test]
fn uncompressed_files_from_compress_sh_are_read_if_name_and_content_agree() {
    let sandbox = with_logs();
    for bytes in [&b""[..], b"hello\n", b"{\"a\":1}", b"\xb1\xb2", &[b'x'; 31]] {
        sandbox.write("f", bytes);

        sandbox.ok("rm -f f.pk; compress.sh f; pack decompress -f f.pk back");

        assert_eq!(sandbox.read("back"), bytes);
    }
    sandbox.fails("pack decompress - <f.pk", "decompress.sh");
    sandbox.ok("pack compress a.log; head -c 20 a.log.pk >cut.pk");
    sandbox.fails("pack decompress cut.pk", "decompress.sh");
}

#[test]
fn a_long_zstd_window_is_read_if_memory_allows() {
    if !has("zstd") {
        return;
    }
    let sandbox = with_logs();
    sandbox.ok("cat a.log | zstd -1 --long=29 >long.zst");

    sandbox.ok("pack decompress long.zst - | cmp a.log -");
    sandbox.fails("ulimit -v 300000; pack decompress long.zst", "hint: allow it more memory");
}

#[test]
fn a_memory_limit_that_suffices_for_one_thread_also_suffices_for_many() {
    let sandbox = Sandbox::new();
    sandbox.write("in/f", text(3_000_000, 1));
    sandbox.ok("pack compress in/f f.pk");
    for limit in ["-d", "-v"] {
        for command in ["compress in/f -", "decompress f.pk -", "-q in -o -"] {
            sandbox.ok(&format!(
                r"kibibytes=8000
                until (ulimit -c 0 {limit} $kibibytes; pack {command} --threads 1 >one); do
                    kibibytes=$((kibibytes * 5 / 4))
                done
                (ulimit {limit} $((kibibytes + 500)); pack {command} --threads 8 >many)
                cmp one many"
            ));
        }
    }
}

#[test]
fn only_an_option_without_effect_warns() {
    let sandbox = with_logs();
    sandbox.ok("pack compress a.log; pack compress --format bz2 a.log");
    for (command, warns) in [
        ("compress --codec lzw --best a.log", true),
        ("compress --codec bwt --fast a.log", true),
        ("compress --format bz2 --threads 2 a.log", true),
        ("decompress --threads 2 a.log.bz2", true),
        ("compress --codec zstd --fast --threads 2 --force a.log", false),
        ("decompress --threads 2 a.log.pk", false),
    ] {
        let said = sandbox.ok(&format!("pack {command} - 2>&1 >/dev/null"));

        assert_eq!(said.contains("has no effect"), warns, "{command}");
    }
}
