//! Finds the deflate streams that have changed, in zip, gzip and PNG files.
//!
//! One changed byte of text changes all the rest of a stream, so changed streams are compared inflated.
//! A stream that both releases have is simply copied, so the user's machine need not deflate it.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use pack_core::extract::update::inflate;

use super::compare::Comparison;
use super::files::Files;
use crate::create::input::NodeKind;
use crate::encode::Preset;
use crate::error::Result;
use crate::expand::{Scanner, is_container};

/// A container is searched in memory, so a longer one is treated as plain bytes.
const MAX_CONTAINER_LENGTH: u64 = 1 << 30;

/// A stream and its inflated text together must fit in one patch.
pub const MAX_STREAM_WEIGHT: u64 = 32 << 20;

/// With fewer changed bytes than this, the code that inflates and deflates costs more than it
/// saves.
const WORTH_THE_CODE: u64 = 8 << 10;

/// The bytes at each end of a file that tell whether it is a container.
const SAMPLE: u64 = 256;

pub struct Stream {
    /// Where the stream is in its file.
    pub range: Range<u64>,
    pub text_length: u64,
    hash: blake3::Hash,
}

/// The streams of each node, in their order.
pub type Streams = HashMap<u32, Vec<Stream>>;

#[derive(Default)]
pub struct Changed {
    pub old: Streams,
    pub new: Streams,
}

pub fn find_changed(
    old: &Files,
    new: &Files,
    comparison: &Comparison,
    preset: Preset,
) -> Result<Changed> {
    if preset == Preset::Fast {
        return Ok(Changed::default());
    }
    let mut changed = Changed {
        old: streams_in(old, |node| comparison.goes(node))?,
        new: streams_in(new, |node| comparison.writes(new.tree, node))?,
    };
    let hashes = |streams: &Streams| streams.values().flatten().map(|it| it.hash).collect();
    let [of_old, of_new]: [HashSet<_>; 2] = [&changed.old, &changed.new].map(hashes);
    for (streams, of_other) in [(&mut changed.old, of_new), (&mut changed.new, of_old)] {
        streams.values_mut().for_each(|own| own.retain(|stream| !of_other.contains(&stream.hash)));
    }
    let pays = |streams: &Streams| {
        let lengths =
            streams.values().flatten().map(|stream| stream.range.end - stream.range.start);
        lengths.sum::<u64>() >= WORTH_THE_CODE
    };
    // Without old text to copy from, only the better codecs of the slow presets gain enough.
    let is_worth_it = pays(&changed.new) && (pays(&changed.old) || preset != Preset::Default);
    Ok(if is_worth_it { changed } else { Changed::default() })
}

fn streams_in(files: &Files, is_chosen: impl Fn(u32) -> bool) -> Result<Streams> {
    let mut streams = Streams::new();
    for (number, node) in files.tree.numbered() {
        let (size, is_file) = (node.size, matches!(node.kind, NodeKind::File));
        if is_file
            && is_chosen(number)
            && (SAMPLE..=MAX_CONTAINER_LENGTH).contains(&size)
            && is_container(
                &files.bytes(number, 0..SAMPLE)?,
                &files.bytes(number, size - SAMPLE..size)?,
            )
        {
            streams.insert(number, whole_streams(&files.bytes(number, 0..size)?));
        }
    }
    Ok(streams)
}

/// The streams that are contiguous in the file, not too long, and inflate by themselves.
fn whole_streams(bytes: &[u8]) -> Vec<Stream> {
    let (mut scanner, mut allowance, mut streams) = (Scanner::default(), usize::MAX, Vec::new());
    let (mut start, mut text_length, mut is_cut) = (0, 0, false);
    while let Some(segment) = scanner.next(bytes, &mut allowance) {
        if segment.history == 0 {
            (start, text_length, is_cut) = (segment.range.start, 0, false);
        }
        text_length += (segment.text.len() - segment.history) as u64;
        is_cut |= !segment.cuts.is_empty();
        let stream = &bytes[start..segment.range.end];
        let is_whole = !is_cut && segment.blocks.last().is_some_and(|block| block.is_last());
        let fits = text_length > 0 && text_length + stream.len() as u64 <= MAX_STREAM_WEIGHT;
        // The scanner accepts more than the stub's inflater, such as a stream that refers to a
        // preset dictionary.
        if is_whole && fits && inflate(stream, &mut vec![0; text_length as usize]).is_ok() {
            let range = start as u64..segment.range.end as u64;
            streams.push(Stream { range, text_length, hash: blake3::hash(stream) });
        }
    }
    streams
}
