//! Stops the bundled C library and loader from loading the host's modules.
//!
//! The host's modules are built for the host's libc, and crash a different one. So the bundled
//! copies are patched to use other names for the files and environment variables that lead to
//! modules. Each new string has the same length and the same ending as the old one, because the
//! linker may store a short string as the end of a longer one.

use std::ffi::OsStr;
use std::path::PathBuf;

use memchr::memmem;

use super::loader::Libc;
use crate::files::Overlay;
use crate::host;

/// The variables that the bundled glibc reads instead of GCONV_PATH and LOCPATH. The host's glibc
/// ignores them.
pub const CONVERTERS_VARIABLE: &str = "PACKG_PATH";
pub const LOCALES_VARIABLE: &str = "PKLPATH";

/// The name prefix of glibc's NSS modules, on the host and in an archive.
pub const NSS_PREFIX: &str = "libnss_";
pub const BUNDLED_NSS_PREFIX: &str = "libnsp_";

/// No path with this prefix can exist.
const NOWHERE: &str = "/dev/null/";

/// The loader contains these names too, because it removes the variables for setuid programs.
const VARIABLES: [(&str, &str); 2] =
    [("GCONV_PATH", CONVERTERS_VARIABLE), ("LOCPATH", LOCALES_VARIABLE)];

pub fn is_glibc(soname: Option<&[u8]>) -> bool {
    soname == Some(b"libc.so.6")
}

pub fn glibc(bytes: &[u8], overlay: &mut Overlay) {
    let mut edit = Edit { bytes, overlay };
    edit.replace_all(&VARIABLES);
    edit.replace_all(&[(NSS_PREFIX, BUNDLED_NSS_PREFIX)]);
    // The host's nsswitch.conf could only add modules that are not bundled. Without that file,
    // glibc uses the files in /etc and then DNS. Older versions default to another order, so patch
    // that too.
    edit.replace_all(&[
        ("/etc/nsswitch.conf", NOWHERE),
        ("dns [!UNAVAIL=return] files", "files dns             files"),
    ]);
    if let Some(directory) = converters_directory(bytes) {
        edit.replace(host::name_bytes(&directory), NOWHERE);
    }
}

pub fn loader(libc: Libc, bytes: &[u8], overlay: &mut Overlay) {
    let mut edit = Edit { bytes, overlay };
    if libc == Libc::Musl {
        // musl searches LD_LIBRARY_PATH before an RPATH, so hide that variable too.
        return edit.replace_all(&[("LD_PRELOAD\0", "PK"), ("LD_LIBRARY_PATH\0", "PK")]);
    }
    edit.replace_all(&VARIABLES);
    edit.replace_all(&[("/etc/ld.so.preload", NOWHERE)]);
    // On x86-64 the loader has no string LD_PRELOAD. It compares the name with instructions that
    // hold four letters each.
    for at in memmem::find_iter(bytes, b"PREL").filter(|&at| !bytes[at..].starts_with(b"PRELOAD")) {
        edit.overlay.patch(at as u64, b"=");
    }
}

/// The directory where this glibc looks for its iconv modules.
pub fn converters_directory(glibc: &[u8]) -> Option<PathBuf> {
    let end = memmem::find(glibc, b"/gconv-modules.cache\0")?;
    let start = glibc[..end].iter().rposition(|byte| !byte.is_ascii_graphic())? + 1;
    let path = &glibc[start..end];
    (path.starts_with(b"/") && path.len() >= NOWHERE.len())
        .then(|| host::name_from_bytes(path).into())
}

/// The name under which the bundled glibc looks for an NSS module.
pub fn bundled_nss_name(module: &OsStr) -> Option<String> {
    Some(format!("{BUNDLED_NSS_PREFIX}{}", module.to_str()?.strip_prefix(NSS_PREFIX)?))
}

struct Edit<'a> {
    bytes: &'a [u8],
    overlay: &'a mut Overlay,
}

impl Edit<'_> {
    /// Overwrites the first bytes of each occurrence of `text` with `start`.
    fn replace(&mut self, text: &[u8], start: &str) {
        for at in memmem::find_iter(self.bytes, text) {
            self.overlay.patch(at as u64, start.as_bytes());
        }
    }

    fn replace_all(&mut self, pairs: &[(&str, &str)]) {
        pairs.iter().for_each(|(text, start)| self.replace(text.as_bytes(), start));
    }
}
