//! Warns of the entries whose own modes defeat `--readable`.

use pack_core::format::section::Tag;

use super::settings::Settings;
use super::tree::{Node, NodeKind, Tree};
use crate::encode::Observer;
use crate::error::quoted;

pub fn report(settings: &Settings, tree: &Tree, observer: &dyn Observer) {
    if !settings.has(Tag::Readable) {
        return;
    }
    // The archive itself gives the root its mode.
    let mut closed = tree.numbered().skip(1).filter(|(_, node)| is_closed(node));
    let Some((first, _)) = closed.next() else { return };
    let more = match closed.count() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    observer.warn(format!(
        "other users cannot use {}{more}, since modes are kept\n\
         hint: run chmod -R go+rX on the files first",
        quoted(tree.path(first))
    ));
}

/// Whether others may not read it, or may not run or enter it as its owner may.
fn is_closed(node: &Node) -> bool {
    const OWNER_MAY_RUN: u16 = 0o100;
    let needed = if node.mode & OWNER_MAY_RUN == 0 { 0o004 } else { 0o005 };
    matches!(node.kind, NodeKind::File | NodeKind::Directory) && node.mode & needed != needed
}
