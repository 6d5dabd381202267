//! The optional parts of a stub.
//!
//! The stub reaches each part's code only through a *slot* of the same name in stub/src/parts.rs. A
//! part that is left out has an empty slot.

use std::collections::BTreeSet;

use pack_core::codec::{Codec, Filter, Transform};
use pack_core::format::block::BlockHeader;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Part {
    /// Extracting, without running a command.
    Plain,
    Installer,
    App,
    Makeself,
    Update,
    /// Inflating old files and deflating new ones, for an update.
    DeflateInUpdate,
    /// Asking the user to accept a licence.
    License,
    /// Starting from the `sh` launcher.
    Script,
    /// Starting from the `pipe` launcher.
    Pipe,
    /// Asking for the passphrase, deriving the key and decrypting.
    Decryption,
    /// The help text, the check for root, and the `--info` lines for that check and for the hooks.
    Terms,
    /// The hook that runs before the extraction.
    Before,
    /// The hook that runs at the end.
    Cleanup,
    /// Writing the target directory's path into programs that have bundled libraries.
    Relocation,
    /// Giving an app with bundled libraries a separate cache entry for each path to the cache.
    NameInCache,
    /// Refusing names that differ only in case, where the file system cannot tell them apart.
    CaseCheck,
    /// Making symlinks and hard links.
    Links,
    /// Letting other users read the tree.
    Readable,
    /// An app's `--pack-` options and its extractor. Most starts of an app need neither.
    ColdStart,
    /// Dialogs in place of a console, on Windows.
    Gui,
    /// On Windows, a cache that only administrators can write to.
    AdminCache,
    /// Decoding several blocks at once.
    Threads,
    /// Undoing the filters for machine code. It calls the parts for their transforms.
    Filters,
    Transform(Transform),
    /// Rebuilding the deflate streams of expanded blocks.
    Deflate,
    /// Undoing the region filter.
    Regions,
    Decoder(Codec),
}

/// Copying fewer stored bytes than this takes less time than starting a thread saves.
const WORTH_A_THREAD: u64 = 256 << 10;

impl Part {
    /// The parts that undo any filter for machine code.
    pub fn all_filters() -> impl Iterator<Item = Self> {
        Transform::ALL.into_iter().map(Self::Transform).chain([Self::Filters])
    }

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
            Self::CaseCheck => "case_check",
            Self::Links => "links",
            Self::Readable => "readable",
            Self::Gui => "gui",
            Self::AdminCache => "admin_cache",
            Self::Deflate => "deflate",
            Self::Filters => "filters",
            Self::Transform(Transform::X86) => "x86_filter",
            Self::Transform(Transform::Arm64) => "arm64_filter",
            Self::Transform(Transform::Relocations) => "relocation_filter",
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

    /// Adds the parts that are needed to decode `blocks`.
    #[must_use]
    pub fn with_blocks(self, blocks: &[BlockHeader]) -> Self {
        let for_filter = |block: &BlockHeader| match block.filter {
            Filter::NONE => None,
            Filter::REGIONS => Some(Part::Regions),
            _ => Some(Part::Filters),
        };
        let transforms = blocks.iter().flat_map(|block| block.filter.transforms());
        let (stored, coded): (Vec<&BlockHeader>, Vec<_>) =
            blocks.iter().partition(|block| block.codec == Codec::Cat);
        let stored_length: u64 = stored.iter().map(|block| u64::from(block.length)).sum();
        let shares_work = coded.len() > 1 || blocks.len() > 1 && stored_length >= WORTH_A_THREAD;
        self.with(blocks.iter().map(|block| Part::Decoder(block.codec)))
            .with(blocks.iter().filter_map(for_filter))
            .with(transforms.map(Part::Transform))
            .with(shares_work.then_some(Part::Threads))
    }

    pub fn has(&self, part: Part) -> bool {
        self.0.contains(&part)
    }

    pub fn iter(&self) -> impl Iterator<Item = Part> {
        self.0.iter().copied()
    }

    /// Whether these parts need the piece in the file `name`. That name is the piece's number and
    /// the slots that use the piece, joined by `+`.
    pub(super) fn need_piece(&self, name: &str) -> bool {
        name.split('+').skip(1).any(|slot| self.fill_slot(slot))
    }

    /// Whether one of these parts belongs in the slot of this name.
    pub(super) fn fill_slot(&self, slot: &str) -> bool {
        self.iter().any(|part| part.slot() == slot)
    }
}
