//! Warns of the slips in an archive that behaves as makeself's do. makeself packs all of these, so
//! none is an error.

use std::path::Path;

use pack_core::extract::Options;
use pack_core::format::section::{Tag, Words};

use super::program::{file_at, is_in_archive};
use super::settings::Settings;
use super::tree::{NodeKind, Tree};
use crate::encode::Observer;
use crate::error::{escaped, quoted};
use crate::host;

pub fn report(settings: &Settings, tree: &Tree, observer: &dyn Observer) {
    // What the shell will expand cannot be looked for yet.
    let script = Words::new(settings.get(Tag::Command)).next().filter(|word| !word.contains(&b'$'));
    if let Some(script) = script {
        let path = &host::name_from_bytes(script);
        if !script.contains(&b'/') && file_at(Path::new(path), tree).is_some() {
            let hint = format!("hint: for the packed one, write ./{}", escaped(path));
            observer.warn(format!("{} will be looked up on the user's PATH\n{hint}", quoted(path)));
        } else if let Err(error) = is_in_archive(Path::new(path), tree) {
            observer.warn(format!("the archive {error}"));
        }
    }
    for (number, node) in tree.numbered() {
        if matches!(node.kind, NodeKind::File) && node.mode & Options::SETUID_AND_SETGID != 0 {
            let name = quoted(tree.path(number));
            observer.warn(format!(
                "{name} is setuid or setgid, and will belong to whoever extracts it"
            ));
        }
    }
}
