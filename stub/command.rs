//! The stored command: its arguments, its environment, and finding its program.

use alloc::vec::Vec;

use super::Run;
use crate::format::section::{Tag, expand};
use crate::message::Message;
use crate::sys::{Errno, process};
use crate::text::{join, push_word, until, without};

pub struct Command {
    /// The first place is kept free for `sh`.
    words: Vec<&'static [u8]>,
    environment: Vec<&'static [u8]>,
}

impl Command {
    /// The command of an archive that has been extracted to `tree`.
    pub fn new(run: &Run, tree: &[u8]) -> Self {
        let sections = &run.archive.index.sections;
        let mut command = Self { words: Vec::new(), environment: Vec::new() };
        push_word(&mut command.words, b"/bin/sh");
        for word in sections.words(Tag::Command) {
            push_word(&mut command.words, expand(word, tree, b"").leak());
        }
        for word in run.arguments.rest {
            push_word(&mut command.words, word);
        }
        for entry in run.environment {
            push_word(&mut command.environment, entry);
        }
        for word in sections.words(Tag::Environment) {
            let (key, value) =
                word.split_at_checked(until(word, b'=').len() + 1).unwrap_or_default();
            let value = expand(value, tree, command.get(key));
            command.set(key, &value);
        }
        command
    }

    /// `key` ends with `=`, here and in [`Self::set`].
    fn get(&self, key: &[u8]) -> &'static [u8] {
        crate::places::variable(&self.environment, key)
    }

    #[inline(never)]
    pub fn set(&mut self, key: &[u8], value: &[u8]) {
        let entry = join(&[key, value]).leak();
        match self.environment.iter_mut().find(|entry| without(entry, key).is_some()) {
            Some(earlier) => *earlier = entry,
            None => push_word(&mut self.environment, entry),
        }
    }

    /// Becomes the command, as `execvp` would. It returns only if that fails.
    pub fn execute(mut self) -> Message {
        let name = self.words.get(1).copied().unwrap_or_default();
        let mut errno = Errno::NOT_FOUND;
        if until(name, b'/').len() < name.len() {
            errno = self.execute_at(name);
        } else {
            let mut path = match self.get(b"PATH=") {
                [] => b"/usr/local/bin:/usr/bin:/bin",
                path => path,
            };
            while !path.is_empty() {
                let directory = until(path, b':');
                let failure = self.execute_at(
                    join(&[if directory.is_empty() { b"." } else { directory }, b"/", name]).leak(),
                );
                errno = if errno == Errno::ACCESS { errno } else { failure };
                path = path.get(directory.len() + 1..).unwrap_or_default();
            }
        }
        let message = Message::cannot("run", name, errno);
        if errno == Errno::NOT_FOUND {
            message.then("\nhint: it or its interpreter is not installed")
        } else {
            message
        }
    }

    #[inline(never)]
    fn execute_at(&mut self, program: &'static [u8]) -> Errno {
        let Some(words @ [_, ..]) = self.words.get(1..) else { return Errno::NOT_FOUND };
        let errno = process::execute(program, words, &self.environment);
        let mut start = [0; 4];
        // A script without a `#!` line is for sh; a program for another CPU is not.
        if errno == Errno::NOT_A_PROGRAM
            && super::HERE.read_start(program, &mut start) != b"\x7fELF"
        {
            self.words[1] = program;
            process::execute(self.words[0], &self.words, &self.environment);
        }
        errno
    }
}
