//! Finds the zlib parameters that a segment was encoded with, and writes the segment's rebuild
//! plan.
//!
//! Headers do not give the parameters reliably, so the likely parameters are tried on the first
//! blocks. Wrong parameters soon predict wrong tokens.

use pack_core::codec::deflate::{CUT_LENGTH, Parameters, Rebuilder, Strategy};
use pack_core::format::index::write::{put_byte_string, put_number};

use super::scan::Segment;
use super::tokens::Block;

const LEVELS_BY_USE: [u8; 9] = [6, 9, 1, 5, 4, 7, 8, 3, 2];

/// Parameters are compared on the first blocks, up to about this many tokens.
const SAMPLE: usize = 1 << 15;

/// A correction costs as much as two or three tokens, so more than one correction in this many
/// tokens does not pay.
const TOKENS_FOR_EACH_CORRECTION: usize = 32;
const FREE_CORRECTIONS: usize = 4;

/// In the middle of a stream, it is unknown which positions a greedy level had hashed before the
/// segment. That causes wrong predictions for the length of one window, so more corrections are
/// allowed.
const CORRECTIONS_MID_STREAM: usize = 8192;

/// The tokens that the parser predicts wrongly, encoded as in a rebuild plan.
struct Corrections {
    count: usize,
    list: Vec<u8>,
}

/// The segment's rebuild plan, without the first field (the gap before the segment). `None` if no
/// parameters fit.
pub fn plan_for(segment: &Segment, rebuilder: &mut Rebuilder) -> Option<Vec<u8>> {
    let mut tokens = 0;
    let sample = segment.blocks.iter().take_while(|block| {
        tokens += block.tokens;
        tokens - block.tokens < SAMPLE
    });
    let sample = &segment.blocks[..sample.count()];
    let mut best: Option<(Parameters, Corrections)> = None;
    for parameters in likely_parameters(segment) {
        let fewest = best.as_ref().map_or(usize::MAX, |(_, corrections)| corrections.count);
        let Some(most) = fewest.checked_sub(1) else { break };
        if let Some(corrections) = find_corrections(segment, sample, parameters, most, rebuilder) {
            best = Some((parameters, corrections));
        }
    }
    let (parameters, mut corrections) = best?;
    if sample.len() < segment.blocks.len() {
        corrections =
            find_corrections(segment, &segment.blocks, parameters, usize::MAX, rebuilder)?;
    }
    Some(write(segment, parameters, &corrections))
}

fn likely_parameters(segment: &Segment) -> Vec<Parameters> {
    const MIN_WINDOW_BITS: u8 = 9;
    // zlib ends a block one token short of a power of two, which its memory level sets.
    let fullest = segment.blocks.iter().map(|block| block.tokens).max().unwrap_or(0) + 1;
    let by_blocks = fullest.is_power_of_two().then(|| fullest.ilog2() as u8 + 1);
    let mut hashes = vec![Parameters::DEFAULT.hash_bits, by_blocks.unwrap_or(16).clamp(8, 16)];
    hashes.dedup();
    // libpng may claim a narrower window than it used, where that covers the whole image.
    let mut windows =
        vec![Parameters::DEFAULT.window_bits, segment.window_bits.max(MIN_WINDOW_BITS)];
    windows.dedup();

    let matches = || segment.tokens.iter().filter(|token| token.distance > 0);
    let mut strategies = vec![Strategy::Default];
    if matches().all(|token| token.length > 5) {
        strategies.insert(0, Strategy::Filtered);
    }
    let mut candidates = Vec::new();
    if matches().all(|token| token.distance == 1) {
        let strategy = if matches().next().is_some() { Strategy::Runs } else { Strategy::Literals };
        candidates.push(Parameters { strategy, ..Parameters::DEFAULT });
    }
    for &strategy in &strategies {
        for &hash_bits in &hashes {
            for &window_bits in &windows {
                let with = |level| Parameters { level, strategy, window_bits, hash_bits };
                candidates.extend(LEVELS_BY_USE.map(with));
            }
        }
    }
    candidates
}

/// Lists the corrections that `blocks` need. `None` if there are more than `most`, or too many to
/// pay.
fn find_corrections(
    segment: &Segment,
    blocks: &[Block],
    parameters: Parameters,
    most: usize,
    rebuilder: &mut Rebuilder,
) -> Option<Corrections> {
    let is_greedy_mid_stream = parameters.is_greedy() && segment.history > 0;
    let free = if is_greedy_mid_stream { CORRECTIONS_MID_STREAM } else { FREE_CORRECTIONS };
    let mut parser = rebuilder.parser(parameters, &segment.text, segment.history);
    let mut corrections = Corrections { count: 0, list: Vec::new() };
    let (mut tokens, mut right_from) = (segment.tokens.iter().enumerate(), 0);
    for block in blocks {
        let end = parser.position() + block.length;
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

fn write(segment: &Segment, parameters: Parameters, corrections: &Corrections) -> Vec<u8> {
    let (mut plan, mut blocks) = (Vec::new(), Vec::new());
    put_number(&mut plan, segment.cuts.len() as u64);
    plan.extend(parameters.to_bytes());
    put_number(&mut plan, segment.history as u64);
    put_number(&mut plan, segment.leading_bits as u64);
    put_byte_string(&mut plan, &corrections.list);
    for block in &segment.blocks {
        put_number(&mut blocks, (8 * block.length + block.header) as u64);
    }
    put_byte_string(&mut plan, &blocks);
    let mut start = segment.range.start;
    for &cut in &segment.cuts {
        put_number(&mut plan, (cut - start) as u64);
        start = cut + CUT_LENGTH;
    }
    plan
}
