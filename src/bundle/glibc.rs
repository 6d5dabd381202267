//! Adds the files that glibc opens at run time: NSS modules (for user and host names), iconv
//! modules, locales, and libgcc.
//!
//! The last three are bundled only if some file calls a function that could open them.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use super::elf::Elf;
use super::isolate;
use super::resolve::Resolver;
use crate::error::{Result, cannot};

/// The directories for iconv modules and for locales. `--bundle gconv` asks for all iconv modules.
pub const CONVERTERS: &str = "gconv";
pub const LOCALES: &str = "locale";

/// Enough for a library that converts names or messages. UTF-8 and ASCII need no module.
const COMMON_CONVERTERS: [&str; 6] =
    ["gconv-modules", "CP1252.so", "ISO8859-1.so", "ISO8859-15.so", "UTF-16.so", "UTF-32.so"];

const UNWINDING_FUNCTIONS: [&str; 4] = ["pthread_exit", "pthread_cancel", "thrd_exit", "backtrace"];

const UTF8_LOCALE: &str = "C.utf8";
const UTF8_LOCALE_SOURCES: [&str; 2] = ["/usr/lib/locale/C.utf8", "/usr/lib/locale/C.UTF-8"];

/// The languages that glibc has locales for. It tries `de.utf8` if there is no `de_AT.UTF-8`.
const LANGUAGES: &str = "\
    aa af agr ak am an anp ar as ast ayc az be bem ber bg bhb bho bi bn bo br brx bs byn ca ce \
    chr ckb cmn crh cs csb cv cy da de doi dsb dv dz el en eo es et eu fa ff fi fil fo fr fur fy \
    ga gd gez gl gu gv ha hak he hi hif hne hr hsb ht hu hy ia id ig ik is it iu ja ka kab kk kl \
    km kn ko kok ks ku kw ky lb lg li lij ln lo lt lv lzh mag mai mfe mg mhr mi miq mjw mk ml mn \
    mni mnw mr ms mt my nan nb nds ne nhn niu nl nn nr nso oc om or os pa pap pl ps pt quz raj \
    rif ro ru rw sa sah sat sc sd se sgs shn shs si sid sk sl sm so sq sr ss st sv sw syr szl ta \
    tcy te tg th the ti tig tk tl tn to tpi tr ts tt ug uk unm ur uz ve vi wa wae wal wo xh yi yo \
    yue yuw zh zu";

/// Files and symlinks other than libraries. Each pair is the path in the bundle directory, and the
/// source file or the link's target.
#[derive(Default)]
pub struct Data {
    pub files: Vec<(PathBuf, PathBuf)>,
    pub symlinks: Vec<(PathBuf, PathBuf)>,
}

/// Adds the libraries that the glibc at `path` would open to `resolver`, and returns the other
/// files.
pub fn complete(resolver: &mut Resolver, path: &Path, wants_converters: bool) -> Result<Data> {
    let bytes = fs::read(path).map_err(cannot("read", path))?;
    let mut data = Data::default();
    // From glibc 2.34 on, these NSS modules are built in.
    if memchr::memmem::find(&bytes, b"_nss_files_getpwnam_r\0").is_none() {
        for module in ["libnss_files.so.2", "libnss_dns.so.2"].map(OsStr::new) {
            resolver.add_named(
                module,
                Path::new(&isolate::bundled_nss_name(module).unwrap_or_default()),
            )?;
        }
    }
    if is_used(resolver, &UNWINDING_FUNCTIONS) {
        resolver.add_named("libgcc_s.so.1".as_ref(), "libgcc_s.so.1".as_ref())?;
    }
    if is_used(resolver, &["setlocale", "newlocale"]) {
        add_locales(resolver, &mut data)?;
    }
    let wants_all = wants_converters
        || resolver.binaries.all.iter().any(|binary| uses(&binary.elf, &["iconv_open"]));
    if wants_all || is_used(resolver, &["iconv_open"]) {
        match isolate::converters_directory(&bytes).filter(|directory| directory.is_dir()) {
            Some(directory) => add_converters(&directory, wants_all, &mut data)?,
            None => resolver.observer.warn(not_installed("iconv modules")),
        }
    }
    Ok(data)
}

fn is_used(resolver: &Resolver, functions: &[&str]) -> bool {
    let binaries = resolver.binaries.all.iter().map(|binary| &binary.elf);
    let mut all = binaries.chain(resolver.bundled.values().map(|library| &library.elf));
    all.any(|elf| uses(elf, functions))
}

fn uses(elf: &Elf, functions: &[&str]) -> bool {
    let defines_them = isolate::is_glibc(elf.soname()) || elf.soname() == Some(b"libpthread.so.0");
    !defines_them && functions.iter().any(|function| elf.mentions(function))
}

fn add_locales(resolver: &Resolver, data: &mut Data) -> Result<()> {
    let Some(source) = UTF8_LOCALE_SOURCES.iter().map(Path::new).find(|path| path.is_dir()) else {
        resolver.observer.warn(not_installed("C.UTF-8 locale"));
        return Ok(());
    };
    for file in files_below(source)? {
        data.files.push((Path::new(LOCALES).join(UTF8_LOCALE).join(&file), source.join(file)));
    }
    for language in LANGUAGES.split_whitespace() {
        let link = Path::new(LOCALES).join(format!("{language}.utf8"));
        data.symlinks.push((link, UTF8_LOCALE.into()));
    }
    Ok(())
}

fn add_converters(directory: &Path, wants_all: bool, data: &mut Data) -> Result<()> {
    for file in files_below(directory)? {
        // glibc ignores the cache when an environment variable names the directory.
        let is_cache = file == Path::new("gconv-modules.cache");
        if wants_all && !is_cache || COMMON_CONVERTERS.iter().any(|it| file == Path::new(it)) {
            data.files.push((Path::new(CONVERTERS).join(&file), directory.join(file)));
        }
    }
    Ok(())
}

/// All files below `directory`, as relative paths.
fn files_below(directory: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for child in fs::read_dir(directory).map_err(cannot("read", directory))? {
        let child = child.map_err(cannot("read", directory))?;
        let name = PathBuf::from(child.file_name());
        if child.file_type().is_ok_and(|kind| kind.is_dir()) {
            files.extend(files_below(&child.path())?.into_iter().map(|file| name.join(file)));
        } else if child.path().is_file() {
            files.push(name);
        }
    }
    Ok(files)
}

fn not_installed(what: &str) -> String {
    format!("this machine has no {what}, so the archive has none either")
}
