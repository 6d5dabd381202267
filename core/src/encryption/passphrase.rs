//! Passphrases, from a prompt or a file.
//!
//! A passphrase is one line of UTF-8, without its line end. Byte order marks and line ends are
//! removed, and UTF-16 is converted, so that the same text gives the same key on every system.

use alloc::vec::Vec;

use zeroize::Zeroize;

use crate::message::{Message, Result};
use crate::os::{self, Access, CURRENT_DIRECTORY, File, STDIN};
use crate::text::{append, without};

const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// The byte order mark of UTF-16, which Windows PowerShell writes by default.
const UTF16_BOM: &[u8] = b"\xff\xfe";

/// At most this many bytes of a file are read. The longest passphrase fits, in either encoding.
const MAX_LINE: usize = 4 * Passphrase::LONGEST;

/// Its bytes are overwritten when it is dropped.
#[derive(Clone, PartialEq, Eq)]
pub struct Passphrase(Vec<u8>);

impl Passphrase {
    /// The maximum length, in bytes.
    pub const LONGEST: usize = 1024;

    /// Uses the bytes unchanged.
    pub fn new(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }

    /// Asks on the terminal. If there is none, the error suggests `option`, which names a file.
    pub fn ask(prompt: Message, option: &[u8]) -> Result<Self> {
        let template = "cannot ask for the passphrase: there is no terminal\nhint: pass % FILE";
        typed(prompt.as_bytes()).map_err(|_| Message::new(template).bytes(option))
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
        // Reserve enough, because growing would leave a copy of the passphrase in memory.
        let mut text = Vec::with_capacity(2 * line.len());
        if let Some(wide) = without(line, UTF16_BOM) {
            let units = wide.as_chunks().0.iter().map(|unit| u16::from_le_bytes(*unit));
            for character in char::decode_utf16(units) {
                let character = character.unwrap_or('\0');
                append(&mut text, character.encode_utf8(&mut [0; 4]).as_bytes());
            }
        } else {
            append(&mut text, without(line, UTF8_BOM).unwrap_or(line));
        }
        while text.pop_if(|byte| matches!(byte, b'\n' | b'\r')).is_some() {}
        Self(text)
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Adds hints to the message that this passphrase is wrong, for mistakes that a user cannot see.
    /// A message with a cause is about something else, and stays as it is.
    pub fn explain(&self, mut refusal: Message) -> Message {
        if refusal.cause().is_some() {
            return refusal;
        }
        if let [b' ' | b'\t', ..] | [.., b' ' | b'\t'] = self.0[..] {
            refusal = refusal.then("\nhint: it starts or ends with a space, and spaces count");
        }
        if self.0.iter().any(|byte| !byte.is_ascii()) {
            refusal = refusal.then(
                "\nhint: it has non-ASCII characters; check that it is UTF-8, with accents entered the same way",
            );
        }
        refusal
    }
}

fn typed(prompt: &[u8]) -> os::Result<Passphrase> {
    let line = Passphrase(os::ask_secret(prompt)?);
    Ok(Passphrase::from_line(&line.0))
}

fn first_line(file: &File) -> os::Result<Passphrase> {
    // A plain read from a terminal would show what is typed.
    if file.is_terminal() {
        return typed(b"Passphrase: ");
    }
    let (mut line, mut length) = ([0; MAX_LINE], 0);
    while length < MAX_LINE
        && !has_line_end(&line[..length])
        && file.read(&mut line[length..=length])? == 1
    {
        length += 1;
    }
    let passphrase = Passphrase::from_line(&line[..length]);
    line.zeroize();
    Ok(passphrase)
}

fn has_line_end(line: &[u8]) -> bool {
    match without(line, UTF16_BOM) {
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
