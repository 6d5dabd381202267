//! Downloads and lists the workloads: trees from Debian's packages, wheels from PyPI, and any other
//! directory in the corpus directory.

use std::fs;
use std::path::{Path, PathBuf};

use crate::measure::Bench;

const FROM_DEBIAN: [(&str, &str); 6] = [
    ("script", "neofetch"),
    ("app", "python3.11-minimal libpython3.11-minimal libpython3.11-stdlib"),
    ("binary", "libnode108"),
    ("text", "dict-gcide"),
    ("source", "golang-1.19-src"),
    ("jars", "ant ant-optional libguava-java libbcprov-java libxerces2-java"),
];

/// The workload `wheels`, from PyPI.
const WHEELS: &str = "pandas==2.2.3 lxml==5.3.0 sympy==1.13.3";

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

    /// Whether nearly all of the workload's bytes are in zip files.
    pub fn is_deflated(&self) -> bool {
        ["jars", "wheels"].contains(&self.name.as_str())
    }
}

/// Downloads the missing workloads. Returns the workloads that `only` selects, smallest first.
pub fn prepare(corpus: &Path, only: &[String]) -> Vec<Workload> {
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
    if wanted("wheels") && !corpus.join("wheels").exists() {
        Bench::on(&corpus.join("wheels")).output(&format!(
            "python3 -m pip download -q --no-deps --only-binary :all: --python-version 3.11 \
                --platform manylinux_2_28_x86_64 --platform manylinux2014_x86_64 -d tree {WHEELS}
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

/// Returns the data files of CMake's wheel for Windows. The directory's name starts with a dot, so
/// that the other parts of the benchmark skip it.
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
