//! An open archive, and reading its blocks.

use alloc::boxed::Box;
use alloc::vec;

use super::features::Features;
use super::locate::locate;
use crate::codec::{Buffer, DecodeError, Progress};
use crate::encryption::{Cipher, TAG_SIZE};
use crate::extract::options::Options;
use crate::format::checksum::checksum;
use crate::format::envelope::{Envelope, SIGNED_FIELDS, is_for_windows};
use crate::format::index::{Block, Index};
use crate::format::limits;
use crate::format::section::Tag;
use crate::message::{Message, Result};
use crate::os::File;

/// An archive's file and its decoded index, which an [`Archive`] borrows.
pub struct Opened<'a> {
    source: Source<'a>,
    pub(super) envelope: Envelope,
    index: Buffer<u8>,
}

/// The archive's file, and all that is needed to read blocks from it.
pub struct Source<'a> {
    pub file: File,
    /// What to call it in messages.
    pub name: &'a [u8],
    pub features: Features,
    pub(super) decryption: Option<Box<Decryption>>,
}

/// The key and the code that read the blocks of an encrypted archive.
pub(super) struct Decryption {
    pub cipher: Cipher,
    /// Where the payload starts.
    pub start: u64,
    /// Decrypts bytes that were read at a position. It is a pointer so that only the stubs of
    /// encrypted archives have its code.
    pub unseal: fn(&Self, &Source, &mut [u8], u64) -> Result<()>,
}

pub struct Archive<'a> {
    pub source: &'a Source<'a>,
    pub envelope: &'a Envelope,
    pub index: Index<'a>,
}

impl<'a> Opened<'a> {
    /// Opens an archive that is not encrypted.
    #[inline(never)]
    pub fn new(file: File, name: &'a [u8], features: Features) -> Result<Self> {
        let envelope = locate(&file, name)?;
        Self::at(Source { file, name, features, decryption: None }, envelope)
    }

    #[inline(always)]
    pub(super) fn at(source: Source<'a>, envelope: Envelope) -> Result<Self> {
        let block = Block { header: envelope.index, position: envelope.index_start };
        let mut reader = BlockReader::new(&source, &[block])?;
        reader.read(&block, Progress::UNWATCHED)?;
        Ok(Self { index: reader.out, source, envelope })
    }

    /// The decoded index.
    pub fn index_bytes(&self) -> &[u8] {
        &self.index
    }

    pub fn archive(&self) -> Result<Archive<'_>> {
        let Self { source, envelope, index } = self;
        let tag_size = if source.decryption.is_some() { TAG_SIZE as u64 } else { 0 };
        match Index::parse(index, envelope.blocks_start, envelope.index_start, tag_size) {
            // This limit protects `pack` from a forged archive. A stub trusts its own archive.
            Ok(index) if !cfg!(feature = "std") || index.sections.are_within_limit() => {
                Ok(Archive { source, envelope, index })
            }
            Ok(_) => Err(source.undecodable(DecodeError::PastLimit)),
            Err(error) => Err(source.undecodable(error)),
        }
    }
}

impl Source<'_> {
    #[inline(never)]
    pub fn undecodable(&self, error: DecodeError) -> Message {
        Message::undecodable(self.name, error)
    }

    #[inline(always)]
    pub fn read_exact_at(&self, buffer: &mut [u8], offset: u64) -> Result<()> {
        let outcome = self.file.read_exact_at(buffer, offset);
        outcome.map_err(|error| Message::cannot("read", self.name, error))
    }

    /// Reads all of the block at `position`, its ID byte and its coded bytes, and decrypts them.
    #[inline(always)]
    pub fn read_stored(&self, stored: &mut [u8], position: u64) -> Result<()> {
        self.read_exact_at(stored, position)?;
        match &self.decryption {
            Some(decryption) => (decryption.unseal)(decryption, self, stored, position),
            None => Ok(()),
        }
    }
}

impl Archive<'_> {
    /// Tells this archive from others.
    pub(crate) fn id(&self) -> u64 {
        self.envelope.index.checksum
    }

    /// The name of the running app's entry in the cache at `cache`.
    #[inline(never)]
    pub fn name_in_cache(&self, cache: &[u8]) -> &[u8] {
        let name = self.index.sections.get(Tag::CacheName);
        self.source.features.name_in_cache.map_or(name, |for_path| for_path(name, cache))
    }

    /// If a decoded block holds inflated streams, deflates them again in place. The pieces of files
    /// refer to the result.
    #[inline(always)]
    pub(crate) fn rebuild(&self, block: usize, bytes: &mut [u8], options: &Options) -> Result<()> {
        let Some(rebuild) = (self.source.features.rebuild)() else { return Ok(()) };
        rebuild(&self.index, block, bytes, options).map_err(|error| self.source.undecodable(error))
    }

    /// Hands `take` each block in turn, decoded and rebuilt.
    pub fn each_block<E: From<Message>>(
        &self,
        mut take: impl FnMut(&[u8]) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        let mut reader = BlockReader::new(self.source, &self.index.blocks)?;
        for (number, block) in self.index.blocks.iter().enumerate() {
            let bytes = reader.read(block, Progress::UNWATCHED)?;
            self.rebuild(number, bytes, &Options::CAUTIOUS)?;
            take(bytes)?;
        }
        Ok(())
    }

    /// Checks the launcher's checksum. The payload can be read even if the launcher is damaged.
    pub fn check_launcher(&self) -> Result<()> {
        let mut launcher = vec![0; self.envelope.start.min(limits::LAUNCHER) as usize];
        self.source.read_exact_at(&mut launcher, 0)?;
        if is_for_windows(&launcher) {
            for field in SIGNED_FIELDS {
                launcher.get_mut(field).unwrap_or_default().fill(0);
            }
        }
        if checksum(&launcher, 0) == self.envelope.header.launcher_checksum {
            return Ok(());
        }
        let template = "cannot trust \"%\": its stub is damaged or altered\n\
            hint: `pack extract` does not need the stub";
        Err(Message::new(template).name(self.source.name))
    }
}

/// One thread's buffers, which serve one block after another.
pub struct BlockReader<'a> {
    source: &'a Source<'a>,
    stored: Buffer<u8>,
    out: Buffer<u8>,
}

impl<'a> BlockReader<'a> {
    /// A reader with room for any of `blocks`.
    #[inline(never)]
    pub fn new(source: &'a Source, blocks: &[Block]) -> Result<Self> {
        let (mut length, mut coded_length) = (0, 0);
        for Block { header, .. } in blocks {
            length = header.length.max(length);
            coded_length = header.coded_length.max(coded_length);
        }
        match (Buffer::zeroed(1 + coded_length as usize), Buffer::zeroed(length as usize)) {
            (Ok(stored), Ok(out)) => Ok(Self { source, stored, out }),
            _ => Err(source.undecodable(DecodeError::OutOfMemory)),
        }
    }

    /// Reads, decodes and checks a block. Pass the result to [`Archive::rebuild`] before using it.
    #[inline(never)]
    pub fn read(&mut self, block: &Block, progress: Progress) -> Result<&mut [u8]> {
        let (source, header) = (self.source, &block.header);
        let stored = &mut self.stored[..1 + header.coded_length as usize];
        let out = &mut self.out[..header.length as usize];
        source.read_stored(stored, block.position)?;
        let outcome = match stored.split_first() {
            Some((&id, coded)) if id == header.codec.id() => {
                header.decode(source.features.decoders, coded, out, 0, progress)
            }
            _ => Err(DecodeError::Damaged),
        };
        outcome.map_err(|error| source.undecodable(error))?;
        Ok(out)
    }
}
