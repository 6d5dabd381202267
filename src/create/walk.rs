//! Lists what goes into an archive, parents first and each directory by rising name.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::{Observer, Recipe};
use crate::format::limits;
use crate::message::{Message, Result, cannot};
use crate::output::Destination;
use crate::sys::Time;

pub enum NodeKind {
    Directory,
    File,
    Symlink(Box<OsStr>),
    /// Another name for the node of this number.
    HardLink(u32),
}

pub struct Node {
    pub name: Box<OsStr>,
    pub kind: NodeKind,
    pub size: u64,
    pub modified: Time,
    pub parent: u32,
    pub depth: u16,
    pub mode: u16,
    /// It takes less room on disk than its length.
    pub sparse: bool,
}

pub struct Tree {
    /// The first is the root.
    pub nodes: Vec<Node>,
    /// Where the nodes that the user named are on disk.
    sources: HashMap<u32, PathBuf>,
    /// SOURCE_DATE_EPOCH: no stored time is later.
    latest: Option<Time>,
}

/// A file's identity on this machine.
type Inode = (u64, u64);

/// A name that is yet to be added.
struct Pending {
    name: OsString,
    status: Metadata,
    parent: u32,
    /// For a name that the user gave.
    source: Option<PathBuf>,
}

struct Walker<'a> {
    recipe: &'a Recipe,
    destination: &'a Destination,
    observer: &'a dyn Observer,
    tree: Tree,
    /// The next is last. A list in place of recursion keeps depth off the stack and no directory
    /// open.
    pending: Vec<Pending>,
    linked: HashMap<Inode, u32>,
    ancestors: Vec<Inode>,
}

impl Tree {
    pub fn walk(
        recipe: &Recipe,
        destination: &Destination,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let tree =
            Self { nodes: Vec::new(), sources: HashMap::new(), latest: source_date_epoch()? };
        let mut walker = Walker {
            recipe,
            destination,
            observer,
            tree,
            pending: Vec::new(),
            linked: HashMap::new(),
            ancestors: Vec::new(),
        };
        walker.start()?;
        while let Some(next) = walker.pending.pop() {
            walker.add(next)?;
        }
        Ok(walker.tree)
    }

    /// Where a node is on disk.
    pub fn source(&self, number: u32) -> PathBuf {
        self.joined(number, |at| self.sources.get(&at).map(PathBuf::as_path))
    }

    /// A node's path within the archive.
    pub fn path(&self, number: u32) -> PathBuf {
        self.joined(number, |at| (at == 0).then_some(Path::new("")))
    }

    fn joined<'a>(&'a self, mut at: u32, base_of: impl Fn(u32) -> Option<&'a Path>) -> PathBuf {
        let mut names = Vec::new();
        loop {
            let node = &self.nodes[at as usize];
            if let Some(base) = (node.depth <= 1)
                .then(|| base_of(at))
                .flatten()
                .or((at == 0).then_some(Path::new("")))
            {
                return std::iter::once(base.as_os_str()).chain(names.into_iter().rev()).collect();
            }
            names.push(&*node.name);
            at = node.parent;
        }
    }

    pub fn stored_time(&self, node: &Node) -> Time {
        self.latest.map_or(node.modified, |latest| latest.min(node.modified))
    }
}

pub fn modified(status: &Metadata) -> Time {
    Time { seconds: status.mtime(), nanoseconds: status.mtime_nsec() }
}

fn source_date_epoch() -> Result<Option<Time>> {
    let Some(text) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    match text.to_str().and_then(|text| text.trim().parse().ok()) {
        Some(seconds) => Ok(Some(Time { seconds, nanoseconds: 0 })),
        None => Err(Message::new("SOURCE_DATE_EPOCH is \"%\", which is not a number of seconds")
            .name(text.as_encoded_bytes())),
    }
}

/// The name that an input is stored under: `.` and `..` have that of the directory they lead to.
pub fn base_name(input: &Path) -> OsString {
    let resolved = || Some(fs::canonicalize(input).ok()?.file_name()?.to_owned());
    input.file_name().map(OsStr::to_owned).or_else(resolved).unwrap_or_else(|| "root".into())
}

impl Walker<'_> {
    fn start(&mut self) -> Result<()> {
        for input in &self.recipe.inputs {
            // A link that the user names is followed, unless it leads nowhere.
            let status = fs::metadata(input)
                .or_else(|_| fs::symlink_metadata(input))
                .map_err(cannot("read", input))?;
            if self.destination.is(&status) {
                return Err(Message::new("cannot pack \"%\": it is also the output").path(input));
            }
            if self.recipe.inputs.len() == 1
                && !(status.is_dir() || status.is_file() || status.is_symlink())
            {
                return Err(
                    Message::new("cannot pack \"%\": it is not a file or a directory").path(input)
                );
            }
            self.pending.push(Pending {
                name: base_name(input),
                status,
                parent: 0,
                source: Some(input.clone()),
            });
        }
        self.pending.sort_by(|a, b| b.name.cmp(&a.name));
        if let Some([twin, _]) = self.pending.array_windows().find(|[a, b]| a.name == b.name) {
            return Err(Message::new("cannot pack two inputs that are both named \"%\"")
                .name(twin.name.as_encoded_bytes()));
        }
        if !matches!(&self.pending[..], [only] if only.status.is_dir()) {
            self.ancestors.push((0, 0));
            self.tree.nodes.push(Node {
                name: Box::default(),
                kind: NodeKind::Directory,
                size: 0,
                modified: Time::default(),
                parent: 0,
                depth: 0,
                mode: 0o755,
                sparse: false,
            });
            let named = std::mem::take(&mut self.pending).into_iter();
            self.pending =
                named.filter(|input| !self.is_excluded(0, &input.name, &input.status)).collect();
        }
        Ok(())
    }

    fn add(&mut self, Pending { name, status, parent, source }: Pending) -> Result<()> {
        let number = self.tree.nodes.len() as u32;
        let depth = self.tree.nodes.get(parent as usize).map_or(0, |parent| parent.depth + 1);
        self.tree.sources.extend(source.map(|source| (number, source)));
        self.tree.nodes.push(Node {
            name: name.into(),
            kind: NodeKind::File,
            size: 0,
            modified: modified(&status),
            parent,
            depth,
            mode: status.mode() as u16 & 0o7777,
            sparse: status.blocks() * 512 < status.len(),
        });
        let Some(kind) = self.kind_of(number, &status)? else {
            self.tree.nodes.pop();
            self.tree.sources.remove(&number);
            return Ok(());
        };
        let node = &mut self.tree.nodes[number as usize];
        node.size = if matches!(kind, NodeKind::File) { status.len() } else { 0 };
        node.kind = kind;
        let limit = match (node.size, node.name.len()) {
            _ if number as usize >= limits::ENTRIES => "an archive holds at most 4,194,304 entries",
            (size, _) if size > limits::FILE => "a file may be at most 1 PiB long",
            (_, length) if length > limits::NAME => "a name may be at most 255 bytes long",
            _ => return Ok(()),
        };
        Err(Message::new("cannot pack \"%\": %").path(&self.tree.source(number)).text(limit))
    }

    /// What the latest node is; nothing if it stays out. A directory's names become pending.
    fn kind_of(&mut self, number: u32, status: &Metadata) -> Result<Option<NodeKind>> {
        if self.destination.is(status) {
            return Ok(None);
        }
        let inode = (status.dev(), status.ino());
        if status.is_file() {
            let original = if status.nlink() > 1 {
                *self.linked.entry(inode).or_insert(number)
            } else {
                number
            };
            return Ok(Some(if original == number {
                NodeKind::File
            } else {
                NodeKind::HardLink(original)
            }));
        }
        let source = self.tree.source(number);
        let warn = |text| self.observer.warn(Message::new(text).path(&source));
        self.ancestors.truncate(self.tree.nodes[number as usize].depth.into());
        if status.is_dir() && !self.ancestors.contains(&inode) {
            self.ancestors.push(inode);
            self.list(number, &source)?;
            return Ok(Some(NodeKind::Directory));
        }
        match fs::read_link(&source) {
            Ok(target) if status.is_dir() || status.is_symlink() => {
                if self.recipe.follow {
                    warn("\"%\" leads nowhere or in a loop, and stays a symlink");
                }
                Ok(Some(NodeKind::Symlink(target.into_os_string().into())))
            }
            Err(error) if status.is_symlink() => Err(cannot("read", &source)(error)),
            _ => {
                warn(if status.is_dir() {
                    "skipping \"%\": it leads in a loop"
                } else {
                    "skipping \"%\": it is a socket, a FIFO or a device"
                });
                Ok(None)
            }
        }
    }

    fn is_excluded(&self, parent: u32, name: &OsStr, status: &Metadata) -> bool {
        let path = std::cell::LazyCell::new(|| self.tree.path(parent).join(name));
        self.recipe.exclude.iter().any(|pattern| pattern.matches(&path, status.is_dir()))
    }

    fn list(&mut self, parent: u32, directory: &Path) -> Result<()> {
        let first = self.pending.len();
        for child in fs::read_dir(directory).map_err(cannot("read", directory))? {
            let child = child.map_err(cannot("read", directory))?;
            let name = child.file_name();
            if directory.as_os_str().len() + 1 + name.len() > limits::PATH {
                return Err(Message::new(
                    "cannot pack \"%\": a path may be at most 4,095 bytes long",
                )
                .path(&child.path()));
            }
            let mut status =
                child.metadata().map_err(|error| cannot("read", &child.path())(error))?;
            if self.is_excluded(parent, &name, &status) {
                continue;
            }
            if status.is_symlink() && self.recipe.follow {
                match fs::metadata(child.path()) {
                    Ok(behind) if self.is_excluded(parent, &name, &behind) => continue,
                    Ok(behind) => status = behind,
                    Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
                        return Err(cannot("read", &child.path())(error));
                    }
                    Err(_) => {}
                }
            }
            self.pending.push(Pending { name, status, parent, source: None });
        }
        self.pending[first..].sort_unstable_by(|a, b| b.name.cmp(&a.name));
        Ok(())
    }
}
