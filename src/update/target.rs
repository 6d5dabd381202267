//! An update's default target: the directory that the old release extracts to. An index can store
//! only one name for it, so some places cannot be the default.

use pack_core::extract::Archive;
use pack_core::format::index::{ROOT, is_component};
use pack_core::format::makeself::{Makeself, MakeselfFlag};
use pack_core::format::section::Tag;

use crate::error::{Warning, quoted};
use crate::host;

/// With one of these, a makeself-compatible archive has the shell expand its target.
const EXPANDED: &[u8] = b"$`\\\"";

pub struct DefaultTarget {
    /// Empty for the current directory.
    pub name: Vec<u8>,
    /// Where the old release extracts to, in words, if that is not `name`.
    elsewhere: Option<String>,
}

impl DefaultTarget {
    pub fn named(name: &[u8]) -> Self {
        Self { name: name.into(), elsewhere: None }
    }

    pub fn of(archive: &Archive) -> Self {
        let (sections, root) = (&archive.index.sections, archive.index.entries[ROOT].name);
        let (target, is_temporary) = if sections.has(Tag::Makeself) {
            let Makeself { target, flags, .. } = Makeself::of(sections);
            (Self::for_path(target, root), !flags.has(MakeselfFlag::Keep))
        } else {
            (Self::named(root), sections.has(Tag::Command))
        };
        if sections.has(Tag::CacheName) {
            Self { elsewhere: Some("a cache".into()), ..target }
        } else if is_temporary {
            Self { elsewhere: Some("a temporary directory".into()), ..target }
        } else {
            target
        }
    }

    /// For a longer path, the default is its last name, which is right in the parent directory.
    fn for_path(path: &[u8], fallback: &[u8]) -> Self {
        let names = path.split(|&byte| byte == b'/').filter(|name| !matches!(name, [] | [b'.']));
        let is_plain =
            |name: &[u8]| is_component(name) && !name.iter().any(|it| EXPANDED.contains(it));
        let is_relative = !path.starts_with(b"/");
        let name = match names.collect::<Vec<_>>()[..] {
            [] if is_relative => return Self::named(b""),
            [name] if is_relative && is_plain(name) => return Self::named(name),
            [.., name] if is_plain(name) => name,
            _ => fallback,
        };
        Self { name: name.into(), elsewhere: Some(quoted(host::name_from_bytes(path)).to_string()) }
    }

    pub fn warning(&self) -> Option<Warning> {
        let place = self.elsewhere.as_ref()?;
        let name =
            quoted(host::name_from_bytes(if self.name.is_empty() { b"." } else { &self.name }));
        let message = format!(
            "the update's default target is {name}, but the old release extracts to {place}"
        );
        Some(Warning::new(message).hint("tell its users to run it with --target DIR"))
    }
}
