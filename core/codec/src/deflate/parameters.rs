//! The parameters of a zlib encoder: level, strategy, window size and memory level.
//!
//! GNU gzip and Info-ZIP choose the same matches as zlib does with its default parameters.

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
pub struct Parameters {
    /// From 1 to 9.
    pub level: u8,
    pub strategy: Strategy,
    /// From 9 to 15.
    pub window_bits: u8,
    /// From 8 to 16: the memory level plus 7.
    pub hash_bits: u8,
}

/// The search settings for one level.
#[derive(Clone, Copy)]
pub(super) struct LevelConfig {
    /// zlib's `good_length`: to beat a match this long, only a quarter of `depth` is searched.
    pub good: u16,
    /// zlib's `max_lazy`: a match this long is taken without trying the next byte. At the greedy
    /// levels, the bytes within a longer match are not hashed.
    pub lazy: u16,
    /// zlib's `nice_length`: a match this long ends the search.
    pub nice: u16,
    /// zlib's `max_chain`: how many entries of a hash chain are tried.
    pub depth: u16,
}

const LEVELS: [LevelConfig; 9] = [
    LevelConfig { good: 4, lazy: 4, nice: 8, depth: 4 },
    LevelConfig { good: 4, lazy: 5, nice: 16, depth: 8 },
    LevelConfig { good: 4, lazy: 6, nice: 32, depth: 32 },
    LevelConfig { good: 4, lazy: 4, nice: 16, depth: 16 },
    LevelConfig { good: 8, lazy: 16, nice: 32, depth: 32 },
    LevelConfig { good: 8, lazy: 16, nice: 128, depth: 128 },
    LevelConfig { good: 8, lazy: 32, nice: 128, depth: 256 },
    LevelConfig { good: 32, lazy: 128, nice: 258, depth: 1024 },
    LevelConfig { good: 32, lazy: 258, nice: 258, depth: 4096 },
];

/// zlib keeps this much of its window for the bytes ahead.
const LOOKAHEAD: usize = 262;

impl Parameters {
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

    /// Whether this level takes each match at once. The other levels are lazy: they first look for
    /// a longer match that starts one byte later.
    pub fn is_greedy(self) -> bool {
        self.level <= 3
    }

    pub(super) fn config(self) -> LevelConfig {
        LEVELS[usize::from(self.level - 1) % LEVELS.len()]
    }

    pub(super) fn farthest(self) -> usize {
        (1 << self.window_bits) - LOOKAHEAD
    }
}
