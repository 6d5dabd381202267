//! Finds and runs the Rust compiler, the C compiler and the linker for one platform.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::platform::Platform;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Keeps only the most used code paths of the zstd decoder. The decoder shrinks from 81 KB to 32
/// KB, and is just as fast.
const ZSTD_FLAGS: &str = "-DHUF_FORCE_DECOMPRESS_X1 -DZSTD_FORCE_DECOMPRESS_SEQUENCES_SHORT \
    -DDYNAMIC_BMI2=0 -DZSTD_STRIP_ERROR_STRINGS -DZSTD_DISABLE_ASM -DHUF_DISABLE_FAST_DECODE \
    -DZSTD_TRACE=0 -DNDEBUG -U_FORTIFY_SOURCE -fno-stack-protector -fno-asynchronous-unwind-tables \
    -fno-align-functions -fno-align-jumps -fno-align-loops -fno-tree-vectorize";

/// Selects the portable Poly1305. The AVX2 version would take a third of the size budget for
/// decryption.
const PORTABLE_POLY1305: &str = "--cfg=poly1305_backend=\"soft\"";

const REMAP_PATH_PREFIX: &str = "--remap-path-prefix=";

/// The prefixes of the environment variables that belong to the outer build, which builds `pack`.
/// The inner build, which builds the stub, must not inherit them.
const OUTER_PREFIXES: [&str; 12] = [
    "CARGO_FEATURE_",
    "CARGO_CFG_",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_BUILD_",
    "CARGO_PROFILE_",
    "RUSTFLAGS",
    "RUSTC_WORKSPACE_WRAPPER",
    "RUSTC_WRAPPER",
    "CLIPPY_",
    "CFLAGS",
    "HOST_CFLAGS",
    "TARGET_CFLAGS",
];

pub struct Toolchain {
    target: String,
    rustc: String,
    /// The C compiler, which also links.
    cc: String,
    platform: Platform,
    pub work: PathBuf,
}

/// Returns an environment variable that cargo always sets.
pub fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"))
}

/// Returns an environment variable that the user may set, and tells cargo to rebuild when it
/// changes.
pub fn setting(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).ok()
}

pub fn is_linux_on(cpu: &str, target: &str) -> bool {
    target.starts_with(cpu) && target.contains("-linux-")
}

impl Toolchain {
    pub fn new(platform: Platform, work: PathBuf) -> Self {
        let cpu = platform.cpu();
        let (own_target, upper) = (variable("TARGET"), cpu.to_uppercase());
        let is_host = is_linux_on(cpu, &variable("HOST"));
        Self {
            target: if is_linux_on(cpu, &own_target) {
                own_target
            } else {
                format!("{cpu}-unknown-linux-gnu")
            },
            rustc: setting(&format!("PACK_RUSTC_{upper}")).unwrap_or_else(|| variable("RUSTC")),
            cc: setting(&format!("PACK_CC_{upper}")).unwrap_or_else(|| {
                if is_host { "cc".into() } else { format!("{cpu}-linux-gnu-gcc") }
            }),
            platform,
            work,
        }
    }

    pub fn is_installed(&self) -> bool {
        let question = ["--print", "target-libdir", "--target", &self.target];
        let libraries = output(Command::new(&self.rustc).args(question));
        libraries.is_ok_and(|path| Path::new(path.trim()).is_dir())
            && output(Command::new(&self.cc).arg("--version")).is_ok()
    }

    /// Compiles the stub's crate, and returns the static library.
    pub fn compile(&self) -> Result<PathBuf> {
        let mut cargo = Command::new(variable("CARGO"));
        for (name, _) in env::vars_os() {
            if OUTER_PREFIXES.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
                cargo.env_remove(name);
            }
        }
        let remappings = path_remapping_flags();
        let mut flags =
            [self.platform.rust_flags(), &["-Cforce-unwind-tables=no", PORTABLE_POLY1305]].concat();
        flags.extend(remappings.iter().map(String::as_str));
        let features = if self.platform == Platform::Windows { "windows" } else { "" };
        let target_key = self.target.replace('-', "_");
        cargo
            .args(["rustc", "--quiet", "--package", "pack-stub", "--profile", "stub"])
            .args(["--features", features, "--target", &self.target, "--target-dir"])
            .arg(&self.work)
            // LLVM's own threshold for "z" is too low: some inlining makes code smaller.
            .args(["--", "-Cllvm-args=-inline-threshold=25"])
            // Code that repeats itself compresses better than code that keeps values in registers.
            .args(["-Cllvm-args=-disable-machine-cse", "-Cllvm-args=-disable-machine-licm"])
            // Orders a function's basic blocks so that it needs the fewest jumps.
            .arg("-Cllvm-args=-apply-ext-tsp-for-size")
            .env("RUSTC", &self.rustc)
            .env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"))
            .env_remove("ZSTD_SYS_USE_PKG_CONFIG")
            .env(format!("CC_{target_key}"), &self.cc)
            .env(
                format!("CFLAGS_{target_key}"),
                format!("{} {ZSTD_FLAGS}", self.platform.c_flags()),
            );
        output(&mut cargo)?;
        Ok(self.work.join(&self.target).join("stub/libpack_stub.a"))
    }

    /// Links `input` without libc, and drops unreachable sections. Returns the path of the output,
    /// which is named after `name`.
    pub fn link(&self, input: &Path, name: &str, options: &[&str]) -> Result<PathBuf> {
        let linked = self.work.join(name).with_added_extension("linked");
        output(
            Command::new(&self.cc)
                .current_dir(&self.work)
                .args(["-nostdlib", "-static", "-fuse-ld=bfd"])
                .arg("-Wl,--gc-sections,--build-id=none,-z,norelro")
                .args(options)
                .arg(input)
                .arg("-o")
                .arg(&linked),
        )?;
        Ok(linked)
    }
}

/// Returns the flags that hide local paths. A stub may contain the names of source files, and it
/// goes into every archive. So the flags always hide the builder's registry directory, and also
/// every path that the outer build hides.
fn path_remapping_flags() -> Vec<String> {
    let home = env::var_os("CARGO_HOME").unwrap_or_default();
    let registries = Path::new(&home).join("registry/src").read_dir().into_iter().flatten();
    let remap = |directory: PathBuf| format!("{REMAP_PATH_PREFIX}{}=crates", directory.display());
    let outer_flags = variable("CARGO_ENCODED_RUSTFLAGS");
    let inherited = outer_flags.split('\x1f').filter(|flag| flag.starts_with(REMAP_PATH_PREFIX));
    let own = registries.flatten().map(|registry| remap(registry.path()));
    inherited.map(String::from).chain(own).collect()
}

fn output(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .map_err(|error| format!("{}: {error}", command.get_program().display()))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    if output.status.success() {
        Ok(text(&output.stdout))
    } else {
        Err(text(&output.stderr).into())
    }
}
