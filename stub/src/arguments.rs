//! Parses the archive's own options, and separates them from the arguments for its command.

use alloc::vec::Vec;

use pack_core::extract::Archive;
use pack_core::message::Message;
use pack_core::os::Invocation;
use pack_core::text::{push_slice, without};

use crate::exit::{WRONG_USAGE, fail};

#[derive(Clone, Copy)]
pub enum Flag {
    Overwrite,
    Keep,
    Noexec,
    Accept,
    Setuid,
    List,
    Info,
    Check,
    Quiet,
    Help,
    Clean,
}

const FLAGS: [(&str, Flag); 10] = [
    ("overwrite", Flag::Overwrite),
    ("keep", Flag::Keep),
    ("noexec", Flag::Noexec),
    ("accept", Flag::Accept),
    ("setuid", Flag::Setuid),
    ("list", Flag::List),
    ("info", Flag::Info),
    ("check", Flag::Check),
    ("quiet", Flag::Quiet),
    ("help", Flag::Help),
];

/// One mode's options and help.
pub struct Syntax {
    pub prefix: &'static str,
    /// The flags that only this mode has.
    pub own_flags: &'static [(&'static str, Flag)],
    /// The help text. Its only `%` is replaced by the archive's name.
    pub help: &'static str,
    /// Follows the error that a file already exists.
    pub conflict_hint: &'static str,
    /// Builds the text of `--info`.
    pub summary: fn(&Archive) -> Message,
}

#[derive(Clone, Copy, Default)]
pub struct Arguments {
    flags: u32,
    pub target: Option<&'static [u8]>,
    /// The arguments that go to the command.
    pub rest: &'static [&'static [u8]],
    pub prefix: &'static str,
    pub conflict_hint: &'static str,
}

impl Arguments {
    /// Reads options up to the first argument that is not one of them. Exits on wrong usage.
    pub fn parse(arguments: &'static [&'static [u8]], syntax: &Syntax) -> Self {
        let Syntax { prefix, conflict_hint, .. } = *syntax;
        let mut parsed = Self { rest: arguments, prefix, conflict_hint, ..Self::default() };
        while let Some((&argument, mut rest)) = parsed.rest.split_first()
            && let Some(option) = without(argument, prefix.as_bytes())
        {
            let mut known = FLAGS.iter().chain(syntax.own_flags);
            if let Some(&(_, flag)) = known.find(|(name, _)| name.as_bytes() == option) {
                parsed.set(flag);
            } else if let Some(directory) = value_of(option, b"target", &mut rest) {
                if directory.is_empty() {
                    fail(Message::new("% needs a directory").name(argument), WRONG_USAGE);
                }
                parsed.target = Some(directory);
            } else {
                if argument == b"--" {
                    parsed.rest = rest;
                }
                break;
            }
            parsed.rest = rest;
        }
        parsed
    }

    pub fn set(&mut self, flag: Flag) {
        self.flags |= 1 << flag as u32;
    }

    pub fn has(&self, flag: Flag) -> bool {
        self.flags & 1 << flag as u32 != 0
    }
}

/// If `option` is the option `name`, returns its value: the text after `=`, or else the next
/// argument.
#[inline(never)]
pub fn value_of(
    option: &'static [u8],
    name: &[u8],
    rest: &mut &'static [&'static [u8]],
) -> Option<&'static [u8]> {
    match without(option, name)? {
        [] => Some(rest.split_off_first().copied().unwrap_or_default()),
        [b'=', value @ ..] => Some(value),
        _ => None,
    }
}

/// Removes each use of `option` before a `--`, and returns its last value, which is a file.
pub fn take_option(invocation: &mut Invocation, option: &[u8]) -> Option<&'static [u8]> {
    let (mut rest, mut kept) = (invocation.arguments, Vec::new());
    let (mut path, mut is_past_options) = (None, false);
    while let Some(&argument) = rest.split_off_first() {
        is_past_options |= argument == b"--";
        match if is_past_options { None } else { value_of(argument, option, &mut rest) } {
            Some([]) => fail(Message::new("% needs a file").bytes(option), WRONG_USAGE),
            Some(value) => path = Some(value),
            None => push_slice(&mut kept, argument),
        }
    }
    invocation.arguments = kept.leak();
    path
}
