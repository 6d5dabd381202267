//! The globs of `--exclude` and `--codec`.

use std::path::Path;

use globset::{GlobBuilder, GlobMatcher};

/// A glob. Without a slash it is held against a name at any depth; with one, against the whole
/// path. With a closing slash it matches only directories.
#[derive(Clone, Debug)]
pub struct Pattern {
    matcher: GlobMatcher,
    whole_path: bool,
    only_directories: bool,
}

impl Pattern {
    pub fn new(glob: &str) -> Result<Self, String> {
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
    pub(super) fn matches(&self, path: &Path, is_directory: bool) -> bool {
        if self.only_directories && !is_directory {
            false
        } else if self.whole_path {
            self.matcher.is_match(path)
        } else {
            path.file_name().is_some_and(|name| self.matcher.is_match(name))
        }
    }
}
