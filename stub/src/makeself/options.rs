//! makeself's run-time options, on top of what the archive's maker chose.

use pack_core::format::makeself::{Makeself, MakeselfFlag};
use pack_core::format::section::Tag;
use pack_core::message::Message;
use pack_core::os::{self, CURRENT_DIRECTORY};

use crate::exit::{FAILURE, fail};
use crate::run::Run;

type Words = &'static [&'static [u8]];

/// An option that ends the run with an answer.
#[derive(Clone, Copy)]
pub enum Question {
    Help,
    Info,
    Dumpconf,
    Lsm,
    List,
    Check,
    ShowPreextract,
    /// With the letters that say what `tar` is to do.
    Tar(&'static [u8]),
}

#[derive(Default)]
pub struct Options<'a> {
    /// As the archive has them.
    pub stored: Makeself<'a>,
    /// As the options have changed them.
    pub now: Makeself<'a>,
    pub script: &'a [u8],
    pub script_arguments: &'a [u8],
    pub cleanup_arguments: &'a [u8],
    /// As the user's shell names it, through any symlinks.
    pub user_directory: &'a [u8],
    /// The user has named the target, so it is not for the shell to expand.
    pub has_own_target: bool,
    pub is_quiet: bool,
    pub confirms: bool,
    pub has_accepted: bool,
    pub ignores_disk_space: bool,
    /// It runs in a terminal window that it opened itself.
    pub has_own_window: bool,
    /// What goes to the script, or to `tar`.
    pub rest: Words,
}

impl<'a> Options<'a> {
    /// Reads options up to the first question, or the first word that is none. Wrong usage ends the
    /// process.
    pub fn parse(run: &Run<'a>) -> (Self, Option<Question>) {
        let sections = &run.archive.index.sections;
        let (stored, mut command) = (Makeself::of(sections), sections.words(Tag::Command));
        let mut options = Self {
            stored,
            now: stored,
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
            if let question @ Some(_) = options.take(option) {
                return (options, question);
            }
        }
        (options, None)
    }

    pub fn has(&self, flag: MakeselfFlag) -> bool {
        self.now.flags.has(flag)
    }

    fn take(&mut self, option: &[u8]) -> Option<Question> {
        let is = |name: &str| is_same(option, name);
        if let Some((_, question)) = QUESTIONS.iter().find(|(name, _)| is(name)) {
            return Some(*question);
        } else if let Some((_, apply)) = SWITCHES.iter().find(|(name, _)| is(name)) {
            apply(self);
        } else if is("--tar") {
            return Some(Question::Tar(self.value_of(option)));
        } else if is("--target") {
            let target = self.value_of(option);
            self.now.target = if target.is_empty() { b"." } else { target };
            self.now.flags.set(MakeselfFlag::Keep, true);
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

const QUESTIONS: [(&str, Question); 8] = [
    ("-h", Question::Help),
    ("--help", Question::Help),
    ("--info", Question::Info),
    ("--dumpconf", Question::Dumpconf),
    ("--lsm", Question::Lsm),
    ("--list", Question::List),
    ("--check", Question::Check),
    ("--show-preextract", Question::ShowPreextract),
];

type Switch = (&'static str, fn(&mut Options));

const SWITCHES: [Switch; 13] = [
    ("-q", |options| options.is_quiet = true),
    ("--quiet", |options| options.is_quiet = true),
    ("--accept", |options| options.has_accepted = true),
    ("--confirm", |options| options.confirms = true),
    ("--nodiskspace", |options| options.ignores_disk_space = true),
    ("--xwin", |options| options.has_own_window = true),
    ("--keep", |options| options.now.flags.set(MakeselfFlag::Keep, true)),
    ("--noprogress", |options| options.now.flags.set(MakeselfFlag::NoProgress, true)),
    ("--nox11", |options| options.now.flags.set(MakeselfFlag::NoX11, true)),
    ("--chown", |options| options.now.flags.set(MakeselfFlag::Chown, true)),
    ("--nochown", |options| options.now.flags.set(MakeselfFlag::Chown, false)),
    ("--noexec-cleanup", |options| options.now.cleanup = b""),
    ("--noexec", |options| {
        (options.script, options.now.cleanup, options.now.preextract) = (b"", b"", b"")
    }),
];

#[inline(never)]
fn is_same(option: &[u8], name: &str) -> bool {
    option == name.as_bytes()
}
