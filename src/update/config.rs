//! Finds the configuration files of both releases: those that `--config` marks.

use crate::create::input::{NodeKind, Tree};
use crate::create::options::Pattern;
use crate::encode::Observer;
use crate::error::{Term, Warning, quoted, text};

/// For each node of the two releases, whether users may edit it.
pub struct ConfigFiles {
    pub old: Vec<bool>,
    pub new: Vec<bool>,
}

impl ConfigFiles {
    /// A pattern that matches a directory marks every file below it.
    pub fn find(patterns: &[Pattern], trees: [&Tree; 2], observer: &dyn Observer) -> Self {
        let mut is_used = vec![false; patterns.len()];
        let [old, new] = trees.map(|tree| mark(patterns, tree, &mut is_used, observer));
        for (pattern, _) in patterns.iter().zip(is_used).filter(|(_, is_used)| !is_used) {
            let warning =
                Warning::new(text![Term::Config, " ", quoted(pattern.text()), " matches no file"]);
            observer.warn(warning.maybe_hint(trees[1].hint_for_pattern(pattern.text())));
        }
        Self { old, new }
    }
}

fn mark(
    patterns: &[Pattern],
    tree: &Tree,
    is_used: &mut [bool],
    observer: &dyn Observer,
) -> Vec<bool> {
    let mut marks = vec![false; tree.nodes.len()];
    if patterns.is_empty() {
        return marks;
    }
    for (number, node) in tree.numbered().skip(1) {
        let (path, is_directory) = (tree.path(number), matches!(node.kind, NodeKind::Directory));
        marks[number as usize] = marks[node.parent as usize];
        for (pattern, is_used) in patterns.iter().zip(&mut *is_used) {
            if !matches!(node.kind, NodeKind::Symlink(_)) && pattern.matches(&path, is_directory) {
                (marks[number as usize], *is_used) = (true, true);
            }
        }
    }
    // An edit through one name changes the others too, and those must be the release's.
    for (number, node) in tree.numbered() {
        let NodeKind::HardLink(original) = node.kind else { continue };
        for name in [original, number] {
            if std::mem::take(&mut marks[name as usize]) {
                let path = quoted(tree.path(name));
                observer.warn(text![
                    Term::Config,
                    " has no effect on ",
                    path,
                    ": it has hard links"
                ]);
            }
        }
    }
    marks
}
