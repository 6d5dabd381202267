//! Refuses names that cannot exist on Windows, which the stub would refuse on a user's machine.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;

use pack_core::format::windows_names::refusal;

use super::tree::{ROOT, Tree};
use crate::error::{Error, Result, Term, quoted, text};
use crate::host;

pub fn check(tree: &Tree) -> Result<()> {
    let mut seen = HashMap::new();
    for (number, node) in tree.numbered().filter(|(_, node)| !node.name.is_empty()) {
        let refuse = |why: &str| Error::cannot("pack", &tree.source(number), why);
        let hint = || text!["rename it, or leave it out with ", Term::Exclude];
        match refusal(host::name_bytes(&*node.name)) {
            Some(why) if number == ROOT => {
                let error = Error::new(format!(
                    "cannot name the archive's directory {}: {why}",
                    quoted(&node.name)
                ));
                return Err(error.hint(text!["give another with ", Term::Name]));
            }
            Some(why) => return Err(refuse(why).hint(hint())),
            None => {}
        }
        if let Some(other) = seen.insert((node.depth, node.parent, folded(&node.name)), number) {
            let why = format!("on Windows it is the same as {}", quoted(tree.path(other)));
            return Err(refuse(&why).hint(hint()));
        }
    }
    Ok(())
}

/// Whether some directory has two names that a file system such as FAT would take for one.
pub fn differ_only_in_case(tree: &Tree) -> bool {
    let mut seen = HashSet::new();
    !tree.nodes.iter().all(|node| seen.insert((node.depth, node.parent, folded(&node.name))))
}

/// Refuses a rename that changes only the case. On Windows, the old file would be in the way of the
/// new one.
pub fn check_renames(old: &Tree, new: &Tree) -> Result<()> {
    let paths =
        |tree: &Tree| tree.numbered().map(|(number, _)| tree.path(number)).collect::<Vec<_>>();
    let old: HashMap<_, _> =
        paths(old).into_iter().map(|path| (folded(path.as_os_str()), path)).collect();
    for path in paths(new) {
        if let Some(before) = old.get(&folded(path.as_os_str())).filter(|before| **before != path) {
            let why = format!("on Windows it is the same as the old release's {}", quoted(before));
            return Err(Error::cannot("pack", &path, why).hint("keep the old spelling"));
        }
    }
    Ok(())
}

/// A key that is equal for all names that Windows treats as the same. Windows compares names in
/// upper case, one UTF-16 unit at a time.
pub fn folded(name: &OsStr) -> String {
    let capital = |letter: char| match (letter.len_utf16(), letter.to_uppercase()) {
        (1, mut capitals) if capitals.len() == 1 => capitals.next().unwrap_or(letter),
        _ => letter,
    };
    name.to_string_lossy().chars().map(capital).collect()
}
