//! Puts functions that look alike side by side, since a near match takes fewer bits than a far one.

use std::cmp::Reverse;
use std::collections::HashMap;

/// Likeness is counted in shared runs of this many bytes.
const RUN: usize = 4;

/// A run counts half once this many bytes lie between its two places.
const HALF_WORTH_AT: usize = 100;

/// Reorders the functions at the front of `sections`, and leaves the first where it is.
pub fn sort_by_likeness(sections: &mut [String], functions: &HashMap<&str, &[u8]>) {
    let (mut numbers, mut waiting) = (HashMap::new(), Vec::new());
    for name in &*sections {
        let Some(code) = functions.get(name.as_str()) else { break };
        let mut number_of = |run| {
            let next = numbers.len();
            *numbers.entry(run).or_insert(next)
        };
        let mut runs: Vec<usize> = code.windows(RUN).map(&mut number_of).collect();
        runs.sort_unstable();
        runs.dedup();
        waiting.push((name.clone(), code.len(), runs));
    }
    let (mut last_seen, mut end) = (vec![None; numbers.len()], 0);
    for slot in &mut sections[..waiting.len()] {
        let worth = |&run: &usize| match last_seen[run] {
            Some(at) => (1 << 24) / (end - at + HALF_WORTH_AT),
            None => 0,
        };
        let likest = (0..waiting.len()).min_by_key(|&place| {
            let (_, length, runs) = &waiting[place];
            Reverse(runs.iter().map(worth).sum::<usize>() / (length + RUN))
        });
        let (name, length, runs) = waiting.remove(likest.unwrap_or_default());
        end += length;
        runs.into_iter().for_each(|run| last_seen[run] = Some(end));
        *slot = name;
    }
}
