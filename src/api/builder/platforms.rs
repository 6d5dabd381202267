//! Where an archive runs.

use std::path::PathBuf;

use super::Builder;
use crate::create::Launcher;
use crate::stubs::{Cpu, Os};

impl Builder {
    /// Sets the system to run on, in place of this machine's.
    #[must_use]
    pub fn os(mut self, os: Os) -> Self {
        self.recipe.os = os;
        self
    }

    /// Sets the processors to run on, in place of this machine's.
    #[must_use]
    pub fn arch(mut self, cpus: impl IntoIterator<Item = Cpu>) -> Self {
        self.recipe.cpus = cpus.into_iter().collect();
        self
    }

    /// Sets what an archive for Linux starts with.
    #[must_use]
    pub fn launcher(mut self, launcher: Launcher) -> Self {
        self.recipe.launcher = Some(launcher);
        self
    }

    /// Takes the icon for Windows from an .ico file, or from a program that has one.
    #[must_use]
    pub fn icon(mut self, file: impl Into<PathBuf>) -> Self {
        self.recipe.windows.icon = Some(file.into());
        self
    }

    /// Sets the version that Windows shows beside the label.
    #[must_use]
    pub fn product_version(mut self, version: impl Into<String>) -> Self {
        self.recipe.windows.product_version = Some(version.into());
        self
    }

    /// Has Windows ask for an administrator's rights at the start.
    #[must_use]
    pub fn admin(mut self, admin: bool) -> Self {
        self.recipe.windows.admin = admin;
        self
    }

    /// Shows dialogs on Windows, and no console.
    #[must_use]
    pub fn gui(mut self, gui: bool) -> Self {
        self.recipe.windows.gui = gui;
        self
    }
}
