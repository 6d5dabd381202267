//! The optional parts of a stub. Each has a slot of the same name in stub/src/parts.rs.

use std::collections::BTreeSet;

use pack_core::codec::{Codec, Filter};
use pack_core::format::block::BlockHeader;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Part {
    /// Extracting, and no more.
    Plain,
    Installer,
    App,
    Makeself,
    Update,
    /// Inflating old files and deflating new ones, for an update.
    DeflateInUpdate,
    /// Asking for consent to a licence.
    License,
    /// Starting from the `sh` launcher.
    Script,
    /// Starting from the `pipe` launcher.
    Pipe,
    /// Asking for the passphrase, deriving the key and decrypting.
    Decryption,
    /// The help text, the need for root, and the lines of the summary for that and the next two.
    Terms,
    /// Running a program ahead of the extraction.
    Before,
    /// Running a program at the end.
    Cleanup,
    /// Writing the target's path into programs that carry their libraries.
    Relocation,
    /// Giving such an app an entry for each path of the cache.
    NameInCache,
    /// Letting other users read the tree.
    Readable,
    /// An app's own options, and extracting: most of its starts need neither.
    ColdStart,
    /// Dialogs in place of a console, on Windows.
    Gui,
    /// Decoding several blocks at once.
    Threads,
    /// Undoing the filters for machine code.
    Filters,
    /// Rebuilding the deflate streams of expanded blocks.
    Deflate,
    /// Undoing the region filter.
    Regions,
    Decoder(Codec),
}

impl Part {
    fn slot(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Threads => "threads",
            Self::Installer => "installer",
            Self::App => "app",
            Self::ColdStart => "cold_start",
            Self::Makeself => "makeself",
            Self::Update => "update",
            Self::DeflateInUpdate => "deflate_in_update",
            Self::License => "license",
            Self::Script => "script",
            Self::Pipe => "pipe",
            Self::Decryption => "decryption",
            Self::Terms => "terms",
            Self::Before => "before",
            Self::Cleanup => "cleanup",
            Self::Relocation => "relocation",
            Self::NameInCache => "name_in_cache",
            Self::Readable => "readable",
            Self::Gui => "gui",
            Self::Deflate => "deflate",
            Self::Filters => "filters",
            Self::Regions => "regions",
            Self::Decoder(codec) => codec.name(),
        }
    }
}

/// A set of parts.
#[derive(Clone, Default, PartialEq, Debug)]
pub struct Parts(BTreeSet<Part>);

impl Parts {
    pub fn decoders(codecs: impl IntoIterator<Item = Codec>) -> Self {
        Self::default().with(codecs.into_iter().map(Part::Decoder))
    }

    #[must_use]
    pub fn with(mut self, more: impl IntoIterator<Item = Part>) -> Self {
        self.0.extend(more);
        self
    }

    #[must_use]
    pub fn without(mut self, part: Part) -> Self {
        self.0.remove(&part);
        self
    }

    /// These, and what it takes to decode `blocks`.
    #[must_use]
    pub fn with_blocks(self, blocks: &[BlockHeader]) -> Self {
        let for_filter = |block: &BlockHeader| match block.filter {
            Filter::NONE => None,
            Filter::REGIONS => Some(Part::Regions),
            _ => Some(Part::Filters),
        };
        self.with(blocks.iter().map(|block| Part::Decoder(block.codec)))
            .with(blocks.iter().filter_map(for_filter))
            .with((blocks.len() > 1).then_some(Part::Threads))
    }

    pub fn has(&self, part: Part) -> bool {
        self.0.contains(&part)
    }

    pub fn iter(&self) -> impl Iterator<Item = Part> {
        self.0.iter().copied()
    }

    /// Whether they need the piece `name`: its number and the slots that lead to it, joined by `+`.
    pub(super) fn need(&self, name: &str) -> bool {
        name.split('+').skip(1).any(|slot| self.fill(slot))
    }

    /// Whether one of them has the slot of this name.
    pub(super) fn fill(&self, slot: &str) -> bool {
        self.iter().any(|part| part.slot() == slot)
    }
}
