//! The options for passphrases. No option takes the passphrase itself, since other users can read a
//! command line.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use pack_core::encryption::Passphrase;
use pack_core::message::Message;

use crate::create::options::check_passphrase;
use crate::encode::Observer;
use crate::error::{Error, Result, quoted};
use crate::files::{Secret, is_standard};
use crate::host;

/// For a command that reads an archive.
#[derive(Args, Clone)]
pub struct Unlocking {
    /// Read an encrypted archive's passphrase from the first line of this file [default: ask]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    passphrase_file: Option<PathBuf>,
}

impl Unlocking {
    pub fn secret(&self) -> Secret<'_> {
        self.passphrase_file.as_deref().map_or(Secret::Ask, Secret::File)
    }
}

/// For a command that makes an archive.
#[derive(Args, Clone)]
pub struct Locking {
    /// Encrypt the files, their names and the settings; asks twice for a passphrase
    #[arg(long, help_heading = "Encryption")]
    pub encrypt: bool,
    /// Read the passphrase from the first line of this file, instead of asking
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, requires = "encrypt", help_heading = "Encryption")]
    pub passphrase_file: Option<PathBuf>,
}

impl Locking {
    /// The passphrase for a new archive, if that is to be encrypted.
    pub fn passphrase(&self, observer: &dyn Observer) -> Result<Option<Passphrase>> {
        match &self.passphrase_file {
            _ if !self.encrypt => Ok(None),
            Some(path) => read(path, observer).map(Some),
            None => ask_twice().map(Some),
        }
    }
}

fn read(path: &Path, observer: &dyn Observer) -> Result<Passphrase> {
    let passphrase = Passphrase::read(host::name_bytes(path))?;
    check_passphrase(&passphrase)?;
    if has_further_lines(path) {
        observer.warn(format!("only the first line of {} is the passphrase", quoted(path)));
    }
    Ok(passphrase)
}

/// More lines suggest that this is some other file, such as a key, whose first line anyone can
/// guess.
fn has_further_lines(path: &Path) -> bool {
    const SEARCHED: u64 = 16 << 10;
    let mut start = Vec::new();
    // A pipe cannot be read again.
    if !is_standard(path) && path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(SEARCHED).read_to_end(&mut start));
    }
    start.iter().skip_while(|&&byte| byte != b'\n').any(u8::is_ascii_graphic)
}

fn ask_twice() -> Result<Passphrase> {
    let ask = |prompt| Passphrase::ask(Message::new(prompt), Secret::OPTION);
    let passphrase = ask("Passphrase: ")?;
    check_passphrase(&passphrase)?;
    if ask("Passphrase again: ")? != passphrase {
        return Err(Error::new("the two passphrases differ"));
    }
    Ok(passphrase)
}
