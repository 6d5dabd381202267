//! The files, directories and links that go into an archive, without their contents.
//!
//! A [`Tree`] is a flat list in the order of the index, and a node is identified by its number there.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use pack_core::time::Time;

use crate::create::options::Times;
use crate::error::quoted;
use crate::files::Overlay;
use crate::host;

/// The number of the root, which is its own parent.
pub const ROOT: u32 = 0;

#[derive(Clone)]
pub enum NodeKind {
    Directory,
    File,
    Symlink(Box<OsStr>),
    /// Another name for the node with this number.
    HardLink(u32),
}

#[derive(Clone)]
pub struct Node {
    pub name: Box<OsStr>,
    pub kind: NodeKind,
    /// A file's length; 0 for every other kind.
    pub size: u64,
    pub modified: Time,
    pub parent: u32,
    pub depth: u16,
    pub mode: u16,
    /// The file has holes: it takes less room on disk than its length.
    pub sparse: bool,
}

pub struct Tree {
    /// Parents come first, and each directory's children are sorted by name.
    pub nodes: Vec<Node>,
    /// The paths on disk of the nodes that the user named, which are the root or its children, and
    /// of bundled libraries.
    pub inputs: HashMap<u32, PathBuf>,
    /// Changes to make to files as they are read. Such a node's `size` is the size after the
    /// change.
    pub overlays: HashMap<u32, Overlay>,
    pub times: Times,
}

impl Tree {
    pub fn node(&self, number: u32) -> &Node {
        &self.nodes[number as usize]
    }

    /// Each node with its number.
    pub fn numbered(&self) -> impl Iterator<Item = (u32, &Node)> {
        (0..).zip(&self.nodes)
    }

    /// The node that holds a file's bytes: for a hard link, the file's first name.
    pub fn original(&self, number: u32) -> u32 {
        if let NodeKind::HardLink(original) = self.node(number).kind { original } else { number }
    }

    /// Where a node is on disk.
    pub fn source(&self, number: u32) -> PathBuf {
        let parts = self.components_of(number, |ancestor| {
            // Testing the depth first saves the lookup for most nodes.
            let may_be_input = ancestor == number || self.node(ancestor).depth <= 1;
            if may_be_input { self.inputs.get(&ancestor).map(PathBuf::as_path) } else { None }
        });
        parts.into_iter().collect()
    }

    /// A node's path within the archive, with `/` between its names on any system.
    pub fn path(&self, number: u32) -> PathBuf {
        self.components_of(number, |_| None).join(OsStr::new("/")).into()
    }

    /// The path within the archive of `name` in the directory `parent`.
    pub fn path_in(&self, parent: u32, name: &OsStr) -> PathBuf {
        let mut names = self.components_of(parent, |_| None);
        names.push(name);
        names.join(OsStr::new("/")).into()
    }

    /// The components of a node's path. They start at the nearest ancestor for which `base_of`
    /// gives a path, or else at the root.
    fn components_of<'a>(
        &'a self,
        mut at: u32,
        base_of: impl Fn(u32) -> Option<&'a Path>,
    ) -> Vec<&'a OsStr> {
        let mut parts: Vec<&OsStr> = Vec::new();
        loop {
            if let Some(base) = base_of(at) {
                parts.push(base.as_os_str());
                break;
            }
            if at == ROOT {
                break;
            }
            parts.push(&self.node(at).name);
            at = self.node(at).parent;
        }
        parts.reverse();
        parts
    }

    /// A hint for a `pattern` that starts with an input's path on disk, and not with its path in the
    /// archive.
    pub fn hint_for_pattern(&self, pattern: &str) -> Option<String> {
        let without_dot = |path: &Path| path.strip_prefix(".").unwrap_or(path).to_owned();
        let given = without_dot(Path::new(pattern));
        let meant = self
            .inputs
            .iter()
            .filter(|(number, _)| self.node(**number).depth <= 1)
            .filter_map(|(&number, input)| {
                let spellings = [
                    Some(without_dot(input)),
                    std::path::absolute(input).ok(),
                    input.canonicalize().ok(),
                    input.file_name().map(PathBuf::from),
                ];
                let mut starts = spellings.iter().flatten().filter(|it| !it.as_os_str().is_empty());
                let rest = starts.find_map(|start| given.strip_prefix(start).ok())?;
                let meant: PathBuf = self.path(number).iter().chain(rest).collect();
                (meant != given && !meant.as_os_str().is_empty())
                    .then(|| Path::new("/").join(meant))
            });
        meant.min().map(|meant| {
            format!(
                "a pattern's path starts at the archive's root; write {}",
                quoted(host::with_slashes(meant))
            )
        })
    }

    /// Removes the nodes that are not `kept`, from a tree that has no inputs and no overlays. If a
    /// file loses its first name, its next name becomes the first.
    ///
    /// Returns, for each remaining node, the earlier number of the node that had its bytes.
    pub fn retain(&mut self, kept: &[bool]) -> Vec<u32> {
        let earlier = std::mem::take(&mut self.nodes);
        let mut new_numbers = vec![None; earlier.len()];
        let mut sources = Vec::new();
        for (number, node) in (0..).zip(&earlier).filter(|&(number, _)| kept[number as usize]) {
            let source = if let NodeKind::HardLink(first) = node.kind { first } else { number };
            let parent = new_numbers[node.parent as usize].unwrap_or(ROOT);
            let mut moved = Node { parent, ..node.clone() };
            if let Some(first) = new_numbers[source as usize] {
                moved.kind = NodeKind::HardLink(first);
                sources.push(number);
            } else {
                let Node { ref kind, size, mode, modified, .. } = earlier[source as usize];
                moved = Node { kind: kind.clone(), size, mode, modified, ..moved };
                new_numbers[source as usize] = Some(self.nodes.len() as u32);
                sources.push(source);
            }
            self.nodes.push(moved);
        }
        sources
    }

    /// The modification time that the archive gives a node.
    pub fn stored_time(&self, node: &Node) -> Time {
        self.times.stored(node.modified)
    }
}
