//! Warns of likely mistakes in an archive from `pack makeself`. makeself itself accepts all of them,
//! so none is an error.

use std::path::Path;

use pack_core::extract::Options;
use pack_core::format::section::{ByteStrings, Tag};

use crate::create::input::lookup::file_at;
use crate::create::input::{NodeKind, Tree};
use crate::create::settings::{Settings, is_in_archive};
use crate::encode::Observer;
use crate::error::{Warning, escaped, quoted};
use crate::host;

pub fn report(settings: &Settings, tree: &Tree, observer: &dyn Observer) {
    // A name with a variable in it is known only at run time.
    let script =
        ByteStrings::new(settings.get(Tag::Command)).next().filter(|word| !word.contains(&b'$'));
    if let Some(script) = script {
        let path = &host::name_from_bytes(script);
        if !script.contains(&b'/') && file_at(Path::new(path), tree).is_some() {
            let message = format!("{} will be looked up on the user's PATH", quoted(path));
            let hint = format!("for the packed one, write ./{}", escaped(path));
            observer.warn(Warning::new(message).hint(hint));
        } else if let Err(error) = is_in_archive(Path::new(path), tree) {
            observer.warn(format!("the archive {error}"));
        }
    }
    let label = String::from_utf8_lossy(settings.get(Tag::Label));
    if label.starts_with(['\u{201c}', '\u{2018}']) && !label.contains(['\u{201d}', '\u{2019}']) {
        let message =
            format!("the label is only {}, and the next word is the script", quoted(&*label));
        observer.warn(Warning::new(message).hint("a shell needs straight quotes, not curly ones"));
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
