//! Where an archive runs.

use std::path::PathBuf;

use super::Builder;
use crate::stubs::{Cpu, Launcher, Os};

impl Builder {
    /// Sets the system to run on, in place of this machine's.
    #[must_use]
    pub fn os(mut self, os: Os) -> Self {
        self.options.os = Some(os);
        self
    }

    /// Sets the processors to run on, in place of this machine's.
    #[must_use]
    pub fn arch(mut self, cpus: impl IntoIterator<Item = Cpu>) -> Self {
        self.options.arch = cpus.into_iter().collect();
        self
    }

    /// Sets the code that starts an archive on Linux.
    #[must_use]
    pub fn launcher(mut self, launcher: Launcher) -> Self {
        self.options.launcher = Some(launcher);
        self
    }

    /// Takes the icon for Windows from an .ico file, or from a program that has one.
    #[must_use]
    pub fn icon(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.windows.icon = Some(file.into());
        self
    }

    /// Sets the version that Windows shows in the file's properties.
    #[must_use]
    pub fn product_version(mut self, version: impl Into<String>) -> Self {
        self.options.windows.product_version = Some(version.into());
        self
    }

    /// Makes Windows ask for administrator rights when the archive starts.
    #[must_use]
    pub fn admin(mut self, admin: bool) -> Self {
        self.options.windows.admin = admin;
        self
    }

    /// Shows dialogs instead of a console window on Windows.
    #[must_use]
    pub fn gui(mut self, gui: bool) -> Self {
        self.options.windows.gui = gui;
        self
    }

    /// With [`gui`](Self::gui), runs the command and the hooks without a console window of their own.
    #[must_use]
    pub fn hide_console(mut self, hide: bool) -> Self {
        self.options.windows.hide_console = hide;
        self
    }
}
