//! Lists what goes into an archive, depth first, with each directory sorted by name.
//!
//! If the input is one directory, that becomes the archive's root. Otherwise the inputs become the
//! children of a synthetic root.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Component, Path, PathBuf};

use pack_core::format::limits;
use pack_core::time::Time;

use super::exclude::{Exclusions, Patterns};
use super::tree::{Node, NodeKind, ROOT, Tree};
use crate::create::options::{Input, Times, WalkRules};
use crate::encode::Observer;
use crate::error::{Error, Result, Term, Text, Warning, cannot, quoted, text};
use crate::files::Destination;
use crate::host::{self, FileId, Metadata};
use crate::stubs::Os;

/// The stored mode of a synthetic root.
const SYNTHETIC_ROOT_MODE: u16 = 0o755;

/// A name that is yet to be added.
struct Pending {
    name: OsString,
    metadata: Metadata,
    parent: u32,
    /// The path on disk, if the user named this input.
    source: Option<PathBuf>,
}

struct Walker<'a> {
    input: &'a Input,
    follows_symlinks: bool,
    destination: &'a Destination,
    /// A killed run may have left its output under this name.
    temporary_name: OsString,
    observer: &'a dyn Observer,
    exclusions: Exclusions<'a>,
    tree: Tree,
    /// A stack. Unlike recursion, it needs no call stack and no open directory for each level.
    pending: Vec<Pending>,
    /// The first node of each file that has several names.
    linked: HashMap<FileId, u32>,
    /// The ancestors of the latest node, by depth, to detect loops. A synthetic root is `None`.
    ancestors: Vec<Option<FileId>>,
    /// The directories in which something was excluded.
    with_exclusions: HashSet<u32>,
}

pub fn walk(
    input: &Input,
    patterns: &Patterns,
    rules: WalkRules,
    destination: &Destination,
    observer: &dyn Observer,
) -> Result<Tree> {
    let times = Times { latest: input.times.latest.or(source_date_epoch()?), ..input.times };
    let mut walker = Walker {
        input,
        // Most users of Windows are not allowed to make symlinks.
        follows_symlinks: input.selection.follow || rules.os == Os::Windows,
        destination,
        temporary_name: destination.temporary_name(),
        observer,
        exclusions: Exclusions::new(&input.selection, patterns, observer),
        tree: Tree { nodes: Vec::new(), inputs: HashMap::new(), overlays: HashMap::new(), times },
        pending: Vec::new(),
        linked: HashMap::new(),
        ancestors: Vec::new(),
        with_exclusions: HashSet::new(),
    };
    walker.queue_inputs()?;
    if !matches!(&walker.pending[..], [only] if only.metadata.is_dir()) {
        walker.add_synthetic_root()?;
    }
    while let Some(next) = walker.pending.pop() {
        walker.prune_below(next.parent);
        walker.add(next)?;
    }
    walker.prune_below(ROOT);
    if let Some(name) = &input.name {
        walker.tree.nodes[ROOT as usize].name = name.as_os_str().into();
    }
    walker.exclusions.report(&walker.tree, rules.is_addition);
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

/// The name that an input is stored under. For `.` and `..` it is the name of that directory.
pub fn base_name(input: &Path) -> OsString {
    let resolved = || Some(host::canonicalize(input).ok()?.file_name()?.to_owned());
    input.file_name().map(OsStr::to_owned).or_else(resolved).unwrap_or_else(|| "root".into())
}

/// The limit of the format that a node exceeds, if any.
fn exceeded_limit(number: u32, node: &Node) -> Option<&'static str> {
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
        for input in &self.input.paths {
            // A symlink that the user names is followed, unless it is dangling.
            let metadata = host::metadata(input)
                .or_else(|_| host::symlink_metadata(input))
                .map_err(cannot("read", input))?;
            if self.destination.is(&metadata) {
                return Err(Error::cannot("pack", input, "it is also the output"));
            }
            if self.input.paths.len() == 1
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
        if let Some([duplicate, _]) = self.pending.array_windows().find(|[a, b]| a.name == b.name) {
            let name = quoted(&duplicate.name);
            return Err(Error::new(format!("cannot pack two inputs that are both named {name}")));
        }
        Ok(())
    }

    fn add_synthetic_root(&mut self) -> Result<()> {
        self.ancestors.push(None);
        self.tree.nodes.push(Node {
            name: Box::default(),
            kind: NodeKind::Directory,
            size: 0,
            modified: Time::default(),
            parent: ROOT,
            depth: 0,
            mode: SYNTHETIC_ROOT_MODE,
            sparse: false,
        });
        for input in std::mem::take(&mut self.pending) {
            let source = input.source.as_deref().unwrap_or(Path::new(""));
            if !self.is_excluded(ROOT, &input.name, &input.metadata)
                && !self.exclusions.git_ignores_input(source, input.metadata.is_dir())?
            {
                self.pending.push(input);
            }
        }
        // A root with a name is extracted as a directory, which should not date from 1970.
        if self.input.name.is_some() {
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
        match exceeded_limit(number, node) {
            Some(limit) => Err(Error::cannot("pack", &self.tree.source(number), limit)),
            None => Ok(()),
        }
    }

    /// The kind of the latest node, or `None` if it is left out. A directory's children become
    /// pending.
    fn kind_of(&mut self, number: u32, metadata: &Metadata) -> Result<Option<NodeKind>> {
        if self.destination.is(metadata) || *self.tree.node(number).name == *self.temporary_name {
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
                if self.follows_symlinks {
                    let warning = format!("{name} leads nowhere or in a loop, and stays a symlink");
                    self.observer.warn(warning);
                } else if matches!(target.components().next(), Some(Component::Prefix(_))) {
                    self.observer.warn(
                        Warning::new(format!("{name} leads to a drive, which Linux does not have"))
                            .hint(text![Text::pass(Term::Follow), " to store what it leads to"]),
                    );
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
        let is_excluded = self.exclusions.excludes(&self.tree, parent, name, metadata.is_dir());
        if is_excluded && self.input.prunes {
            self.with_exclusions.insert(parent);
        }
        is_excluded
    }

    /// Removes the latest directories below `parent`, if everything in them was excluded.
    fn prune_below(&mut self, parent: u32) {
        while let Some(last) = (self.tree.nodes.len() as u32).checked_sub(1)
            && last > parent
            && self.with_exclusions.remove(&last)
        {
            self.with_exclusions.extend(self.tree.nodes.pop().map(|emptied| emptied.parent));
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
            if metadata.is_symlink() && self.follows_symlinks {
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
