//! The program at the front of every archive.

mod app;
mod arguments;
mod command;
mod installer;
mod intact;
mod license;
mod progress;
mod single_file;
mod supervise;

use crate::BUILT;
use crate::extract::{Archive, Opened};
use crate::format::section::Tag;
use crate::message::{Message, Result};
use crate::places::Places;
use crate::sys::runtime::Invocation;
use crate::sys::signal::Held;
use crate::sys::{Errno, Fd, Open, process};
use crate::variant::Parts;
use arguments::{Arguments, Flag};

const HERE: Fd = Fd::CURRENT_DIRECTORY;
const IS_APP: bool = BUILT.has(Parts::APP);

/// One run of an archive.
struct Run<'a> {
    archive: Archive<'a>,
    arguments: Arguments,
    environment: &'static [&'static [u8]],
    /// What the caller called the archive.
    called: &'static [u8],
}

pub fn main(invocation: Invocation) -> ! {
    let outcome = if BUILT.has(Parts::SINGLE_FILE) {
        single_file::run(&invocation)
    } else {
        open_and_run(&invocation)
    };
    match outcome {
        Ok(()) => process::exit(0),
        Err(error) => fail(error, 1),
    }
}

#[inline(never)]
fn fail(error: Message, code: u32) -> ! {
    Message::new("pack: %\n").bytes(error.as_bytes()).tell();
    process::exit(code)
}

fn open_and_run(invocation: &Invocation) -> Result<()> {
    let (mut name, mut words) = (invocation.program, invocation.arguments);
    // The link holds even if the file has been renamed since; the path serves where there is no
    // /proc.
    let mut file =
        HERE.open(b"/proc/self/exe", Open::Read).or_else(|_| HERE.open(name, Open::Read));
    if let Some(directory) = name.strip_suffix(b"/.pack-stub") {
        // An sh launcher has unpacked this stub. It first tries whether it can run at all.
        let [_, archive, ..] = *words else { return Ok(()) };
        let _ = HERE.remove_file(name);
        let _ = HERE.remove_directory(directory);
        (name, words, file) = (archive, &words[1..], HERE.open(archive, Open::Read));
    }
    let opened = Opened::new(file.map_err(|errno| Message::cannot("read", name, errno))?, name)?;
    let (&called, words) = words.split_first().unwrap_or((&name, &[]));
    let archive = opened.archive()?;
    let has_command = !archive.index.sections.get(Tag::Command).is_empty();
    let run = Run {
        archive,
        arguments: Arguments::parse(words, has_command),
        environment: invocation.environment,
        called,
    };
    if let Some(printed) = run.print_if_asked() {
        return match printed {
            Ok(()) | Err(Errno::BROKEN_PIPE) => Ok(()),
            Err(errno) => Err(Message::cannot("write", b"-", errno)),
        };
    }
    if run.arguments.has(Flag::Check) {
        run.watched(None, None)?;
        run.say(Message::new("\"%\" is intact\n").name(name));
        Ok(())
    } else if IS_APP {
        app::run(&run)
    } else {
        installer::run(&run, has_command)
    }
}

impl Run<'_> {
    fn print_if_asked(&self) -> Option<crate::sys::Result<()>> {
        let mut text = if self.arguments.has(Flag::Help) {
            Message::new(arguments::HELP).name(self.called)
        } else if self.arguments.has(Flag::Info) {
            self.archive.summary()
        } else {
            return self.arguments.has(Flag::List).then(|| self.archive.print_list());
        };
        Some(text.flush(Fd::STDOUT))
    }

    /// Tells the user, unless asked not to.
    #[inline(never)]
    fn say(&self, message: Message) {
        if !self.arguments.has(Flag::Quiet) {
            message.tell();
        }
    }

    /// What `prepare` makes of the first place that will do; or why none does, and what to set.
    #[inline(always)]
    fn first_usable<T>(
        &self,
        mut places: Places,
        variable: &str,
        prepare: fn(&Self, &[u8]) -> Result<T>,
    ) -> Result<T> {
        let mut refusals = Message::new("no place to extract to\n");
        while let Some(place) = places.next(self.environment) {
            match prepare(self, place) {
                Ok(prepared) => return Ok(prepared),
                Err(refusal) => refusals = refusals.then("  %\n").bytes(refusal.as_bytes()),
            }
        }
        Err(refusals
            .then("hint: set % to a directory of yours with room, where programs may run")
            .text(variable))
    }
}

/// Lets a signal that interrupted the work end the process, now that all is cleaned up.
fn released<T>(held: Held, outcome: Result<T>) -> Result<T> {
    held.release();
    outcome
}
