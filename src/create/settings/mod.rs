//! Prepares all that an index holds beside the files: the label, the licence, the command and so on.
//!
//! [`Programs`] finds the command and the hooks in the tree. [`Settings`] holds the finished sections
//! of the index, and tells which parts of the stub they need.

mod cache_name;
mod command;
mod program;
mod windows_program;

use std::path::Path;

use pack_core::format::section::{Sections, Tag};

use super::input::{Libraries, Tree, text_file};
use super::options::{Argv0, Mode, Recipe, System};
use crate::encode::Observer;
use crate::error::Result;
use crate::host;
use crate::stubs::Part;
pub use cache_name::{app_name, cache_name, encrypted_cache_name};
pub use program::{Programs, is_in_archive};

/// The sections that do not depend on the files, and that `pack add` therefore keeps.
pub const INDEPENDENT_OF_FILES: [Tag; 12] = [
    Tag::Label,
    Tag::HelpText,
    Tag::License,
    Tag::Command,
    Tag::Environment,
    Tag::Before,
    Tag::Cleanup,
    Tag::NeedsRoot,
    Tag::CallersName,
    Tag::Readable,
    Tag::HiddenConsole,
    Tag::Makeself,
];

/// Sections of the index, in the order in which they are stored. An empty section is not stored.
#[derive(Clone, Default)]
pub struct Settings(pub Vec<(Tag, Vec<u8>)>);

impl Settings {
    pub fn new(
        recipe: &Recipe,
        programs: &Programs,
        libraries: &Libraries,
        tree: &Tree,
        observer: &dyn Observer,
    ) -> Result<Self> {
        if let Mode::Makeself(sections) = &recipe.mode {
            return Ok(Self(sections.clone()));
        }
        let text = |path: Option<&Path>, role| {
            let text = path.map(|path| text_file::read_to_show(path, role, observer));
            text.transpose().map(|text| text.unwrap_or_default().into_bytes())
        };
        let flag = |is_set| if is_set { vec![1] } else { Vec::new() };
        let (prompts, command, os) = (&recipe.prompts, recipe.mode.command(), recipe.system.os());
        let variables =
            command.into_iter().flat_map(|it| libraries.environment.iter().chain(&it.env));
        Ok(Self(vec![
            (Tag::Label, prompts.label.as_ref().map(host::name_bytes).unwrap_or_default().to_vec()),
            (Tag::License, text(prompts.license.as_deref(), "the licence")?),
            (Tag::Command, command::stored_command(programs, recipe.mode.is_app(), os, tree)?),
            (Tag::Environment, command::stored_environment(variables, os)),
            (Tag::HelpText, text(prompts.help_text.as_deref(), "the help text")?),
            (Tag::Before, command::stored_before(programs, os, tree)?),
            (Tag::Cleanup, command::stored_cleanup(programs, os, tree)?),
            (Tag::NeedsRoot, flag(prompts.need_root)),
            (Tag::CallersName, flag(command.is_some_and(|it| it.argv0 == Argv0::Caller))),
            (Tag::Readable, flag(command.is_some_and(|it| it.readable))),
            (
                Tag::HiddenConsole,
                flag(matches!(&recipe.system, System::Windows(it) if it.hide_console)),
            ),
            (Tag::Placeholders, libraries.placeholders.clone()),
        ]))
    }

    /// The settings that `pack add` keeps from an archive with these sections.
    pub fn kept_from(sections: &Sections) -> Self {
        Self(INDEPENDENT_OF_FILES.map(|tag| (tag, sections.get(tag).to_vec())).into())
    }

    /// The parts of the stub that act on these settings.
    pub fn stub_parts(&self, is_app: bool) -> impl Iterator<Item = Part> {
        const TERMS: [Tag; 4] = [Tag::HelpText, Tag::NeedsRoot, Tag::Before, Tag::Cleanup];
        let mode = match (is_app, self.has(Tag::Command)) {
            _ if self.has(Tag::Makeself) => Part::Makeself,
            _ if self.has(Tag::Update) => Part::Update,
            (true, _) => Part::App,
            (false, true) => Part::Installer,
            (false, false) => Part::Plain,
        };
        let parts = [
            (mode, true),
            (Part::License, self.has(Tag::License) && mode != Part::Makeself),
            (Part::Terms, TERMS.into_iter().any(|tag| self.has(tag))),
            (Part::Before, self.has(Tag::Before)),
            (Part::Cleanup, self.has(Tag::Cleanup)),
            (Part::Relocation, self.has(Tag::Placeholders)),
            (Part::NameInCache, self.has(Tag::Placeholders) && mode == Part::App),
            (Part::Threads, mode == Part::Update),
            (Part::Readable, self.has(Tag::Readable)),
        ];
        parts.into_iter().filter_map(|(part, is_used)| is_used.then_some(part))
    }

    pub fn push(&mut self, tag: Tag, section: Vec<u8>) {
        self.0.push((tag, section));
    }

    pub fn get(&self, tag: Tag) -> &[u8] {
        self.0.iter().find(|(own, _)| *own == tag).map_or(&[], |(_, bytes)| bytes)
    }

    pub fn has(&self, tag: Tag) -> bool {
        !self.get(tag).is_empty()
    }
}
