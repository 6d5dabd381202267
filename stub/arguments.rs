//! The archive's own options.

use super::{IS_APP, fail};
use crate::message::Message;
use crate::text::{until, without};

pub const HELP: &str = if IS_APP {
    "Usage: % [--pack-OPTION...] [ARG...]
A program in one file. Its own options start with --pack-:
  target DIR  extract to DIR, not to the cache
  overwrite   replace files in DIR
  noexec      extract, and print where to
  accept      accept the licence
  setuid      restore setuid and setgid bits
  clean       remove the cached files
  list, info, check, quiet, help
Example: ./tool --pack-list
"
} else {
    "Usage: % [OPTION...] [--] [ARG...]
Extracts itself, and runs its command (if any) with ARGs.
  --target DIR  extract to DIR
  --overwrite   replace existing files
  --keep        extract here and keep the files
  --noexec      only extract
  --accept      accept the licence
  --setuid      restore setuid and setgid bits
  --list, --info, --check, --quiet, --help
Example: ./x.run --target out
"
};

/// In the order of [`NAMES`].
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

const NAMES: &[u8] = if IS_APP {
    b"overwrite keep noexec accept setuid list info check quiet help clean "
} else {
    b"overwrite keep noexec accept setuid list info check quiet help "
};

const PREFIX: &[u8] = if IS_APP { b"--pack-" } else { b"--" };

pub struct Arguments {
    flags: u32,
    pub target: Option<&'static [u8]>,
    /// What goes to the command.
    pub rest: &'static [&'static [u8]],
}

impl Arguments {
    /// Takes options up to the first word that is not one. Wrong usage ends the process.
    pub fn parse(words: &'static [&'static [u8]], has_command: bool) -> Self {
        let mut parsed = Self { flags: 0, target: None, rest: words };
        while let [word, rest @ ..] = parsed.rest
            && let Some(option) = without(word, PREFIX)
        {
            let mut rest = rest;
            match (without(option, b"target"), flag_number(option)) {
                (_, Some(number)) => parsed.flags |= 1 << number,
                (Some([b'=', directory @ ..]), _) => parsed.target = Some(directory),
                (Some([]), _) => {
                    parsed.target = Some(rest.split_off_first().copied().unwrap_or_default())
                }
                _ => {
                    if option.is_empty() && !IS_APP {
                        parsed.rest = rest;
                    }
                    break;
                }
            }
            if parsed.target.is_some_and(<[u8]>::is_empty) {
                fail(Message::new("% needs a directory").name(word), 2);
            }
            parsed.rest = rest;
        }
        if let ([word, ..], false) = (parsed.rest, has_command) {
            fail(Message::new("unexpected argument \"%\"\nhint: see --help").name(word), 2);
        }
        parsed
    }

    #[inline(always)]
    pub fn has(&self, flag: Flag) -> bool {
        self.flags & 1 << flag as u32 != 0
    }
}

fn flag_number(option: &[u8]) -> Option<u32> {
    let (mut names, mut number) = (NAMES, 0);
    loop {
        let name = until(names, b' ');
        names = names.get(name.len() + 1..)?;
        if name == option {
            return Some(number);
        }
        number += 1;
    }
}
