//! One run of an archive, and the steps that all modes share.

use pack_core::codec::{DecodeError, Progress};
use pack_core::extract::{Archive, OptionalSteps, Options, Overwrite, Target};
use pack_core::format::index::ROOT;
use pack_core::format::section::Tag;
use pack_core::message::{Message, Result};
use pack_core::os::{
    self, Command, Dialogs, Exit, Interruptions, Invocation, Place, Purpose, Severity,
};

use crate::arguments::{Arguments, Flag, Syntax};
use crate::exit::{check_printed, finish, show};
use crate::progress::Bar;

/// Shows a licence, and fails unless the user accepts it. The `&str` is the prefix of the mode's
/// options.
pub type AskConsent = fn(&[u8], &str) -> Result<()>;

/// Prints the author's additions to `--help` and `--info`, or refuses a user who must be root.
pub type ApplyTerms = fn(&Run, &Syntax);

/// The ways to run the `--before` program.
#[derive(Clone, Copy)]
pub struct Before {
    /// Returns only if the program succeeds. The target, if given, is a directory that was already
    /// created, and is removed on failure.
    pub or_exit: fn(&Run, Option<&Target>),
    /// Returns the program's exit status.
    pub run: fn(&Run, Interruptions) -> Result<Exit>,
}

/// The ways to run the `--cleanup` program.
#[derive(Clone, Copy)]
pub struct Cleanup {
    /// Runs it in the extracted files at a path.
    pub now: fn(&Run, &[u8], Interruptions),
    /// Runs an app's command as a child, then the cleanup, and exits with the command's status.
    pub after_app: fn(&Run, &Command, &[u8]) -> !,
    /// Runs it in the tree at a path if that has the program, which after a failure it may not.
    /// Otherwise extracts the program alone. Returns whether it has succeeded.
    pub anywhere: fn(&Run, Option<&[u8]>, Interruptions) -> bool,
}

/// Tries to extract at a place, given with its path.
pub type Attempt<'a> = &'a dyn Fn(&Place, &'static [u8]) -> Result<Target<'static>>;

/// Wraps an [`Attempt`] for `--readable`, so that other users can read the extracted files.
pub type MakeReadable = fn(&Place, &'static [u8], Attempt) -> Result<Target<'static>>;

/// The code that an app does not need when its files are already in the cache. It is decompressed
/// only on demand, together with the decoders.
#[derive(Clone, Copy)]
pub struct ColdStart {
    /// Runs the app, after handling the `--pack-` options and `--need-root`.
    pub run_with_options: fn(&mut Run) -> Result<()>,
    /// Extracts to the app's cache entry, which must be locked. The flag is true if an earlier
    /// attempt has already called [`Run::ask_permission`].
    pub fill_entry: fn(&Run, &Target, &Place, bool) -> Result<()>,
}

pub struct Run<'a> {
    pub archive: Archive<'a>,
    pub invocation: &'a Invocation,
    pub arguments: Arguments,
    /// `None` if the archive has no licence. The next four are also `None` if they are not used.
    pub ask_consent: Option<AskConsent>,
    pub apply_terms: Option<ApplyTerms>,
    pub before: Option<Before>,
    pub cleanup: Option<Cleanup>,
    pub make_readable: Option<MakeReadable>,
    /// These two are looked up late, because an app unpacks their code only when it needs it.
    pub find_steps: fn() -> OptionalSteps,
    pub find_cold_start: fn() -> Option<ColdStart>,
}

impl<'a> Run<'a> {
    pub fn section(&self, tag: Tag) -> &'a [u8] {
        self.archive.index.sections.get(tag)
    }

    pub fn has(&self, flag: Flag) -> bool {
        self.arguments.has(flag)
    }

    #[inline(never)]
    pub fn parse_arguments(&mut self, syntax: &Syntax) {
        self.arguments = Arguments::parse(self.invocation.arguments, syntax);
    }

    /// Handles `--help`, `--info` and `--list`: prints the answer and exits. Otherwise returns.
    #[inline(never)]
    pub fn answer_queries(&self, syntax: &Syntax) {
        if let Some(apply) = self.apply_terms {
            apply(self, syntax);
        }
        finish(check_printed(if self.has(Flag::Help) {
            self.label().then(syntax.help).name(self.invocation.called).print()
        } else if self.has(Flag::Info) {
            (syntax.summary)(&self.archive).print()
        } else if self.has(Flag::List) {
            self.archive.print_list()
        } else {
            return;
        }))
    }

    /// The label and a line end; empty if there is no label.
    #[inline(never)]
    pub fn label(&self) -> Message {
        match self.section(Tag::Label) {
            [] => Message::new(""),
            label => Message::new("%\n").name(label),
        }
    }

    /// Prints a status message, unless `--quiet` was given. The log gets it in any case.
    #[inline(never)]
    pub fn say(&self, message: Message) {
        if self.has(Flag::Quiet) {
            os::log(Severity::Info, message.as_bytes());
        } else {
            show(Severity::Info, &message);
            message.tell();
        }
    }

    /// Reports what has become of `target`, at the end of a run. A dialog shows the `sentence`, and
    /// anything else gets the `line`. The `%` in both stands for the target's path.
    #[inline(always)]
    pub fn report(&self, line: &'static str, sentence: &'static str, target: &Target) {
        let Some(dialogs) = os::dialogs() else {
            return self.say(Message::new(line).name(target.path));
        };
        let sentence = Message::new(sentence).name(os::absolute(target.path));
        os::log(Severity::Info, sentence.as_bytes());
        (dialogs.show_result)(sentence.as_bytes(), target.path);
    }

    /// The value of `--target`. Without it, an archive with dialogs asks.
    #[inline(always)]
    pub fn choose_target(&self, purpose: Purpose) -> Result<Option<&'static [u8]>> {
        let (None, Some(dialogs)) = (self.arguments.target, os::dialogs()) else {
            return Ok(self.arguments.target);
        };
        let suggestion = os::absolute(self.archive.index.entries[ROOT].name);
        (dialogs.choose_directory)(purpose, suggestion)
            .map(Some)
            .ok_or_else(|| self.cancel(dialogs))
    }

    /// Interrupts the run, because the user has cancelled a dialog.
    pub fn cancel(&self, dialogs: &Dialogs) -> Message {
        (dialogs.cancel)();
        self.archive.source.undecodable(DecodeError::Interrupted)
    }

    /// Prints the label, unless dialogs show it as their title.
    #[inline(always)]
    pub fn show_label(&self) {
        if os::dialogs().is_none() {
            self.say(self.label());
        }
    }

    #[inline(never)]
    pub fn obtain_consent(&self) -> Result<()> {
        match self.ask_consent {
            Some(ask) if !self.has(Flag::Accept) => {
                ask(self.section(Tag::License), self.arguments.prefix)
            }
            _ => Ok(()),
        }
    }

    /// Gets permission to extract: the user must accept the licence, and then the `--before`
    /// program must succeed.
    #[inline(never)]
    pub fn ask_permission(&self, prepared: Option<&Target>) -> Result<()> {
        self.obtain_consent()?;
        if let Some(before) = self.before {
            (before.or_exit)(self, prepared);
        }
        Ok(())
    }

    /// Unpacks the deferred parts of an app.
    #[inline(never)]
    #[allow(unsafe_code, reason = "only the caller knows that no other thread runs")]
    pub fn cold_start(&self) -> ColdStart {
        // SAFETY: other threads exist only inside `os::run_on`, and no job of theirs calls this.
        unsafe { os::load_deferred_parts() };
        (self.find_cold_start)().expect("pack gives each app a cold_start")
    }

    pub fn clean_up(&self, target: &Target, interruptions: Interruptions) {
        if let Some(cleanup) = self.cleanup {
            (cleanup.now)(self, target.path, interruptions);
        }
    }

    /// If the `--before` program has run and the extraction has failed, runs the cleanup.
    #[inline(never)]
    pub fn clean_up_after_failure(&self, interruptions: Interruptions) {
        if let (Some(_), Some(cleanup)) = (self.before, self.cleanup) {
            (cleanup.anywhere)(self, None, interruptions);
        }
    }

    /// The extraction options that the arguments ask for.
    #[inline(never)]
    pub fn options(&self) -> Options<'static> {
        Options {
            overwrite: if self.has(Flag::Overwrite) {
                Overwrite::Files
            } else {
                Overwrite::Nothing
            },
            withheld_bits: if self.has(Flag::Setuid) { 0 } else { Options::SETUID_AND_SETGID },
            warn: &|warning| {
                show(Severity::Warning, &warning);
                Message::new("pack: warning: %\n").bytes(warning.as_bytes()).tell();
            },
            conflict_hint: self.arguments.conflict_hint,
            ..Options::CAUTIOUS
        }
    }

    /// Decodes every block, and reports that the archive is intact.
    #[inline(never)]
    pub fn check(&self) -> Result<()> {
        self.with_progress(self.options(), None, &|options| self.archive.check(options))?;
        self.say_intact();
        Ok(())
    }

    #[inline(never)]
    pub fn say_intact(&self) {
        self.say(Message::new("\"%\" is intact\n").name(self.archive.source.name));
    }

    /// Extracts, and stops at an interruption.
    #[inline(never)]
    pub fn extract(
        &self,
        target: &Target,
        options: Options,
        interruptions: Interruptions,
    ) -> Result<()> {
        self.with_progress(options, Some(interruptions), &|options| {
            target.extract(&self.archive, options, (self.find_steps)())
        })
    }

    #[inline(never)]
    fn with_progress(
        &self,
        options: Options,
        interruptions: Option<Interruptions>,
        work: &dyn Fn(&Options) -> Result<()>,
    ) -> Result<()> {
        let is_silent = self.has(Flag::Quiet);
        let bar = if is_silent { None } else { Bar::start(self.archive.index.decoded_size) };
        let watch = |bytes: usize| {
            if let Some(bar) = &bar {
                bar.advance(bytes as u64);
            }
            !interruptions.is_some_and(Interruptions::arrived)
        };
        work(&Options { progress: Progress(&watch), ..options })
    }
}
