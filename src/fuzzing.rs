//! Entry points for the targets in fuzz/. Each must return, without a panic, whatever it is given.

use std::io::{Seek, Write};
use std::num::NonZeroUsize;
use std::path::Path;

use pack_core::codec::patch::{self, STREAMS};
use pack_core::codec::{Codec, Filter, Progress};
use pack_core::extract::{Abilities, Opened};
use pack_core::format::block::Decoders;
use pack_core::format::expanded;
use pack_core::format::index::{EntryKind, Index, is_component};
use pack_core::format::section::{Sections, Tag};
use pack_core::format::update::Update;
use pack_core::format::word::expand;

use crate::encode::parse_codec;
use crate::single::{self, Format, Sink, Source};

/// Decoded bytes at most, so that the fuzzer's time goes to many inputs and not to long ones.
const MOST_OUTPUT: usize = 1 << 20;

fn file_with(bytes: &[u8]) -> std::fs::File {
    let mut file = tempfile::tempfile().expect("a temporary file");
    file.write_all(bytes).and_then(|()| file.rewind()).expect("room for it");
    file
}

/// The launcher, header and trailer, and whatever they lead to.
pub fn trailer(bytes: &[u8]) {
    // The index's own decoding has the codecs' targets.
    let for_codec = |codec: Codec| (codec == Codec::Cat).then(|| codec.decoder());
    let decoders = Decoders { for_codec, ..Decoders::ALL };
    if let Ok(opened) =
        Opened::new(file_with(bytes).into(), b"input", Abilities { decoders, ..Abilities::ALL })
        && let Ok(archive) = opened.archive()
    {
        archive.summary();
    }
}

/// A decoded index, in an archive that is just as long as its blocks need.
fn parse_index(bytes: &[u8]) -> Option<Index<'_>> {
    let headers = Sections::parse(bytes).ok()?.get(Tag::Blocks).as_chunks::<18>().0;
    let end = headers
        .iter()
        .map(|header| {
            1 + u64::from(u32::from_le_bytes([header[6], header[7], header[8], header[9]]))
        })
        .sum();
    Index::parse(bytes, 0, end).ok()
}

/// A decoded index. One that is accepted must keep every promise that the extractor relies on.
pub fn index(bytes: &[u8]) {
    let Ok(sections) = Sections::parse(bytes) else { return };
    sections.words(Tag::Environment).for_each(|word| drop(expand(word, b"tree", b"earlier")));
    let Some(index) = parse_index(bytes) else { return };
    let mut paths = std::collections::HashSet::new();
    for entry in &index.entries[1..] {
        let path = index.path(entry);
        assert!(path.split(|&byte| byte == b'/').all(is_component) && !path.contains(&0));
        assert!(paths.insert(path));
        assert_eq!(index.entries[entry.parent as usize].kind, EntryKind::Directory);
    }
    let mut pieces = index.pieces();
    for entry in &index.entries {
        while let Some(piece) = pieces.next_of(entry).expect("parsing has read them all") {
            assert!(
                piece.offset + piece.length <= index.blocks[piece.block as usize].header.length
            );
            assert!(piece.file_offset + u64::from(piece.length) <= index.entry(piece.entry).size);
        }
    }
}

/// The decoded index of an update.
pub fn update(bytes: &[u8]) {
    let Some(index) = parse_index(bytes) else { return };
    let Ok(Update { old, patches, .. }) = Update::parse(&index) else { return };
    let old_index = Index { entries: old.entries.clone(), ..index.clone() };
    let mut paths = std::collections::HashSet::new();
    for entry in old_index.below_root() {
        let path = old_index.path(entry);
        assert!(path.split(|&byte| byte == b'/').all(is_component));
        assert!(old.new_twin(entry).is_none_or(|twin| index.path(index.entry(twin)) == path));
        assert!(paths.insert(path));
    }
    for patch in &patches {
        let parts = patch.old_parts(&old).map(|part| part.expect("parsing has read them all"));
        assert_eq!(parts.map(|part| part.length).sum::<usize>(), patch.old_length);
        for output in patch.outputs(&index.entries, &old) {
            let entry = index.entry(output.entry);
            assert!(!old.keeps(entry) && output.offset + output.length as u64 <= entry.size);
        }
    }
}

/// A patch: two bytes for its new length, one for each stream's, the streams, and the old bytes.
pub fn patch(bytes: &[u8]) {
    let Some(([low, high, lengths @ ..], mut rest)) = bytes.split_first_chunk::<{ 2 + STREAMS }>()
    else {
        return;
    };
    let streams = lengths.map(|length| rest.split_off(..usize::from(length)).unwrap_or_default());
    let mut window = rest.to_vec();
    window.resize(rest.len() + usize::from(u16::from_le_bytes([*low, *high])), 0);
    let _ = patch::apply(&streams, &mut window, rest.len());
}

/// One block of the codec `name`, after its decoded length in three bytes and a filter's byte.
pub fn block(name: &str, bytes: &[u8]) {
    let codec = parse_codec(name).expect("a codec's name");
    let [low, middle, high, filter, coded @ ..] = bytes else { return };
    let most = if codec == Codec::Cm { 1 << 14 } else { 1 << 17 };
    let mut out = vec![0; 1 + u32::from_le_bytes([*low, *middle, *high, 0]) as usize % most];
    if let (Ok(()), Some(filter)) =
        (codec.decoder()(coded, &mut out, Progress::UNWATCHED), Filter::from_byte(*filter))
    {
        let decoded = out.clone();
        filter.undo(&mut out);
        filter.apply(&mut out);
        assert!(out == decoded);
    }
}

/// A single file, after a byte that picks its format: a frame, `hz`, `tree`, `huf` or `Z`.
pub fn single_file(bytes: &[u8]) {
    let [choice, bytes @ ..] = bytes else { return };
    let formats = [None, Some(Format::Hz), Some(Format::Tree), Some(Format::Huf), Some(Format::Z)];
    let format = formats[usize::from(*choice) % formats.len()];
    // Long blocks, and the slow codec, have the codecs' targets.
    let is_long_block = |header: &[u8; 6]| {
        Codec::from_id(header[0]).is_some() && header[1] < 8 && header[4..] != [0, 0]
    };
    if format.is_none()
        && (bytes.first().copied().and_then(Codec::from_id).is_none()
            || bytes[1..].array_windows().any(is_long_block))
    {
        return;
    }
    let (path, mut room) = (Path::new("input"), vec![0; MOST_OUTPUT]);
    let mut sink = Sink { writer: &mut &mut room[..], path };
    let _ = single::decompress(
        format,
        Some(NonZeroUsize::MIN),
        &mut Source::new(file_with(bytes), path, &|_| {}),
        &mut sink,
    );
}

/// Zip, gzip or PNG data. Whatever it expands to must rebuild to it.
pub fn containers(bytes: &[u8]) {
    if let Some(form) = crate::expand::expand(bytes, MOST_OUTPUT) {
        assert!(*expanded::rebuild(&form, Progress::UNWATCHED).expect("it is proven") == *bytes);
    }
}

/// An expanded form, or else a container that is expanded and then changed by its last four bytes.
pub fn recipe(bytes: &[u8]) {
    let _ = expanded::rebuild(bytes, Progress::UNWATCHED);
    if let Some((container, [low, high, first, second])) = bytes.split_last_chunk()
        && let Some(mut form) = crate::expand::expand(container, MOST_OUTPUT)
    {
        let at = usize::from(u16::from_le_bytes([*low, *high])) % (form.len() - 1);
        form[at..at + 2].copy_from_slice(&[*first, *second]);
        let _ = expanded::rebuild(&form, Progress::UNWATCHED);
    }
}
