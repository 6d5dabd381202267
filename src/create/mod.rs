//! Makes an archive from a [`Recipe`]. The data flows one way:
//!
//! 1. [`walk`] lists the inputs as a [`tree`], without what it is to [`exclude`]. Their
//!    shared [`libraries`] may join them.
//! 2. [`plan`] picks each file's codecs, and groups the files that are to share blocks. Deflated
//!    files may get an [`expansion`] instead.
//! 3. [`read`] fills blocks with their bytes, and notes in a [`layout`] what went where.
//! 4. [`mod@write`] has the blocks encoded, and writes them, the [`index`] and the [`launcher`].
//!
//! Beside the files, the index holds the [`settings`], such as the [`command`].
//!
//! To [`mod@add`] to an archive is to make a new one, in which some blocks are [`kept`]. So is to
//! make an [`update`].

mod add;
mod cache_name;
mod command;
mod draft;
mod encryption;
mod exclude;
mod expansion;
mod gitignore;
mod hooks;
mod index;
mod kept;
mod kind;
mod launcher;
mod layout;
mod libraries;
mod likeness;
mod mistakes;
mod needless;
mod oversights;
mod pattern;
mod plan;
mod program;
mod read;
mod readable;
mod recipe;
mod run_bits;
mod script;
mod settings;
mod source;
mod startup;
mod summary;
mod text_file;
mod tree;
mod update;
mod walk;
mod windows;
mod write;

pub use add::add;
pub use cache_name::app_name;
pub use encryption::check_passphrase;
pub use mistakes::mistake_in;
pub use pattern::Pattern;
pub use recipe::{Argv0, Launcher, Recipe, RootName, Times, WindowsOptions};
pub use summary::Summary;
pub use update::Changes;
pub use walk::{base_name, source_date_epoch};

use pack_core::format::section::Tag;

use crate::encode::Observer;
use crate::error::Result;
use crate::files::Destination;
use crate::host::Access;

/// Writes the archive, whole or not at all.
pub fn create(
    recipe: &Recipe,
    destination: &Destination,
    observer: &dyn Observer,
) -> Result<Summary> {
    let mut tree = walk::walk(recipe, destination, observer)?;
    let old = recipe.from.as_deref();
    let update = old.map(|old| update::Update::new(old, recipe, &mut tree, destination, observer));
    let update = update.transpose()?;
    let libraries = libraries::add(recipe, &mut tree, observer)?;
    needless::report(recipe, &tree, observer);
    oversights::report(recipe, &tree, observer);
    let mut recipe = recipe.clone();
    if !recipe.command.is_empty() {
        recipe.environment.splice(..0, libraries.environment);
    }
    run_bits::prepare(&mut recipe, &mut tree);
    windows::prepare(&mut recipe, &mut tree, observer)?;
    let recipe = &recipe;
    let mut settings = settings::Settings::new(recipe, &tree, observer)?;
    settings.0.push((Tag::Placeholders, libraries.placeholders));
    if recipe.own_settings.is_some() {
        startup::report(&settings, &tree, observer);
    }
    settings.0.extend(update.as_ref().map(|update| (Tag::Update, update.section.clone())));
    let kept =
        &update.as_ref().map_or_else(|| kept::Kept::nothing(&tree), |it| it.kept(recipe, &tree));
    let contents = write::Contents { recipe, tree: &tree, kept, settings };
    let summary = contents.write(destination, Access::PROGRAM, observer)?;
    Ok(Summary {
        changes: update.map(|update| update.changes),
        libraries: libraries.report,
        ..summary
    })
}
