//! The old release: a directory, or an archive.

use std::collections::HashMap;
use std::path::Path;

use pack_core::encryption::Passphrase;
use pack_core::extract::Archive;
use pack_core::format::index::{Entry, EntryKind};
use pack_core::format::section::Tag;

use super::files::{Decoded, Files, Run};
use super::target::DefaultTarget;
use crate::create::input::{Node, NodeKind, Patterns, Tree, base_name, stored, walk};
use crate::create::options::{Input, Recipe, Times};
use crate::encode::Observer;
use crate::error::{Error, ErrorKind, Result, Term, Warning, cannot, text};
use crate::files::{
    Destination, PrivateSpool, Secret, is_for_windows, is_standard, open_archive, open_archive_in,
    open_privately,
};
use crate::host;
use crate::stubs::Os;

pub struct Release {
    /// The release's name, which the update shows if it is applied to another release.
    pub name: Vec<u8>,
    pub tree: Tree,
    pub target: DefaultTarget,
    decoded: Option<Decoded>,
}

/// Drops the warnings about the old tree, which were shown when that tree was packed.
struct Silence;

impl Observer for Silence {
    fn on_warning(&self, _: Warning) {}
    fn begin(&self, _: u64) {}
    fn advance(&self, _: u64) {}
}

impl Release {
    /// The release is listed with the same exclusions as the recipe's own input.
    pub fn open(
        path: &Path,
        recipe: &Recipe,
        patterns: &Patterns,
        passphrase: Option<&Passphrase>,
        destination: &Destination,
    ) -> Result<Self> {
        let name = host::name_bytes(&base_name(path)).to_vec();
        if !is_standard(path) && path.metadata().map_err(cannot("read", path))?.is_dir() {
            let input = Input { paths: vec![path.into()], name: None, ..recipe.input.clone() };
            let tree = walk(&input, patterns, recipe.walk_rules(), destination, &Silence)?;
            return Ok(Self { target: DefaultTarget::named(&name), name, tree, decoded: None });
        }
        let opened = match passphrase {
            Some(known) => open_archive_in(open_privately(path)?, path, Secret::IfNeeded(known)),
            None => open_archive(path, Secret::Missing),
        };
        let (opened, _) = opened.map_err(|error| match error.kind() {
            ErrorKind::Passphrase => error.further_hint(
                "the update must be encrypted with the same passphrase; or extract this first",
            ),
            _ => error,
        })?;
        let archive = opened.archive()?;
        let sections = &archive.index.sections;
        let refusal = |why| Error::cannot("make an update from", path, why);
        if sections.has(Tag::Update) {
            return Err(refusal("it is an update itself").hint(text![
                "give ",
                Term::From,
                " the whole release"
            ]));
        }
        // Windows gets copies for symlinks, so the two trees would differ.
        if is_for_windows(&archive) != (recipe.system.os() == Os::Windows) {
            return Err(refusal("it is for the other system").hint(text![
                "give ",
                Term::From,
                " the directory that was packed"
            ]));
        }
        if sections.has(Tag::Placeholders) {
            return Err(refusal("its programs differ with the place that they are extracted to"));
        }
        let label = Some(sections.get(Tag::Label)).filter(|label| !label.is_empty());
        let mut tree = Tree {
            nodes: archive.index.entries.iter().map(node_of).collect(),
            inputs: HashMap::new(),
            overlays: HashMap::new(),
            times: Times::default(),
        };
        let mut decoded = decode(&archive)?;
        exclude(&mut tree, &mut decoded, &recipe.input, patterns)?;
        let (name, target) = (label.map_or(name, Vec::from), DefaultTarget::of(&archive));
        Ok(Self { name, tree, target, decoded: Some(decoded) })
    }

    pub fn files(&self) -> Files<'_> {
        Files { tree: &self.tree, decoded: self.decoded.as_ref() }
    }
}

fn exclude(
    tree: &mut Tree,
    decoded: &mut Decoded,
    input: &Input,
    patterns: &Patterns,
) -> Result<()> {
    // The limit that git has for a `.gitignore`.
    const MAX_RULES_LENGTH: u64 = 100 << 20;
    let files = Files { tree, decoded: Some(decoded) };
    let read = |node| files.bytes(node, 0..files.size(node).min(MAX_RULES_LENGTH));
    let kept = stored::find_kept(tree, input, patterns, &read, &Silence)?;
    let sources = tree.retain(&kept).into_iter();
    decoded.runs =
        sources.map(|source| std::mem::take(&mut decoded.runs[source as usize])).collect();
    Ok(())
}

fn node_of(entry: &Entry) -> Node {
    let (kind, size) = match entry.kind {
        EntryKind::Directory => (NodeKind::Directory, 0),
        EntryKind::Symlink => (NodeKind::Symlink(host::name_from_bytes(entry.target).into()), 0),
        EntryKind::HardLink => (NodeKind::HardLink(entry.original), 0),
        _ => (NodeKind::File, entry.size),
    };
    let Entry { modified, parent, depth, mode, .. } = *entry;
    let name = host::name_from_bytes(entry.name).into();
    Node { name, kind, size, modified, parent, depth, mode, sparse: false }
}

fn decode(archive: &Archive) -> Result<Decoded> {
    let (mut spool, mut starts) = (PrivateSpool::new()?, Vec::new());
    archive.each_block(|bytes| spool.append(bytes).map(|start| starts.push(start)))?;
    let (mut runs, mut pieces) = (Vec::new(), archive.index.pieces());
    for entry in &archive.index.entries {
        let own = std::iter::from_fn(|| pieces.next_of(entry).ok()?).map(|piece| Run {
            file_offset: piece.file_offset,
            length: piece.length.into(),
            position: starts[piece.block as usize] + u64::from(piece.offset),
        });
        runs.push(own.collect());
    }
    Ok(Decoded { spool, runs })
}
