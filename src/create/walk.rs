//! Lists what goes into an archive, depth first and each directory by rising name.
//!
//! One directory as the input becomes the archive's root. Any other inputs become the children of
//! a root that is made up for them.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Component, Path, PathBuf};

use pack_core::format::limits;
use pack_core::time::Time;

use super::exclude::Exclusions;
use super::recipe::{Recipe, Times};
use super::tree::{Node, NodeKind, ROOT, Tree};
use crate::encode::Observer;
use crate::error::{Error, Result, cannot, quoted};
use crate::files::Destination;
use crate::host::{self, FileId, Metadata};

/// The stored mode of a root that is made up.
const MADE_UP_ROOT_MODE: u16 = 0o755;

/// A name that is yet to be added.
struct Pending {
    name: OsString,
    metadata: Metadata,
    parent: u32,
    /// For a name that the user gave.
    source: Option<PathBuf>,
}

struct Walker<'a> {
    recipe: &'a Recipe,
    destination: &'a Destination,
    observer: &'a dyn Observer,
    exclusions: Exclusions<'a>,
    tree: Tree,
    /// The next is last. A list in place of recursion keeps depth off the stack and no directory
    /// open.
    pending: Vec<Pending>,
    /// The first node of each file that has several names.
    linked: HashMap<FileId, u32>,
    /// The directories above the latest node, by depth, to notice loops. A made-up root is `None`.
    ancestors: Vec<Option<FileId>>,
    /// The directories that something was left out of.
    thinned: HashSet<u32>,
}

pub fn walk(recipe: &Recipe, destination: &Destination, observer: &dyn Observer) -> Result<Tree> {
    let times = Times { latest: recipe.times.latest.or(source_date_epoch()?), ..recipe.times };
    let mut walker = Walker {
        recipe,
        destination,
        observer,
        exclusions: Exclusions::new(recipe, observer)?,
        tree: Tree { nodes: Vec::new(), inputs: HashMap::new(), overlays: HashMap::new(), times },
        pending: Vec::new(),
        linked: HashMap::new(),
        ancestors: Vec::new(),
        thinned: HashSet::new(),
    };
    walker.queue_inputs()?;
    if !matches!(&walker.pending[..], [only] if only.metadata.is_dir()) {
        walker.make_up_root()?;
    }
    while let Some(next) = walker.pending.pop() {
        walker.prune_below(next.parent);
        walker.add(next)?;
    }
    walker.prune_below(ROOT);
    if let Some(name) = &recipe.name {
        walker.tree.nodes[ROOT as usize].name = name.as_os_str().into();
    }
    walker.exclusions.report(&walker.tree);
    Ok(walker.tree)
}

pub fn source_date_epoch() -> Result<Option<Time>> {
    let Some(text) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    match text.to_str().and_then(|text| text.trim().parse().ok()) {
        Some(seconds) => Ok(Some(Time { seconds, nanoseconds: 0 })),
        None => Err(Error::new(format!(
            "SOURCE_DATE_EPOCH is {}, which is not a number of seconds",
            quoted(&text)
        ))),
    }
}

/// The name that an input is stored under: `.` and `..` have that of the directory they lead to.
pub fn base_name(input: &Path) -> OsString {
    let resolved = || Some(host::canonicalize(input).ok()?.file_name()?.to_owned());
    input.file_name().map(OsStr::to_owned).or_else(resolved).unwrap_or_else(|| "root".into())
}

/// The limit of the format that a node goes past, if any.
fn limit_passed(number: u32, node: &Node) -> Option<&'static str> {
    if number as usize >= limits::ENTRIES {
        Some("an archive holds at most 4,194,304 entries")
    } else if node.size > limits::FILE {
        Some("a file may be at most 1 PiB long")
    } else if node.name.len() > limits::NAME {
        Some("a name may be at most 255 bytes long")
    } else {
        None
    }
}

impl Walker<'_> {
    fn queue_inputs(&mut self) -> Result<()> {
        for input in &self.recipe.inputs {
            // A link that the user names is followed, unless it leads nowhere.
            let metadata = host::metadata(input)
                .or_else(|_| host::symlink_metadata(input))
                .map_err(cannot("read", input))?;
            if self.destination.is(&metadata) {
                return Err(Error::cannot("pack", input, "it is also the output"));
            }
            if self.recipe.inputs.len() == 1
                && !(metadata.is_dir() || metadata.is_file() || metadata.is_symlink())
            {
                return Err(Error::cannot("pack", input, "it is not a file or a directory"));
            }
            self.pending.push(Pending {
                name: base_name(input),
                metadata,
                parent: ROOT,
                source: Some(input.clone()),
            });
        }
        self.pending.sort_by(|a, b| b.name.cmp(&a.name));
        if let Some([twin, _]) = self.pending.array_windows().find(|[a, b]| a.name == b.name) {
            let name = quoted(&twin.name);
            return Err(Error::new(format!("cannot pack two inputs that are both named {name}")));
        }
        Ok(())
    }

    fn make_up_root(&mut self) -> Result<()> {
        self.ancestors.push(None);
        self.tree.nodes.push(Node {
            name: Box::default(),
            kind: NodeKind::Directory,
            size: 0,
            modified: Time::default(),
            parent: ROOT,
            depth: 0,
            mode: MADE_UP_ROOT_MODE,
            sparse: false,
        });
        for input in std::mem::take(&mut self.pending) {
            let source = input.source.as_deref().unwrap_or(Path::new(""));
            if !self.is_excluded(ROOT, &input.name, &input.metadata)
                && !self.exclusions.git_covers_input(source, input.metadata.is_dir())?
            {
                self.pending.push(input);
            }
        }
        // With a name it is extracted as a directory, which should not date from 1970.
        if self.recipe.name.is_some() {
            let times = self.pending.iter().map(|input| host::modified(&input.metadata));
            self.tree.nodes[ROOT as usize].modified = times.max().unwrap_or_default();
        }
        Ok(())
    }

    fn add(&mut self, Pending { name, metadata, parent, source }: Pending) -> Result<()> {
        let number = self.tree.nodes.len() as u32;
        let depth = self.tree.nodes.get(parent as usize).map_or(0, |parent| parent.depth + 1);
        self.tree.inputs.extend(source.map(|source| (number, source)));
        self.tree.nodes.push(Node {
            name: name.into(),
            kind: NodeKind::File,
            size: 0,
            modified: host::modified(&metadata),
            parent,
            depth,
            mode: host::stored_mode(&metadata),
            sparse: host::size_on_disk(&metadata) < metadata.len(),
        });
        let Some(kind) = self.kind_of(number, &metadata)? else {
            self.tree.nodes.pop();
            self.tree.inputs.remove(&number);
            return Ok(());
        };
        let node = &mut self.tree.nodes[number as usize];
        node.size = if matches!(kind, NodeKind::File) { metadata.len() } else { 0 };
        node.kind = kind;
        match limit_passed(number, node) {
            Some(limit) => Err(Error::cannot("pack", &self.tree.source(number), limit)),
            None => Ok(()),
        }
    }

    /// What the latest node is; nothing if it stays out. A directory's names become pending.
    fn kind_of(&mut self, number: u32, metadata: &Metadata) -> Result<Option<NodeKind>> {
        if self.destination.is(metadata) {
            return Ok(None);
        }
        let id = FileId::of(metadata);
        if metadata.is_file() {
            let shared = id.filter(|_| host::has_other_names(metadata));
            let original = shared.map_or(number, |id| *self.linked.entry(id).or_insert(number));
            return Ok(Some(if original == number {
                NodeKind::File
            } else {
                NodeKind::HardLink(original)
            }));
        }
        let source = self.tree.source(number);
        self.ancestors.truncate(self.tree.node(number).depth.into());
        if metadata.is_dir() && (id.is_none() || !self.ancestors.contains(&id)) {
            self.ancestors.push(id);
            self.queue_children(number, &source)?;
            return Ok(Some(NodeKind::Directory));
        }
        // A directory gets here only if it is its own ancestor.
        let name = quoted(&source);
        match fs::read_link(&source) {
            Ok(target) if metadata.is_dir() || metadata.is_symlink() => {
                if self.recipe.follows_symlinks() {
                    let warning = format!("{name} leads nowhere or in a loop, and stays a symlink");
                    self.observer.warn(warning);
                } else if matches!(target.components().next(), Some(Component::Prefix(_))) {
                    self.observer.warn(format!(
                        "{name} leads to a drive, which Linux does not have\n\
                         hint: pass --follow to store what it leads to"
                    ));
                }
                Ok(Some(NodeKind::Symlink(host::with_slashes(target).into())))
            }
            Err(error) if metadata.is_symlink() => Err(cannot("read", &source)(error)),
            _ => {
                let why = if metadata.is_dir() {
                    "it leads in a loop"
                } else {
                    "it is a socket, a FIFO or a device"
                };
                self.observer.warn(format!("skipping {name}: {why}"));
                Ok(None)
            }
        }
    }

    fn is_excluded(&mut self, parent: u32, name: &OsStr, metadata: &Metadata) -> bool {
        let is_excluded = self.exclusions.cover(&self.tree, parent, name, metadata.is_dir());
        if is_excluded && self.recipe.prunes {
            self.thinned.insert(parent);
        }
        is_excluded
    }

    /// Drops the latest directories after `parent`, if all that they held was left out.
    fn prune_below(&mut self, parent: u32) {
        while let Some(last) = (self.tree.nodes.len() as u32).checked_sub(1)
            && last > parent
            && self.thinned.remove(&last)
        {
            self.thinned.extend(self.tree.nodes.pop().map(|emptied| emptied.parent));
        }
    }

    fn queue_children(&mut self, parent: u32, directory: &Path) -> Result<()> {
        self.exclusions.enter(&self.tree, parent)?;
        let first = self.pending.len();
        for child in fs::read_dir(directory).map_err(cannot("read", directory))? {
            let child = child.map_err(cannot("read", directory))?;
            let name = child.file_name();
            if directory.as_os_str().len() + 1 + name.len() > limits::PATH {
                let limit = "a path may be at most 4,095 bytes long";
                return Err(Error::cannot("pack", &child.path(), limit));
            }
            let mut metadata = host::entry_metadata(&child)
                .map_err(|error| cannot("read", &child.path())(error))?;
            if self.is_excluded(parent, &name, &metadata) {
                continue;
            }
            if metadata.is_symlink() && self.recipe.follows_symlinks() {
                match host::metadata(&child.path()) {
                    Ok(followed) if self.is_excluded(parent, &name, &followed) => continue,
                    Ok(followed) => metadata = followed,
                    Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
                        return Err(cannot("read", &child.path())(error));
                    }
                    Err(_) => {}
                }
            }
            self.pending.push(Pending { name, metadata, parent, source: None });
        }
        self.pending[first..].sort_unstable_by(|a, b| b.name.cmp(&a.name));
        Ok(())
    }
}
