//! Passphrases, from a prompt or a file.
//!
//! A passphrase is one line of UTF-8 without its end. What systems and editors do differently is
//! taken off here, so that the same words give the same key everywhere.

use alloc::vec::Vec;

use zeroize::Zeroize;

use crate::message::{Message, Result};
use crate::os::{self, Access, CURRENT_DIRECTORY, File, STDIN};
use crate::text::{append, without};

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// How Windows PowerShell starts the files that it writes.
const UTF16_MARK: &[u8] = b"\xff\xfe";

/// No more of a file is read. It holds the longest passphrase in either encoding.
const LONGEST_LINE: usize = 4 * Passphrase::LONGEST;

/// Its bytes are overwritten when it is dropped.
#[derive(Clone, PartialEq, Eq)]
pub struct Passphrase(Vec<u8>);

impl Passphrase {
    /// In bytes.
    pub const LONGEST: usize = 1024;

    /// Exactly these bytes.
    pub fn new(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }

    /// Asks on the terminal. `option` is the one that names a file instead.
    pub fn ask(prompt: Message, option: &[u8]) -> Result<Self> {
        let template = "cannot ask for the passphrase: there is no terminal\nhint: pass % FILE";
        let answer = os::ask_secret(prompt.as_bytes());
        answer.map(Self).map_err(|_| Message::new(template).bytes(option))
    }

    /// The first line of the file at `path`, or of standard input for `-`. Nothing after that line
    /// is read, so the rest of a pipe is left for others.
    pub fn read(path: &[u8]) -> Result<Self> {
        let line = match path {
            b"-" => first_line(&STDIN),
            _ => CURRENT_DIRECTORY.open(path, Access::ReadStream).and_then(|it| first_line(&it)),
        };
        line.map_err(|error| Message::cannot("read the passphrase from", path, error))
    }

    /// The passphrase in a line that may have a byte order mark and a line end.
    pub fn from_line(line: &[u8]) -> Self {
        // With room for all, so that growing leaves no copy behind.
        let mut text = Vec::with_capacity(2 * line.len());
        if let Some(wide) = without(line, UTF16_MARK) {
            let units = wide.as_chunks().0.iter().map(|unit| u16::from_le_bytes(*unit));
            for character in char::decode_utf16(units) {
                let character = character.unwrap_or('\0');
                append(&mut text, character.encode_utf8(&mut [0; 4]).as_bytes());
            }
        } else {
            append(&mut text, without(line, UTF8_MARK).unwrap_or(line));
        }
        while text.pop_if(|byte| matches!(byte, b'\n' | b'\r')).is_some() {}
        Self(text)
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

fn first_line(file: &File) -> os::Result<Passphrase> {
    // Reading it like any file would show what is typed.
    if file.is_terminal() {
        return os::ask_secret(b"Passphrase: ").map(Passphrase);
    }
    let (mut line, mut length) = ([0; LONGEST_LINE], 0);
    while length < LONGEST_LINE
        && !is_whole(&line[..length])
        && file.read(&mut line[length..=length])? == 1
    {
        length += 1;
    }
    let passphrase = Passphrase::from_line(&line[..length]);
    line.zeroize();
    Ok(passphrase)
}

fn is_whole(line: &[u8]) -> bool {
    match without(line, UTF16_MARK) {
        Some(wide) => matches!(wide, [.., b'\n', 0]) && wide.len().is_multiple_of(2),
        None => matches!(line, [.., b'\n']),
    }
}

impl Drop for Passphrase {
    fn drop(&mut self) {
        self.0.as_mut_slice().zeroize();
    }
}

impl core::fmt::Debug for Passphrase {
    fn fmt(&self, formatter: &mut core::fmt::Formatter) -> core::fmt::Result {
        formatter.write_str("Passphrase(..)")
    }
}
