//! The dynamic loader (ld.so) on this machine, and the default directories where it looks for
//! libraries.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use memchr::memmem;

use crate::host;
use crate::stubs::Cpu;

/// musl's loader is also its whole C library. It provides `libNAME.*` for each of these names.
const PARTS_OF_MUSL: [&str; 7] = ["c", "pthread", "rt", "m", "dl", "util", "xnet"];

#[derive(Clone, Copy, PartialEq)]
pub enum Libc {
    Glibc,
    Musl,
}

pub struct Loader {
    /// The path that programs give as their interpreter.
    pub path: PathBuf,
    pub libc: Libc,
    /// LD_LIBRARY_PATH, as `pack` was started with it.
    pub user_directories: Vec<PathBuf>,
    cache: HashMap<OsString, Vec<PathBuf>>,
    directories: Vec<PathBuf>,
}

impl Loader {
    pub fn new(path: PathBuf, cpu: Cpu) -> Self {
        let is_musl = host::name_bytes(file_name(&path)).starts_with(b"ld-musl-");
        let cpu = cpu.name();
        let (libc, cache, directories) = if is_musl {
            let listed = fs::read_to_string(format!("/etc/ld-musl-{cpu}.path"));
            (Libc::Musl, HashMap::new(), listed.unwrap_or("/lib:/usr/local/lib:/usr/lib".into()))
        } else {
            let cache = read_cache(&fs::read("/etc/ld.so.cache").unwrap_or_default());
            let own = format!("/lib/{cpu}-linux-gnu:/usr/lib/{cpu}-linux-gnu");
            (Libc::Glibc, cache.unwrap_or_default(), own + ":/lib64:/usr/lib64:/lib:/usr/lib")
        };
        let listed = directories.split([':', '\n']).filter(|it| !it.is_empty()).map(PathBuf::from);
        // A loader outside the usual directories has its libc in the same directory.
        let beside = path.canonicalize().ok().and_then(|real| Some(real.parent()?.to_owned()));
        let user = std::env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
        let user = std::env::split_paths(&user).filter(|it| !it.as_os_str().is_empty());
        let directories = listed.chain(beside).collect();
        Self { path, libc, user_directories: user.collect(), cache, directories }
    }

    pub fn name(&self) -> &OsStr {
        file_name(&self.path)
    }

    /// Whether a file that needs `name` gets the loader itself.
    pub fn provides(&self, name: &OsStr) -> bool {
        let stem = name.to_str().and_then(|name| name.strip_prefix("lib")?.split_once('.'));
        name == self.name()
            || self.libc == Libc::Musl && stem.is_some_and(|(it, _)| PARTS_OF_MUSL.contains(&it))
    }

    /// The system paths where the library `name` may be, in search order.
    pub fn candidates(&self, name: &OsStr) -> impl Iterator<Item = PathBuf> {
        let cached = self.cache.get(name).into_iter().flatten().cloned();
        cached.chain(self.directories.iter().map(move |directory| directory.join(name)))
    }
}

pub fn file_name(path: &Path) -> &OsStr {
    path.file_name().unwrap_or(path.as_os_str())
}

/// Parses ld.so.cache into the paths for each library name. It skips variants that need newer
/// processor features.
fn read_cache(file: &[u8]) -> Option<HashMap<OsString, Vec<PathBuf>>> {
    const MAGIC: &[u8] = b"glibc-ld.so.cache1.1";
    const HEADER_LENGTH: usize = 48;
    const ENTRY_LENGTH: usize = 24;
    const NAME_AT: usize = 4;
    const PATH_AT: usize = 8;
    const CAPABILITIES_AT: usize = 16;
    // A table in an older format may come first.
    let cache = &file[memmem::find(file, MAGIC)?..];
    let number = |bytes: &[u8]| Some(u32::from_le_bytes(*bytes.first_chunk()?) as usize);
    let string = |field: &[u8]| {
        let rest = cache.get(number(field)?..)?;
        Some(host::name_from_bytes(&rest[..memchr::memchr(0, rest)?]))
    };
    let (entries, _) = cache.get(HEADER_LENGTH..)?.as_chunks::<ENTRY_LENGTH>();
    let mut paths = HashMap::<_, Vec<_>>::new();
    for entry in entries.get(..number(&cache[MAGIC.len()..])?)? {
        if entry[CAPABILITIES_AT..].iter().all(|&byte| byte == 0) {
            let path = string(&entry[PATH_AT..])?.into();
            paths.entry(string(&entry[NAME_AT..])?).or_default().push(path);
        }
    }
    Some(paths)
}
