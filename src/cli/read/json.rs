//! Prints JSON in pieces, to bound the memory: an archive's texts can be long, and escaping can
//! make them six times as long.

use serde_json::Value;

use crate::cli::terminal::print;
use crate::error::Result;

/// How many bytes are escaped at once, and how many are buffered before they are printed.
const PIECE: usize = 16 << 10;

#[derive(Default)]
pub struct JsonPrinter {
    pending: String,
}

impl JsonPrinter {
    /// Adds text that is JSON already. It escapes the control characters that JSON allows but that
    /// a terminal would act on.
    pub fn raw(&mut self, json: &str) -> Result<()> {
        for character in json.chars() {
            match character {
                '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                    self.pending += &format!("\\u{:04x}", character as u32)
                }
                _ => self.pending.push(character),
            }
        }
        if self.pending.len() < PIECE { Ok(()) } else { print(std::mem::take(&mut self.pending)) }
    }

    /// Adds a string, with U+FFFD for bytes that are not UTF-8.
    pub fn string(&mut self, bytes: &[u8]) -> Result<()> {
        self.raw("\"")?;
        for chunk in bytes.utf8_chunks() {
            let mut rest = chunk.valid();
            while !rest.is_empty() {
                let (piece, after) = rest.split_at(rest.floor_char_boundary(PIECE));
                let in_quotes = Value::from(piece).to_string();
                self.raw(&in_quotes[1..in_quotes.len() - 1])?;
                rest = after;
            }
            if !chunk.invalid().is_empty() {
                self.raw("\u{fffd}")?;
            }
        }
        self.raw("\"")
    }

    pub fn finish(self) -> Result<()> {
        print(self.pending + "\n")
    }
}
