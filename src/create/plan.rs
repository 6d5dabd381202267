//! Decides each file's codecs, and the order and blocks in which files are stored.
//!
//! Files are compressed solidly: many share a block, and the more alike they are, the smaller it
//! gets. So a [`Plan`] sorts them into [`Group`]s by codec, kind and extension.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::Path;

use pack_core::codec::{Codec, Effort};

use super::expansion::Expansion;
use super::hooks::before_file;
use super::kept::Kept;
use super::kind::{Kind, OWN_BLOCKS_FROM};
use super::launcher::Launchers;
use super::recipe::Recipe;
use super::tree::{Node, NodeKind, Tree};
use crate::encode::{Choice, Preset, only};
use crate::stubs::{Part, Parts};

/// In a large tree, the fast presets look into no file shorter than this.
const WORTH_A_LOOK: u64 = 64 << 10;
const LARGE_TREE: usize = 256;

/// From this length on, the slow presets order files by name. Each such move costs a few bytes of
/// index.
const SORTED_BY_NAME: u64 = 16 << 10;

/// Where blocks are tried with several codecs, an extension with this many bytes gets its own.
const OWN_CHOICE_FROM: u64 = 4 << 20;

/// How much of an app with bundled libraries `--small` gives to `cm`.
const PERCENT_FOR_CM: u64 = 30;
const MOST_FOR_CM: u64 = 8 << 20;

/// A file to be stored.
pub struct Item {
    pub node: u32,
    pub kind: Kind,
    /// Another file has the same length, and so may have the same bytes.
    pub has_twin: bool,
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
    /// The codecs for that length.
    pub by_total: Choice,
}

impl Plan {
    pub fn new(
        recipe: &Recipe,
        tree: &Tree,
        kept: &Kept,
        expansion: &Expansion,
        launchers: &Launchers,
    ) -> Self {
        let files = || {
            let new_nodes =
                tree.numbered().filter(|&(number, _)| !kept.has(number) && !expansion.has(number));
            new_nodes.filter(|(_, node)| matches!(node.kind, NodeKind::File))
        };
        let total =
            files().map(|(_, node)| node.size).fold(expansion.length(), u64::saturating_add);
        let by_total = choose_by_total(recipe.preset, total, &kept.decoders(), launchers);
        let mut length_is_shared = HashMap::<u64, bool>::new();
        for (_, node) in files() {
            length_is_shared.entry(node.size).and_modify(|shared| *shared = true).or_default();
        }
        let thorough = recipe.preset.effort() == Effort::Thorough;
        let look_at_all = thorough || tree.nodes.len() < LARGE_TREE;
        let mut items: Vec<Item> = files()
            .map(|(number, node)| {
                let path = std::cell::LazyCell::new(|| tree.path(number));
                let by_pattern = recipe
                    .codec_by_pattern
                    .iter()
                    .find(|(pattern, _)| pattern.matches(&path, false));
                let by_length = recipe.own_rule.as_ref().map(|rule| rule.choose(node.size));
                Item {
                    node: number,
                    kind: if look_at_all || node.size >= WORTH_A_LOOK {
                        Kind::of(&tree.source(number), node.size)
                    } else {
                        Kind::Text
                    },
                    has_twin: length_is_shared[&node.size],
                    choice: by_pattern
                        .map(|&(_, codec)| only(codec))
                        .or(by_length)
                        .unwrap_or(by_total),
                }
            })
            .collect();
        let has_dense_share = recipe.app
            && recipe.libraries.is_some()
            && recipe.preset == Preset::Small
            && recipe.own_rule.is_none()
            && recipe.codec_by_pattern.is_empty()
            && by_total.contains(&Codec::Zstd);
        if has_dense_share {
            give_share_to_cm(&mut items, tree, total);
        }
        // It runs before the rest is decoded. As the first, it refers to no other block's bytes.
        let before = before_file(recipe, tree);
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
            group.block_length = if has_dense_share && group.choice == [Codec::Cm] {
                // It takes nearly all of the time, so two cores should share it.
                length.div_ceil(2) as usize
            } else {
                recipe.preset.block_length(group.choice, length, total)
            };
        }
        Self { groups, total, by_total }
    }
}

/// zstd leaves machine code some 6% longer than xz does. An app is extracted only once, so it can
/// afford to make up for that with the slow `cm`, on as many of its programs and libraries as fit.
fn give_share_to_cm(items: &mut [Item], tree: &Tree, total: u64) {
    let mut left = (total / 100 * PERCENT_FOR_CM).min(MOST_FOR_CM);
    let mut code: Vec<_> = items.iter_mut().filter(|item| item.kind == Kind::Program).collect();
    code.sort_by_key(|item| std::cmp::Reverse(tree.node(item.node).size));
    for item in code {
        if let Some(rest) = left.checked_sub(tree.node(item.node).size) {
            (left, item.choice) = (rest, only(Codec::Cm));
        }
    }
}

/// The codecs for files of `total` bytes, in an archive whose stub has the `present` parts anyway.
fn choose_by_total(preset: Preset, total: u64, present: &Parts, launchers: &Launchers) -> Choice {
    const SLOWEST_FIRST: [Codec; 3] = [Codec::Cm, Codec::Bwt, Codec::Zstd];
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
    if total < launchers.cost_of(&needed).saturating_sub(launchers.cost_of(present)) {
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

/// Orders the files, and parts those that are better off in blocks of their own.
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
        // cm changes its models within a block, so it gains nothing from parting the kinds.
        let pays_to_part = item.choice != [Codec::Cm] && sizes[&key] >= OWN_BLOCKS_FROM;
        if item.kind == Kind::Noise || pays_to_part {
            key
        } else {
            GroupKey { kind: Kind::Text, ..key }
        }
    };
    // Within one kind and extension, neighbours in the tree are the likeliest to be alike; but
    // long files of one name are often versions of each other, and worth bringing together.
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
