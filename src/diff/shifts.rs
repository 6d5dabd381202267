//! Works out the shifts: how far the targets of the old code have moved in the new code.
//!
//! Each copied address field casts a vote, which says how far its old target has moved.
//! Neighbouring targets mostly move together, so the answer is the step function that satisfies the
//! most votes with the fewest steps. Dynamic programming finds it in one pass.

use std::collections::HashMap;

use pack_core::codec::patch::shifts::{ADDRESS_LIMIT, MAX_STEPS};

/// What a satisfied vote saves, and what a step costs.
const VOTE: i64 = 2;
const STEP: i64 = 3;

/// From `address` on, up to the next step, everything has moved by `shift`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Step {
    pub address: u32,
    pub shift: u32,
}

/// A partial step function: its score, and the index of its last step in `links`.
#[derive(Clone, Copy)]
struct Choice {
    score: i64,
    link: usize,
}

/// The steps for `votes`. The first is at address 0, and has no shift.
pub fn choose_steps(mut votes: Vec<Step>) -> Vec<Step> {
    votes.retain(|vote| (1..ADDRESS_LIMIT).contains(&vote.address));
    votes.sort_unstable();
    let mut links = vec![(Step { address: 0, shift: 0 }, usize::MAX)];
    let mut best = Choice { score: 0, link: 0 };
    let mut by_shift = HashMap::from([(0, best)]);
    for here in votes.chunk_by(|one, other| one.address == other.address) {
        let before = best;
        for same in here.chunk_by(|one, other| one == other) {
            let choice =
                by_shift.entry(same[0].shift).or_insert(Choice { score: i64::MIN, link: 0 });
            if choice.score < before.score - STEP {
                *choice = Choice { score: before.score - STEP, link: links.len() };
                links.push((same[0], before.link));
            }
            choice.score += VOTE * same.len() as i64;
            if choice.score > best.score {
                best = *choice;
            }
        }
        if by_shift.len() > 1 << 10 {
            by_shift.retain(|_, choice| choice.score >= best.score - STEP);
        }
    }
    let chosen = std::iter::successors(links.get(best.link), |(_, before)| links.get(*before));
    let mut steps: Vec<Step> = chosen.map(|&(step, _)| step).collect();
    steps.reverse();
    steps.truncate(1 + MAX_STEPS);
    steps
}

/// The new address of what was at `address`.
pub fn moved(steps: &[Step], address: u32) -> u32 {
    if address >= ADDRESS_LIMIT {
        return address;
    }
    address.wrapping_add(steps[steps.partition_point(|step| step.address <= address) - 1].shift)
}
