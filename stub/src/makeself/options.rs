//! makeself's run-time options, which override the settings stored in the archive.

use pack_core::format::makeself::{Makeself, MakeselfFlag};
use pack_core::format::section::Tag;
use pack_core::message::Message;
use pack_core::os::{self, CURRENT_DIRECTORY};

use crate::exit::{FAILURE, fail};
use crate::run::Run;

type ArgumentList = &'static [&'static [u8]];

/// An option that only reports something, and installs nothing.
#[derive(Clone, Copy)]
pub enum Query {
    Help,
    Info,
    Dumpconf,
    Lsm,
    List,
    Check,
    ShowPreextract,
    /// Holds tar's first argument, such as `xvf`.
    Tar(&'static [u8]),
}

#[derive(Default)]
pub struct Options<'a> {
    /// The settings stored in the archive.
    pub stored: Makeself<'a>,
    /// The settings after the command line has changed them.
    pub effective: Makeself<'a>,
    pub script: &'a [u8],
    pub script_arguments: &'a [u8],
    pub cleanup_arguments: &'a [u8],
    /// The working directory as the user's shell names it, with symlinks not resolved.
    pub user_directory: &'a [u8],
    /// The user gave `--target`, so the shell must not expand the target.
    pub has_own_target: bool,
    pub is_quiet: bool,
    pub confirms: bool,
    pub has_accepted: bool,
    pub ignores_disk_space: bool,
    /// The archive runs in a terminal window that it opened itself.
    pub has_own_window: bool,
    /// The arguments for the script, or for `tar`.
    pub rest: ArgumentList,
}

impl<'a> Options<'a> {
    /// Reads options up to the first [`Query`], or up to the first argument that is not an option.
    /// Exits on wrong usage.
    pub fn parse(run: &Run<'a>) -> (Self, Option<Query>) {
        let sections = &run.archive.index.sections;
        let (stored, mut command) = (Makeself::of(sections), sections.byte_strings(Tag::Command));
        let mut options = Self {
            stored,
            effective: stored,
            script: command.next().unwrap_or_default(),
            script_arguments: command.next().unwrap_or_default(),
            user_directory: user_directory(run),
            rest: run.invocation.arguments,
            ..Self::default()
        };
        while let [option @ [b'-', ..], rest @ ..] = options.rest {
            options.rest = rest;
            if *option == b"--" {
                break;
            }
            if let query @ Some(_) = options.take(option) {
                return (options, query);
            }
        }
        (options, None)
    }

    pub fn has(&self, flag: MakeselfFlag) -> bool {
        self.effective.flags.has(flag)
    }

    fn take(&mut self, option: &[u8]) -> Option<Query> {
        let is = |name: &str| is_same(option, name);
        if let Some((_, query)) = QUERIES.iter().find(|(name, _)| is(name)) {
            return Some(*query);
        } else if let Some((_, apply)) = SWITCHES.iter().find(|(name, _)| is(name)) {
            apply(self);
        } else if is("--tar") {
            return Some(Query::Tar(self.value_of(option)));
        } else if is("--target") {
            let target = self.value_of(option);
            self.effective.target = if target.is_empty() { b"." } else { target };
            self.effective.flags.set(MakeselfFlag::Keep, true);
            self.has_own_target = true;
        } else if is("--cleanup-args") {
            self.cleanup_arguments = self.value_of(option);
        } else if is("--verify-sig") {
            let template =
                "this archive has no gpg signature\nhint: `pack verify` checks an OpenSSH one";
            fail(Message::new(template), NO_SIGNATURE);
        } else {
            let template =
                "unknown option \"%\"\nhint: see --help; the script's own options go after --";
            fail(Message::new(template).name(option), FAILURE);
        }
        None
    }

    #[inline(never)]
    fn value_of(&mut self, option: &[u8]) -> &'static [u8] {
        match self.rest.split_off_first() {
            Some(value) => value,
            None => fail(Message::new("% needs a value").name(option), FAILURE),
        }
    }
}

fn user_directory(run: &Run) -> &'static [u8] {
    let identity =
        |path: &[u8]| CURRENT_DIRECTORY.follow(path)?.status().map(|found| found.identity);
    match run.invocation.environment.get(b"PWD") {
        named @ [b'/', ..] if identity(named) == identity(b".") => named,
        _ => os::absolute(b""),
    }
}

/// The exit code when a signature cannot be verified.
const NO_SIGNATURE: u32 = 2;

const QUERIES: [(&str, Query); 8] = [
    ("-h", Query::Help),
    ("--help", Query::Help),
    ("--info", Query::Info),
    ("--dumpconf", Query::Dumpconf),
    ("--lsm", Query::Lsm),
    ("--list", Query::List),
    ("--check", Query::Check),
    ("--show-preextract", Query::ShowPreextract),
];

type Switch = (&'static str, fn(&mut Options));

const SWITCHES: [Switch; 13] = [
    ("-q", |options| options.is_quiet = true),
    ("--quiet", |options| options.is_quiet = true),
    ("--accept", |options| options.has_accepted = true),
    ("--confirm", |options| options.confirms = true),
    ("--nodiskspace", |options| options.ignores_disk_space = true),
    ("--xwin", |options| options.has_own_window = true),
    ("--keep", |options| options.effective.flags.set(MakeselfFlag::Keep, true)),
    ("--noprogress", |options| options.effective.flags.set(MakeselfFlag::NoProgress, true)),
    ("--nox11", |options| options.effective.flags.set(MakeselfFlag::NoX11, true)),
    ("--chown", |options| options.effective.flags.set(MakeselfFlag::Chown, true)),
    ("--nochown", |options| options.effective.flags.set(MakeselfFlag::Chown, false)),
    ("--noexec-cleanup", |options| options.effective.cleanup = b""),
    ("--noexec", |options| {
        (options.script, options.effective.cleanup, options.effective.preextract) = (b"", b"", b"")
    }),
];

#[inline(never)]
fn is_same(option: &[u8], name: &str) -> bool {
    option == name.as_bytes()
}
