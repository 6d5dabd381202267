//! Opens the archive when a shell script has started the stub. Such a *launcher* copies the stub to
//! a private directory and runs it there, so the archive is not the running program.
//!
//! With the `pipe` launcher, as in `curl URL | sh`, the shell has read only the launcher, and the
//! rest of the archive is still to come on standard input. The stub first saves all of it to an
//! unlinked temporary file, which disappears however the process ends.

use alloc::vec;

use pack_core::format::envelope::SH_START;
use pack_core::message::Message;
use pack_core::os::{self, Access, CURRENT_DIRECTORY, File, Invocation, Place, STDIN};
use pack_core::text::{append_digits, join, leading_number};

use crate::exit::{FAILURE, fail};

/// Bytes that are copied at a time.
const CHUNK_SIZE: usize = 128 << 10;

/// The `script` part, for the `sh` launcher.
#[inline(never)]
pub fn open_from_script(invocation: &mut Invocation) -> os::Result<File> {
    open_named(invocation)
}

/// Removes the stub's temporary copy, and opens the archive that the first argument names.
#[inline(always)]
fn open_named(invocation: &mut Invocation) -> os::Result<File> {
    // The launcher first runs the stub without arguments, to test that programs can run there.
    let Some(&archive) = invocation.arguments.split_off_first() else { os::exit(0) };
    remove_own_copy(invocation);
    (invocation.program, invocation.called) = (archive, archive);
    CURRENT_DIRECTORY.open(archive, Access::Read)
}

#[inline(always)]
fn remove_own_copy(invocation: &Invocation) {
    let copy = os::absolute(invocation.program);
    let _ = CURRENT_DIRECTORY.remove_file(copy);
    let _ = CURRENT_DIRECTORY.remove_directory(os::split_path(copy).0);
}

/// The `pipe` part. If the archive comes from a pipe, the launcher passes an empty name and then
/// its own length.
#[inline(never)]
pub fn open_from_pipe(invocation: &mut Invocation) -> os::Result<File> {
    let &[b"", launcher_length, ref arguments @ ..] = invocation.arguments else {
        return open_named(invocation);
    };
    remove_own_copy(invocation);
    (invocation.program, invocation.called, invocation.arguments) = (b"-", b"sh -s --", arguments);
    let mut spool = Spool::new(invocation);
    // Only the launcher's first lines, which give its length, are read later. Zeros replace the
    // rest.
    spool.append(&join(&[SH_START, launcher_length, b"\n"]));
    let mut buffer = vec![0; CHUNK_SIZE];
    let start = leading_number(launcher_length).unwrap_or(0);
    while spool.length < start {
        spool.append(&buffer[..CHUNK_SIZE.min((start - spool.length) as usize)]);
    }
    while let count @ 1.. = STDIN.read(&mut buffer)? {
        spool.append(&buffer[..count]);
    }
    os::own::take_input_from_terminal();
    spool.file.ok_or(os::Error::NOT_FOUND)
}

/// A temporary file that moves to the next directory when its disk is full, because a pipe cannot
/// be read a second time.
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
        // This is the only access that both creates a new file and allows reading it.
        let copy = CURRENT_DIRECTORY.open(&path, Access::CreateProgram)?;
        CURRENT_DIRECTORY.remove_file(&path)?;
        let (mut buffer, mut offset) = (vec![0; CHUNK_SIZE], 0);
        while let Some(file) = self.file.as_ref().filter(|_| offset < self.length) {
            let bytes = &mut buffer[..CHUNK_SIZE.min((self.length - offset) as usize)];
            file.read_exact_at(bytes, offset)?;
            copy.write_all_at(bytes, offset)?;
            offset += bytes.len() as u64;
        }
        Ok(copy)
    }
}
