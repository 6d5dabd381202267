//! `pack makeself`: makes an archive from makeself's command line.

use std::ffi::OsString;
use std::path::Path;

use super::summary::{describe, describe_contents};
use super::terminal::{Terminal, print};
use crate::create::{Launcher, add, create};
use crate::error::Result;
use crate::files::{Destination, is_standard};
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
    if request.appends {
        let summary = add(output, &recipe, &terminal)?;
        terminal.close(&describe_contents(&summary, output));
        return Ok(());
    }
    let summary = create(&recipe, &Destination::new(output, true)?, &terminal)?;
    terminal.close(&describe(&summary, Launcher::Sh, output));
    Ok(())
}
