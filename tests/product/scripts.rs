//! compress.sh, decompress.sh, `d` and the two wrappers.

use crate::samples::text;
use crate::sandbox::{Sandbox, can_mount, has, is_root, on_tmpfs};

const MIB: usize = 1 << 20;

/// A kit, and in `in` files on either side of each threshold, compressed into `packed`.
fn kit() -> Option<Sandbox> {
    let sandbox = has("bzip2").then(Sandbox::new)?;
    for length in [0, 1, 31, 32, 33, 5000, MIB - 1, MIB, MIB + 1] {
        sandbox.write(&format!("in/{length}"), text(length, 1));
    }
    sandbox.write("in/like bzip2", "BZh91AY&SY");
    sandbox.write("in/longer like bzip2", "BZh91AY&SY".repeat(9));
    sandbox.write("in/-n", [0; 40]);
    sandbox.ok("pack kit kit; mkdir packed; cd in; for name in *; do ../kit/compress.sh \"$name\" \"../packed/$name\"; done");
    Some(sandbox)
}

#[test]
fn length_picks_the_tool_and_every_file_round_trips() {
    let Some(sandbox) = kit() else { return };
    assert_eq!(sandbox.read("packed/31"), sandbox.read("in/31"));
    assert_eq!(
        [32, MIB, MIB + 1].map(|length| sandbox.read(&format!("packed/{length}"))[0]),
        [0xb1, 0xb2, b'B']
    );
    assert!(sandbox.size("packed/-n") >= 32 && sandbox.size("kit/d.bz2") <= 32 << 10);
    sandbox.ok("mkdir out; cd packed; for name in *; do PATH=/usr/bin:/bin ../kit/decompress.sh \"$name\" \"../out/$name\"; done; diff -r ../in ../out");
    assert_eq!(sandbox.names("kit"), ["compress.sh", "d", "d.bz2", "decompress.sh"]);
}

#[test]
fn a_machine_with_only_busybox_restores_every_file() {
    let Some(sandbox) = kit().filter(|_| has("busybox") && is_root()) else { return };
    sandbox.ok(r#"mkdir bin out dev; : >dev/null; cp $(command -v busybox) bin; for applet in $(busybox --list); do [ -e bin/$applet ] || ln -s busybox bin/$applet; done
        PATH=$PATH:/usr/sbin chroot . /bin/env -i PATH=/bin sh -ec 'cd packed; for name in *; do /kit/decompress.sh "$name" "/out/$name"; done
            /kit/compress.sh /in/5000 /again; /kit/decompress.sh /again - | cmp /in/5000 -'
        diff -r in out"#);
}

#[test]
fn d_is_unpacked_safely_at_once_or_from_a_read_only_folder() {
    let Some(sandbox) = kit() else { return };
    sandbox.ok("PATH=/usr/bin:/bin; chmod 555 kit; unprivileged kit/decompress.sh packed/5000 alone; cmp in/5000 alone; [ ! -e kit/d ]; chmod 755 kit
        for run in {1..8}; do kit/decompress.sh packed/5000 out$run & done; wait; for run in {1..8}; do cmp in/5000 out$run; done");
    assert_eq!(sandbox.names("kit").len(), 4);
    assert!(sandbox.names("tmp").is_empty());
    if can_mount() {
        sandbox.ok(&on_tmpfs("stick", "noexec", "cp kit/* stick; PATH=/usr/bin:/bin sh stick/decompress.sh packed/5000 - | cmp in/5000 -"));
    }
}

#[test]
fn without_d_the_script_falls_back_to_pack() {
    let sandbox = Sandbox::new();
    sandbox.ok("seq 500 >./-f; compress.sh -f; mv ./-f original; decompress.sh -f.pk; cmp ./-f original; compress.sh - <original | decompress.sh - | cmp original -");
    sandbox.fails(
        "$(command -v env) PATH=/usr/bin:/bin $(command -v decompress.sh) -f.pk out",
        "\"-f.pk\": it needs pack",
    );
}

#[test]
fn the_scripts_lose_nothing() {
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
    sandbox.ok("seq 500 >f; huffman-zip e f -a; huffman-zip decode -a b; cmp f b; huffcompress -c f; huffcompress -x f.bin c; cmp f c");
    assert!(
        sandbox.read("-a").starts_with(b"HZ")
            && sandbox.ok("huffman-zip help").contains("e[ncode]")
    );
    sandbox.exits(2, "huffman-zip e f", "usage");
    sandbox.exits(2, "huffcompress -c", "usage");
}

#[test]
fn the_release_installs_a_pack_that_works() {
    let sandbox = Sandbox::with_script("echo ran");
    // Without its debug information, the binary packs in a fraction of the time.
    let script = "strip -o built $(command -v pack); PACK=$PWD/built release.sh dist >&2; sh dist/*.run --prefix here >&2
        tar -xf dist/*.tar.gz; pack-*/install.sh --prefix=there >&2; diff -r here there; [ -s here/share/man/man1/pack.1 ]
        here/bin/pack in -- ./run; ./in.run";
    if has("strip") {
        assert_eq!(sandbox.ok(script), "ran");
    }
}

#[test]
fn private_files_stay_private_and_a_kit_spares_what_is_not_its_own() {
    let script = "umask 022; seq 99 >f; chmod 600 f; compress.sh f; decompress.sh f.pk g; stat -c %a f.pk g; echo mine >d; pack kit --force .; cat d";
    assert_eq!(Sandbox::new().ok(script), "600\n600\nmine");
}
