//! `d`, the decoder of single files: `d [INPUT]` writes the decoded bytes to standard output.

use super::{HERE, fail};
use crate::codec::Progress;
use crate::format::frame::FrameReader;
use crate::message::{Message, Result};
use crate::sys::runtime::Invocation;
use crate::sys::{Fd, Open};

const USAGE: &str = "Usage: d [INPUT] >OUTPUT\nExample: ./d notes.txt.pk >notes.txt\n";

pub fn run(invocation: &Invocation) -> Result<()> {
    let unwritable = |errno| Message::cannot("write", b"-", errno);
    let file;
    let (input, name): (Fd, &[u8]) = match *invocation.arguments {
        [_] | [_, b"-"] => (Fd::STDIN, b"-"),
        [_, b"--help"] => return Fd::STDOUT.write_all(USAGE.as_bytes()).map_err(unwritable),
        [_, name] => {
            file = HERE
                .open(name, Open::Wait)
                .map_err(|errno| Message::cannot("read", name, errno))?;
            (*file, name)
        }
        _ => fail(Message::new("too many arguments\nhint: see --help"), 2),
    };
    let mut source = |buffer: &mut [u8]| {
        input.read(buffer).map_err(|errno| Message::cannot("read", name, errno))
    };
    let mut room = None;
    let mut frame = FrameReader::new(&mut source, name)?;
    while let Some(block) = frame.next_block()? {
        let bytes =
            block.decode(&mut room, Progress::UNWATCHED).map_err(|flaw| flaw.in_file(name))?;
        Fd::STDOUT.write_all(bytes).map_err(unwritable)?;
    }
    Ok(())
}
