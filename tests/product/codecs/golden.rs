//! The golden files of format version 1, which every later release must be able to read. Never
//! regenerate them: add new files for a new version or codec.

use crate::support::golden_files::{GOLDEN, content, verify};
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

/// The codecs that the golden archives were made with.
const CODECS: [&str; 7] = ["cat", "cm", "bwt", "zstd", "huffman", "lzw", "lz77"];

#[test]
fn frames_decode() {
    verify(&Sandbox::new(), |name| Some(format!("pack decompress <{GOLDEN}/{name}")));
}

#[test]
fn the_huffman_containers_decode() {
    let sandbox = Sandbox::new();
    for extension in ["hz", "bin", "huf"] {
        sandbox.ok(&format!("pack decompress -f {GOLDEN}/text.{extension} decoded"));
        assert!(sandbox.read("decoded") == content("text").0, "{extension}");
    }
}

#[test]
fn archives_extract() {
    for (name, mode) in [("installer.run", "installer"), ("app-sh.run", "app")] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("cp {GOLDEN}/{name} x.run"));

        sandbox.ok("pack check x.run; pack extract x.run");

        let info = sandbox.json("pack info --json x.run");
        let settings = ["mode", "label", "license", "command", "env"]
            .map(|key| info[key].to_string())
            .join(" ");
        let program = if mode == "app" { "$PACK_DIR" } else { "." };
        assert_eq!(
            settings,
            format!(r#""{mode}" "Golden" "Terms\n" ["{program}/run","a b"] ["P=$P:$PACK_DIR"]"#)
        );
        assert_eq!(info["codecs"].as_object().unwrap().len(), CODECS.len());
        for (seed, codec) in (0..).zip(CODECS) {
            assert!(sandbox.read(&format!("golden/codecs/{codec}")) == text(1500, seed), "{codec}");
        }
        for kind in ["x86", "arm64", "relocations"] {
            assert!(sandbox.read(&format!("golden/{kind}")) == content(kind).0, "{kind}");
        }
        assert!(
            sandbox.read("golden/twin") == text(1500, 1)
                && sandbox.read("golden/sparse") == [vec![0; 1 << 20], b"end".into()].concat()
        );
        let facts = sandbox
            .ok("cd golden; stat -c '%n %a %h %.9Y' run hard; stat -c %F empty; readlink soft");
        assert_eq!(facts, "run 750 2 -5.250000000\nhard 750 2 -5.250000000\ndirectory\ncodecs/cm");
    }
}

/// The update's programs have an address region of every kind, and its gzip file is rebuilt from
/// inflated data.
#[test]
fn an_update_applies() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("pack extract {GOLDEN}/update-old.payload --target out"));

    sandbox.ok(&format!("pack extract {GOLDEN}/update.payload --target out"));

    let facts = sandbox.ok("describe out; cd out; find -type f | sort | xargs sha256sum");
    assert_eq!(facts, sandbox.ok(&format!("cat {GOLDEN}/update.txt")));
}

/// The update copies data from an unchanged file, from members of a zip file, and from ranges of a
/// file that is too long for one window.
#[test]
fn an_update_that_copies_each_kind_of_old_data_applies() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("pack extract {GOLDEN}/sources-old.run --target out"));

    sandbox.ok(&format!("pack extract {GOLDEN}/sources-update.run --target out"));

    sandbox.ok(&format!("cd out; sha256sum -c {GOLDEN}/sources-update.txt"));
}

/// The archive has streams from zlib at each level and strategy, flushed streams, a long stream, a
/// file from GNU gzip, a PNG file, and a zip file inside another.
#[test]
fn deflate_streams_of_each_kind_rebuild() {
    let sandbox = Sandbox::new();

    sandbox.ok(&format!("pack extract {GOLDEN}/streams.run --target out"));

    assert_eq!(sandbox.ok("cd out; sha256sum -c sums").lines().count(), 20);
}

/// The update has the section with details: check values, old modes and a configuration file.
#[test]
fn an_update_with_details_applies_to_an_edited_tree() {
    let sandbox = Sandbox::new();
    sandbox.ok(r"mkdir out; cd out
        echo mine >app.conf; echo 1 >program; echo NOTES >notes; echo same >same
        chmod 640 program");

    let said = sandbox.ok(&format!("pack extract {GOLDEN}/config-update.run --target out 2>&1"));

    assert!(said.contains("\"notes\"") && !said.contains("\"same\""), "{said}");
    assert_eq!(
        sandbox.ok("cd out; cat app.conf app.conf.new program; stat -c %a program"),
        "mine\nport = 80\ntls = on\n2\n750"
    );
}
