//! The shell scripts: the kit (compress.sh, decompress.sh and the decoder `d`), the wrappers
//! huffman-zip and huffcompress, and the release scripts.

use std::process::Command;

use crate::support::prerequisites::{has, is_root, is_there, runs_all};
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

const MIB: usize = 1 << 20;

/// A sandbox with the output of `pack kit` in `kit`. `in` has files on both sides of each length at
/// which compress.sh changes its tool, and `packed` has those files compressed.
fn kit() -> Option<Sandbox> {
    let sandbox = has("bzip2").then(Sandbox::new)?;
    for length in [0, 1, 31, 32, 33, 5000, MIB - 1, MIB, MIB + 1] {
        sandbox.write(&format!("in/{length}"), text(length, 1));
    }
    sandbox.write("in/like bzip2", "BZh91AY&SY");
    sandbox.write("in/longer like bzip2", "BZh91AY&SY".repeat(9));
    sandbox.write("in/-n", [0; 40]);
    sandbox.ok(r#"pack kit kit
        mkdir packed
        cd in
        for name in *; do ../kit/compress.sh "$name" "../packed/$name"; done"#);
    Some(sandbox)
}

#[test]
fn the_length_selects_the_tool_and_every_file_round_trips() {
    let Some(sandbox) = kit() else { return };

    sandbox.ok(r#"PATH=/usr/bin:/bin
        mkdir out
        cd packed
        for name in *; do ../kit/decompress.sh "$name" "../out/$name"; done"#);

    sandbox.ok("diff -r in out");
    assert_eq!(sandbox.read("packed/31"), sandbox.read("in/31"));
    let first_byte = |length| sandbox.read(&format!("packed/{length}"))[0];
    assert_eq!([32, MIB, MIB + 1].map(first_byte), [0xb1, 0xb2, b'B']);
    assert!(sandbox.size("packed/-n") >= 32);
    assert!(sandbox.size("kit/d.bz2") <= 32 << 10);
    assert_eq!(sandbox.names("kit"), ["compress.sh", "d", "d.bz2", "decompress.sh"]);
}

#[test]
fn a_machine_with_only_busybox_restores_every_file() {
    let Some(sandbox) = kit().filter(|_| has("busybox") && is_root()) else { return };
    sandbox.ok(r"mkdir bin out dev
        : >dev/null
        cp $(command -v busybox) bin
        busybox --list | grep -vx busybox | xargs -I{} ln -s busybox bin/{}");

    sandbox.ok(r#"PATH=$PATH:/usr/sbin chroot . /bin/env -i PATH=/bin sh -ec '
        cd packed
        for name in *; do /kit/decompress.sh "$name" "/out/$name"; done
        /kit/compress.sh /in/5000 /again
        /kit/decompress.sh /again - >/back'"#);

    sandbox.ok("diff -r in out; cmp in/5000 back");
}

#[test]
fn without_d_the_script_falls_back_to_pack() {
    let sandbox = Sandbox::new();
    sandbox.ok("seq 500 >./-f; compress.sh -f; mv ./-f original");

    sandbox.ok("decompress.sh -f.pk; cmp ./-f original");
    sandbox.ok("compress.sh - <original | decompress.sh - | cmp original -");
    sandbox.fails(
        "script=$(command -v decompress.sh); PATH=/usr/bin:/bin $script -f.pk out",
        "\"-f.pk\": it needs pack",
    );
}

#[test]
fn the_scripts_replace_no_file_and_leave_nothing_after_an_error() {
    let Some(sandbox) = kit() else { return };
    for script in ["compress.sh", "decompress.sh"] {
        sandbox.fails(&format!("kit/{script} packed/5000 in/1"), "already exists");
        sandbox.fails(&format!("kit/{script} missing out"), "\"missing\"");
        sandbox.exits(2, &format!("kit/{script}"), "usage");
    }
    sandbox.fails(
        "head -c 100 packed/5000 >cut; kit/decompress.sh cut out",
        "cannot decompress \"cut\"",
    );
    sandbox.fails("pack kit kit", "already exists");
    assert_eq!(sandbox.names("."), ["cut", "home", "in", "kit", "packed", "tmp"]);
}

#[test]
fn the_wrappers_keep_their_command_lines() {
    let sandbox = Sandbox::new();
    sandbox.ok("seq 500 >f");

    sandbox.ok("huffman-zip e f -a; huffman-zip decode -a b");
    sandbox.ok("huffcompress -c f; huffcompress -x f.bin c");

    sandbox.ok("cmp f b; cmp f c");
    assert!(sandbox.read("-a").starts_with(b"HZ"));
    assert!(sandbox.ok("huffman-zip help").contains("e[ncode]"));
    sandbox.exits(2, "huffman-zip e f", "usage");
    sandbox.exits(2, "huffcompress -c", "usage");
}

#[test]
fn the_release_installs_a_pack_that_works() {
    if !has("strip") {
        return;
    }
    let sandbox = Sandbox::with_script("echo ran");
    // Without its debug information, the binary packs in a fraction of the time.
    sandbox.ok("strip -o built $(command -v pack); PACK=$PWD/built release.sh dist");

    sandbox.ok("sh dist/*.run --prefix here");
    sandbox.ok("tar -xf dist/*.tar.gz; pack-*/install.sh --prefix=there");

    sandbox.ok("diff -r here there");
    assert!(sandbox.size("here/share/man/man1/pack.1") > 0);
    assert_eq!(sandbox.ok("here/bin/pack in -- ./run; ./in.run"), "ran");
}

#[test]
fn the_notices_have_the_licences_of_crates_and_of_their_c_code() {
    if !is_there(runs_all(), "PACK_TEST_ALL, since it fetches the crates of other platforms") {
        return;
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/packaging/notices.sh");

    let output = Command::new(script).output().unwrap();

    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let notices = String::from_utf8_lossy(&output.stdout);
    for part in ["== windows-sys ", "== ed25519-dalek ", "For Zstandard software", "GNU LESSER"] {
        assert!(notices.contains(part), "{part}");
    }
    assert!(!notices.contains("== proptest "), "only the tests use it");
}

#[test]
fn private_files_stay_private_and_pack_kit_keeps_an_unrelated_d() {
    let sandbox = Sandbox::new();
    sandbox.ok("seq 99 >f; chmod 600 f");

    sandbox.ok("compress.sh f; decompress.sh f.pk g");
    sandbox.ok("echo mine >d; pack kit --force .");

    assert_eq!(sandbox.ok("stat -c %a f.pk g"), "600\n600");
    assert_eq!(sandbox.read("d"), b"mine\n");
}

#[test]
fn d_runs_from_a_read_only_directory() {
    let Some(sandbox) = kit() else { return };
    sandbox.ok("chmod 555 kit");

    sandbox.ok("PATH=/usr/bin:/bin; unprivileged kit/decompress.sh packed/5000 out");

    sandbox.ok("cmp in/5000 out");
    assert!(!sandbox.path("kit/d").exists());
    assert!(sandbox.names("tmp").is_empty());
}

#[test]
fn d_runs_from_a_noexec_directory() {
    let Some(sandbox) = kit().and_then(Sandbox::isolated) else { return };

    sandbox.ok(r"tmpfs stick noexec
        cp kit/* stick
        PATH=/usr/bin:/bin sh stick/decompress.sh packed/5000 - >out");

    sandbox.ok("cmp in/5000 out");
}

#[test]
fn d_is_unpacked_safely_by_several_runs_at_once() {
    let Some(sandbox) = kit() else { return };

    sandbox.ok(r"PATH=/usr/bin:/bin
        for out in out{1..8}; do kit/decompress.sh packed/5000 $out & runs+=($!); done
        for run in ${runs[@]}; do wait $run; done");

    sandbox.ok("for out in out{1..8}; do cmp in/5000 $out; done");
    assert_eq!(sandbox.names("kit").len(), 4);
    assert!(sandbox.names("tmp").is_empty());
}
