//! Which files go into an archive, and how they are compressed.

use std::ffi::OsString;
use std::path::PathBuf;

use super::Builder;
use crate::create::options::{Pattern, RootName};
use crate::encode::{BlockSize, Preset, Rule, parse_codec};

impl Builder {
    /// Adds another input. With more than one, each is stored under its own name.
    #[must_use]
    pub fn input(mut self, input: impl Into<PathBuf>) -> Self {
        self.options.inputs.push(input.into());
        self
    }

    /// Names the directory that the archive extracts to.
    #[must_use]
    pub fn name(mut self, name: impl Into<OsString>) -> Self {
        self.options.name = self.valid(RootName::new(name.into()));
        self
    }

    /// Makes the archive an update from `old`, a directory or an archive. With [`Self::installer`],
    /// the command runs in the tree after the update.
    #[must_use]
    pub fn update_from(mut self, old: impl Into<PathBuf>) -> Self {
        self.options.from = Some(old.into());
        self
    }

    /// Marks the files that match `glob` as ones that users edit. An update leaves an edited one as
    /// it is, and writes the new version beside it as NAME.new. `glob` is as for [`Self::exclude`].
    #[must_use]
    pub fn config(mut self, glob: impl Into<String>) -> Self {
        let pattern = self.valid(Pattern::new(&glob.into()));
        self.options.config.extend(pattern);
        self
    }

    /// Leaves out what matches `glob`: a name at any depth or, if `glob` has a slash, a path from
    /// the archive's root.
    #[must_use]
    pub fn exclude(mut self, glob: impl Into<String>) -> Self {
        let pattern = self.valid(Pattern::new(&glob.into()));
        self.options.selection.exclude.extend(pattern);
        self
    }

    /// Leaves out what matches a line of `file`.
    #[must_use]
    pub fn exclude_from(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.selection.exclude_from.push(file.into());
        self
    }

    /// Leaves out .git, and what .gitignore files list.
    #[must_use]
    pub fn gitignore(mut self, gitignore: bool) -> Self {
        self.options.selection.gitignore = gitignore;
        self
    }

    /// Follows symlinks, and stores the files that they point to.
    #[must_use]
    pub fn follow(mut self, follow: bool) -> Self {
        self.options.selection.follow = follow;
        self
    }

    /// Sets the trade between size and time.
    #[must_use]
    pub fn preset(mut self, preset: Preset) -> Self {
        self.options.compression.preset = preset;
        self
    }

    /// Gives all files one codec, such as `"zstd"`.
    #[must_use]
    pub fn codec(mut self, name: &str) -> Self {
        self.options.compression.codec_by_length = self.valid(parse_codec(name)).map(Rule::always);
        self
    }

    /// Gives a codec to the files that match `glob`. The first match counts.
    #[must_use]
    pub fn codec_for(mut self, glob: &str, name: &str) -> Self {
        let choice = self.valid(Pattern::new(glob)).zip(self.valid(parse_codec(name)));
        self.options.compression.codec_by_pattern.extend(choice);
        self
    }

    /// Picks each file's codec by its own length, as in `"32=cat,128K=cm,zstd"`.
    #[must_use]
    pub fn by_length(mut self, rule: &str) -> Self {
        self.options.compression.codec_by_length = self.valid(rule.parse::<Rule>());
        self
    }

    /// Sets the length of a block, from 64 KiB to 45 MiB. Shorter ones use more cores, and longer
    /// ones compress better.
    #[must_use]
    pub fn block_size(mut self, bytes: u64) -> Self {
        self.options.compression.block_size = self.valid(BlockSize::new(bytes));
        self
    }
}
