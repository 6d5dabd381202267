//! Puts functions that look alike side by side, since a near match takes fewer bits than a far one.

use std::collections::{HashMap, HashSet};

use object::{Object, ObjectSection, SectionKind};

use super::toolchain::Result;

/// Likeness is counted in shared runs of this many bytes.
const RUN: usize = 4;

/// A run counts half once this many bytes lie between its two places.
const HALF_WORTH_AT: usize = 100;

/// Reorders the functions at the front of `sections`, and leaves the first where it is.
pub fn sort_by_likeness(sections: &mut [String], object: &object::File) -> Result<()> {
    let mut waiting = Vec::new();
    for name in &*sections {
        let section = object.section_by_name(name).ok_or("a section is missing")?;
        if section.kind() == SectionKind::Text {
            let code = section.data()?;
            let runs: HashSet<&[u8]> = code.windows(RUN).collect();
            waiting.push((name.clone(), code.len(), runs));
        }
    }
    let (mut last_seen, mut end) = (HashMap::new(), 0);
    for slot in &mut sections[..waiting.len()] {
        let worth = |run| last_seen.get(run).map_or(0, |at| (1 << 24) / (end - at + HALF_WORTH_AT));
        let likeness = waiting
            .iter()
            .map(|(_, length, runs)| runs.iter().map(worth).sum::<usize>() / (length + RUN));
        let likest = likeness.enumerate().min_by_key(|&(_, likeness)| std::cmp::Reverse(likeness));
        let (name, length, runs) = waiting.remove(likest.map_or(0, |(place, _)| place));
        end += length;
        last_seen.extend(runs.into_iter().map(|run| (run, end)));
        *slot = name;
    }
    Ok(())
}
