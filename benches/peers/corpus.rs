//! The workloads: trees from Debian's packages, and any other directory put beside them.

use std::fs;
use std::path::{Path, PathBuf};

use crate::measure::Bench;

const FROM_DEBIAN: [(&str, &str); 5] = [
    ("script", "neofetch"),
    ("app", "python3.11-minimal libpython3.11-minimal libpython3.11-stdlib"),
    ("binary", "libnode108"),
    ("text", "dict-gcide"),
    ("source", "golang-1.19-src"),
];

pub struct Workload {
    pub name: String,
    pub path: PathBuf,
    pub files: u64,
    pub bytes: u64,
}

impl Workload {
    fn at(name: String, path: PathBuf) -> Self {
        let sizes = Bench::on(&path).output("find \"$IN\"/ -type f -printf '%s\\n'");
        let sizes: Vec<u64> = sizes.lines().map(|size| size.parse().expect("a size")).collect();
        Self { name, path, files: sizes.len() as u64, bytes: sizes.iter().sum() }
    }

    pub fn is_large(&self) -> bool {
        self.bytes > 10_000_000
    }
}

/// The workloads, smallest first.
pub fn lay_out(corpus: &Path, only: &[String]) -> Vec<Workload> {
    let wanted = |name: &str| only.is_empty() || only.iter().any(|chosen| chosen == name);
    fs::create_dir_all(corpus).expect("the corpus directory can be made");
    let corpus = corpus.canonicalize().expect("the corpus directory exists");
    for (name, packages) in
        FROM_DEBIAN.into_iter().filter(|(name, _)| wanted(name) && !corpus.join(name).exists())
    {
        Bench::on(&corpus.join(name)).output(&format!(
            "apt-get -qq -o APT::Sandbox::User=\"$(id -un)\" download {packages}
            for package in *.deb; do dpkg-deb -x \"$package\" tree; done
            rm -rf tree/usr/share/doc tree/usr/share/man
            find tree -name '*.dict.dz' -exec gzip -d -S .dz {{}} +
            mv tree \"$IN\""
        ));
    }
    let directories = fs::read_dir(corpus)
        .expect("the corpus can be listed")
        .flatten()
        .filter(|entry| entry.path().is_dir());
    let mut workloads: Vec<Workload> = directories
        .map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path()))
        .filter(|(name, _)| wanted(name) && !name.starts_with('.'))
        .map(|(name, path)| Workload::at(name, path))
        .collect();
    workloads.sort_by_key(|workload| workload.bytes);
    workloads
}

/// The data of CMake's wheel for Windows. Its name starts with a dot, so that it is no workload of
/// the other parts.
pub fn for_windows(corpus: &Path) -> Workload {
    let path = std::path::absolute(corpus.join(".windows")).expect("the corpus has a path");
    if !path.exists() {
        Bench::on(&path).output(
            "pip download -q --no-deps --only-binary :all: --platform win_amd64 cmake==3.27.9
            python3 -m zipfile -e cmake-*.whl wheel
            mv wheel/cmake/data \"$IN\"",
        );
    }
    Workload::at("windows".into(), path)
}
