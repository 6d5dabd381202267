//! The expected content of the files in tests/golden, and a check of any decoder against them.

use super::samples::{
    arm64_code, noise, picture, relocations, symbols, text, unwind_tables, x86_code,
};
use super::sandbox::Sandbox;

pub const GOLDEN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden");

/// Returns the content of the frame `KIND.CODEC.pk`, and the filter byte that the frame was written
/// with.
pub fn content(kind: &str) -> (Vec<u8>, u8) {
    match kind {
        "text" => (text(12_000, 1), 0),
        "x86" => (x86_code(6000), 1),
        "arm64" => (arm64_code(6000), 2),
        "relocations" => (relocations(6000), 4),
        // Long enough that cm uses fitted symbol trees, sampling and shortcuts, and that bwt uses
        // references and several chains.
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
        // Data for each of cm2's models, and noise. All of it occurs twice.
        "mixed" => {
            let parts = [
                text(150_000, 3),
                x86_code(20_000),
                relocations(20_000),
                picture(60_001, 2, 1),
                noise(1500, 2),
                picture(60_000, 1, 3),
                noise(700, 2),
                vec![b'z'; 20_000],
            ];
            (parts.concat().repeat(2), 5)
        }
        // One region of each kind, and noise for lzmix to store.
        "regions" => {
            let narrow =
                x86_code(8192).into_iter().map(|byte| if byte == 0x48 { 0x90 } else { byte });
            let parts = [
                x86_code(80 << 10),
                noise(4096, 1),
                arm64_code(8192),
                narrow.collect(),
                relocations(6000),
                symbols(200),
                unwind_tables(200),
            ];
            (parts.concat(), 8)
        }
        _ => panic!("no golden content is called {kind}"),
    }
}

/// Asserts that a decoder restores the golden frames. `decode` gets the file name of a frame, and
/// returns the shell command that prints its content, or `None` to skip the frame.
pub fn verify(sandbox: &Sandbox, decode: impl Fn(&str) -> Option<String>) {
    let frames: Vec<String> =
        sandbox.names(GOLDEN).into_iter().filter(|name| name.ends_with(".pk")).collect();
    assert_eq!(frames.len(), 21);
    let lines: Vec<_> = frames.iter().filter_map(|name| Some((name, decode(name)?))).collect();
    assert!(!lines.is_empty());
    for (name, line) in lines {
        let (bytes, filter) = content(name.split('.').next().unwrap());
        sandbox.ok(&format!("{line} >decoded"));
        assert!(sandbox.read("decoded") == bytes, "{name}");
        assert_eq!(sandbox.read(&format!("{GOLDEN}/{name}"))[3], filter, "{name}");
    }
}
