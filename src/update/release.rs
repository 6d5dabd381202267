//! The old release: a directory, or an archive.

use std::collections::HashMap;
use std::io::Write;
use std::path::Path;

use pack_core::encryption::Passphrase;
use pack_core::extract::Archive;
use pack_core::format::index::{Entry, EntryKind};
use pack_core::format::section::Tag;

use super::files::{Decoded, Files, Run};
use crate::create::input::{Node, NodeKind, Tree};
use crate::create::input::{base_name, walk};
use crate::create::options::{Input, Recipe, Times};
use crate::encode::Observer;
use crate::error::{Error, ErrorKind, Result, Term, Warning, cannot, text};
use crate::files::{
    Destination, Secret, is_for_windows, is_standard, open_archive, spool, spool_failed,
};
use crate::host;
use crate::stubs::Os;

pub struct Release {
    /// The release's name, which the update shows if it is applied to another release.
    pub name: Vec<u8>,
    pub tree: Tree,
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
    /// A directory is listed with the same exclusions as the recipe's own input.
    pub fn open(
        path: &Path,
        recipe: &Recipe,
        passphrase: Option<&Passphrase>,
        destination: &Destination,
    ) -> Result<Self> {
        let name = host::name_bytes(&base_name(path)).to_vec();
        if !is_standard(path) && path.metadata().map_err(cannot("read", path))?.is_dir() {
            let input = Input { paths: vec![path.into()], name: None, ..recipe.input.clone() };
            let tree = walk(&input, recipe.walk_rules(), destination, &Silence)?;
            return Ok(Self { name, tree, decoded: None });
        }
        let secret = passphrase.map_or(Secret::Missing, Secret::IfNeeded);
        let (opened, _) = open_archive(path, secret).map_err(|error| match error.kind() {
            ErrorKind::Passphrase => error.hint(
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
        let tree = Tree {
            nodes: archive.index.entries.iter().map(node_of).collect(),
            inputs: HashMap::new(),
            overlays: HashMap::new(),
            times: Times::default(),
        };
        Ok(Self { name: label.map_or(name, Vec::from), tree, decoded: Some(decode(&archive)?) })
    }

    pub fn files(&self) -> Files<'_> {
        Files { tree: &self.tree, decoded: self.decoded.as_ref() }
    }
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
    let (mut file, mut starts, mut end) = (spool()?, Vec::new(), 0);
    archive.each_block(|bytes| {
        starts.push(end);
        end += bytes.len() as u64;
        file.write_all(bytes).map_err(spool_failed)
    })?;
    let (mut runs, mut pieces) = (Vec::new(), archive.index.pieces());
    for entry in &archive.index.entries {
        let own = std::iter::from_fn(|| pieces.next_of(entry).ok()?).map(|piece| Run {
            file_offset: piece.file_offset,
            length: piece.length.into(),
            position: starts[piece.block as usize] + u64::from(piece.offset),
        });
        runs.push(own.collect());
    }
    Ok(Decoded { file, runs })
}
