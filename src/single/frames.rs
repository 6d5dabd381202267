//! Writes and reads our own frames, on several threads.

use super::{Sink, Source};
use crate::codec::{Codec, Progress};
use crate::create::block::{Block, threads_for};
use crate::create::rule::{Preset, only};
use crate::format::frame::{self, CodedBlock, FrameReader};
use crate::message::Result;
use crate::pipeline;
use crate::sys::Buffer;
use crate::sys::resources::affordable_threads;

/// A pipe is read this far to find its length. No preset's rule tells longer ones apart.
const LOOK_AHEAD: usize = 4 << 20;

/// What a longer pipe's length is taken to be.
const ENDLESS: u64 = 1 << 40;

pub fn compress(
    preset: Preset,
    codec: Option<Codec>,
    threads: usize,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<()> {
    let length = match source.length() {
        Some(length) => length,
        None => Some(source.peek(LOOK_AHEAD)?.len())
            .filter(|&length| length < LOOK_AHEAD)
            .map_or(ENDLESS, |length| length as u64),
    };
    let choice = codec.map_or_else(|| preset.rule().choose(length), only);
    // A file that grows meanwhile must not end up in blocks of a few bytes.
    let block_length = preset.block_length(choice, length, length).max(1 << 16);
    sink.put(&[choice[0].id(), frame::VERSION])?;
    let (mut read, mut written) = (0, 2);
    pipeline::run(
        threads_for(threads, choice, preset.effort(), block_length),
        |block: &mut Block| {
            block.reset(choice, block_length)?;
            (block.seed, block.length) = (read, source.fill(&mut block.room()[..block_length])?);
            read += block.length as u64;
            Ok(block.length > 0)
        },
        |tools, block| block.encode(tools, preset.effort(), Progress::UNWATCHED),
        |block| {
            let (header, coded) = block.encoded();
            let header = header.to_bytes();
            written += (header.len() + coded.len()) as u64;
            sink.put(&header).and_then(|()| sink.put(coded))
        },
    )?;
    sink.put(&frame::ending(written, read))
}

#[derive(Default)]
struct Job {
    block: Option<CodedBlock>,
    room: Option<Buffer<u8>>,
    length: usize,
}

pub fn decompress(threads: usize, source: &mut Source, sink: &mut Sink) -> Result<()> {
    let name = source.path().as_os_str().as_encoded_bytes();
    let mut read = |buffer: &mut [u8]| source.fill(buffer);
    let mut frame = FrameReader::new(&mut read, name)?;
    let Some(first) = frame.next_block()? else { return Ok(()) };
    let threads = if threads == 0 { affordable_threads(first.header.memory()) } else { threads };
    let mut first = Some(first);
    pipeline::run(
        threads,
        |job: &mut Job| {
            job.block = if first.is_some() { first.take() } else { frame.next_block()? };
            Ok(job.block.is_some())
        },
        |(), job| {
            if let Some(block) = job.block.take() {
                job.length = block
                    .decode(&mut job.room, Progress::UNWATCHED)
                    .map_err(|flaw| flaw.in_file(name))?
                    .len();
            }
            Ok(())
        },
        |job| sink.put(&job.room.as_deref().unwrap_or_default()[..job.length]),
    )
}
