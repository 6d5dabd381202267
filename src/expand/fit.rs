//! Finds the search that a segment's encoder used, and writes the recipe that follows from it.
//!
//! Headers are no guide to that, so the likely searches are tried on the first blocks. A wrong one
//! soon shows, by the tokens that it gets wrong.

use pack_core::codec::deflate::{CUT_LENGTH, Rebuilder, Search, Strategy};
use pack_core::format::index::write::{put_number, put_word};

use super::scan::Segment;
use super::tokens::Block;

const LEVELS_BY_USE: [u8; 9] = [6, 9, 1, 5, 4, 7, 8, 3, 2];

/// Searches are compared on the blocks that hold this many tokens.
const SAMPLE: usize = 1 << 15;

/// A correction costs as much as two or three tokens did, so more than this share do not pay.
const TOKENS_FOR_EACH_CORRECTION: usize = 32;
const FREE_CORRECTIONS: usize = 4;

/// What the greedy levels had hashed before a segment is unknown, which shows for a window's length.
const CORRECTIONS_AFTER_A_CUT: usize = 8192;

/// The tokens that a search gets wrong, as a recipe lists them.
struct Corrections {
    count: usize,
    list: Vec<u8>,
}

/// The recipe from the number of cuts on. Nothing if no search fits.
pub fn recipe_for(segment: &Segment, rebuilder: &mut Rebuilder) -> Option<Vec<u8>> {
    let mut tokens = 0;
    let sample = segment.blocks.iter().take_while(|block| {
        tokens += block.tokens;
        tokens - block.tokens < SAMPLE
    });
    let sample = &segment.blocks[..sample.count()];
    let mut best: Option<(Search, Corrections)> = None;
    for search in likely_searches(segment) {
        let fewest = best.as_ref().map_or(usize::MAX, |(_, corrections)| corrections.count);
        let Some(most) = fewest.checked_sub(1) else { break };
        if let Some(corrections) = correct(segment, sample, search, most, rebuilder) {
            best = Some((search, corrections));
        }
    }
    let (search, mut corrections) = best?;
    if sample.len() < segment.blocks.len() {
        corrections = correct(segment, &segment.blocks, search, usize::MAX, rebuilder)?;
    }
    Some(write(segment, search, &corrections))
}

fn likely_searches(segment: &Segment) -> Vec<Search> {
    const NARROWEST_WINDOW: u8 = 9;
    // zlib ends a block one token short of a power of two, which its memory level sets.
    let fullest = segment.blocks.iter().map(|block| block.tokens).max().unwrap_or(0) + 1;
    let by_blocks = fullest.is_power_of_two().then(|| fullest.ilog2() as u8 + 1);
    let mut hashes = vec![Search::DEFAULT.hash_bits, by_blocks.unwrap_or(16).clamp(8, 16)];
    hashes.dedup();
    // libpng may claim a narrower window than it used, where that covers the whole image.
    let mut windows = vec![Search::DEFAULT.window_bits, segment.window_bits.max(NARROWEST_WINDOW)];
    windows.dedup();

    let matches = || segment.tokens.iter().filter(|token| token.distance > 0);
    let mut strategies = vec![Strategy::Default];
    if matches().all(|token| token.length > 5) {
        strategies.insert(0, Strategy::Filtered);
    }
    let mut searches = Vec::new();
    if matches().all(|token| token.distance == 1) {
        let strategy = if matches().next().is_some() { Strategy::Runs } else { Strategy::Literals };
        searches.push(Search { strategy, ..Search::DEFAULT });
    }
    for &strategy in &strategies {
        for &hash_bits in &hashes {
            for &window_bits in &windows {
                let with = |level| Search { level, strategy, window_bits, hash_bits };
                searches.extend(LEVELS_BY_USE.map(with));
            }
        }
    }
    searches
}

/// Nothing if `blocks` need more than `most` corrections, or more than pay.
fn correct(
    segment: &Segment,
    blocks: &[Block],
    search: Search,
    most: usize,
    rebuilder: &mut Rebuilder,
) -> Option<Corrections> {
    let is_after_a_cut = search.is_greedy() && segment.history > 0;
    let free = if is_after_a_cut { CORRECTIONS_AFTER_A_CUT } else { FREE_CORRECTIONS };
    let mut parser = rebuilder.parser(search, &segment.text, segment.history);
    let mut corrections = Corrections { count: 0, list: Vec::new() };
    let (mut tokens, mut right_from) = (segment.tokens.iter().enumerate(), 0);
    for block in blocks {
        let end = parser.place() + block.length;
        if block.is_stored() {
            parser.skip(end);
        }
        for (number, &token) in tokens.by_ref().take(block.tokens) {
            if parser.predict(end) != token {
                corrections.count += 1;
                if corrections.count > most.min(free + number / TOKENS_FOR_EACH_CORRECTION) {
                    return None;
                }
                for value in [number - right_from, token.length.into(), token.distance.into()] {
                    put_number(&mut corrections.list, value as u64);
                }
                right_from = number + 1;
            }
            parser.advance(token);
        }
    }
    Some(corrections)
}

fn write(segment: &Segment, search: Search, corrections: &Corrections) -> Vec<u8> {
    let (mut recipe, mut blocks) = (Vec::new(), Vec::new());
    put_number(&mut recipe, segment.cuts.len() as u64);
    recipe.extend(search.to_bytes());
    put_number(&mut recipe, segment.history as u64);
    put_number(&mut recipe, segment.lead as u64);
    put_word(&mut recipe, &corrections.list);
    for block in &segment.blocks {
        put_number(&mut blocks, (8 * block.length + block.header) as u64);
    }
    put_word(&mut recipe, &blocks);
    let mut start = segment.range.start;
    for &cut in &segment.cuts {
        put_number(&mut recipe, (cut - start) as u64);
        start = cut + CUT_LENGTH;
    }
    recipe
}
