//! Places similar functions next to each other. The stub then compresses better, because a near
//! match takes fewer bits than a distant match.

use std::cmp::Reverse;
use std::collections::HashMap;

/// Similarity is measured by the byte sequences of this length (n-grams) that functions share.
const NGRAM_LENGTH: usize = 4;

/// A shared n-gram counts half as much when its two occurrences are this many bytes apart.
const HALF_WEIGHT_DISTANCE: usize = 30;

/// Reorders the functions at the front of `sections`. The first function stays first. Each later
/// position gets the function that is most similar to the code just before that position.
pub fn sort_by_similarity(sections: &mut [String], functions: &HashMap<&str, &[u8]>) {
    let (mut numbers, mut unplaced) = (HashMap::new(), Vec::new());
    for name in &*sections {
        let Some(code) = functions.get(name.as_str()) else { break };
        let mut number_of = |ngram| {
            let next = numbers.len();
            *numbers.entry(ngram).or_insert(next)
        };
        let mut ngrams: Vec<usize> = code.windows(NGRAM_LENGTH).map(&mut number_of).collect();
        ngrams.sort_unstable();
        ngrams.dedup();
        unplaced.push((name.clone(), code.len(), ngrams));
    }
    let (mut last_seen, mut end) = (vec![None; numbers.len()], 0);
    for slot in &mut sections[..unplaced.len()] {
        let weight = |&ngram: &usize| match last_seen[ngram] {
            Some(at) => (1 << 24) / (end - at + HALF_WEIGHT_DISTANCE),
            None => 0,
        };
        let most_similar = (0..unplaced.len()).min_by_key(|&place| {
            let (_, length, ngrams) = &unplaced[place];
            Reverse(ngrams.iter().map(weight).sum::<usize>() / (length + NGRAM_LENGTH))
        });
        let (name, length, ngrams) = unplaced.remove(most_similar.unwrap_or_default());
        end += length;
        ngrams.into_iter().for_each(|ngram| last_seen[ngram] = Some(end));
        *slot = name;
    }
}
