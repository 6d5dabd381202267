//! Makes an archive from a [`Recipe`]. The data flows one way:
//!
//! 1. [`walk`] lists the inputs as a [`tree`], without what it is to [`exclude`]. Their
//!    shared [`libraries`] may join them.
//! 2. [`plan`] picks each file's codecs, and groups the files that are to share blocks.
//! 3. [`read`] fills blocks with their bytes, and notes in a [`layout`] what went where.
//! 4. [`mod@write`] has the blocks encoded, and writes them, the [`index`] and the [`launcher`].
//!
//! Beside the files, the index holds the [`settings`], such as the [`command`].

mod cache_name;
mod command;
mod exclude;
mod gitignore;
mod index;
mod kind;
mod launcher;
mod layout;
mod libraries;
mod needless;
mod pattern;
mod plan;
mod program;
mod read;
mod recipe;
mod script;
mod settings;
mod source;
mod text_file;
mod tree;
mod walk;
mod write;

pub use cache_name::is_cache_name;
pub use pattern::Pattern;
pub use recipe::{Launcher, Recipe, RootName};
pub use walk::base_name;
pub use write::Summary;

use pack_core::format::section::Tag;

use crate::encode::Observer;
use crate::error::Result;
use crate::files::{Destination, Output};
use crate::host::Access;

/// Writes the archive, whole or not at all.
pub fn create(
    recipe: &Recipe,
    destination: &Destination,
    observer: &dyn Observer,
) -> Result<Summary> {
    let mut tree = walk::walk(recipe, destination, observer)?;
    needless::report(recipe, &tree, observer);
    let libraries = libraries::add(recipe, &mut tree, observer)?;
    let mut recipe = recipe.clone();
    if !recipe.command.is_empty() {
        recipe.environment.splice(..0, libraries.environment);
    }
    let recipe = &recipe;
    let mut settings = settings::Settings::new(recipe, &tree, observer)?;
    settings.0.push((Tag::Blanks, libraries.blanks));
    let launchers = launcher::Launchers::new(recipe, &settings)?;
    let plan = plan::Plan::new(recipe, &tree, &launchers);
    let mut output = Output::seekable(destination, Access::PROGRAM)?;
    let writer = write::Writer {
        recipe,
        tree: &tree,
        plan: &plan,
        launchers: &launchers,
        file: &output.file,
        path: destination.path(),
    };
    let summary = writer.write(settings, observer)?;
    output.truncate(summary.launcher_size + summary.payload_size)?;
    if let Some(warning) = output.commit()? {
        observer.warn(warning);
    }
    Ok(Summary { libraries: libraries.report, ..summary })
}
