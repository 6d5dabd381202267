//! Reuses the stubs of an earlier build, when this build cannot compile them or does not need to.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::platform::Platform;
use super::toolchain::{setting, variable};

/// Returns the directory that `PACK_STUBS` names, or else the directory `prebuilt` of a packaged
/// crate. Either is a copy of `OUT_DIR/stubs` from a build of the same sources.
pub fn directory() -> Option<PathBuf> {
    let packaged = Path::new(&variable("CARGO_MANIFEST_DIR")).join("prebuilt");
    let named = setting("PACK_STUBS").filter(|path| !path.is_empty()).map(PathBuf::from);
    named.or(packaged.is_dir().then_some(packaged))
}

pub fn copy_stubs(from: &Path, to: &Path) {
    println!("cargo::rerun-if-changed={}", from.display());
    let mut names = Platform::ALL.map(Platform::name).to_vec();
    names.retain(|name| from.join(name).is_dir());
    assert!(!names.is_empty(), "there are no stubs in {}", from.display());
    for name in names {
        if let Err(error) = copy_directory(&from.join(name), &to.join(name)) {
            panic!("cannot copy the {name} stub from {}: {error}", from.display());
        }
    }
}

fn copy_directory(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        let (from, to) = (from.join(&name), to.join(&name));
        // `fs::copy` would make the copy read-only if the source is read-only.
        if from.is_dir() { copy_directory(&from, &to) } else { fs::write(to, fs::read(from)?) }?;
    }
    Ok(())
}
