//! Applies the exclusions to the tree of an archive, as [`super::walk()`] applies them to a
//! directory.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::Path;

use super::exclude::{Exclusions, Patterns};
use super::gitignore::{IGNORE_FILE, REPOSITORY, Rules};
use super::tree::{NodeKind, ROOT, Tree};
use crate::create::options::Input;
use crate::encode::Observer;
use crate::error::Result;

/// For each node of `tree`, whether it is kept. `read` gives the bytes of a file in `tree`.
///
/// With `--gitignore`, the archive stands in the place of the `input` directory: the rules from
/// above that directory apply, and then the archive's own.
pub fn find_kept(
    tree: &Tree,
    input: &Input,
    patterns: &Patterns,
    read: &dyn Fn(u32) -> Result<Vec<u8>>,
    observer: &dyn Observer,
) -> Result<Vec<bool>> {
    let mut exclusions = Exclusions::new(&input.selection, patterns, observer);
    let rule_files = input.selection.gitignore.then(|| RuleFiles::new(tree, read));
    let mut kept = Vec::with_capacity(tree.nodes.len());
    // The rules of each directory that leads to the current node, by depth.
    let mut git_rules: Vec<Rules> = Vec::new();
    for (number, node) in tree.numbered() {
        let is_directory = matches!(node.kind, NodeKind::Directory);
        git_rules.truncate(node.depth.into());
        let is_kept = number == ROOT
            || (kept[node.parent as usize]
                && !git_rules.last().is_some_and(|rules| rules.ignore(&node.name, is_directory))
                && !exclusions.excludes(tree, node.parent, &node.name, is_directory));
        kept.push(is_kept);
        if let Some(files) = rule_files.as_ref().filter(|_| is_kept && is_directory) {
            let inherited = match git_rules.last() {
                Some(above) => above.inherited_by(&node.name),
                None => rules_around(input, observer)?,
            };
            git_rules.push(files.add_to(inherited, number, observer)?);
        }
    }
    Ok(kept)
}

fn rules_around(input: &Input, observer: &dyn Observer) -> Result<Rules> {
    match &input.paths[..] {
        [directory] if directory.is_dir() => Rules::above(directory, observer),
        [first, ..] => Rules::at(&Path::new(".").join(first.parent().unwrap_or(first)), observer),
        [] => Ok(Rules::default()),
    }
}

/// Finds git's files in an archive.
struct RuleFiles<'a> {
    tree: &'a Tree,
    read: &'a dyn Fn(u32) -> Result<Vec<u8>>,
    /// Each node by its parent and its name.
    children: HashMap<(u32, &'a OsStr), u32>,
}

impl<'a> RuleFiles<'a> {
    fn new(tree: &'a Tree, read: &'a dyn Fn(u32) -> Result<Vec<u8>>) -> Self {
        let nodes = tree.numbered().skip(1);
        let children = nodes.map(|(number, node)| ((node.parent, &*node.name), number)).collect();
        Self { tree, read, children }
    }

    fn find(&self, directory: u32, path: &[&'static str]) -> Option<u32> {
        path.iter()
            .try_fold(directory, |at, &name| self.children.get(&(at, name.as_ref())).copied())
    }

    /// Adds the rules that `directory` holds.
    fn add_to(&self, mut rules: Rules, directory: u32, observer: &dyn Observer) -> Result<Rules> {
        if directory != ROOT && self.find(directory, &[REPOSITORY]).is_some() {
            rules.start_repository();
        }
        for path in [&[REPOSITORY, "info", "exclude"][..], &[IGNORE_FILE]] {
            if let Some(file) = self.find(directory, path) {
                rules.add_text(&(self.read)(file)?, &self.tree.path(file), observer)?;
            }
        }
        Ok(rules)
    }
}
