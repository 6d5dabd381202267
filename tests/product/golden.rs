//! Files of format version 1, which every later release must open. They are never made again;
//! a new version or codec gets new ones beside them.

use crate::samples::{arm64_code, noise, relocations, text, x86_code};
use crate::sandbox::{CODECS, Sandbox};

pub const GOLDEN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden");

/// What the frame `KIND.CODEC.pk` holds, and the filter byte that it was written with.
fn content(kind: &str) -> (Vec<u8>, u8) {
    match kind {
        "text" => (text(12_000, 1), 0),
        "x86" => (x86_code(6000), 1),
        "arm64" => (arm64_code(6000), 2),
        "relocations" => (relocations(6000), 4),
        // Long enough for cm's fitted trees, sparse study and shortcuts, and for bwt's references
        // and chains.
        "long" => {
            let parts = [
                text(80_000, 2),
                x86_code(30_000),
                relocations(30_000),
                noise(300, 1),
                vec![b'z'; 20_000],
            ];
            (parts.concat().repeat(27), 5)
        }
        _ => panic!("no golden content is called {kind}"),
    }
}

/// Runs the shell line that `decode` gives for each frame, and compares what it prints.
pub fn verify(sandbox: &Sandbox, decode: impl Fn(&str) -> Option<String>) {
    let frames: Vec<String> =
        sandbox.names(GOLDEN).into_iter().filter(|name| name.ends_with(".pk")).collect();
    assert_eq!(frames.len(), 18);
    for (name, line) in frames.iter().filter_map(|name| Some((name, decode(name)?))) {
        let (bytes, filter) = content(name.split('.').next().unwrap());
        sandbox.ok(&format!("{line} >decoded"));
        assert!(sandbox.read("decoded") == bytes, "{name}");
        assert_eq!(sandbox.read(&format!("{GOLDEN}/{name}"))[3], filter, "{name}");
    }
}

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
        let info = sandbox.json(&format!(
            "cp {GOLDEN}/{name} x.run; pack check x.run; pack extract x.run; pack info --json x.run"
        ));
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
