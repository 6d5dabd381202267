//! Prepared sandboxes and constants that the tests of several features start from.

use super::samples::{noise, text};
use super::sandbox::Sandbox;

pub const CODECS: [&str; 9] =
    ["cat", "cm", "bwt", "zstd", "huffman", "lzw", "lz77", "lzmix", "cm2"];

/// The two commands that extract `x.run`: its own stub, and `pack`. They share the extractor's
/// code, but not its runtime.
pub const EXTRACTORS: [&str; 2] = ["./x.run --quiet", "pack extract --quiet x.run"];

/// A small tree `in`, and its archive `x.run`. The root has a mode that no umask would give it.
pub fn packed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/a", "first");
    sandbox.write("in/sub/b", text(3000, 1));
    sandbox.ok("chmod 751 in; pack in -o x.run --codec cm --label 'The label'");
    sandbox
}

/// An installer `x.run` whose command is this shell code.
pub fn installer(code: &str) -> Sandbox {
    let sandbox = Sandbox::with_script(code);
    sandbox.ok("pack in -o x.run -- ./run");
    sandbox
}

/// A tree `in` with every type of entry, and with unusual names, modes and times.
pub fn varied() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/docs/long.txt", text(60_000, 1));
    sandbox.write("in/docs/copy.txt", text(60_000, 1));
    sandbox.write("in/noise.bin", noise(5000, 2));
    sandbox.write(&format!("in/{}", "n".repeat(255)), "x\n");
    sandbox.ok(r"cd in
        mkdir -p empty bin closed/inner only-link
        : >nothing
        echo 'echo hi' >bin/tool
        echo x | tee $'not\xffutf8' $'new\nline' ./-dash >closed/inner/file

        ln bin/tool hard
        ln nothing also-nothing
        ln -s docs/long.txt soft
        ln -s /no/where only-link/dangling
        ln -s docs to-directory

        chmod 751 . bin/tool
        chmod 400 closed/inner/file
        chmod 500 closed/inner
        chmod 555 closed
        chmod 1777 empty

        touch -d '1950-01-01 00:00:00.5' docs/long.txt
        touch -d 2100-01-01 noise.bin
        touch -h -d @5.000000001 soft docs");
    sandbox
}

/// Writes one file into `in` for each of `codecs`. Returns the `--codec` options that give each
/// file its codec.
pub fn file_for_each(sandbox: &Sandbox, codecs: &[&str]) -> String {
    for (seed, codec) in (0..).zip(codecs) {
        sandbox.write(&format!("in/{codec}"), text(20_000, seed));
    }
    codecs.iter().map(|codec| format!(" --codec {codec}={codec}")).collect()
}

/// An archive `x.run` of `in`, and an older version of that tree in `old`.
pub fn upgrade() -> Sandbox {
    let sandbox = Sandbox::new();
    for (tree, seed) in [("in", 1), ("old", 2)] {
        sandbox.write(&format!("{tree}/a"), text(1000, seed));
        sandbox.write(
            &format!("{tree}/sub/large"),
            noise(if seed == 1 { 400_000 } else { 1000 }, seed),
        );
        sandbox.write(&format!("{tree}/z"), text(1000, seed + 2));
    }
    sandbox.ok(
        "ln in/a in/hard; ln -s a in/soft; mkdir in/new; echo x >in/new/file; pack in -o x.run",
    );
    sandbox
}

/// An app `tool` whose program is this shell code.
pub fn app(code: &str) -> Sandbox {
    let sandbox = Sandbox::with_script(code);
    sandbox.write("in/lib/data", text(2000, 1));
    sandbox.ok("pack --app in -o tool -- ./run");
    sandbox
}
