//! Writes and reads our own single-file format, the frame, on several threads.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use pack_core::codec::Buffer;
use pack_core::codec::{Codec, DecodeError, Progress};
use pack_core::format::block::{BlockHeader, Decoders};
use pack_core::format::frame::{self, CodedBlock, FrameReader};
use pack_core::message::{Cause, Message};

use super::sink::Sink;
use super::source::Source;
use crate::encode::{Block, BlockEncoder, Preset, granted_threads, only, pipeline, threads_for};
use crate::error::{Error, Result};
use crate::host;

/// A file that grows while it is read must not end up in blocks of a few bytes.
const SHORTEST_BLOCK: usize = 64 << 10;

/// A pipe is read this far to find its length. No preset's rule tells longer ones apart.
const LOOK_AHEAD: usize = 4 << 20;

/// What a longer pipe's length is taken to be.
const ENDLESS: u64 = 1 << 40;

pub fn compress(
    preset: Preset,
    codec: Option<Codec>,
    threads: Option<NonZeroUsize>,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<()> {
    let length = match source.length() {
        Some(length) => length,
        None => match source.peek(LOOK_AHEAD)?.len() {
            LOOK_AHEAD => ENDLESS,
            all => all as u64,
        },
    };
    let choice = codec.map_or_else(|| preset.rule().choose(length), only);
    let block_length = preset.block_length(choice, length, length).max(SHORTEST_BLOCK);
    let start = [choice[0].id(), frame::VERSION];
    sink.put(&start)?;
    let (mut read, mut written) = (0, start.len() as u64);
    pipeline::run(
        threads_for(threads, choice, preset.effort(), block_length),
        |block: &mut Block| {
            block.reset(choice, block_length)?;
            // With its offset as the seed, a block that is out of place fails its checksum.
            block.seed = read;
            block.length = source.fill(&mut block.room()[..block_length])?;
            read += block.length as u64;
            Ok(block.length > 0)
        },
        |encoder: &mut BlockEncoder, block| {
            encoder.encode(block, preset.effort(), Progress::UNWATCHED)
        },
        |block| {
            let (header, coded) = block.encoded();
            let header = header.to_bytes();
            written += (header.len() + coded.len()) as u64;
            sink.put(&header).and_then(|()| sink.put(coded))
        },
    )?;
    sink.put(&frame::ending(written, read))
}

/// A block on its way from coded to decoded.
#[derive(Default)]
struct Job {
    block: Option<CodedBlock>,
    room: Option<Buffer<u8>>,
    length: usize,
}

pub fn decompress(
    threads: Option<NonZeroUsize>,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<()> {
    let name = host::name_bytes(source.path());
    // Shared with the frame's reader, which never runs at the same time.
    let source = Mutex::new(source);
    let source = || source.lock().unwrap_or_else(PoisonError::into_inner);
    let mut read = |buffer: &mut [u8]| {
        source().fill(buffer).map_err(|error| Message::new("%").text(&error.to_string()))
    };
    let mut frame = FrameReader::new(&mut read, name)?;
    let mut next_block = || {
        let header = source().peek(BlockHeader::SIZE)?.to_vec();
        // When memory is refused, the header is all that has been taken.
        frame.next_block().map_err(to_error).inspect_err(|_| source().put_back(&header))
    };
    let Some(first) = next_block()? else { return Ok(()) };
    let threads = granted_threads(threads, first.header.memory());
    let mut first = Some(first);
    pipeline::run(
        threads,
        |job: &mut Job| {
            job.block = if first.is_some() { first.take() } else { next_block()? };
            Ok(job.block.is_some())
        },
        |(), job| {
            if let Some(block) = &job.block {
                job.length = block
                    .decode(Decoders::ALL, &mut job.room, Progress::UNWATCHED)
                    .map_err(|error| to_error(Message::undecodable(name, error)))?
                    .len();
            }
            job.block = None;
            Ok(())
        },
        |job| sink.put(&job.room.as_deref().unwrap_or_default()[..job.length]),
    )
}

fn to_error(message: Message) -> Error {
    match message.cause() {
        Some(Cause::Decoding(DecodeError::OutOfMemory)) => {
            Error::from(message).for_want_of_memory()
        }
        _ => message.into(),
    }
}
