//! The makeself mode: the archive behaves like one made by makeself, so that existing scripts can
//! run it.
//!
//! [`options`] parses makeself's options, [`report`] answers the options that only print
//! information, and [`install`] extracts. The startup command is shell code, so [`shell`] runs it
//! through `steps.sh`.

mod ask;
mod install;
mod options;
mod report;
mod shell;

use pack_core::codec::DecodeError;
use pack_core::format::makeself::MakeselfFlag;
use pack_core::message::{Cause, Message, Result};
use pack_core::os;

use crate::exit::{DAMAGED_FOR_MAKESELF, FAILURE, fail};
use crate::run::Run;
use options::Options;

const PRIVATE_UMASK: u16 = 0o077;

#[inline(never)]
pub fn run(run: &mut Run) -> Result<()> {
    let (options, query) = Options::parse(run);
    if !options.has(MakeselfFlag::KeepUmask) {
        os::own::set_umask(PRIVATE_UMASK);
    }
    if let Some(query) = query {
        return report::answer(run, &options, query).map_err(exit_if_damaged);
    }
    if options.is_quiet && options.confirms {
        fail(Message::new("--quiet and --confirm do not go together"), FAILURE);
    }
    if options.has(MakeselfFlag::NeedRoot) && os::user_id() != 0 {
        return Err(Message::new("this archive must be run as root\nhint: use sudo or su"));
    }
    if run.invocation.environment.get(b"SETUP_NOCHECK") != b"1" {
        report::check_length(run).map_err(exit_if_damaged)?;
    }
    install::install(run, &options).map_err(exit_if_damaged)
}

fn exit_if_damaged(error: Message) -> Message {
    if error.cause() == Some(Cause::Decoding(DecodeError::Damaged)) {
        fail(error, DAMAGED_FOR_MAKESELF);
    }
    error
}
