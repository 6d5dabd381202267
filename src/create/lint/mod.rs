//! Warns of a recipe that packs well, but will not do what its author expects.
//!
//! Nothing here fails, or changes the archive.

mod command;
mod makeself;
pub mod permissions;
mod script;
pub mod unused_options;

use super::input::Tree;
use super::options::{Mode, Recipe};
use super::settings::{Programs, Settings};
use crate::encode::Observer;

pub fn report(
    recipe: &Recipe,
    programs: &Programs,
    settings: &Settings,
    tree: &Tree,
    observer: &dyn Observer,
) {
    unused_options::report(recipe, tree, observer);
    command::report(recipe, programs, tree, observer);
    if let Mode::Makeself(_) = recipe.mode {
        makeself::report(settings, tree, observer);
    }
    permissions::report(settings, tree, observer);
}
