//! Shows the licence and asks for consent.

use alloc::vec::Vec;

use super::arguments::Flag;
use super::{IS_APP, Run};
use crate::format::section::Tag;
use crate::message::{Message, Result};
use crate::sys::Fd;
use crate::text::append_escaped;

impl Run<'_> {
    pub fn obtain_consent(&self) -> Result<()> {
        let license = self.archive.index.sections.get(Tag::License);
        if license.is_empty() || self.arguments.has(Flag::Accept) {
            return Ok(());
        }
        let mut text = Vec::new();
        append_escaped(&mut text, license, true);
        Message::new("%\n").bytes(&text).tell();
        // Input that is not a terminal belongs to the command, and cannot consent.
        if Fd::STDIN.is_terminal() {
            Message::new("Accept this licence? [y/N] ").tell();
            let mut answer = [0; 64];
            let _ = Fd::STDIN.read(&mut answer);
            if let b"y***" | b"yes*" = &answer
                .first_chunk()
                .unwrap_or(&[0; 4])
                .map(|byte| if byte <= b' ' { b'*' } else { byte | 0x20 })
            {
                return Ok(());
            }
        }
        Err(Message::new(if IS_APP {
            "the licence was not accepted\nhint: answer on a terminal, or pass --pack-accept"
        } else {
            "the licence was not accepted\nhint: answer on a terminal, or pass --accept"
        }))
    }
}
