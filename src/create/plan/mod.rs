//! Decides each file's codecs, and the order and the blocks in which files are stored.
//!
//! Compression is solid: many files share a block, and the more similar they are, the smaller the
//! block gets. So a [`Plan`] sorts the files into [`Group`]s by codec, [`Kind`] and extension.
//!
//! A plan leaves out the files that are [`Kept`] from another archive, and the zip, gzip and PNG
//! files in the [`Expansion`]. A [`Layout`] records where each file's bytes end up.

mod expansion;
mod kept;
mod kind;
mod layout;
mod similarity;

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::Path;

use pack_core::codec::{Codec, Effort};

use super::input::{Node, NodeKind, Tree};
use super::options::Compression;
use crate::encode::{Choice, Preset, only};
use crate::stubs::{Part, Parts};
pub use expansion::{ExpandedBlocks, Expansion};
pub use kept::{Kept, KeptBlock, Origin};
pub use kind::Kind;
use kind::OWN_BLOCKS_FROM;
pub use layout::Layout;

/// In a large tree, the fast presets do not sample files shorter than this.
const MIN_SAMPLED_LENGTH: u64 = 64 << 10;
const LARGE_TREE: usize = 256;

/// The slow presets sort files of at least this length by name. Each moved file costs a few bytes
/// in the index.
const SORTED_BY_NAME: u64 = 16 << 10;

/// If a block has a choice of codecs, an extension with this many bytes gets blocks of its own.
const OWN_CHOICE_FROM: u64 = 4 << 20;

/// The facts about an archive that a plan is made from.
#[derive(Clone, Copy)]
pub struct PlanInput<'a> {
    pub tree: &'a Tree,
    pub kept: &'a Kept<'a>,
    /// The node of the `--before` program.
    pub before: Option<u32>,
    /// How many bytes some decoders add to the launcher.
    pub cost_of: &'a dyn Fn(&Parts) -> u64,
}

/// A file to be stored.
pub struct Item {
    pub node: u32,
    pub kind: Kind,
    /// Another file has the same length, and so may have the same bytes.
    pub may_be_duplicate: bool,
    choice: Choice,
}

/// Files that share blocks.
pub struct Group {
    pub choice: Choice,
    pub block_length: usize,
    pub items: Vec<Item>,
}

pub struct Plan {
    pub groups: Vec<Group>,
    /// The length of all files that are to be read, and of the expansion.
    pub total: u64,
    /// The codecs that the preset picks for `total`.
    pub by_total: Choice,
}

impl Plan {
    pub fn new(input: PlanInput, compression: &Compression, expansion: &Expansion) -> Self {
        let PlanInput { tree, kept, before, cost_of } = input;
        let files = || {
            let new_nodes =
                tree.numbered().filter(|&(number, _)| !kept.has(number) && !expansion.has(number));
            new_nodes.filter(|(_, node)| matches!(node.kind, NodeKind::File))
        };
        let total =
            files().map(|(_, node)| node.size).fold(expansion.length(), u64::saturating_add);
        let by_total = choose_by_total(compression.preset, total, &kept.decoders(), cost_of);
        let mut length_is_shared = HashMap::<u64, bool>::new();
        for (_, node) in files() {
            length_is_shared.entry(node.size).and_modify(|shared| *shared = true).or_default();
        }
        let thorough = compression.preset.effort() == Effort::Thorough;
        let samples_all = thorough || tree.nodes.len() < LARGE_TREE;
        let mut items: Vec<Item> = files()
            .map(|(number, node)| {
                let path = std::cell::LazyCell::new(|| tree.path(number));
                let by_pattern = compression
                    .codec_by_pattern
                    .iter()
                    .find(|(pattern, _)| pattern.matches(&path, false));
                let by_length =
                    compression.codec_by_length.as_ref().map(|rule| rule.choose(node.size));
                Item {
                    node: number,
                    kind: if samples_all || node.size >= MIN_SAMPLED_LENGTH {
                        Kind::of(&tree.source(number), node.size)
                    } else {
                        Kind::Text
                    },
                    may_be_duplicate: length_is_shared[&node.size],
                    choice: by_pattern
                        .map(|&(_, codec)| only(codec))
                        .or(by_length)
                        .unwrap_or(by_total),
                }
            })
            .collect();
        // The `--before` program runs before the rest is decoded. So it gets the first block, where
        // it cannot refer to the bytes of another block.

        let alone = items.iter().position(|item| Some(item.node) == before);
        let mut groups =
            into_groups(Vec::from_iter(alone.map(|at| items.remove(at))), tree, thorough);
        groups.extend(into_groups(items, tree, thorough));
        for group in &mut groups {
            let length = group
                .items
                .iter()
                .map(|item| tree.node(item.node).size)
                .fold(0, u64::saturating_add);
            group.block_length = compression.block_length(group.choice, length, total);
            // The order matters only for several blocks: within one, a codec finds repeats
            // anywhere.
            if thorough && length > group.block_length as u64 && group.items.len() > 2 {
                group.order_by_similarity(tree);
            }
        }
        Self { groups, total, by_total }
    }
}

impl Group {
    fn order_by_similarity(&mut self, tree: &Tree) {
        let file = |item: &Item| (tree.source(item.node), tree.node(item.node).size);
        let order = similarity::order(&self.items.iter().map(file).collect::<Vec<_>>());
        let mut items: Vec<_> = self.items.drain(..).map(Some).collect();
        self.items.extend(order.into_iter().filter_map(|number| items[number].take()));
    }
}

/// The codecs for files of `total` bytes, in an archive whose stub already has the parts `present`.
fn choose_by_total(
    preset: Preset,
    total: u64,
    present: &Parts,
    cost_of: &dyn Fn(&Parts) -> u64,
) -> Choice {
    const SLOWEST_FIRST: [Codec; 4] = [Codec::Cm2, Codec::Cm, Codec::Bwt, Codec::Zstd];
    let is_present = |codec: &Codec| *codec != Codec::Cat && present.has(Part::Decoder(*codec));
    let choice = preset.rule().choose(total);
    let mut fast_enough = SLOWEST_FIRST.into_iter().skip_while(|codec| !choice.contains(codec));
    if preset == Preset::Default
        && let Some(codec) = fast_enough.find(is_present)
    {
        return only(codec);
    }
    let needed = present.clone().with(choice.iter().copied().map(Part::Decoder));
    // A decoder that is longer than the files cannot pay for itself.
    if total < cost_of(&needed).saturating_sub(cost_of(present)) {
        return only(Codec::ALL.into_iter().find(is_present).unwrap_or(Codec::Cat));
    }
    choice
}

/// What the files of one group have in common. Groups are stored in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct GroupKey<'a> {
    choice: Choice,
    kind: Kind,
    /// `None` for any.
    extension: Option<&'a OsStr>,
}

/// Sorts the files, and separates those that compress better in blocks of their own.
fn into_groups(mut items: Vec<Item>, tree: &Tree, thorough: bool) -> Vec<Group> {
    let node = |item: &Item| tree.node(item.node);
    let kind_key = |item: &Item| GroupKey { choice: item.choice, kind: item.kind, extension: None };
    let extension_key =
        |item: &Item| Some(GroupKey { extension: Some(extension(node(item))?), ..kind_key(item) });
    let mut sizes = HashMap::<GroupKey, u64>::new();
    for item in &items {
        for key in std::iter::once(kind_key(item)).chain(extension_key(item)) {
            let size = sizes.entry(key).or_default();
            *size = size.saturating_add(node(item).size);
        }
    }
    let group_key = |item: &Item| {
        if item.choice.len() > 1
            && item.kind == Kind::Text
            && let Some(key) = extension_key(item)
            && sizes[&key] >= OWN_CHOICE_FROM
        {
            return key;
        }
        let key = kind_key(item);
        // cm switches models within a block, so it gains nothing from separating the kinds.
        let is_worth_separating =
            !matches!(item.choice, [Codec::Cm | Codec::Cm2]) && sizes[&key] >= OWN_BLOCKS_FROM;
        if item.kind == Kind::Noise || is_worth_separating {
            key
        } else {
            GroupKey { kind: Kind::Text, ..key }
        }
    };
    // Within one kind and extension, neighbours in the tree are the most likely to be similar. But
    // long files with the same name are often versions of each other, so those are put together.
    items.sort_by_cached_key(|item| {
        let node = node(item);
        let name = (thorough && node.size >= SORTED_BY_NAME).then_some(&node.name);
        (group_key(item), item.kind, extension(node), name)
    });
    let mut groups: Vec<Group> = Vec::new();
    for item in items {
        match groups.last_mut() {
            Some(group) if group_key(&group.items[0]) == group_key(&item) => group.items.push(item),
            _ => groups.push(Group { choice: item.choice, block_length: 0, items: vec![item] }),
        }
    }
    groups
}

fn extension(node: &Node) -> Option<&OsStr> {
    Path::new(&node.name).extension()
}
