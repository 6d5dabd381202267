//! Builds the stub variants for each CPU that the toolchain can target, for `pack` to embed.
//!
//! The stub is this same package, built again without the `packer` feature.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

#[allow(dead_code, reason = "build.rs, pack and the stub each use a part")]
#[path = "src/variant.rs"]
mod variant;

#[path = "stub/loader/inflate.rs"]
mod inflate;

/// Keeps only the zstd decoder paths that are used most: 32 KB in place of 81, and as fast.
const ZSTD_FLAGS: &str = "-DHUF_FORCE_DECOMPRESS_X1 -DZSTD_FORCE_DECOMPRESS_SEQUENCES_SHORT \
    -DDYNAMIC_BMI2=0 -DZSTD_STRIP_ERROR_STRINGS -DZSTD_DISABLE_ASM -DHUF_DISABLE_FAST_DECODE -DZSTD_TRACE=0 -DNDEBUG \
    -U_FORTIFY_SOURCE -fno-stack-protector -fno-asynchronous-unwind-tables -fno-pic \
    -fno-align-functions -fno-align-jumps -fno-align-loops -fno-tree-vectorize";

/// What a stub is built from.
const STUB_SOURCES: &str = "Cargo.toml stub src/codec src/extract src/format src/sys \
    src/lib.rs src/message.rs src/places.rs src/text.rs src/variant.rs";

/// What the outer build sets for itself, and the inner one must not inherit.
const OUTER_PREFIXES: [&str; 9] = [
    "CARGO_FEATURE_",
    "CARGO_CFG_",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_BUILD_",
    "CARGO_PROFILE_",
    "RUSTFLAGS",
    "RUSTC_WORKSPACE_WRAPPER",
    "RUSTC_WRAPPER",
    "CLIPPY_",
];

struct Toolchain {
    target: String,
    rustc: String,
    /// The C compiler, which also links.
    cc: String,
}

fn main() {
    for source in STUB_SOURCES.split(' ') {
        println!("cargo::rerun-if-changed={source}");
    }
    if env::var_os("CARGO_FEATURE_PACKER").is_none() {
        return;
    }
    let out = PathBuf::from(variable("OUT_DIR"));
    let stubs = out.join("stubs");
    let _ = fs::remove_dir_all(&stubs);
    fs::create_dir_all(&stubs).expect("OUT_DIR is writable");
    // The fuzz targets only read archives, and clippy runs nothing.
    if env::var_os("CARGO_CFG_FUZZING").is_some() || setting("CLIPPY_ARGS").is_some() {
        return;
    }
    thread::scope(|scope| {
        for cpu in ["x86_64", "aarch64"] {
            let (out, stubs) = (&out, &stubs);
            scope.spawn(move || {
                let toolchain = Toolchain::for_cpu(cpu);
                let is_own = variable("CARGO_CFG_TARGET_ARCH") == cpu;
                if !is_own && !toolchain.is_installed() {
                    return;
                }
                if let Err(error) = toolchain.build_all(&out.join(cpu), &stubs.join(cpu)) {
                    assert!(!is_own, "cannot build the {cpu} stubs: {error}");
                    println!("cargo::warning=no {cpu} stubs: {}", error.replace('\n', " "));
                }
            });
        }
    });
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"))
}

/// A setting of the user's, with a rebuild when it changes.
fn setting(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).ok()
}

impl Toolchain {
    fn for_cpu(cpu: &str) -> Self {
        let host = variable("HOST");
        let is_host = host.starts_with(cpu);
        let own_target = variable("TARGET");
        let upper = cpu.to_uppercase();
        Self {
            target: if own_target.starts_with(cpu) {
                own_target
            } else {
                format!("{cpu}-unknown-linux-gnu")
            },
            rustc: setting(&format!("PACK_RUSTC_{upper}")).unwrap_or_else(|| variable("RUSTC")),
            cc: setting(&format!("PACK_CC_{upper}")).unwrap_or_else(|| {
                if is_host { "cc".into() } else { format!("{cpu}-linux-gnu-gcc") }
            }),
        }
    }

    fn is_installed(&self) -> bool {
        let libraries = output(Command::new(&self.rustc).args([
            "--print",
            "target-libdir",
            "--target",
            &self.target,
        ]));
        libraries.is_ok_and(|path| Path::new(path.trim()).is_dir())
            && output(Command::new(&self.cc).arg("--version")).is_ok()
    }

    /// Writes the loader, `d`, and each variant gzipped and named by its parts; or nothing.
    fn build_all(&self, work: &Path, folder: &Path) -> Result<(), String> {
        let mut files = vec![
            ("d".into(), self.build(variant::D, work)?),
            ("loader".into(), self.build_loader(work)?),
        ];
        for parts in variant::all() {
            files.push((parts.0.to_string(), gzip(&self.build(parts, work)?)?));
        }
        fs::create_dir_all(folder)
            .and_then(|()| {
                files
                    .iter()
                    .try_for_each(|(name, bytes): &(String, _)| fs::write(folder.join(name), bytes))
            })
            .map_err(|error| error.to_string())
    }

    /// Flags for a static program without libc, laid out by `script`.
    fn flags(&self, script: &str) -> Vec<String> {
        let script = format!("{}/{script}", variable("CARGO_MANIFEST_DIR"));
        let linking = [
            "-nostdlib",
            "-static",
            "-fuse-ld=bfd",
            "-Wl,--build-id=none,-z,norelro",
            "-T",
            &script,
        ];
        let code = [
            "-Crelocation-model=static".into(),
            "-Cforce-unwind-tables=no".into(),
            format!("-Clinker={}", self.cc),
        ];
        code.into_iter().chain(linking.map(|argument| format!("-Clink-arg={argument}"))).collect()
    }

    fn build_loader(&self, work: &Path) -> Result<Vec<u8>, String> {
        let linked = work.join("loader");
        output(
            Command::new(&self.rustc)
                .args(["stub/loader/main.rs", "--edition=2024", "--target", &self.target])
                .args(["-Copt-level=s", "-Clto", "-Cpanic=abort", "-Cno-vectorize-loops"])
                .args(self.flags("stub/loader/link.ld"))
                .arg("-o")
                .arg(&linked),
        )?;
        loadable_part(&linked)
    }

    fn build(&self, parts: variant::Parts, work: &Path) -> Result<Vec<u8>, String> {
        let mut cargo = Command::new(variable("CARGO"));
        for (name, _) in env::vars_os() {
            if OUTER_PREFIXES.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
                cargo.env_remove(name);
            }
        }
        let target_key = self.target.replace('-', "_");
        cargo
            .args(["build", "--quiet", "--bin", "pack-stub", "--profile", "stub"])
            .args(["--no-default-features", "--features", "stub", "--target", &self.target])
            .arg("--target-dir")
            .arg(work)
            .env("PACK_STUB_PARTS", parts.0.to_string())
            .env("RUSTC", &self.rustc)
            .env("CARGO_ENCODED_RUSTFLAGS", self.flags("stub/link.ld").join("\x1f"))
            .env_remove("CFLAGS")
            .env_remove("ZSTD_SYS_USE_PKG_CONFIG")
            .env(format!("CC_{target_key}"), &self.cc)
            .env(format!("CFLAGS_{target_key}"), ZSTD_FLAGS);
        if !parts.has_a_codec() {
            // Without a codec there is no hot loop to spend bytes on.
            cargo.args(["--config", "profile.stub.opt-level='z'"]);
        }
        output(&mut cargo)?;
        loadable_part(&work.join(&self.target).join("stub/pack-stub"))
    }
}

fn output(command: &mut Command) -> Result<String, String> {
    let output = command
        .output()
        .map_err(|error| format!("{}: {error}", command.get_program().display()))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

/// Cuts an ELF file down to its first segment. Without sections, `strip` leaves an archive alone.
fn loadable_part(linked: &Path) -> Result<Vec<u8>, String> {
    const SECTION_TABLE_OFFSET: std::ops::Range<usize> = 40..48;
    const SECTION_TABLE_COUNTS: std::ops::Range<usize> = 60..64;
    const SECOND_SEGMENT_OFFSET: std::ops::Range<usize> = 128..136;
    let mut elf = fs::read(linked).map_err(|error| format!("{}: {error}", linked.display()))?;
    let size = u64::from_le_bytes(
        *elf[variant::ELF_LENGTH_AT..].first_chunk().expect("a whole ELF header"),
    );
    for field in [SECTION_TABLE_OFFSET, SECTION_TABLE_COUNTS, SECOND_SEGMENT_OFFSET] {
        elf[field].fill(0);
    }
    elf.truncate(size as usize);
    Ok(elf)
}

/// Compresses a stub, in a way that the loader is seen to undo.
fn gzip(image: &[u8]) -> Result<Vec<u8>, String> {
    const ROOM: usize = 1 << 18;
    // Each block costs the loader a set of tables. It knows one kind of block, and zopfli may pick
    // another for a short one.
    for maximum_block_splits in (1..=3).rev() {
        let iteration_count = 4.try_into().expect("not zero");
        let options =
            zopfli::Options { iteration_count, maximum_block_splits, ..Default::default() };
        let mut gzipped = Vec::new();
        zopfli::compress(options, zopfli::Format::Gzip, image, &mut gzipped)
            .map_err(|error| error.to_string())?;
        let (mut input, mut out, mut tables) = ([0; ROOM], [0; ROOM], inflate::Tables::ZEROED);
        let stream = variant::deflate_stream(&gzipped);
        input[..stream.len()].copy_from_slice(stream);
        if inflate::inflate(&input, &mut out, &mut tables) == image.len() && out.starts_with(image)
        {
            return Ok(gzipped);
        }
    }
    Err("the loader cannot inflate a stub".into())
}
