//! Keeps the host's modules out of the C library and the loader that an archive carries.
//!
//! The host's modules are built for its own libc, and crash another. So the carried copies get other
//! names for the files and variables that lead to them. Each new text is as long as the old one, and
//! ends as it does, since a linker lets short strings share the ends of long ones.

use std::ffi::OsStr;
use std::path::PathBuf;

use memchr::memmem;

use super::loader::Libc;
use crate::files::Overlay;
use crate::host;

/// What the carried glibc reads in place of GCONV_PATH and LOCPATH. The host's ignores them.
pub const CONVERTERS_VARIABLE: &str = "PACKG_PATH";
pub const LOCALES_VARIABLE: &str = "PKLPATH";

/// How the names of glibc's modules for look-ups start, on the host and in an archive.
pub const LOOKUP_PREFIX: &str = "libnss_";
pub const OWN_LOOKUP_PREFIX: &str = "libnsp_";

/// No path that starts so can exist.
const NOWHERE: &str = "/dev/null/";

/// The loader has these names too: it takes the variables away from setuid programs.
const VARIABLES: [(&str, &str); 2] =
    [("GCONV_PATH", CONVERTERS_VARIABLE), ("LOCPATH", LOCALES_VARIABLE)];

pub fn is_glibc(soname: Option<&[u8]>) -> bool {
    soname == Some(b"libc.so.6")
}

pub fn glibc(bytes: &[u8], overlay: &mut Overlay) {
    let mut edit = Edit { bytes, overlay };
    edit.replace_all(&VARIABLES);
    edit.replace_all(&[(LOOKUP_PREFIX, OWN_LOOKUP_PREFIX)]);
    // The host's list could name none but modules that are not carried. Without a list glibc uses
    // the files in /etc and then DNS, though older ones must be told that order.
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
        // musl puts LD_LIBRARY_PATH before an RPATH.
        return edit.replace_all(&[("LD_PRELOAD\0", "PK"), ("LD_LIBRARY_PATH\0", "PK")]);
    }
    edit.replace_all(&VARIABLES);
    edit.replace_all(&[("/etc/ld.so.preload", NOWHERE)]);
    // On x86-64 the name LD_PRELOAD is recognised by instructions that hold four letters each.
    for at in memmem::find_iter(bytes, b"PREL").filter(|&at| !bytes[at..].starts_with(b"PRELOAD")) {
        edit.overlay.patch(at as u64, b"=");
    }
}

/// Where this glibc has its modules for iconv.
pub fn converters_directory(glibc: &[u8]) -> Option<PathBuf> {
    let end = memmem::find(glibc, b"/gconv-modules.cache\0")?;
    let start = glibc[..end].iter().rposition(|byte| !byte.is_ascii_graphic())? + 1;
    let path = &glibc[start..end];
    (path.starts_with(b"/") && path.len() >= NOWHERE.len())
        .then(|| host::name_from_bytes(path).into())
}

/// The name that the carried glibc seeks a module for look-ups by.
pub fn own_name(module: &OsStr) -> Option<String> {
    Some(format!("{OWN_LOOKUP_PREFIX}{}", module.to_str()?.strip_prefix(LOOKUP_PREFIX)?))
}

struct Edit<'a> {
    bytes: &'a [u8],
    overlay: &'a mut Overlay,
}

impl Edit<'_> {
    /// Writes `start` over the start of each `text`.
    fn replace(&mut self, text: &[u8], start: &str) {
        for at in memmem::find_iter(self.bytes, text) {
            self.overlay.patch(at as u64, start.as_bytes());
        }
    }

    fn replace_all(&mut self, pairs: &[(&str, &str)]) {
        pairs.iter().for_each(|(text, start)| self.replace(text.as_bytes(), start));
    }
}
