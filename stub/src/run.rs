//! One run of an archive, and the steps that all modes share.

use pack_core::codec::Progress;
use pack_core::extract::{Archive, Options, Overwrite, Target};
use pack_core::format::index::ROOT;
use pack_core::format::section::Tag;
use pack_core::message::{Message, Result};
use pack_core::os::{self, Command, Interruptions, Invocation, Place, Severity};

use crate::arguments::{Arguments, Flag, Syntax};
use crate::exit::{FAILURE, finish, printed, show};
use crate::progress::Bar;

/// Shows a licence and asks whether it is accepted. The text is the prefix of the mode's options.
pub type AskConsent = fn(&[u8], &str) -> Result<()>;

/// Answers with the author's additions to the help and the summary, or refuses a user who is not root.
pub type ApplyTerms = fn(&Run, &Syntax);

/// Returns only if the `--before` program agrees. The target is one that was made ahead of it.
pub type Before = fn(&Run, Option<&Target>);

/// The ways to run the `--cleanup` program in the tree at a path.
#[derive(Clone, Copy)]
pub struct Cleanup {
    pub now: fn(&Run, &[u8], Interruptions),
    /// Runs an app's command as a child first, and in the end exits as that did.
    pub after_app: fn(&Run, &Command, &[u8]) -> !,
}

/// Tries to extract at a place, given with its path.
pub type Attempt<'a> = &'a dyn Fn(&Place, &'static [u8]) -> Result<Target<'static>>;

/// Makes an attempt in such a way that other users can read the tree.
pub type Share = fn(&Place, &'static [u8], Attempt) -> Result<Target<'static>>;

/// What an app's warm start does without. `pack` defers it, with the decoders of the files.
#[derive(Clone, Copy)]
pub struct ColdStart {
    /// The whole run, with the archive's own options and terms.
    pub run_in_full: fn(&mut Run) -> Result<()>,
    /// Extracts to the app's locked entry at a place. The flag tells that it has leave to already.
    pub fill_entry: fn(&Run, &Target, &Place, bool) -> Result<()>,
}

pub struct Run<'a> {
    pub archive: Archive<'a>,
    pub invocation: &'a Invocation,
    pub arguments: Arguments,
    /// Missing if the archive has no licence, as the next four are if it has no use for them.
    pub ask_consent: Option<AskConsent>,
    pub apply_terms: Option<ApplyTerms>,
    pub before: Option<Before>,
    pub cleanup: Option<Cleanup>,
    pub share: Option<Share>,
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

    /// If the user has asked only for help, a summary or a listing, prints that and ends the process.
    #[inline(never)]
    pub fn answer_questions(&self, syntax: &Syntax) {
        if let Some(apply) = self.apply_terms {
            apply(self, syntax);
        }
        finish(printed(if self.has(Flag::Help) {
            self.label().then(syntax.help).name(self.invocation.called).print()
        } else if self.has(Flag::Info) {
            (syntax.summary)(&self.archive).print()
        } else if self.has(Flag::List) {
            self.archive.print_list()
        } else {
            return;
        }))
    }

    /// The label as a line; nothing if there is none.
    #[inline(never)]
    pub fn label(&self) -> Message {
        match self.section(Tag::Label) {
            [] => Message::new(""),
            label => Message::new("%\n").name(label),
        }
    }

    /// Tells the user, unless asked not to.
    #[inline(never)]
    pub fn say(&self, message: Message) {
        if !self.has(Flag::Quiet) {
            show(Severity::Info, &message);
            message.tell();
        }
    }

    /// The `--target`. Without one, an archive that has dialogs asks, and ends if the user cancels.
    #[inline(always)]
    pub fn choose_target(&self) -> Option<&'static [u8]> {
        self.arguments.target.or_else(|| {
            let choose = os::dialogs()?.choose_directory;
            let suggestion = os::absolute(self.archive.index.entries[ROOT].name);
            Some(choose(suggestion).unwrap_or_else(|| os::exit(FAILURE)))
        })
    }

    /// Says the label, unless the dialogs have it as their title.
    #[inline(always)]
    pub fn greet(&self) {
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

    /// Gets leave to extract: the user's consent, and then that of the `--before` program.
    #[inline(never)]
    pub fn admit(&self, prepared: Option<&Target>) -> Result<()> {
        self.obtain_consent()?;
        if let Some(before) = self.before {
            before(self, prepared);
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

    pub fn clean_up(&self, target: &Target, held: Interruptions) {
        if let Some(cleanup) = self.cleanup {
            (cleanup.now)(self, target.path, held);
        }
    }

    /// The options that the arguments ask for.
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

    /// Decodes everything, and says that all is well.
    #[inline(never)]
    pub fn check(&self) -> Result<()> {
        self.watched(self.options(), None, &|options| self.archive.check(options))?;
        self.say_intact();
        Ok(())
    }

    #[inline(never)]
    pub fn say_intact(&self) {
        self.say(Message::new("\"%\" is intact\n").name(self.archive.source.name));
    }

    /// Extracts, and stops at an interruption.
    #[inline(never)]
    pub fn extract(&self, target: &Target, options: Options, held: Interruptions) -> Result<()> {
        self.watched(options, Some(held), &|options| target.extract(&self.archive, options))
    }

    #[inline(never)]
    fn watched(
        &self,
        options: Options,
        held: Option<Interruptions>,
        work: &dyn Fn(&Options) -> Result<()>,
    ) -> Result<()> {
        let is_silent = self.has(Flag::Quiet);
        let bar = if is_silent { None } else { Bar::start(self.archive.index.decoded_size) };
        let watch = |bytes: usize| {
            if let Some(bar) = &bar {
                bar.advance(bytes as u64);
            }
            !held.is_some_and(Interruptions::arrived)
        };
        work(&Options { progress: Progress(&watch), ..options })
    }
}
