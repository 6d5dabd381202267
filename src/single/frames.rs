//! Writes and reads pack's own single-file format, the frame, on several threads.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use pack_core::codec::Buffer;
use pack_core::codec::{Codec, DecodeError, Progress};
use pack_core::format::block::{BlockHeader, Decoders};
use pack_core::format::frame::{self, CodedBlock, FrameReader};
use pack_core::message::{Cause, Message};

use super::Sink;
use super::source::Source;
use crate::encode::{Block, BlockEncoder, Preset, granted_threads, only, pipeline, threads_for};
use crate::error::{Error, Result};
use crate::host;

/// The minimum block length. Without it, a short file that grows while it is read would get tiny
/// blocks.
const MIN_BLOCK_LENGTH: usize = 64 << 10;

/// How far a pipe is read ahead to find its length. Every preset treats all longer inputs alike.
const LOOK_AHEAD: usize = 4 << 20;

/// The length that is assumed for a longer pipe.
const ASSUMED_PIPE_LENGTH: u64 = 1 << 40;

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
            LOOK_AHEAD => ASSUMED_PIPE_LENGTH,
            all => all as u64,
        },
    };
    let choice = codec.map_or_else(|| preset.rule().choose(length), only);
    let block_length = preset.block_length(choice, length, length).max(MIN_BLOCK_LENGTH);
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

/// One block to decode, and the buffer for its output.
#[derive(Default)]
struct Job {
    block: Option<CodedBlock>,
    output: Option<Buffer<u8>>,
    length: usize,
}

pub fn decompress(
    threads: Option<NonZeroUsize>,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<()> {
    let name = host::name_bytes(source.path());
    // Both closures below use the source, but never at the same time.
    let source = Mutex::new(source);
    let source = || source.lock().unwrap_or_else(PoisonError::into_inner);
    let mut read = |buffer: &mut [u8]| {
        source().fill(buffer).map_err(|error| Message::new("%").text(&error.to_string()))
    };
    let mut frame = FrameReader::new(&mut read, name)?;
    let mut next_block = || {
        let header = source().peek(BlockHeader::SIZE)?.to_vec();
        // If memory runs out, only the header has been consumed. Put it back so that the read can
        // be retried.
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
                    .decode(Decoders::ALL, &mut job.output, Progress::UNWATCHED)
                    .map_err(|error| to_error(Message::undecodable(name, error)))?
                    .len();
            }
            job.block = None;
            Ok(())
        },
        |job| sink.put(&job.output.as_deref().unwrap_or_default()[..job.length]),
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
