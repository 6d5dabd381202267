//! `pack makeself`: makes an archive from makeself's command line.

use std::ffi::OsString;
use std::path::Path;

use super::summary::{describe, describe_contents};
use crate::add::add;
use crate::cli::passphrase::Locking;
use crate::cli::terminal::{Terminal, print};
use crate::create::create;
use crate::error::Result;
use crate::files::{Destination, Secret, is_standard};
use crate::makeself::{Parsed, USAGE, parse};

pub fn run(arguments: Vec<OsString>) -> Result<()> {
    let request = match parse(arguments)? {
        Parsed::Help => return print(USAGE),
        Parsed::Version => {
            return print(format!(
                "pack {}, with the command line of Makeself version 2.7\n",
                env!("CARGO_PKG_VERSION")
            ));
        }
        Parsed::Archive(request) => request,
    };
    let terminal = Terminal::new(request.is_quiet);
    let recipe = request.recipe(&terminal)?;
    // For makeself, `-` is an ordinary file name.
    let output = if is_standard(&request.output) { Path::new("./-") } else { &request.output };
    let locking = Locking { encrypt: request.encrypts, passphrase_file: request.passphrase_file };
    if request.appends {
        // With --encrypt, refuse an archive that is not encrypted. Otherwise it would stay so
        // unnoticed.
        let given = locking.passphrase(&terminal)?;
        let otherwise = locking.passphrase_file.as_deref().map_or(Secret::Ask, Secret::File);
        let secret = given.as_ref().map_or(otherwise, Secret::Given);
        let summary = add(output, &recipe.input, &recipe.compression, secret, &terminal)?;
        terminal.close(&describe_contents(&summary, output));
        return Ok(());
    }
    let destination = Destination::new(output, true)?;
    let passphrase = locking.passphrase(&terminal)?;
    let summary = create(&recipe, passphrase.as_ref(), &destination, &terminal)?;
    terminal.close(&describe(&summary, &recipe.system, output));
    Ok(())
}
