//! Decides what stays out of an archive, and tells of the patterns that kept nothing out: whoever
//! wrote one believes that a file does not ship.

use std::ffi::OsStr;
use std::path::Path;

use super::gitignore::Rules;
use super::pattern::Pattern;
use super::recipe::Recipe;
use super::text_file;
use super::tree::{Node, Tree};
use crate::encode::Observer;
use crate::error::{Error, Result, quoted};

struct Exclusion<'a> {
    pattern: Pattern,
    /// The file of patterns that it is a line of.
    list: Option<&'a Path>,
    has_matched: bool,
}

pub struct Exclusions<'a> {
    recipe: &'a Recipe,
    observer: &'a dyn Observer,
    patterns: Vec<Exclusion<'a>>,
    /// With `--gitignore`, the rules of the latest directory and of those above it, by depth.
    git_rules: Vec<Rules>,
    git_has_counted: bool,
    has_left_out: bool,
}

impl<'a> Exclusions<'a> {
    pub fn new(recipe: &'a Recipe, observer: &'a dyn Observer) -> Result<Self> {
        let unused = |pattern, list| Exclusion { pattern, list, has_matched: false };
        let mut patterns: Vec<_> =
            recipe.exclude.iter().map(|pattern| unused(pattern.clone(), None)).collect();
        for list in &recipe.exclude_from {
            let lines = read_list(list, observer)?.into_iter();
            patterns.extend(lines.map(|pattern| unused(pattern, Some(list.as_path()))));
        }
        let git_rules = Vec::new();
        Ok(Self {
            recipe,
            observer,
            patterns,
            git_rules,
            git_has_counted: false,
            has_left_out: false,
        })
    }

    /// Makes the directory `number` the one whose names are asked about.
    pub fn enter(&mut self, tree: &Tree, number: u32) -> Result<()> {
        if !self.recipe.gitignore {
            return Ok(());
        }
        let Node { name, depth, .. } = tree.node(number);
        self.git_rules.resize((*depth).into(), Rules::default());
        let rules = match self.git_rules.last() {
            Some(above) if !tree.inputs.contains_key(&number) => above.below(name, self.observer),
            _ => Rules::at(&tree.source(number), self.observer),
        }?;
        self.git_has_counted |= !rules.is_empty();
        self.git_rules.push(rules);
        Ok(())
    }

    /// Whether `name` in the directory `parent` stays out.
    pub fn cover(&mut self, tree: &Tree, parent: u32, name: &OsStr, is_directory: bool) -> bool {
        let path = std::cell::LazyCell::new(|| tree.path_in(parent, name));
        let mut is_covered =
            self.git_rules.last().is_some_and(|rules| rules.ignore(name, is_directory));
        self.git_has_counted |= is_covered;
        for exclusion in &mut self.patterns {
            if exclusion.pattern.matches(&path, is_directory) {
                exclusion.has_matched = true;
                is_covered = true;
            }
        }
        self.has_left_out |= is_covered;
        is_covered
    }

    /// Whether git ignores one of several inputs, as it may when the shell's `*` named them.
    pub fn git_covers_input(&mut self, input: &Path, is_directory: bool) -> Result<bool> {
        let (true, Some(name), Some(parent)) =
            (self.recipe.gitignore, input.file_name(), input.parent())
        else {
            return Ok(false);
        };
        let rules = Rules::at(&Path::new(".").join(parent), self.observer)?;
        let is_covered = rules.ignore(name, is_directory);
        self.git_has_counted |= is_covered || !rules.is_empty();
        if is_covered {
            self.observer.warn(format!("skipping {}: git ignores it", quoted(input)));
        }
        Ok(is_covered)
    }

    /// Warns of what had no effect on the finished `tree`, or too much.
    pub fn report(&self, tree: &Tree) {
        let warn = |warning: String| self.observer.warn(warning);
        for Exclusion { pattern, list, .. } in self.patterns.iter().filter(|it| !it.has_matched) {
            let (text, hint) = (quoted(pattern.text()), tree.hint_for_pattern(pattern.text()));
            match list {
                None if pattern.is_optional => {}
                None => {
                    warn(format!("--exclude {text} matches nothing that would be packed{hint}"))
                }
                // A list is written for many trees, so only a sure mistake is worth a word.
                Some(list) if !hint.is_empty() => {
                    warn(format!("{text} in {} matches nothing{hint}", quoted(list)));
                }
                Some(_) => {}
            }
        }
        for list in &self.recipe.exclude_from {
            if !self.patterns.iter().any(|it| it.has_matched && it.list == Some(list)) {
                warn(format!(
                    "--exclude-from {} matches nothing that would be packed",
                    quoted(list)
                ));
            }
        }
        if self.recipe.gitignore && !self.git_has_counted {
            warn("--gitignore has no effect: there is no .gitignore and no .git".into());
        }
        if self.has_left_out && tree.nodes.len() == 1 {
            let result =
                if self.recipe.is_addition { "nothing is added" } else { "the archive is empty" };
            warn(format!("everything is excluded, so {result}"));
        }
    }
}

/// One pattern a line, without the blanks around it. `# ` starts a comment; `#*#` is a pattern.
fn read_list(list: &Path, observer: &dyn Observer) -> Result<Vec<Pattern>> {
    let mut patterns = Vec::new();
    for (number, line) in (1..).zip(text_file::read(list, "a list of patterns", observer)?.lines())
    {
        let line = if line.ends_with("\\ ") { line.trim_start() } else { line.trim() };
        if matches!(line, "" | "#") || line.starts_with("# ") {
            continue;
        }
        if line.starts_with('!') {
            observer.warn(format!(
                "line {number} of {} brings nothing back: a ! does that only under --gitignore",
                quoted(list)
            ));
        }
        let refuse = |why| Error::cannot("read", list, format!("line {number}: {why}"));
        patterns.push(Pattern::new(line).map_err(refuse)?);
    }
    Ok(patterns)
}
