//! Windows on the screen, for an archive that has no terminal.

use alloc::vec::Vec;

#[derive(Clone, Copy)]
pub enum Tone {
    News,
    Warning,
    Error,
}

/// They are reached through this table, so that only an archive that shows them carries them.
pub struct Dialogs {
    pub set_title: fn(&[u8]),
    pub tell: fn(Tone, &[u8]),
    /// Asks a question that takes a yes or a no.
    pub confirm: fn(&[u8]) -> bool,
    /// Shows a licence, and tells whether it was accepted.
    pub ask_consent: fn(&[u8]) -> bool,
    /// Asks for a line, and hides what is typed; nothing if the user cancels.
    pub ask_secret: fn(&[u8]) -> Option<Vec<u8>>,
    /// Lets the user change a suggested path; nothing if they cancel.
    pub choose_directory: fn(&[u8]) -> Option<&'static [u8]>,
    /// Opens a progress bar whose Cancel button is an interruption.
    pub open_progress: fn(),
    /// Takes the work that is done, and the total.
    pub set_progress: fn(u64, u64),
    pub close_progress: fn(),
}
