//! Starting from the `pipe` launcher, as in `curl URL | sh`.
//!
//! The shell has read the launcher, and the payload is still to come on standard input. All of it
//! is saved before anything is looked at, in a file without a name, which no end can leave behind.

use alloc::vec;

use pack_core::format::envelope::SH_START;
use pack_core::message::Message;
use pack_core::os::{self, Access, CURRENT_DIRECTORY, File, Invocation, Place, STDIN};
use pack_core::text::{append_digits, join, leading_number};

use crate::exit::{FAILURE, fail};
use crate::script;

/// Bytes that are moved at a time.
const STEP: usize = 128 << 10;

/// Opens the archive. For a pipe the launcher passes an empty name, and then its own length.
#[inline(never)]
pub fn open_archive(invocation: &mut Invocation) -> os::Result<File> {
    let &[b"", launcher_length, ref arguments @ ..] = invocation.arguments else {
        return script::open_named(invocation);
    };
    script::remove_own_copy(invocation);
    (invocation.program, invocation.called, invocation.arguments) = (b"-", b"sh -s --", arguments);
    let mut spool = Spool::new(invocation);
    // A reader needs no more of the launcher than the line that gives its length.
    spool.append(&join(&[SH_START, launcher_length, b"\n"]));
    let mut buffer = vec![0; STEP];
    let start = leading_number(launcher_length).unwrap_or(0);
    while spool.length < start {
        spool.append(&buffer[..STEP.min((start - spool.length) as usize)]);
    }
    while let count @ 1.. = STDIN.read(&mut buffer)? {
        spool.append(&buffer[..count]);
    }
    os::own::take_input_from_terminal();
    spool.file.ok_or(os::Error::NOT_FOUND)
}

/// A temporary file that moves on to the next place when one is full, since a pipe is read once.
struct Spool<'a> {
    invocation: &'a Invocation,
    untried: &'static [Place],
    file: Option<File>,
    length: u64,
}

impl<'a> Spool<'a> {
    fn new(invocation: &'a Invocation) -> Self {
        Self { invocation, untried: &os::TEMPORARY, file: None, length: 0 }
    }

    #[inline(never)]
    fn append(&mut self, bytes: &[u8]) {
        while self.file.as_ref().is_none_or(|file| file.write_all_at(bytes, self.length).is_err()) {
            let Some(place) = self.untried.split_off_first() else {
                let template = "no place has room for the download\n\
                    hint: set TMPDIR to a directory of yours with room";
                fail(Message::new(template), FAILURE)
            };
            if let Some(Ok(copy)) = place.path(self.invocation.environment).map(|to| self.copy(to))
            {
                self.file = Some(copy);
            }
        }
        self.length += bytes.len() as u64;
    }

    fn copy(&self, directory: &[u8]) -> os::Result<File> {
        let mut path = join(&[directory, b"/pack."]);
        append_digits(&mut path, os::random(), 16, 16);
        // The one way to create that also allows reading.
        let copy = CURRENT_DIRECTORY.open(&path, Access::CreateProgram)?;
        CURRENT_DIRECTORY.remove_file(&path)?;
        let (mut buffer, mut offset) = (vec![0; STEP], 0);
        while let Some(file) = self.file.as_ref().filter(|_| offset < self.length) {
            let bytes = &mut buffer[..STEP.min((self.length - offset) as usize)];
            file.read_exact_at(bytes, offset)?;
            copy.write_all_at(bytes, offset)?;
            offset += bytes.len() as u64;
        }
        Ok(copy)
    }
}
