//! The archive's own options.

use pack_core::extract::Archive;
use pack_core::message::Message;
use pack_core::text::without;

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

/// How one mode's options are written.
pub struct Syntax {
    pub prefix: &'static str,
    /// The flags that only this mode has.
    pub own_flags: &'static [(&'static str, Flag)],
    /// Its one mark is for the archive's name.
    pub help: &'static str,
    pub conflict_hint: &'static str,
    pub summary: fn(&Archive) -> Message,
}

#[derive(Clone, Copy, Default)]
pub struct Arguments {
    flags: u32,
    pub target: Option<&'static [u8]>,
    /// What goes to the command.
    pub rest: &'static [&'static [u8]],
    pub prefix: &'static str,
    pub conflict_hint: &'static str,
}

impl Arguments {
    /// Takes options up to the first word that is not one. Wrong usage ends the process.
    pub fn parse(words: &'static [&'static [u8]], syntax: &Syntax) -> Self {
        let Syntax { prefix, conflict_hint, .. } = *syntax;
        let mut parsed = Self { rest: words, prefix, conflict_hint, ..Self::default() };
        while let Some((&word, mut rest)) = parsed.rest.split_first()
            && let Some(option) = without(word, prefix.as_bytes())
        {
            let mut known = FLAGS.iter().chain(syntax.own_flags);
            if let Some(&(_, flag)) = known.find(|(name, _)| name.as_bytes() == option) {
                parsed.set(flag);
            } else if let Some(directory) = value_of(option, b"target", &mut rest) {
                if directory.is_empty() {
                    fail(Message::new("% needs a directory").name(word), WRONG_USAGE);
                }
                parsed.target = Some(directory);
            } else {
                if word == b"--" {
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

/// The value of the option `name`, if this is it: what follows its `=`, or else the next word.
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
