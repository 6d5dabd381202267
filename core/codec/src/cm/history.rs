//! Bit histories, as in PAQ: a one-byte state that summarises the bits seen in a context.
//!
//! A state is a count of zeros, a count of ones and, while both are low, the latest bit. A new bit
//! discounts the opposite count, so recent bits weigh more. State 0 has seen nothing, and states
//! are numbered by their total count, which lets the hash table judge a slot by its first state.

/// The limit on the greater of the two counts, indexed by the lesser count.
const GREATER_LIMIT: [u8; 7] = [36, 24, 13, 8, 6, 6, 6];

/// Up to this total, a state with both zeros and ones also records the latest bit.
const LATEST_BIT_LIMIT: u8 = 11;

#[derive(Clone, Copy)]
struct State {
    counts: [u8; 2],
    latest: u8,
}

/// The state machine of the bit histories.
pub struct StateTable {
    /// The state that follows each state and bit.
    pub next: [[u8; 2]; 256],
    /// The probability of a 1, out of 256, that each state's counter starts from.
    pub prior: [u8; 256],
}

pub static STATE_TABLE: StateTable = build();

const fn allowed([zeros, ones]: [u8; 2]) -> bool {
    let (lesser, greater) = if zeros < ones { (zeros, ones) } else { (ones, zeros) };
    (lesser as usize) < GREATER_LIMIT.len() && greater <= GREATER_LIMIT[lesser as usize]
}

const fn tells_latest([zeros, ones]: [u8; 2]) -> bool {
    zeros > 0 && ones > 0 && zeros + ones <= LATEST_BIT_LIMIT
}

const fn discounted(count: u8) -> u8 {
    match count {
        0..=3 => count,
        4..=5 => count - 1,
        6..=9 => 5,
        10..=20 => 6,
        _ => 7,
    }
}

const fn after(state: State, bit: usize) -> State {
    let mut counts = state.counts;
    counts[bit] += 1;
    counts[1 - bit] = discounted(counts[1 - bit]);
    // Past a limit, keep the ratio as nearly as the allowed states can.
    while !allowed(counts) {
        let (seen, other) = (counts[bit], counts[1 - bit]);
        if other == 0 {
            counts[bit] -= 1;
        } else if other > seen || allowed([seen, other - 1]) {
            counts[1 - bit] -= 1;
        } else {
            counts[bit] -= 1;
        }
    }
    State { counts, latest: if tells_latest(counts) { bit as u8 } else { 0 } }
}

/// Every state in the order of their numbers, and how many there are.
const fn all_states() -> ([State; 256], usize) {
    let mut states = [State { counts: [0, 0], latest: 0 }; 256];
    let mut count = 0;
    let mut total = 0;
    while total <= GREATER_LIMIT[0] {
        let mut ones = 0;
        while ones <= total {
            let counts = [total - ones, ones];
            let mut latest = 0;
            while allowed(counts) && latest <= tells_latest(counts) as u8 {
                states[count] = State { counts, latest };
                count += 1;
                latest += 1;
            }
            ones += 1;
        }
        total += 1;
    }
    (states, count)
}

const fn build() -> StateTable {
    let (states, count) = all_states();
    let mut table = StateTable { next: [[0; 2]; 256], prior: [128; 256] };
    let mut step = 0;
    while step < 2 * count {
        let (from, bit) = (step / 2, step % 2);
        let goal = after(states[from], bit);
        let mut to = 0;
        while states[to].counts[0] != goal.counts[0]
            || states[to].counts[1] != goal.counts[1]
            || states[to].latest != goal.latest
        {
            to += 1;
        }
        table.next[from][bit] = to as u8;
        let [zeros, ones] = states[from].counts;
        table.prior[from] = ((3 * ones as u32 + 1) * 256 / (3 * (zeros + ones) as u32 + 2)) as u8;
        step += 1;
    }
    table
}
