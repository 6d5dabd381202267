//! Stubs that an earlier build has made, for a build that cannot make them or need not.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::platform::Platform;
use super::toolchain::{setting, variable};

/// The folder that `PACK_STUBS` names, or else `prebuilt`, which a packaged crate has. It is a copy
/// of `OUT_DIR/stubs` from a build of the same sources.
pub fn folder() -> Option<PathBuf> {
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
        if let Err(error) = copy_folder(&from.join(name), &to.join(name)) {
            panic!("cannot copy the {name} stub from {}: {error}", from.display());
        }
    }
}

fn copy_folder(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        let (from, to) = (from.join(&name), to.join(&name));
        // Not `fs::copy`, which would pass on that a file is read-only.
        if from.is_dir() { copy_folder(&from, &to) } else { fs::write(to, fs::read(from)?) }?;
    }
    Ok(())
}
