//! Converts between file names and the bytes that an archive stores. The encoding is WTF-8: UTF-8,
//! plus three bytes for each unpaired surrogate, which a Windows name may contain.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::windows::ffi::OsStringExt;
use std::path::{Component, Path, PathBuf, Prefix};

/// The bytes that stand for a name, a path or an argument.
pub fn name_bytes(name: &(impl AsRef<OsStr> + ?Sized)) -> &[u8] {
    name.as_ref().as_encoded_bytes()
}

/// The reverse of [`name_bytes`]. Bytes that are not valid WTF-8 become U+FFFD.
pub fn name_from_bytes(mut bytes: &[u8]) -> OsString {
    let mut name = OsString::new();
    while let Some(chunk) = bytes.utf8_chunks().next() {
        name.push(chunk.valid());
        let (unit, rest) = match &bytes[chunk.valid().len()..] {
            [] => break,
            [0xed, high @ 0xa0..0xc0, low @ 0x80..0xc0, rest @ ..] => {
                (0xd000 | u16::from(high & 0x3f) << 6 | u16::from(low & 0x3f), rest)
            }
            [_, rest @ ..] => (char::REPLACEMENT_CHARACTER as u16, rest),
        };
        name.push(OsString::from_wide(&[unit]));
        bytes = rest;
    }
    name
}

/// The path with `/` as its separator, as an archive stores it.
pub fn with_slashes(path: impl AsRef<OsStr>) -> OsString {
    let bytes = name_bytes(&path).iter().map(|&byte| if byte == b'\\' { b'/' } else { byte });
    name_from_bytes(&bytes.collect::<Vec<_>>())
}

/// The absolute path with links resolved. It has the `\\?\` prefix only where that is necessary.
pub fn canonicalize(path: &Path) -> io::Result<PathBuf> {
    // Some RAM disks and virtual drives cannot tell a file's final path.
    let real = path.canonicalize().or_else(|_| path.metadata().and(std::path::absolute(path)))?;
    let usual = name_bytes(&real).strip_prefix(br"\\?\").map(name_from_bytes);
    let means_the_same =
        |usual: &OsString| std::path::absolute(usual).is_ok_and(|it| it.as_os_str() == usual);
    Ok(usual.filter(means_the_same).map_or(real, PathBuf::from))
}

#[derive(Clone, Copy)]
pub(super) enum Device {
    Pipe,
    Other,
}

/// The stream that `path` stands for, as `NUL` and `\\.\pipe\name` do.
pub(super) fn device_named(path: &Path) -> Option<Device> {
    let path = std::path::absolute(path).ok()?;
    let Component::Prefix(prefix) = path.components().next()? else { return None };
    let Prefix::DeviceNS(name) = prefix.kind() else { return None };
    match &*name.to_str()?.to_ascii_uppercase() {
        "PIPE" => Some(Device::Pipe),
        "NUL" | "CON" | "CONIN$" | "CONOUT$" => Some(Device::Other),
        _ => None,
    }
}
