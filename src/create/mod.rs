//! Makes an archive: walk, plan, read, encode, write.

pub mod block;
mod command;
pub mod launcher;
mod license;
mod plan;
mod read;
pub mod rule;
mod walk;
mod write;

use std::ffi::OsString;
use std::path::PathBuf;

use globset::{GlobBuilder, GlobMatcher};

use crate::codec::Codec;
use crate::format::section::Tag;
use crate::message::{Message, Result};
use crate::output::Destination;
use launcher::{Cpu, Launcher};
use rule::{Preset, Rule};

/// Everything that decides an archive's bytes, and how to go about making it.
#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub inputs: Vec<PathBuf>,
    pub preset: Preset,
    /// The codec of the files that match each pattern. The first match counts.
    pub codec_by_pattern: Vec<(Pattern, Codec)>,
    /// Goes by each other file's own length, in place of the preset's rule.
    pub own_rule: Option<Rule>,
    pub exclude: Vec<Pattern>,
    pub follow: bool,
    pub command: Vec<OsString>,
    /// `KEY=VALUE` entries for the command.
    pub environment: Vec<OsString>,
    pub app: bool,
    pub label: Option<OsString>,
    pub license: Option<PathBuf>,
    pub launcher: Option<Launcher>,
    /// Empty for this machine's.
    pub cpus: Vec<Cpu>,
    /// 0 for as many as the machine affords.
    pub threads: usize,
}

/// Hears how the work goes.
pub trait Observer: Sync {
    fn warn(&self, warning: Message);
    fn begin(&self, total_bytes: u64);
    fn advance(&self, bytes: u64);
}

/// A glob. Without a slash it is held against a name at any depth; with one, against the whole
/// path. With a closing slash it matches only directories.
#[derive(Clone, Debug)]
pub struct Pattern {
    matcher: GlobMatcher,
    whole_path: bool,
    only_directories: bool,
}

impl Pattern {
    pub fn new(glob: &str) -> std::result::Result<Self, String> {
        let only_directories = glob.ends_with('/');
        let glob = glob.trim_end_matches('/');
        let relative = glob.strip_prefix("./").or(glob.strip_prefix('/')).unwrap_or(glob);
        let compiled = GlobBuilder::new(relative)
            .literal_separator(true)
            .build()
            .map_err(|error| error.to_string())?;
        Ok(Self {
            matcher: compiled.compile_matcher(),
            whole_path: glob.contains('/'),
            only_directories,
        })
    }

    /// `path` is the path within the archive.
    fn matches(&self, path: &std::path::Path, is_directory: bool) -> bool {
        if self.only_directories && !is_directory {
            false
        } else if self.whole_path {
            self.matcher.is_match(path)
        } else {
            path.file_name().is_some_and(|name| self.matcher.is_match(name))
        }
    }
}

pub use command::is_cache_name;
pub use walk::base_name;
pub use write::Summary;

pub fn create(
    recipe: &Recipe,
    destination: &Destination,
    observer: &dyn Observer,
) -> Result<Summary> {
    let launchers = launcher::Launchers::new(recipe)?;
    let tree = walk::Tree::walk(recipe, destination, observer)?;
    let license =
        recipe.license.as_deref().map(|path| license::read(path, observer)).transpose()?;
    let settings = vec![
        (Tag::Label, recipe.label.clone().unwrap_or_default().into_encoded_bytes()),
        (Tag::License, license.unwrap_or_default().into_bytes()),
        (Tag::Command, command::stored_command(recipe, &tree, observer)?),
        (Tag::Environment, command::stored_environment(recipe)),
    ];
    let plan = plan::Plan::new(recipe, &tree, &launchers);
    let output = destination.open_seekable(0o777)?;
    let writer = write::Writer {
        recipe,
        tree: &tree,
        plan: &plan,
        launchers: &launchers,
        file: &output.file,
        path: destination.path(),
    };
    let summary = writer.write(settings, observer)?;
    output.commit()?;
    Ok(summary)
}
