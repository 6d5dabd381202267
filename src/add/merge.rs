//! Merges the tree of the inputs into the entries of an archive.
//!
//! Both lists have parents first and each directory sorted by name, so one pass merges them. Where
//! both have the same path, an old directory stays, and any other old entry is replaced.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::path::Path;

use pack_core::format::index::{Entry, EntryKind, Index};
use pack_core::format::limits;

use crate::create::input::{Node, NodeKind, ROOT, Tree};
use crate::error::{Error, Result};
use crate::host;

pub struct Merged {
    /// Only its new nodes have a source on disk.
    pub tree: Tree,
    /// For each node that is not new, the old entry that has its bytes.
    pub old_entries: Vec<Option<u32>>,
    /// The old entries that were replaced.
    pub replaced: Vec<u32>,
}

struct Merger<'a> {
    index: &'a Index<'a>,
    merged: Merged,
    /// The latest node, and the directories above it, by depth.
    ancestors: Vec<u32>,
    /// For each old file, the node of its first name that was not replaced.
    first_names: HashMap<u32, u32>,
    /// For each node of the inputs, its number in the merged tree.
    new_numbers: Vec<u32>,
}

pub fn merge(index: &Index, added: Tree) -> Result<Merged> {
    check_names(index)?;
    let tree = Tree {
        nodes: Vec::new(),
        inputs: HashMap::new(),
        overlays: HashMap::new(),
        times: added.times,
    };
    let mut merger = Merger {
        index,
        merged: Merged { tree, old_entries: Vec::new(), replaced: Vec::new() },
        ancestors: Vec::new(),
        first_names: HashMap::new(),
        new_numbers: Vec::new(),
    };
    let mut old = index.entries.iter().peekable();
    for node in added.nodes {
        while let Some(entry) = old.next_if(|entry| order(entry, &node).is_lt()) {
            merger.keep(entry);
        }
        match old.next_if(|entry| order(entry, &node).is_eq()) {
            Some(entry) => merger.resolve_conflict(entry, node)?,
            None => merger.take(node),
        }
    }
    old.for_each(|entry| merger.keep(entry));

    let Merger { mut merged, new_numbers, .. } = merger;
    if merged.tree.nodes.len() > limits::ENTRIES {
        return Err(Error::new("cannot add so many: an archive holds at most 4,194,304 entries"));
    }
    let inputs = added.inputs.into_iter();
    merged.tree.inputs = inputs.map(|(node, path)| (new_numbers[node as usize], path)).collect();
    Ok(merged)
}

/// Refuses an archive with a name that this system's strings cannot hold unchanged.
fn check_names(index: &Index) -> Result<()> {
    let survives = |name| host::name_bytes(&host::name_from_bytes(name)) == name;
    match index.entries.iter().find(|entry| !survives(entry.name) || !survives(entry.target)) {
        None => Ok(()),
        Some(entry) => {
            let path = host::name_from_bytes(&index.path(entry));
            let error = Error::cannot("keep", Path::new(&path), "its name is not UTF-8");
            Err(error.hint("add to this archive on Linux"))
        }
    }
}

/// Whether the next old entry or the next new node comes first. The parents of both are ancestors
/// of the latest merged node. So the deeper of the two comes first, and at equal depth they share a
/// directory.
fn order(entry: &Entry, node: &Node) -> Ordering {
    match node.depth.cmp(&entry.depth) {
        // The two roots are merged, whatever their names.
        Ordering::Equal if node.depth > 0 => entry.name.cmp(host::name_bytes(&node.name)),
        by_depth => by_depth,
    }
}

impl Merger<'_> {
    /// Decides between an old entry and a new node that have the same path.
    fn resolve_conflict(&mut self, entry: &Entry, node: Node) -> Result<()> {
        let why = match (entry.kind, &node.kind) {
            (EntryKind::Directory, NodeKind::Directory) => {
                self.new_numbers.push(self.next_number());
                self.keep(entry);
                return Ok(());
            }
            (EntryKind::Directory, _) => "it is a directory in the archive, and the new one is not",
            (EntryKind::Symlink, NodeKind::Directory) => {
                "it is a symlink in the archive, and the new one is a directory"
            }
            (_, NodeKind::Directory) => {
                "it is a file in the archive, and the new one is a directory"
            }
            _ => {
                self.merged.replaced.push(entry.number);
                self.take(node);
                return Ok(());
            }
        };
        let path = host::name_from_bytes(&self.index.path(entry));
        Err(Error::cannot("replace", Path::new(&path), why)
            .hint("give it another name, or extract the archive and pack it afresh"))
    }

    fn keep(&mut self, entry: &Entry) {
        let number = self.next_number();
        let kind = match entry.kind {
            EntryKind::Directory => NodeKind::Directory,
            EntryKind::Symlink => NodeKind::Symlink(host::name_from_bytes(entry.target).into()),
            // If a file's first name is replaced, its next one inherits the bytes.
            _ => match *self.first_names.entry(entry.original).or_insert(number) {
                first if first == number => NodeKind::File,
                first => NodeKind::HardLink(first),
            },
        };
        let original = self.index.entry(entry.original);
        let node = Node {
            name: host::name_from_bytes(entry.name).into(),
            size: if matches!(kind, NodeKind::File) { entry.size } else { 0 },
            kind,
            modified: original.modified,
            parent: ROOT,
            depth: entry.depth,
            mode: original.mode,
            sparse: false,
        };
        self.push(node, Some(entry.original));
    }

    fn take(&mut self, mut node: Node) {
        if let NodeKind::HardLink(original) = &mut node.kind {
            *original = self.new_numbers[*original as usize];
        }
        self.new_numbers.push(self.next_number());
        self.push(node, None);
    }

    /// Appends a node, and gives it the parent that its depth implies.
    fn push(&mut self, node: Node, old_entry: Option<u32>) {
        self.ancestors.truncate(node.depth.into());
        let parent = self.ancestors.last().copied().unwrap_or(ROOT);
        self.ancestors.push(self.next_number());
        self.merged.tree.nodes.push(Node { parent, ..node });
        self.merged.old_entries.push(old_entry);
    }

    fn next_number(&self) -> u32 {
        self.merged.tree.nodes.len() as u32
    }
}
