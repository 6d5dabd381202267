//! Puts a [`Bundle`] of shared libraries into the tree.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use pack_core::format::placeholder::Placeholder;
use pack_core::time::Time;

use super::lookup::{file_at, program_file};
use super::tree::{Node, NodeKind, ROOT, Tree};
use crate::bundle::{self, Added, Bundle, DIRECTORY, Report, TreeFile};
use crate::create::options::{Linux, Recipe, System};
use crate::encode::Observer;
use crate::error::{Error, Result, cannot};
use crate::host;

/// Anyone may read the added files, and the dynamic loader must be executable.
const MODE: u16 = 0o755;
const SYMLINK_MODE: u16 = 0o777;

/// What the libraries add to an archive, beside their files.
#[derive(Default)]
pub struct Libraries {
    /// The index's section of placeholders.
    pub placeholders: Vec<u8>,
    pub environment: Vec<OsString>,
    pub report: Report,
}

pub fn add_libraries(
    recipe: &Recipe,
    tree: &mut Tree,
    observer: &dyn Observer,
) -> Result<Libraries> {
    let System::Linux(Linux { libraries: Some(named), cpus, .. }) = &recipe.system else {
        return Ok(Libraries::default());
    };
    if let Some(taken) = file_named_like_the_directory(tree) {
        return Err(Error::cannot("pack", &taken, "the libraries need that name")
            .hint("pack the original files, not ones that were extracted with their libraries"));
    }
    let command = recipe.mode.command().map(|command| Path::new(&command.arguments[0]));
    let command = command.and_then(|it| file_at(it.strip_prefix("$PACK_DIR").unwrap_or(it), tree));
    let command = command.map(|number| tree.original(number));
    let before = recipe.hooks.before.as_ref().and_then(|program| program_file(program, tree));
    let files = tree.numbered().filter(|(_, node)| matches!(node.kind, NodeKind::File));
    let files = files.map(|(number, _)| TreeFile {
        number,
        path: tree.path(number),
        source: tree.source(number),
        is_command: command == Some(number),
        runs_alone: before == Some(number),
    });

    let Some(bundle) = bundle::bundle(files, named, cpus[0], observer)? else {
        observer.warn("no libraries are bundled: no file is a dynamically linked program");
        return Ok(Libraries::default());
    };
    insert_bundle(bundle, tree)
}

fn file_named_like_the_directory(tree: &Tree) -> Option<PathBuf> {
    let found = tree.numbered().find(|(_, node)| node.depth == 1 && *node.name == *DIRECTORY);
    found.map(|(number, _)| tree.source(number))
}

fn insert_bundle(mut bundle: Bundle, tree: &mut Tree) -> Result<Libraries> {
    let paths: BTreeSet<PathBuf> = (bundle.added.keys().flat_map(|path| path.ancestors()))
        .filter(|path| !path.as_os_str().is_empty())
        .map(Path::to_owned)
        .collect();
    let later = tree.numbered().find(|(_, node)| node.depth == 1 && *node.name > *DIRECTORY);
    let first = later.map_or(tree.nodes.len() as u32, |(number, _)| number);
    let moved = |number: u32| if number < first { number } else { number + paths.len() as u32 };
    for node in &mut tree.nodes {
        node.parent = moved(node.parent);
        if let NodeKind::HardLink(original) = &mut node.kind {
            *original = moved(*original);
        }
    }
    tree.inputs = tree.inputs.drain().map(|(number, path)| (moved(number), path)).collect();
    tree.overlays = bundle.overlays.into_iter().map(|(number, it)| (moved(number), it)).collect();

    // Paths compare name by name, which is the order of a tree.
    let numbers: HashMap<&Path, u32> = paths.iter().map(PathBuf::as_path).zip(first..).collect();
    let mut nodes = Vec::new();
    for (path, number) in paths.iter().zip(first..) {
        let mut node = Node {
            name: path.file_name().unwrap_or_default().into(),
            kind: NodeKind::Directory,
            size: 0,
            modified: Time::default(),
            parent: path.parent().and_then(|parent| numbers.get(parent).copied()).unwrap_or(ROOT),
            depth: path.iter().count() as u16,
            mode: MODE,
            sparse: false,
        };
        match bundle.added.remove(path) {
            Some(Added::File { source, overlay }) => {
                let metadata = host::metadata(&source).map_err(cannot("read", &source))?;
                node.kind = NodeKind::File;
                (node.size, node.modified) = (metadata.len(), host::modified(&metadata));
                tree.inputs.insert(number, source);
                tree.overlays.extend(overlay.map(|overlay| (number, overlay)));
            }
            Some(Added::Symlink(target)) => {
                node.kind = NodeKind::Symlink(target.into_os_string().into());
                node.mode = SYMLINK_MODE;
            }
            None => {}
        }
        nodes.push(node);
    }
    // Directories and symlinks that are added take their time from the files, so that the archive
    // is reproducible.
    let newest = nodes.iter().map(|node| node.modified).max().unwrap_or_default();
    for node in nodes.iter_mut().filter(|node| !matches!(node.kind, NodeKind::File)) {
        node.modified = newest;
    }
    tree.nodes.splice(first as usize..first as usize, nodes);
    for (&number, overlay) in &tree.overlays {
        let node = &mut tree.nodes[number as usize];
        (node.size, node.sparse) = (overlay.length(), false);
    }

    let mut placeholders = Vec::new();
    for bundle::Placeholder { file, room, word, fallback } in &bundle.placeholders {
        let entry = moved(*file).into();
        Placeholder { entry, offset: room.offset, room: room.length, word, fallback }
            .append_to(&mut placeholders);
    }
    Ok(Libraries { placeholders, environment: bundle.environment, report: bundle.report })
}
