//! Entry points for the targets in fuzz/. Each must return, without a panic, whatever it is given.

use std::io::{Seek, Write};
use std::num::NonZeroUsize;
use std::path::Path;

use pack_core::codec::patch::{self, STREAMS};
use pack_core::codec::regions::{self, Regions};
use pack_core::codec::{Codec, Decode, Filter, Progress};
use pack_core::encryption::{Cipher, Costs, Lock, Passphrase, SEALED_TRAILER_SIZE};
use pack_core::extract::{Features, Locked, Opened, Options};
use pack_core::format::block::Decoders;
use pack_core::format::envelope::{self, ENCRYPTED_VERSION, HEADER_SIZE, TRAILER_SIZE};
use pack_core::format::expanded;
use pack_core::format::index::{EntryKind, Index, is_component};
use pack_core::format::section::{Sections, Tag};
use pack_core::format::template::expand;
use pack_core::format::update::Update;

use crate::encode::parse_codec;
use crate::sign::{Signature, Signers};
use crate::single::{self, Format, Sink, Source};

/// The limit on decoded bytes, so that the fuzzer spends its time on many inputs and not on long
/// ones.
const MAX_OUTPUT: usize = 1 << 20;

/// Only `cat`, since each codec has a fuzz target of its own.
const ONLY_CAT: Features = Features {
    decoders: Decoders {
        for_codec: |codec| matches!(codec, Codec::Cat).then(|| codec.decoder()),
        ..Decoders::ALL
    },
    ..Features::ALL
};

fn file_with(bytes: &[u8]) -> std::fs::File {
    let mut file = tempfile::tempfile().expect("a temporary file");
    file.write_all(bytes).and_then(|()| file.rewind()).expect("room for it");
    file
}

/// The launcher, header and trailer, and whatever they lead to.
pub fn trailer(bytes: &[u8]) {
    if let Ok(opened) = Opened::new(file_with(bytes).into(), b"input", ONLY_CAT)
        && let Ok(archive) = opened.archive()
    {
        archive.summary();
    }
}

/// A file of trusted keys, a NUL, and a signature.
pub fn signing(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == 0);
    let signers = Signers::parse(parts.next().unwrap_or_default(), Path::new("keys"));
    let text = parts.next().unwrap_or_default();
    let Some(signature) = Signature::parse_exactly(text).or_else(|| Signature::parse(text)) else {
        return;
    };
    signature.matches(&[0; 64]);
    if let Ok(signers) = signers {
        let _ = signers.find(&signature, None, std::time::SystemTime::now());
    }
}

/// The same bytes as a passphrase's line, as a lock, and as a payload.
///
/// A fuzzer cannot forge an authentication tag, so this encrypts the payload first. The input is
/// one byte for the length of a block, that block, the block of the index, and the trailer.
pub fn encrypted(bytes: &[u8]) {
    let passphrase = Passphrase::from_line(bytes);
    assert!(!passphrase.as_bytes().ends_with(b"\n"));
    if let Some(Ok(lock)) = bytes.first_chunk().map(Lock::parse)
        && lock.costs().memory_kib <= 256
    {
        lock.open(&passphrase).expect("costs that parse can be derived with");
    }

    let Some(([length, body @ ..], trailer)) = bytes.split_last_chunk::<TRAILER_SIZE>() else {
        return;
    };
    let (block, index) = body.split_at(body.len().min(usize::from(*length)));
    let costs = Costs { memory_kib: 8, passes: 1, lanes: 1 };
    let (lock, cipher) = Lock::new(&passphrase, costs, &[0; _]).expect("8 KiB of memory");
    let mut payload = [&[0; HEADER_SIZE][..], lock.as_bytes()].concat();
    let append = |payload: &mut Vec<u8>, cipher: Cipher, plain: &[u8]| {
        let place = payload.len();
        payload.extend(plain);
        let tag = cipher.seal(place as u64, &mut payload[place..]);
        payload.extend(tag);
    };
    for plain in [block, index].into_iter().filter(|plain| !plain.is_empty()) {
        append(&mut payload, cipher, plain);
    }
    let length = (payload.len() + SEALED_TRAILER_SIZE) as u64;
    let header = envelope::header(ENCRYPTED_VERSION, &[], length);
    payload[..HEADER_SIZE].copy_from_slice(&header);
    append(&mut payload, cipher.with_header(&header), trailer);
    if let Ok(locked) = Locked::new(file_with(&payload).into(), b"input", ONLY_CAT)
        && let Ok(opened) = locked.open(&passphrase)
        && let Ok(archive) = opened.archive()
    {
        let _ = archive.check(&Options::CAUTIOUS);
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
    Index::parse(bytes, 0, end, 0).ok()
}

/// A decoded index. One that is accepted must keep every promise that the extractor relies on.
pub fn index(bytes: &[u8]) {
    let Ok(sections) = Sections::parse(bytes) else { return };
    sections
        .byte_strings(Tag::Environment)
        .for_each(|word| drop(expand(word, b"tree", b"earlier")));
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
        assert!(old.new_counterpart(entry).is_none_or(|new| index.path(index.entry(new)) == path));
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
    let max_length = if matches!(codec, Codec::Cm | Codec::Cm2) { 1 << 14 } else { 1 << 17 };
    let mut out = vec![0; 1 + u32::from_le_bytes([*low, *middle, *high, 0]) as usize % max_length];
    if let (Ok(()), Some(filter)) =
        (codec.decoder()(coded, &mut out, Progress::UNWATCHED), Filter::from_byte(*filter))
    {
        let decoded = out.clone();
        filter.undo(&mut out);
        filter.apply(&mut out);
        assert!(out == decoded);
    }
}

/// A table of regions, and the stored bytes that it describes. The same bytes are also searched for
/// regions, and applying and undoing those must give the bytes back.
pub fn regions(bytes: &[u8]) {
    let repeat: Decode = |coded, out, _| {
        out.iter_mut().zip(coded.iter().cycle()).for_each(|(byte, coded)| *byte = *coded);
        Ok(())
    };
    let _ = regions::decode(repeat, bytes, &mut vec![0; bytes.len()], Progress::UNWATCHED);

    let (mut block, mut scratch) = (bytes.to_vec(), bytes.to_vec());
    let table = Regions::find(bytes).apply(&mut block, &mut scratch);
    regions::undo(&table, &mut block, &mut scratch, Progress::UNWATCHED).expect("its own table");
    assert!(block == bytes);
}

/// A single file, after a byte that picks its format: a frame, `hz`, `tree`, `huf` or `Z`.
pub fn single_file(bytes: &[u8]) {
    let [choice, bytes @ ..] = bytes else { return };
    let formats = [None, Some(Format::Hz), Some(Format::Tree), Some(Format::Huf), Some(Format::Z)];
    let format = formats[usize::from(*choice) % formats.len()];
    // Skip long blocks and the slow codec, which the targets for the codecs cover.
    let is_long_block = |header: &[u8; 6]| {
        Codec::from_id(header[0]).is_some() && header[1] <= 8 && header[4..] != [0, 0]
    };
    if format.is_none()
        && (bytes.first().copied().and_then(Codec::from_id).is_none()
            || bytes[1..].array_windows().any(is_long_block))
    {
        return;
    }
    let (path, mut room) = (Path::new("input"), vec![0; MAX_OUTPUT]);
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
    if let Some(form) = crate::expand::expand(bytes, MAX_OUTPUT) {
        assert!(*expanded::rebuild(&form, Progress::UNWATCHED).expect("it is proven") == *bytes);
    }
}

/// An expanded form, or else a container that is expanded and then changed by its last four bytes.
pub fn recipe(bytes: &[u8]) {
    let _ = expanded::rebuild(bytes, Progress::UNWATCHED);
    if let Some((container, [low, high, first, second])) = bytes.split_last_chunk()
        && let Some(mut form) = crate::expand::expand(container, MAX_OUTPUT)
    {
        let at = usize::from(u16::from_le_bytes([*low, *high])) % (form.len() - 1);
        form[at..at + 2].copy_from_slice(&[*first, *second]);
        let _ = expanded::rebuild(&form, Progress::UNWATCHED);
    }
}
