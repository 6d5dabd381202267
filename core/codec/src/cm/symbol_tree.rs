//! The symbol tree turns a byte into bits. Each node has a split value, and the node's bit is 1 if
//! the byte is at least that value.
//!
//! Splitting each range in the middle gives the byte's own eight bits. A tree that is fitted to the
//! data reaches common bytes in about five bits. That is faster, because each coded bit takes the
//! same time.

use crate::zeroable::zeroable;

use super::arithmetic::Coder;

/// Nodes from this number on are leaves, and hold their byte in the low bits.
pub const LEAF: usize = 256;

/// An inner node's number is the value that it splits at, from 1 to 255.
pub struct SymbolTree {
    children: [[u16; 2]; 256],
    root: u16,
}

zeroable!(SymbolTree { children, root });

/// Cumulative frequencies: for each value, the total weight of the bytes below it.
pub type Weights = [u32; 257];

impl SymbolTree {
    /// The node or leaf that `bit` leads to.
    #[inline(always)]
    pub fn child(&self, node: usize, bit: u32) -> usize {
        self.children[node % 256][bit as usize % 2].into()
    }

    #[inline(always)]
    pub fn root(&self) -> usize {
        self.root.into()
    }

    /// Codes the tree's shape. The encoder passes weights to get a fitted tree. The decoder passes
    /// `None`.
    pub fn code(&mut self, coder: &mut impl Coder, weights: Option<&Weights>) {
        let fitted = coder.raw(weights.is_some().into(), 1) != 0;
        self.root = self.grow(coder, fitted, weights, 0, 256);
    }

    /// Codes the subtree for the bytes in `low..high`, in pre-order, and returns its top node.
    fn grow(
        &mut self,
        coder: &mut impl Coder,
        fitted: bool,
        weights: Option<&Weights>,
        low: u32,
        high: u32,
    ) -> u16 {
        if high - low == 1 {
            return (LEAF as u32 + low) as u16;
        }
        let mut split = (low + high) / 2;
        if fitted {
            let last = high - low - 2;
            let wanted = weights.map_or(0, |weights| balanced_split(weights, low, high) - low - 1);
            split = low + 1 + coder.raw(wanted, 32 - last.leading_zeros()).min(last);
        }
        self.children[split as usize % 256] = [
            self.grow(coder, fitted, weights, low, split),
            self.grow(coder, fitted, weights, split, high),
        ];
        split as u16
    }
}

fn balanced_split(weights: &Weights, low: u32, high: u32) -> u32 {
    let middle = (weights[low as usize] + weights[high as usize]) / 2;
    (low + 1..high)
        .min_by_key(|&split| weights[split as usize].abs_diff(middle))
        .unwrap_or(high - 1)
}

/// Counts the bytes of `segments`. Every count starts at 1, which limits the depth of the tree.
pub fn weigh<'a>(segments: impl Iterator<Item = &'a [u8]>) -> Weights {
    let mut weights = [1; 257];
    for &byte in segments.flatten() {
        weights[usize::from(byte) + 1] += 1;
    }
    for value in 1..weights.len() {
        weights[value] += weights[value - 1];
    }
    weights
}
