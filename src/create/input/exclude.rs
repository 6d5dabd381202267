//! Decides what is left out of an archive. It warns of a pattern that matches nothing, since the
//! pattern's author believes that some file is not shipped.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::gitignore::Rules;
use super::leftovers::is_leftover;
use super::text_file;
use super::tree::{Node, Tree};
use crate::create::options::{Pattern, Selection};
use crate::encode::Observer;
use crate::error::{Error, Result, Term, Warning, quoted, text};

#[derive(Clone)]
struct Exclusion<'a> {
    pattern: Pattern,
    /// The `--exclude-from` file that the pattern comes from.
    list: Option<&'a Path>,
    has_matched: bool,
}

/// The patterns of `--exclude` and `--exclude-from`. A list may be a pipe, so it is read only once,
/// even if it serves for two trees.
pub struct Patterns<'a>(Vec<Exclusion<'a>>);

impl<'a> Patterns<'a> {
    pub fn read(selection: &'a Selection, observer: &dyn Observer) -> Result<Self> {
        let unused = |pattern, list| Exclusion { pattern, list, has_matched: false };
        let mut patterns: Vec<_> =
            selection.exclude.iter().map(|pattern| unused(pattern.clone(), None)).collect();
        for list in &selection.exclude_from {
            let lines = read_list(list, observer)?.into_iter();
            patterns.extend(lines.map(|pattern| unused(pattern, Some(list.as_path()))));
        }
        Ok(Self(patterns))
    }
}

pub struct Exclusions<'a> {
    selection: &'a Selection,
    observer: &'a dyn Observer,
    patterns: Vec<Exclusion<'a>>,
    /// With `--gitignore`, the rules of the current directory and of its ancestors, by depth.
    git_rules: Vec<Rules>,
    has_git_rules: bool,
    has_left_out: bool,
    /// The first file that an unfinished extraction or update has left.
    leftover: Option<PathBuf>,
}

impl<'a> Exclusions<'a> {
    pub fn new(
        selection: &'a Selection,
        patterns: &Patterns<'a>,
        observer: &'a dyn Observer,
    ) -> Self {
        Self {
            selection,
            observer,
            patterns: patterns.0.clone(),
            git_rules: Vec::new(),
            has_git_rules: false,
            has_left_out: false,
            leftover: None,
        }
    }

    /// Makes `number` the current directory. Call it before asking about the names in that
    /// directory.
    pub fn enter(&mut self, tree: &Tree, number: u32) -> Result<()> {
        if !self.selection.gitignore {
            return Ok(());
        }
        let Node { name, depth, .. } = tree.node(number);
        self.git_rules.resize((*depth).into(), Rules::default());
        let rules = match self.git_rules.last() {
            Some(above) if !tree.inputs.contains_key(&number) => above.below(name, self.observer),
            _ => Rules::at(&tree.source(number), self.observer),
        }?;
        self.has_git_rules |= !rules.is_empty();
        self.git_rules.push(rules);
        Ok(())
    }

    /// Whether `name` in the directory `parent` is left out.
    pub fn excludes(&mut self, tree: &Tree, parent: u32, name: &OsStr, is_directory: bool) -> bool {
        let path = std::cell::LazyCell::new(|| tree.path_in(parent, name));
        let mut is_excluded =
            self.git_rules.last().is_some_and(|rules| rules.ignore(name, is_directory));
        self.has_git_rules |= is_excluded;
        for exclusion in &mut self.patterns {
            if exclusion.pattern.matches(&path, is_directory) {
                exclusion.has_matched = true;
                is_excluded = true;
            }
        }
        if !is_excluded && is_leftover(name, || tree.source(parent)) {
            self.leftover.get_or_insert_with(|| tree.source(parent).join(name));
            return true;
        }
        self.has_left_out |= is_excluded;
        is_excluded
    }

    /// Whether git ignores one of several inputs. That happens when a shell's `*` has listed them.
    pub fn git_ignores_input(&mut self, input: &Path, is_directory: bool) -> Result<bool> {
        let (true, Some(name), Some(parent)) =
            (self.selection.gitignore, input.file_name(), input.parent())
        else {
            return Ok(false);
        };
        let rules = Rules::at(&Path::new(".").join(parent), self.observer)?;
        let is_excluded = rules.ignore(name, is_directory);
        self.has_git_rules |= is_excluded || !rules.is_empty();
        if is_excluded {
            self.observer.warn(format!("skipping {}: git ignores it", quoted(input)));
        }
        Ok(is_excluded)
    }

    /// Warns of patterns that excluded nothing from the finished `tree`, or excluded everything.
    pub fn report(&self, tree: &Tree, is_addition: bool) {
        const NO_MATCH: &str = " matches nothing that would be packed";
        for Exclusion { pattern, list, .. } in self.patterns.iter().filter(|it| !it.has_matched) {
            let (glob, hint) = (quoted(pattern.text()), tree.hint_for_pattern(pattern.text()));
            let message = match list {
                None if !pattern.is_optional => text![Term::Exclude, " ", glob, NO_MATCH],
                // A list is written for many trees, so warn only of a certain mistake.
                Some(list) if hint.is_some() => {
                    text![glob, " in ", quoted(list), " matches nothing"]
                }
                _ => continue,
            };
            self.observer.warn(Warning::new(message).maybe_hint(hint));
        }
        for list in &self.selection.exclude_from {
            if !self.patterns.iter().any(|it| it.has_matched && it.list == Some(list)) {
                self.observer.warn(text![Term::ExcludeFrom, " ", quoted(list), NO_MATCH]);
            }
        }
        if self.selection.gitignore && !self.has_git_rules {
            let why = "there is no .gitignore and no .git";
            self.observer.warn(text![Term::Gitignore, " has no effect: ", why]);
        }
        if let Some(leftover) = &self.leftover {
            let message = format!(
                "the input has an unfinished extraction or update: skipping {} and any file like it",
                quoted(leftover)
            );
            let hint = "run that archive again to finish it, and then pack again";
            self.observer.warn(Warning::new(message).hint(hint));
        }
        if self.has_left_out && tree.nodes.len() == 1 {
            let result = if is_addition { "nothing is added" } else { "the archive is empty" };
            self.observer.warn(format!("everything is excluded, so {result}"));
        }
    }
}

/// Reads one pattern from each line, without the spaces around it. `# ` starts a comment, but `#*#`
/// is a pattern.
fn read_list(list: &Path, observer: &dyn Observer) -> Result<Vec<Pattern>> {
    let mut patterns = Vec::new();
    for (number, line) in (1..).zip(text_file::read(list, "a list of patterns", observer)?.lines())
    {
        let line = if line.ends_with("\\ ") { line.trim_start() } else { line.trim() };
        if matches!(line, "" | "#") || line.starts_with("# ") {
            continue;
        }
        if line.starts_with('!') {
            let line = format!("line {number} of {}", quoted(list));
            observer.warn(text![
                line,
                " brings nothing back: a ! does that only under ",
                Term::Gitignore
            ]);
        }
        let refuse = |why| Error::cannot("read", list, format!("line {number}: {why}"));
        patterns.push(Pattern::new(line).map_err(refuse)?);
    }
    Ok(patterns)
}
