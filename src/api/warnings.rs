//! Listens to long work on behalf of a program.

use std::sync::Mutex;

use crate::encode::Observer;

/// Keeps the warnings, and takes no notice of progress.
#[derive(Default)]
pub struct Warnings(Mutex<Vec<String>>);

impl Warnings {
    pub fn into_vec(self) -> Vec<String> {
        self.0.into_inner().unwrap_or_default()
    }
}

impl Observer for Warnings {
    fn warn(&self, warning: String) {
        if let Ok(mut warnings) = self.0.lock() {
            warnings.push(warning);
        }
    }

    fn begin(&self, _: u64) {}

    fn advance(&self, _: u64) {}
}
