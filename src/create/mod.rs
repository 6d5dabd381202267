//! Makes an archive from a [`Recipe`]. Each step has a directory, and the data flows one way:
//!
//! | module | job |
//! |---|---|
//! | [`options`] | validates what the user asks for, which gives the recipe |
//! | [`input`] | lists the files to pack, as a tree |
//! | [`settings`] | prepares what the index holds beside the files: the command, the licence... |
//! | [`lint`] | warns of a recipe that packs well, but will not do what its author expects |
//! | [`plan`] | picks each file's codecs, and groups the files into blocks |
//! | [`output`] | writes the blocks, the index and the launcher |
//!
//! [`crate::add`] and [`crate::update`] are built from the same parts.

pub mod input;
pub mod lint;
pub mod options;
pub mod output;
pub mod plan;
pub mod settings;

use pack_core::encryption::Passphrase;

use crate::encode::Observer;
use crate::error::Result;
use crate::files::Destination;
use crate::host::Access;
use crate::update::{Release, Update};
use options::{Mode, Recipe};
use output::{Contents, Platform, Summary};
use plan::Kept;
use settings::{Programs, Settings};

/// Writes the archive, whole or not at all. With a passphrase, the archive is encrypted.
pub fn create(
    recipe: &Recipe,
    passphrase: Option<&Passphrase>,
    destination: &Destination,
    observer: &dyn Observer,
) -> Result<Summary> {
    let patterns = &input::Patterns::read(&recipe.input.selection, observer)?;
    let mut tree =
        input::walk(&recipe.input, patterns, recipe.walk_rules(), destination, observer)?;
    let update = match &recipe.mode {
        Mode::Update { from, config, .. } => {
            let release = Release::open(from, recipe, patterns, passphrase, destination)?;
            Some(Update::new(&release, from, config, recipe, &mut tree, observer)?)
        }
        _ => None,
    };
    let libraries = input::add_libraries(recipe, &mut tree, observer)?;
    input::adapt_to(recipe.system.os(), &mut tree)?;

    let programs = Programs::locate(recipe, &mut tree, observer)?;
    let platform = Platform::new(recipe, programs.source(&tree), passphrase.is_some(), observer)?;
    let mut settings = Settings::new(recipe, &programs, &libraries, &tree, observer)?;
    lint::report(recipe, &programs, &settings, &tree, observer);

    let before = programs.before_file(&tree);
    let kept = match &update {
        Some(update) => {
            update.sections.iter().for_each(|(tag, bytes)| settings.push(*tag, bytes.clone()));
            update.kept(&tree, before)
        }
        None => Kept::nothing(&tree),
    };
    let contents = Contents {
        tree: &tree,
        kept: &kept,
        before,
        settings,
        is_app: recipe.mode.is_app(),
        platform,
        compression: &recipe.compression,
        passphrase,
    };
    let summary = contents.write(destination, Access::PROGRAM, observer)?;
    Ok(Summary { changes: update.map(|it| it.changes), libraries: libraries.report, ..summary })
}
