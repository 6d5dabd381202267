//! All that an index holds beside the files: the label, the licence, the command and so on.

use std::path::Path;

use pack_core::format::section::Tag;

use super::recipe::{Argv0, Recipe};
use super::tree::Tree;
use super::{command, hooks, text_file};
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
        let text = |path: Option<&Path>, role| {
            let text = path.map(|path| text_file::read_to_show(path, role, observer));
            text.transpose().map(|text| text.unwrap_or_default().into_bytes())
        };
        let flag = |is_set| if is_set { vec![1] } else { Vec::new() };
        Ok(Self(vec![
            (Tag::Label, recipe.label.as_ref().map(host::name_bytes).unwrap_or_default().to_vec()),
            (Tag::License, text(recipe.license.as_deref(), "the licence")?),
            (Tag::Command, command::stored_command(recipe, tree, observer)?),
            (Tag::Environment, command::stored_environment(recipe)),
            (Tag::HelpText, text(recipe.help_text.as_deref(), "the help text")?),
            (Tag::Before, hooks::stored_before(recipe, tree, observer)?),
            (Tag::Cleanup, hooks::stored_cleanup(recipe, tree, observer)?),
            (Tag::NeedsRoot, flag(recipe.needs_root)),
            (Tag::CallersName, flag(recipe.argv0 == Argv0::Caller)),
            (Tag::Readable, flag(recipe.is_readable)),
        ]))
    }

    pub fn get(&self, tag: Tag) -> &[u8] {
        self.0.iter().find(|(own, _)| *own == tag).map_or(&[], |(_, bytes)| bytes)
    }

    pub fn has(&self, tag: Tag) -> bool {
        !self.get(tag).is_empty()
    }
}
