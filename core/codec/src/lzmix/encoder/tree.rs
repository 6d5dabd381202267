//! A binary-tree match finder, like LZMA's BT4. It finds the nearest match of each length, at every
//! position.
//!
//! The positions that start with the same four bytes form a binary search tree. The tree is sorted
//! by the bytes that follow, and has the latest position at its root. Inserting a position walks
//! past its best matches. Nearly every step misses the cache, so the walks of several trees are
//! interleaved.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::replace;

use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::simd::prefetch;
use crate::sniff::looks_random;

/// Matches are compared up to this length. The parser takes a match of this length at once.
pub const NICE_LENGTH: usize = 128;

/// How many positions are inserted in one batch.
const BATCH: usize = 4096;

/// How many walks are interleaved. Each tree always belongs to the same walk.
const WALKS: usize = 16;

const MAX_MATCHES: usize = 6;

/// Matches of two and of three bytes pay only within these distances.
const REACH_OF_TWO: usize = 1 << 10;
const REACH_OF_THREE: usize = 1 << 17;

/// The test for noise (incompressible bytes) works on pieces of this length.
const PIECE: usize = 1024;

/// Matches at one position, by rising length. When it is full, a longer one replaces the last.
#[derive(Clone, Copy, Default)]
pub struct Matches {
    distances: [u32; MAX_MATCHES],
    lengths: [u8; MAX_MATCHES],
    count: u8,
}

impl Matches {
    #[inline(always)]
    fn push(&mut self, length: usize, distance: usize) {
        let at = usize::from(self.count).min(MAX_MATCHES - 1);
        (self.lengths[at], self.distances[at]) = (length as u8, distance as u32);
        self.count = at as u8 + 1;
    }

    /// The length and distance of each match.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (usize, u32)> {
        self.lengths.iter().map(|&length| length.into()).zip(self.distances).take(self.count.into())
    }
}

/// How many bytes at the start of `a` and `b` are equal.
#[inline(always)]
pub fn common_length(a: &[u8], b: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length + a[length..].iter().zip(&b[length..]).take_while(|(a, b)| a == b).count()
}

/// The insertion of one position. Position 0 is never inserted, and stands for none.
#[derive(Clone, Copy, Default)]
struct Walk {
    position: usize,
    candidate: usize,
    /// The child links that the next smaller and the next greater candidate will be written to.
    open: [usize; 2],
    /// How many bytes the latest smaller and greater candidates have in common with the position.
    common: [usize; 2],
    longest: usize,
    steps_left: u32,
    queue: usize,
    taken: usize,
}

pub struct MatchFinder<'a> {
    data: &'a [u8],
    depth: u32,
    /// The smaller and the greater child of each position.
    children: Buffer<u32>,
    roots: Buffer<u32>,
    /// The latest position of each pair of bytes, and of each hash of three bytes.
    latest: Buffer<[u32; 2]>,
    /// For each walk, the positions to insert, each with its tree's root.
    queues: [Vec<(u32, u32)>; WALKS],
    /// The matches at each position of the batch that ends at `end`.
    matches: Vec<Matches>,
    is_noise: [bool; BATCH / PIECE],
    end: usize,
}

impl<'a> MatchFinder<'a> {
    pub fn new(data: &'a [u8], depth: u32) -> Result<Self, DecodeError> {
        Ok(Self {
            data,
            depth,
            children: Buffer::zeroed(2 * data.len())?,
            roots: Buffer::zeroed((data.len() / 8).next_power_of_two().clamp(1 << 12, 1 << 22))?,
            latest: Buffer::zeroed(1 << 16)?,
            queues: Default::default(),
            matches: vec![Matches::default(); BATCH],
            is_noise: Default::default(),
            end: 0,
        })
    }

    /// The matches at `position`, which must not be less than in any earlier call.
    #[inline(always)]
    pub fn matches_at(&mut self, position: usize) -> &Matches {
        while position >= self.end {
            self.insert_batch();
        }
        &self.matches[position % BATCH]
    }

    /// If the bytes at `position` are noise, returns how many of them to store uncoded.
    pub fn noise_at(&mut self, position: usize) -> Option<usize> {
        self.matches_at(position);
        let length = PIECE - position % PIECE;
        (self.is_noise[position % BATCH / PIECE] && length >= 16).then_some(length)
    }

    #[inline(never)]
    fn insert_batch(&mut self) {
        let start = self.end;
        self.end += BATCH;
        self.fill_queues(start);
        self.walk_all();
        for (number, matches) in self.matches.chunks(PIECE).enumerate() {
            let bytes = self.data.get(start + number * PIECE..).and_then(|rest| rest.get(..PIECE));
            let is_repeat = |found: &&Matches| found.iter().any(|(length, _)| length >= 6);
            self.is_noise[number] = matches.iter().filter(is_repeat).nth(8).is_none()
                && bytes.is_some_and(looks_random);
        }
    }

    /// Finds the matches of two and three bytes, and queues each position for the walk of its tree.
    fn fill_queues(&mut self, start: usize) {
        let data = self.data;
        self.queues.iter_mut().for_each(Vec::clear);
        for (position, found) in (start..).zip(&mut self.matches) {
            found.count = 0;
            let Some(bytes) = data.get(position..).and_then(<[u8]>::first_chunk) else { continue };
            let word = u32::from_le_bytes(*bytes);
            let keys = [word & 0xffff, (word << 8).wrapping_mul(0x9e37_79b1) >> 16];
            for (table, reach) in [REACH_OF_TWO, REACH_OF_THREE].into_iter().enumerate() {
                let latest = &mut self.latest[keys[table] as usize][table];
                let earlier = replace(latest, position as u32) as usize;
                if position - earlier < reach
                    && let Some(bytes) = data[earlier..].first_chunk()
                    && (u32::from_le_bytes(*bytes) ^ word).trailing_zeros() as usize / 8
                        == table + 2
                {
                    found.push(table + 2, position - earlier);
                }
            }
            let hash = (word.wrapping_mul(0x9e37_79b1) >> 10) as usize & (self.roots.len() - 1);
            prefetch(&self.roots[hash]);
            self.queues[hash % WALKS].push((position as u32, hash as u32));
        }
        for (position, root) in self.queues.iter_mut().flatten() {
            *root = replace(&mut self.roots[*root as usize], *position);
        }
    }

    fn walk_all(&mut self) {
        let mut walks: [Walk; WALKS] =
            core::array::from_fn(|queue| Walk { queue, ..Walk::default() });
        let (mut active, mut turn) = (WALKS, 0);
        while active > 0 {
            turn = if turn + 1 < active { turn + 1 } else { 0 };
            let walk = &mut walks[turn % WALKS];
            if walk.candidate != 0 {
                self.step(walk);
            }
            if walk.candidate == 0 {
                let Some(&(position, root)) = self.queues[walk.queue % WALKS].get(walk.taken)
                else {
                    active -= 1;
                    walks[turn] = walks[active];
                    continue;
                };
                let position = position as usize;
                *walk = Walk {
                    position,
                    candidate: root as usize,
                    open: [2 * position, 2 * position + 1],
                    common: [0; 2],
                    longest: 3,
                    steps_left: self.depth,
                    taken: walk.taken + 1,
                    ..*walk
                };
            }
            prefetch(self.children.as_ptr().wrapping_add(2 * walk.candidate));
            let common = walk.common[0].min(walk.common[1]);
            prefetch(self.data.as_ptr().wrapping_add(walk.candidate + common));
        }
    }

    #[inline(always)]
    fn step(&mut self, walk: &mut Walk) {
        let Walk { position, candidate, .. } = *walk;
        let children = &mut *self.children;
        let own = &self.data[position..self.data.len().min(position + NICE_LENGTH)];
        let other = &self.data[candidate..][..own.len()];
        let common = walk.common[0].min(walk.common[1]);
        let length = common + common_length(&own[common..], &other[common..]);
        if length > walk.longest {
            walk.longest = length;
            self.matches[position % BATCH].push(length, position - candidate);
        }
        let mut last_children = [0; 2];
        if length < own.len() {
            let side = usize::from(other[length] > own[length]);
            children[walk.open[side]] = candidate as u32;
            (walk.open[side], walk.common[side]) = (2 * candidate + 1 - side, length);
            walk.candidate = children[walk.open[side]] as usize;
            walk.steps_left -= 1;
            if walk.steps_left > 0 && walk.candidate != 0 {
                return;
            }
        } else {
            // The candidate equals the new position as far as they are compared, so the new
            // position replaces it.
            last_children = [children[2 * candidate], children[2 * candidate + 1]];
        }
        [children[walk.open[0]], children[walk.open[1]]] = last_children;
        walk.candidate = 0;
    }
}
