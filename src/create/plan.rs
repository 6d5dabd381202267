//! Decides each file's codec, and the order and blocks in which files are stored.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::Recipe;
use super::launcher::Launchers;
use super::read::open_source;
use super::rule::{Choice, only};
use super::walk::{Node, NodeKind, Tree};
use crate::codec::{Codec, Effort, sniff};

/// In a large tree, the fast presets look into no file shorter than this.
const WORTH_A_LOOK: u64 = 64 << 10;
const LARGE_TREE: usize = 256;

/// From this length on, the slow presets order files by name. Each such move costs a few bytes of
/// index.
const SORTED_BY_NAME: u64 = 16 << 10;

/// A kind with fewer bytes than this loses more by a block of its own than it gains.
const OWN_BLOCKS_FROM: u64 = 1 << 20;

/// Where blocks are tried with several codecs, an extension with this many bytes gets its own.
const OWN_CHOICE_FROM: u64 = 4 << 20;

/// What a file looks like. Kinds are stored in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Text,
    Data,
    Program,
    /// Compressed or encrypted already.
    Noise,
}

pub struct Item {
    pub node: u32,
    pub kind: Kind,
    /// Another file has the same length, and so may have the same bytes.
    pub has_twin: bool,
    choice: Choice,
}

/// Files that share blocks.
pub struct Lane {
    pub choice: Choice,
    pub block_length: usize,
    pub items: Vec<Item>,
}

pub struct Plan {
    pub lanes: Vec<Lane>,
    pub total: u64,
}

impl Plan {
    pub fn new(recipe: &Recipe, tree: &Tree, launchers: &Launchers) -> Self {
        let files =
            || (0..).zip(&tree.nodes).filter(|(_, node)| matches!(node.kind, NodeKind::File));
        let total = files().map(|(_, node)| node.size).fold(0, u64::saturating_add);
        let mut by_total = recipe.preset.rule().choose(total);
        if launchers.is_sh() && total < launchers.cost_of(by_total) {
            by_total = only(Codec::Cat);
        }
        let mut lengths = HashMap::<u64, bool>::new();
        for (_, node) in files() {
            lengths.entry(node.size).and_modify(|shared| *shared = true).or_default();
        }
        let thorough = recipe.preset.effort() == Effort::Thorough;
        let look_at_all = thorough || tree.nodes.len() < LARGE_TREE;
        let items: Vec<Item> = files()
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
                        look_at(&tree.source(number), node.size)
                    } else {
                        Kind::Text
                    },
                    has_twin: lengths[&node.size],
                    choice: by_pattern
                        .map(|&(_, codec)| only(codec))
                        .or(by_length)
                        .unwrap_or(by_total),
                }
            })
            .collect();
        let mut lanes = into_lanes(items, tree, thorough);
        for lane in &mut lanes {
            let length = lane
                .items
                .iter()
                .map(|item| tree.nodes[item.node as usize].size)
                .fold(0, u64::saturating_add);
            lane.block_length = recipe.preset.block_length(lane.choice, length, total);
        }
        Self { lanes, total }
    }
}

/// What the files of one lane have in common.
type Likeness<'a> = (Choice, Kind, Option<&'a OsStr>);

/// Orders the files, and parts those that are better off in blocks of their own.
fn into_lanes(mut items: Vec<Item>, tree: &Tree, thorough: bool) -> Vec<Lane> {
    let node = |item: &Item| &tree.nodes[item.node as usize];
    let mut sizes = HashMap::<Likeness, u64>::new();
    for item in &items {
        for extension in std::iter::once(None).chain(extension(node(item)).map(Some)) {
            let size = sizes.entry((item.choice, item.kind, extension)).or_default();
            *size = size.saturating_add(node(item).size);
        }
    }
    let likeness = |item: &Item| -> Likeness {
        let (choice, kind, extension) = (item.choice, item.kind, extension(node(item)));
        if choice.len() > 1
            && kind == Kind::Text
            && extension.is_some()
            && sizes[&(choice, kind, extension)] >= OWN_CHOICE_FROM
        {
            (choice, kind, extension)
        // cm changes its models within a block.
        } else if kind == Kind::Noise
            || choice != [Codec::Cm] && sizes[&(choice, kind, None)] >= OWN_BLOCKS_FROM
        {
            (choice, kind, None)
        } else {
            (choice, Kind::Text, None)
        }
    };
    // Within one kind and extension, neighbours in the tree are the likeliest to be alike; but
    // long files of one name are often versions of each other, and worth bringing together.
    items.sort_by_cached_key(|item| {
        let node = node(item);
        let name = (thorough && node.size >= SORTED_BY_NAME).then_some(&node.name);
        (likeness(item), item.kind, extension(node), name)
    });
    let mut lanes: Vec<Lane> = Vec::new();
    for item in items {
        match lanes.last_mut() {
            Some(lane) if likeness(&lane.items[0]) == likeness(&item) => lane.items.push(item),
            _ => lanes.push(Lane { choice: item.choice, block_length: 0, items: vec![item] }),
        }
    }
    lanes
}

fn extension(node: &Node) -> Option<&OsStr> {
    Path::new(&node.name).extension()
}

/// Judges a file by its start and by a few places within. One that cannot be read counts as text
/// here, and is reported when its turn comes.
fn look_at(source: &Path, size: u64) -> Kind {
    let mut buffer = [0; 4096];
    let Ok(file) = open_source(source) else { return Kind::Text };
    let mut sample = |at: u64, test: fn(&[u8]) -> bool| {
        file.read_at(&mut buffer, at).is_ok_and(|length| test(&buffer[..length]))
    };
    let is_program = |start: &[u8]| {
        [&b"\x7fELF"[..], b"MZ", b"!<arch>\n", b"\xcf\xfa\xed\xfe"]
            .iter()
            .any(|magic| start.starts_with(magic))
    };
    if size == 0 || sample(0, sniff::is_text) && !sample(0, is_program) {
        Kind::Text
    } else if sample(0, is_program) {
        Kind::Program
    } else if (0..4).all(|quarter| {
        sample(size.saturating_sub(4096) / 8 * (2 * quarter + 1), sniff::looks_random)
    }) {
        Kind::Noise
    } else {
        Kind::Data
    }
}
