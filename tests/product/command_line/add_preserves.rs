//! `pack add`: what stays of the old archive.

use crate::support::fixtures::{app, packed};
use crate::support::forgery::Forgery;
use crate::support::golden_files::GOLDEN;
use crate::support::prerequisites::is_there;
use crate::support::samples::{noise, text};
use crate::support::sandbox::Sandbox;

const HEADER_SIZE: usize = 32;

fn holds(bytes: &[u8], wanted: &[u8]) -> bool {
    bytes.windows(wanted.len()).any(|window| window == wanted)
}

fn from_first_block(sandbox: &Sandbox) -> Vec<u8> {
    sandbox.read("x.run").split_off(sandbox.info("x.run", "stub_size") as usize + HEADER_SIZE)
}

fn codecs(sandbox: &Sandbox) -> String {
    sandbox.json("pack info --json x.run")["codecs"].to_string()
}

#[test]
fn old_blocks_stay_byte_for_byte_and_the_stub_decodes_both() {
    let sandbox = Sandbox::new();
    sandbox.write("in/old", text(200_000, 1));
    sandbox.write("new", text(200_000, 2));
    sandbox.ok("pack in -o x.run --small --codec zstd");
    let before = from_first_block(&sandbox);

    sandbox.ok("pack add x.run new --fast --codec bwt");

    // Less than this at the end is the index and the trailer.
    assert!(from_first_block(&sandbox).starts_with(&before[..before.len() - 200]));
    assert_eq!(codecs(&sandbox), r#"{"bwt":1,"zstd":1}"#);
    sandbox.ok("./x.run --target out; cmp in/old out/old; cmp new out/new");
}

#[test]
fn a_codec_that_the_archive_has_is_preferred_unless_it_is_slower_or_a_preset_is_given() {
    for (old, options, length, expected) in [
        ("zstd", "", 50_000, r#"{"zstd":2}"#),
        ("cm", "", 2000, r#"{"cm":2}"#),
        ("lz77", "", 2000, r#"{"lz77":2}"#),
        ("cm", "", 200_000, r#"{"bwt":1,"cm":1}"#),
        ("zstd", "--best", 50_000, r#"{"cm":1,"zstd":1}"#),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("old", text(5000, 1));
        sandbox.write("new", text(length, 2));

        sandbox.ok(&format!("pack old -o x.run --codec {old}; pack add x.run new {options}"));

        assert_eq!(codecs(&sandbox), expected);
    }
}

#[test]
fn a_block_is_dropped_with_its_last_file_and_until_then_there_is_a_warning() {
    let sandbox = Sandbox::new();
    let secret = noise(5000, 1);
    sandbox.write("in/a", &secret);
    sandbox.write("in/b", noise(5001, 2));
    sandbox.write("in/c", text(5000, 3));
    sandbox.ok("pack in -o x.run --codec cat --codec c=cm; echo 1 >a; echo 2 >b");

    sandbox.exits(0, "pack add -q x.run a", "such as \"a\", may still be in a block");
    assert!(holds(&sandbox.read("x.run"), &secret));
    assert_eq!(sandbox.ok("pack add -q x.run b 2>&1"), "");

    assert!(!holds(&sandbox.read("x.run"), &secret));
    sandbox.ok("./x.run --target out; cmp a out/a; cmp b out/b; cmp in/c out/c");
}

#[test]
fn adding_nothing_gives_the_same_bytes() {
    let sandbox = Sandbox::with_script("true");
    sandbox.write("in/data", text(100_000, 1));
    sandbox.ok("mkdir empty; echo Terms >terms");
    for options in [
        "",
        "--launcher sh --name other",
        "--label L --license terms --env A=1 -- ./run x",
        "--app -- ./run",
    ] {
        sandbox.ok(&format!("pack -f in -o x.run {options}; cp x.run before"));

        sandbox.ok("pack add x.run empty");

        sandbox.ok("cmp x.run before");
    }
}

#[test]
fn every_section_stays_even_an_unknown_one() {
    let sandbox = Sandbox::new();
    let mut forgery = Forgery::named("root").file(0, "a");
    let tags = [2, 4, 6, 8, 10, 13, 15, 17, 21, 23, 25, 27, 100, 1000];
    let content = |tag: u64| [&[9][..], format!("tag-{tag:05}").as_bytes()].concat();
    forgery.other_sections = tags.map(|tag| (tag, content(tag))).into();
    forgery.write(&sandbox);

    sandbox.ok("touch b; pack add x.run b");

    // So short an index is stored as it is.
    let payload = from_first_block(&sandbox);
    for tag in tags {
        let section = [crate::support::forgery::number(tag), vec![10], content(tag)].concat();
        assert!(holds(&payload, &section), "{tag}");
    }
}

#[test]
fn archives_of_the_first_release_keep_their_settings_and_launchers() {
    if !is_there(Sandbox::new().ok("pack stubs").contains("x86_64"), "the x86_64 stubs") {
        return;
    }
    for name in ["installer.run", "app-sh.run"] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("install {GOLDEN}/{name} x.run; pack extract x.run --target both"));
        let before = sandbox.json("pack info --json x.run");

        sandbox.ok("echo new >both/new; pack add x.run both/new");

        let after = sandbox.json("pack info --json x.run");
        for key in ["mode", "name", "label", "license", "command", "env"] {
            assert_eq!(after[key], before[key]);
        }
        sandbox.ok(&format!("cmp -n 16 x.run {GOLDEN}/{name}; pack check x.run"));
        sandbox.ok("pack extract x.run --target out; same_contents both out");
    }
}

#[test]
fn the_processors_stay() {
    let sandbox = packed();
    let stubs = sandbox.ok("pack stubs");
    if !is_there(stubs.contains("x86_64") && stubs.contains("aarch64"), "both processors' stubs") {
        return;
    }
    for options in ["x86_64", "aarch64", "aarch64 --launcher sh", "x86_64,aarch64"] {
        sandbox.ok(&format!("pack -f in -o x.run --arch {options}; cp x.run before"));

        sandbox.ok("pack add x.run tmp");

        sandbox.ok("cmp x.run before");
    }
}

#[test]
fn an_app_gets_a_new_directory_in_the_cache() {
    let sandbox = app(r#"cat "${0%/*}/lib/data""#);
    sandbox.ok("./tool; mkdir -p new/lib; echo fresh >new/lib/data");

    sandbox.ok("pack add tool new");

    assert_eq!(sandbox.ok("./tool"), "fresh");
    assert_eq!(sandbox.ok("ls -d home/.cache/pack/run-*/ | wc -l"), "2");
}

#[test]
fn the_mode_and_a_symlink_stay_and_the_time_does_not() {
    let sandbox = packed();
    sandbox.ok("chmod 570 x.run; touch -d @1 x.run; mkdir far; ln -s ../x.run far/link; touch c");

    sandbox.ok("pack add far/link c");

    assert_eq!(sandbox.ok("readlink far/link; stat -c %a x.run"), "../x.run\n570");
    sandbox.ok("[ x.run -nt in/a ]; pack extract x.run c");
}

#[test]
fn the_same_addition_gives_the_same_bytes_and_drops_a_signature() {
    let sandbox = packed();
    sandbox.write("new/long", text(1_500_000, 1));
    sandbox.ok("cp x.run y.run; printf signature >>y.run");

    sandbox.ok("pack add x.run new --threads 1");
    sandbox.exits(0, "pack add -q y.run new --threads 2", "dropped the 9 bytes");

    sandbox.ok("cmp x.run y.run");
}

#[test]
fn the_users_text_in_a_launcher_does_not_change_what_is_kept() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("mkdir empty");
    for text in ["aarch64) x", "x86_64) x", "\x7fELF"] {
        sandbox.ok(&format!("pack makeself --packaging-date '{text}' in x.run '{text}' ./run"));
        let before = sandbox.json("pack info --json x.run");

        sandbox.ok("pack add x.run empty");

        let after = sandbox.json("pack info --json x.run");
        for field in ["launcher", "processors", "stub_size"] {
            assert_eq!(after[field], before[field], "{field} with {text:?}");
        }
    }
}
