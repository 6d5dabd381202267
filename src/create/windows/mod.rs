//! What an archive for Windows needs beyond one for Linux: [`names`] that can exist there, a
//! [`command`] as Windows would find it, and an [`appearance`].

mod appearance;
mod command;
mod names;
mod version;

pub use appearance::appearance_of;
pub use names::{check as check_names, check_renames};

use super::recipe::Recipe;
use super::tree::Tree;
use crate::encode::Observer;
use crate::error::Result;
use crate::stubs::Os;

/// Checks the tree, and completes the recipe. One for another system stays as it is.
pub fn prepare(recipe: &mut Recipe, tree: &mut Tree, observer: &dyn Observer) -> Result<()> {
    if recipe.os != Os::Windows {
        return Ok(());
    }
    names::check(tree)?;
    for hook in [&mut recipe.before, &mut recipe.cleanup].into_iter().flatten() {
        command::resolve(hook, tree, observer)?;
    }
    let program = match recipe.command.first_mut() {
        Some(program) => command::resolve(program, tree, observer)?,
        None => None,
    };
    let program = program.map(|node| tree.source(node));
    recipe.appearance = appearance::new(recipe, program.as_deref(), observer)?;
    Ok(())
}
