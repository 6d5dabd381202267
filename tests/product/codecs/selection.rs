//! Which codec pack chooses for each file, and which decoders the stub then contains.

use crate::support::fixtures::{CODECS, file_for_each};
use crate::support::samples::{noise, picture, text};
use crate::support::sandbox::Sandbox;

/// Packs with `arguments`, and returns the codec of each file, separated by spaces.
fn chosen_codecs(sandbox: &Sandbox, arguments: &str) -> String {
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

/// Packs one file for each of `codecs`, asserts that the archive extracts, and returns the size of
/// its stub.
fn stub_size(codecs: &[&str], options: &str) -> u64 {
    let sandbox = Sandbox::new();
    let choices = file_for_each(&sandbox, codecs);
    sandbox.ok(&format!("pack in -o x.run {choices} {options}"));
    let used = &sandbox.json("pack info --json x.run")["codecs"];
    assert!(codecs.iter().all(|codec| used[codec] == 1), "{codecs:?} {options}: {used}");

    let prefix = if options.contains("--app") { "--pack-" } else { "--" };
    sandbox.ok(&format!("./x.run {prefix}target out; same in out"));
    sandbox.info("x.run", "stub_size")
}

#[test]
fn the_length_of_a_single_file_decides_its_codec() {
    let sandbox = Sandbox::new();
    for (length, codec) in [
        (31, "cat"),
        (20_000, "cm"),
        (65_535, "cm"),
        (65_536, "bwt"),
        ((4 << 20) - 1, "bwt"),
        (4 << 20, "zstd"),
    ] {
        sandbox.write("file", text(length, 1));
        assert_eq!(chosen_codecs(&sandbox, "file"), codec, "{length} bytes");
    }
}

#[test]
fn no_preset_makes_an_archive_larger_than_storing_would() {
    let sandbox = Sandbox::new();
    for (text_length, noise_length) in
        [(100, 0), (7000, 0), (9000, 0), (2000, 50_000), (900, 5_000_000)]
    {
        sandbox.write("in/text", text(text_length, 1));
        sandbox.write("in/noise", noise(noise_length, 1));
        sandbox.ok("pack -f --codec cat in -o stored.run");

        for preset in ["--fast", "", "--small"] {
            sandbox.ok(&format!("pack -f {preset} in -o x.run; ./x.run --check"));

            assert!(sandbox.size("x.run") <= sandbox.size("stored.run"), "{text_length} {preset}");
        }
    }
}

#[test]
fn the_total_size_of_a_tree_decides_its_codec_unless_an_option_does() {
    let sandbox = Sandbox::new();
    for (name, length) in
        [("a.txt", 10), ("b.txt", 1000), ("c.dat", 200_000), ("sub/d.txt", 5_000_000)]
    {
        sandbox.write(&format!("in/{name}"), text(length, 1));
    }
    assert_eq!(chosen_codecs(&sandbox, "in"), "zstd zstd zstd zstd");
    assert_eq!(
        chosen_codecs(&sandbox, "in --codec lzw --codec 'sub/*=lz77' --codec '*.dat=huffman'"),
        "lzw lzw huffman lz77"
    );
    assert_eq!(
        chosen_codecs(&sandbox, "in --by-length 32=cat,128K=cm,4M=bwt,zstd"),
        "cat cm bwt zstd"
    );
    sandbox.ok("./x.run --target out; same in out");
}

#[test]
fn incompressible_files_are_stored() {
    let sandbox = Sandbox::new();
    sandbox.write("in/noise", noise(200_000, 1));
    sandbox.write("in/text", text(200_000, 1));
    assert_eq!(chosen_codecs(&sandbox, "in"), "cat bwt");
    assert_eq!(chosen_codecs(&sandbox, "--codec cm in"), "cat cm");
    assert_eq!(chosen_codecs(&sandbox, "--codec lzw in/noise"), "cat");
}

#[test]
fn best_is_no_larger_than_small() {
    let sandbox = Sandbox::new();
    let lines = b"the same line\n".repeat(150_000);
    let noise_twice = [noise(600_000, 1), text(9000, 1), noise(600_000, 1)].concat();
    for bytes in [&lines[..200_000], &lines, &text(200_000, 1), &noise_twice] {
        sandbox.write("in/file", bytes);

        sandbox.ok("pack -f --small in -o small.run; pack -f --best in -o best.run");

        assert!(sandbox.size("best.run") <= sandbox.size("small.run"), "{}", bytes.len());
        sandbox.ok("rm -rf out; ./best.run --target out; same in out");
    }
}

#[test]
fn best_gives_long_input_to_cm2_which_stores_its_noise() {
    let sandbox = Sandbox::new();
    sandbox.write("file", [text(100_000, 1), noise(4 << 20, 1)].concat());

    assert_eq!(chosen_codecs(&sandbox, "--best file"), "cm2");

    assert!(sandbox.info("x.run", "payload_size") < (4 << 20) + 20_000);
    sandbox.ok("./x.run --target out; cmp file out/file");
}

#[test]
fn cm2_beats_cm_on_a_picture() {
    let sandbox = Sandbox::new();
    sandbox.write("file", picture(200_000, 2, 1));

    sandbox.ok("pack compress --codec cm file cm.pk; pack compress --codec cm2 file cm2.pk");

    assert!(sandbox.size("cm2.pk") < sandbox.size("cm.pk") / 10 * 9);
}

#[test]
fn the_index_adds_a_decoder_only_if_the_archive_gets_smaller() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir in; seq 999 >in/text; pack --codec lzw in -o few.run");

    sandbox.ok("touch in/a-long-and-tedious-name-{1..3000}; pack --codec lzw in -o many.run");

    assert_eq!(sandbox.info("few.run", "stub_size"), stub_size(&["lzw"], ""));
    assert!(sandbox.size("many.run") < sandbox.size("few.run") + 3000 * 3);
}

#[test]
fn a_requested_codec_that_is_not_used_adds_no_decoder() {
    let sandbox = Sandbox::new();
    sandbox.write("noise", noise(5000, 1));

    sandbox.ok("pack --codec zstd noise -o x.run; ./x.run --check");

    assert_eq!(sandbox.info("x.run", "stub_size"), stub_size(&["cat"], ""));
}

#[test]
fn stubs_stay_within_their_size_budgets() {
    let sandbox = Sandbox::new();
    // Machine code needs a filter, noise needs a second block, and small blocks need threads.
    sandbox.ok("mkdir in; head -c 200K /bin/bash >in/a; head -c 100K /bin/bash >in/b");
    for (options, kibibytes) in [
        ("--codec bwt", 28),
        ("--codec bwt --block-size 64K", 30),
        ("--codec cm -- true", 38),
        ("--codec cm --app -- true", 38),
        ("--codec cm --codec b=lzw", 38),
        ("--codec zstd -- true", 50),
    ] {
        sandbox.write("in/noise", noise(100_000, 1));
        sandbox.ok(&format!("pack -f in --codec noise=cat {options}"));

        let size = sandbox.info("in.run", "stub_size");

        // The budgets are for x86-64. Code for other processors is less dense, and gets more room.
        let budget = if cfg!(target_arch = "x86_64") { kibibytes << 10 } else { kibibytes * 1200 };
        assert!(size <= budget, "{options}: {size} bytes");
    }
}

#[test]
fn each_added_codec_makes_the_stub_larger() {
    for launcher in ["--launcher elf", "--launcher sh"] {
        let sizes: Vec<u64> =
            (1..=CODECS.len()).map(|count| stub_size(&CODECS[..count], launcher)).collect();

        assert!(sizes.is_sorted_by(|fewer, more| fewer < more), "{launcher}: {sizes:?}");
    }
}

#[test]
fn a_mix_of_codecs_adds_no_other_decoder() {
    for launcher in ["--launcher elf", "--launcher sh"] {
        let size = |codecs: &[&str]| stub_size(codecs, launcher);

        assert!(size(&["cat"]) < size(&["bwt"]), "{launcher}");
        assert!(size(&["bwt"]) < size(&["zstd"]), "{launcher}");
        assert!(size(&["cm", "lzw"]) < size(&["zstd"]), "{launcher}");
    }
}

#[test]
fn only_an_archive_with_a_command_carries_the_code_to_run_one() {
    for launcher in ["--launcher elf", "--launcher sh"] {
        let [plain, installer, app] = ["", "-- true", "--app -- true"]
            .map(|mode| stub_size(&["bwt"], &format!("{launcher} {mode}")));

        assert!(plain < installer && plain < app, "{launcher}: {plain}, {installer}, {app}");
    }
}

#[test]
fn every_subset_of_the_codecs_extracts() {
    let decoders = &CODECS[1..7];
    for subset in 1..1 << decoders.len() {
        let is_chosen = |at: &usize| subset >> at & 1 == 1;
        let mix: Vec<&str> = (0..decoders.len()).filter(is_chosen).map(|at| decoders[at]).collect();
        // Each subset is tested in only one mode, which keeps the test short.
        let mode = ["", "-- true", "--app -- true"][subset % 3];

        let [elf, sh] = ["elf", "sh"].map(|by| stub_size(&mix, &format!("--launcher {by} {mode}")));

        assert!(sh < elf + 1500, "{mix:?} {mode}: the script adds to {elf} bytes and gives {sh}");
    }
}

#[test]
fn the_list_of_stubs_names_this_machine() {
    assert!(Sandbox::new().ok("pack stubs").contains(std::env::consts::ARCH));
}
