//! `pack makeself`: makes an archive from makeself's command line.

use std::ffi::OsString;
use std::path::Path;

use super::passphrase::Locking;
use super::summary::{describe, describe_contents};
use super::terminal::{Terminal, print};
use crate::create::{Launcher, Recipe, add, create};
use crate::error::Result;
use crate::files::{Destination, Secret, is_standard};
use crate::makeself::{Line, USAGE, parse};

pub fn run(words: Vec<OsString>) -> Result<()> {
    let request = match parse(words)? {
        Line::Help => return print(USAGE),
        Line::Version => {
            return print(format!(
                "pack {}, with the command line of Makeself version 2.7\n",
                env!("CARGO_PKG_VERSION")
            ));
        }
        Line::Archive(request) => request,
    };
    let terminal = Terminal::new(request.is_quiet);
    let recipe = request.recipe(&terminal)?;
    // To makeself, a dash is a name like any other.
    let output = if is_standard(&request.output) { Path::new("./-") } else { &request.output };
    let locking = Locking { encrypt: request.encrypts, passphrase_file: request.passphrase_file };
    if request.appends {
        // With --encrypt, a plain archive must be refused, and not stay plain unnoticed.
        let given = locking.passphrase(&terminal)?;
        let otherwise = locking.passphrase_file.as_deref().map_or(Secret::Ask, Secret::File);
        let secret = given.as_ref().map_or(otherwise, Secret::Given);
        let summary = add(output, &recipe, secret, &terminal)?;
        terminal.close(&describe_contents(&summary, output));
        return Ok(());
    }
    let destination = Destination::new(output, true)?;
    let recipe = Recipe { passphrase: locking.passphrase(&terminal)?, ..recipe };
    let summary = create(&recipe, &destination, &terminal)?;
    terminal.close(&describe(&summary, Launcher::Sh, output));
    Ok(())
}
