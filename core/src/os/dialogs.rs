//! Dialog boxes, for an archive that has no terminal.

use alloc::vec::Vec;

/// How serious a message is.
#[derive(Clone, Copy)]
pub enum Severity {
    Info,
    Warning,
    Error,
}

impl Severity {
    /// What a message starts with in a log.
    pub fn prefix(self) -> &'static [u8] {
        match self {
            Self::Info => b"",
            Self::Warning => b"warning: ",
            Self::Error => b"error: ",
        }
    }
}

/// The exit code after the user has cancelled. Windows Installer uses it too, so deployment tools
/// know it.
pub const CANCELLED: u32 = 1602;

/// What the user chooses a directory for.
#[derive(Clone, Copy)]
pub enum Purpose {
    Extraction,
    Update,
}

/// The functions that show dialogs. All calls go through this table, so that an archive without
/// dialogs does not carry their code.
pub struct Dialogs {
    pub set_title: fn(&[u8]),
    pub show_message: fn(Severity, &[u8]),
    /// Shows a sentence, and offers to open the folder that it is about.
    pub show_result: fn(&[u8], &[u8]),
    /// Acts like Ctrl-C, but with the exit code [`CANCELLED`].
    pub cancel: fn(),
    /// Asks a yes-or-no question.
    pub confirm: fn(&[u8]) -> bool,
    /// Shows a licence, and returns whether the user accepted it.
    pub ask_consent: fn(&[u8]) -> bool,
    /// Asks for a line, and hides what is typed. Returns `None` if the user cancels.
    pub ask_secret: fn(&[u8]) -> Option<Vec<u8>>,
    /// Lets the user change a suggested path. Returns `None` if the user cancels.
    pub choose_directory: fn(Purpose, &[u8]) -> Option<&'static [u8]>,
    /// Opens a progress bar. Its Cancel button calls `cancel`.
    pub open_progress: fn(),
    /// Takes the number of bytes done, and the total.
    pub set_progress: fn(u64, u64),
    pub close_progress: fn(),
}
