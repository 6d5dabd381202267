//! How an encoder looked for matches: zlib's level, strategy, window and memory level.
//!
//! GNU gzip and Info-ZIP search as zlib does by default.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Strategy {
    Default,
    /// No match shorter than six bytes. libpng asks for it.
    Filtered,
    /// Only matches at distance 1.
    Runs,
    /// No matches.
    Literals,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Search {
    /// From 1 to 9.
    pub level: u8,
    pub strategy: Strategy,
    /// From 9 to 15.
    pub window_bits: u8,
    /// From 8 to 16: the memory level plus 7.
    pub hash_bits: u8,
}

/// What a level stands for.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// To beat a match this long, only a quarter of `depth` is searched.
    pub good: u16,
    /// A match this long is taken without a look at the next byte. At the greedy levels, the bytes
    /// within a longer one are not hashed.
    pub lazy: u16,
    /// A match this long ends the search.
    pub nice: u16,
    /// How many earlier places with the same hash count.
    pub depth: u16,
}

const EFFORTS: [Effort; 9] = [
    Effort { good: 4, lazy: 4, nice: 8, depth: 4 },
    Effort { good: 4, lazy: 5, nice: 16, depth: 8 },
    Effort { good: 4, lazy: 6, nice: 32, depth: 32 },
    Effort { good: 4, lazy: 4, nice: 16, depth: 16 },
    Effort { good: 8, lazy: 16, nice: 32, depth: 32 },
    Effort { good: 8, lazy: 16, nice: 128, depth: 128 },
    Effort { good: 8, lazy: 32, nice: 128, depth: 256 },
    Effort { good: 32, lazy: 128, nice: 258, depth: 1024 },
    Effort { good: 32, lazy: 258, nice: 258, depth: 4096 },
];

/// zlib keeps this much of its window for the bytes ahead.
const LOOKAHEAD: usize = 262;

impl Search {
    pub const DEFAULT: Self =
        Self { level: 6, strategy: Strategy::Default, window_bits: 15, hash_bits: 15 };

    pub(super) fn from_bytes([level, strategy, window_bits, hash_bits]: [u8; 4]) -> Option<Self> {
        let strategy = match strategy {
            0 => Strategy::Default,
            1 => Strategy::Filtered,
            2 => Strategy::Runs,
            3 => Strategy::Literals,
            _ => return None,
        };
        matches!((level, window_bits, hash_bits), (1..=9, 9..=15, 8..=16)).then_some(Self {
            level,
            strategy,
            window_bits,
            hash_bits,
        })
    }

    pub fn to_bytes(self) -> [u8; 4] {
        [self.level, self.strategy as u8, self.window_bits, self.hash_bits]
    }

    /// Whether it takes each match at once. The other levels first look for a longer one that
    /// starts a byte later.
    pub fn is_greedy(self) -> bool {
        self.level <= 3
    }

    pub(super) fn effort(self) -> Effort {
        EFFORTS[usize::from(self.level - 1) % EFFORTS.len()]
    }

    pub(super) fn farthest(self) -> usize {
        (1 << self.window_bits) - LOOKAHEAD
    }
}
