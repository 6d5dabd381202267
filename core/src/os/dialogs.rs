//! Dialog boxes, for an archive that has no terminal.

use alloc::vec::Vec;

/// Chooses the icon of a message box.
#[derive(Clone, Copy)]
pub enum Severity {
    Info,
    Warning,
    Error,
}

/// The functions that show dialogs. All calls go through this table, so that an archive without
/// dialogs does not carry their code.
pub struct Dialogs {
    pub set_title: fn(&[u8]),
    pub show_message: fn(Severity, &[u8]),
    /// Asks a yes-or-no question.
    pub confirm: fn(&[u8]) -> bool,
    /// Shows a licence, and returns whether the user accepted it.
    pub ask_consent: fn(&[u8]) -> bool,
    /// Asks for a line, and hides what is typed. Returns `None` if the user cancels.
    pub ask_secret: fn(&[u8]) -> Option<Vec<u8>>,
    /// Lets the user change a suggested path. Returns `None` if the user cancels.
    pub choose_directory: fn(&[u8]) -> Option<&'static [u8]>,
    /// Opens a progress bar. Its Cancel button acts like Ctrl-C.
    pub open_progress: fn(),
    /// Takes the number of bytes done, and the total.
    pub set_progress: fn(u64, u64),
    pub close_progress: fn(),
}
