//! Warns of files whose modes keep other users out, in spite of `--readable`.

use pack_core::format::section::Tag;

use crate::create::input::{Node, NodeKind, Tree};
use crate::create::settings::Settings;
use crate::encode::Observer;
use crate::error::{Warning, quoted};

pub fn report(settings: &Settings, tree: &Tree, observer: &dyn Observer) {
    if !settings.has(Tag::Readable) {
        return;
    }
    // The archive itself gives the root its mode.
    let mut unreadable = tree.numbered().skip(1).filter(|(_, node)| is_unreadable(node));
    let Some((first, _)) = unreadable.next() else { return };
    let more = match unreadable.count() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    let message =
        format!("other users cannot use {}{more}, since modes are kept", quoted(tree.path(first)));
    observer.warn(Warning::new(message).hint("run chmod -R go+rX on the files first"));
}

/// Whether other users cannot read the node, or cannot execute it although its owner can.
fn is_unreadable(node: &Node) -> bool {
    const OWNER_EXECUTE: u16 = 0o100;
    let needed = if node.mode & OWNER_EXECUTE == 0 { 0o004 } else { 0o005 };
    matches!(node.kind, NodeKind::File | NodeKind::Directory) && node.mode & needed != needed
}
