//! All that an index holds beside the files: the label, the licence, the command and so on.

use pack_core::format::section::Tag;

use super::recipe::Recipe;
use super::tree::Tree;
use super::{command, text_file};
use crate::encode::Observer;
use crate::error::Result;
use crate::host;

/// Sections, in the order that they are stored. One that is empty is absent.
#[derive(Clone, Default)]
pub struct Settings(pub Vec<(Tag, Vec<u8>)>);

impl Settings {
    pub fn new(recipe: &Recipe, tree: &Tree, observer: &dyn Observer) -> Result<Self> {
        if let Some(sections) = &recipe.own_settings {
            return Ok(Self(sections.clone()));
        }
        let license = recipe.license.as_deref();
        let license = license
            .map(|path| text_file::read_to_show(path, "the licence", observer))
            .transpose()?;
        Ok(Self(vec![
            (Tag::Label, recipe.label.as_ref().map(host::name_bytes).unwrap_or_default().to_vec()),
            (Tag::License, license.unwrap_or_default().into_bytes()),
            (Tag::Command, command::stored_command(recipe, tree, observer)?),
            (Tag::Environment, command::stored_environment(recipe)),
        ]))
    }

    pub fn get(&self, tag: Tag) -> &[u8] {
        self.0.iter().find(|(own, _)| *own == tag).map_or(&[], |(_, bytes)| bytes)
    }

    pub fn has(&self, tag: Tag) -> bool {
        !self.get(tag).is_empty()
    }
}
