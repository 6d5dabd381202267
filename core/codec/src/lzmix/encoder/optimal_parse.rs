//! Optimal parsing: finds the cheapest path of tokens through one chunk of the block.
//!
//! The parser goes forward. At each position, it offers every possible token to the position where
//! that token ends. An *arrival* is one way to reach a position. Each position keeps its two
//! cheapest arrivals with different distances, because the more expensive arrival may win later
//! through a rep match.

use alloc::vec;
use alloc::vec::Vec;

use super::super::state::State;
use super::super::token::*;
use super::prices::BIT;
use super::tree::{MatchFinder, Matches, NICE_LENGTH, common_length};
use super::writer::{Token, Writer};
use crate::simd::I16x16;

/// A chunk ends at a position that no match crosses, within these lengths. The model is updated
/// only between chunks.
const MIN_CHUNK: usize = 32;
const MAX_CHUNK: usize = 1024;

/// A penalty on each token, for the time that it takes to decode.
const TOKEN_PRICE: u32 = 3 * BIT / 4;

/// The second arrival is not followed if it costs this much more than the first.
const PRUNE_MARGIN: u32 = 6 * BIT;

/// A position is skipped if reaching the next position costs at most this much more.
const SKIP_MARGIN: u32 = BIT / 2;

const UNREACHED: u32 = u32::MAX / 2;

#[derive(Clone, Copy, Default)]
struct Arrival {
    token: Token,
    /// Which arrival the token starts from.
    from: usize,
}

pub struct Parser {
    followed: usize,
    /// These three are indexed by the position in the chunk, and then by arrival, the cheaper
    /// first.
    prices: Vec<[u32; 2]>,
    arrivals: Vec<[Arrival; 2]>,
    states: Vec<[State; 2]>,
    /// The last position that a match reaches.
    reach: usize,
    /// A match of at least [`NICE_LENGTH`] bytes, which ends the chunk, and its price without the
    /// length.
    long_match: Option<(Token, u32)>,
    /// The last token first.
    path: Vec<Token>,
}

/// An arrival from which tokens are offered.
struct Origin<'a> {
    writer: &'a Writer<'a>,
    at: usize,
    arrival: usize,
    price: u32,
    kind_probabilities: I16x16,
    /// The bytes ahead, at most [`NICE_LENGTH`] of them.
    ahead: &'a [u8],
}

impl Origin<'_> {
    #[inline(always)]
    fn position(&self) -> usize {
        self.writer.position + self.at
    }

    #[inline(always)]
    fn price_with(&self, kind: usize) -> u32 {
        self.price
            + self.writer.prices.of_probability(self.kind_probabilities.0[kind % 16])
            + TOKEN_PRICE
    }

    #[inline(always)]
    fn length_at(&self, distance: usize) -> usize {
        let source = self.writer.data.get(self.position().wrapping_sub(distance)..);
        source.map_or(0, |source| common_length(source, self.ahead))
    }
}

impl Parser {
    /// `followed` is how many arrivals at each position are continued: 1 or 2.
    pub fn new(followed: usize) -> Self {
        let positions = MAX_CHUNK + NICE_LENGTH + 1;
        Self {
            followed,
            prices: vec![[UNREACHED; 2]; positions],
            arrivals: vec![Default::default(); positions],
            states: vec![[State::START; 2]; positions],
            reach: 0,
            long_match: None,
            path: Vec::new(),
        }
    }

    /// Parses the chunk that starts at the position of `writer`, and returns its tokens.
    pub fn next_tokens<'a>(
        &'a mut self,
        writer: &Writer,
        tree: &mut MatchFinder,
    ) -> impl Iterator<Item = Token> + use<'a> {
        (self.prices[0][0], self.states[0][0]) = (0, writer.state);
        let end = MAX_CHUNK.min(writer.data.len() - writer.position);
        let mut at = 0;
        while at < end && (at < MIN_CHUNK || at < self.reach) {
            writer.chains.look_ahead(writer.data, writer.position + at);
            let cheapest = self.prices[at][0];
            if self.prices[at + 1][0] > cheapest + SKIP_MARGIN {
                self.offer_tokens(writer, at, 0, Some(tree.matches_at(writer.position + at)));
                if self.long_match.is_some() {
                    break;
                }
                if self.followed > 1 && self.prices[at][1] < cheapest + PRUNE_MARGIN {
                    self.offer_tokens(writer, at, 1, None);
                }
            }
            at += 1;
        }
        self.prices[..=self.reach.max(at + 1)].fill([UNREACHED; 2]);
        self.reach = 0;
        self.path.extend(self.long_match.take().map(|(token, _)| token));
        let mut arrival = 0;
        while at > 0 {
            let Arrival { token, from } = self.arrivals[at][arrival];
            self.path.push(token);
            (at, arrival) = (at - token.length as usize, from);
        }
        self.path.drain(..).rev()
    }

    /// Offers the tokens that can follow an arrival. New distances are tried only with `matches`.
    #[inline(always)]
    fn offer_tokens(
        &mut self,
        writer: &Writer,
        at: usize,
        arrival: usize,
        matches: Option<&Matches>,
    ) {
        let state = self.state_of(at, arrival);
        let (position, mixer, prices) = (writer.position + at, &writer.mixer[0], &writer.prices);
        let context = writer.context(&state, position);
        let origin = &Origin {
            writer,
            at,
            arrival,
            price: self.prices[at][arrival],
            kind_probabilities: mixer.predict(context.kind_rows()),
            ahead: &writer.data[position..writer.data.len().min(position + NICE_LENGTH)],
        };

        let price = origin.price_with(LITERAL);
        if price < self.prices[at + 1][self.followed - 1].min(self.prices[at + 1][0] + PRUNE_MARGIN)
        {
            let (high, low) =
                (usize::from(origin.ahead[0] / 16), usize::from(origin.ahead[0] % 16));
            let price = price
                + prices.of_probability(mixer.predict(context.high_rows()).0[high])
                + prices.of_probability(mixer.predict(context.low_rows(high)).0[low]);
            let token = Token { length: 1, distance: state.distances[0], ..Token::default() };
            self.offer(at + 1, price, Arrival { token, from: arrival });
        }

        let mut recent = 1;
        for (kind, distance) in (REP_MATCH..).zip(state.distances) {
            let length = origin.length_at(distance as usize);
            if length > recent {
                let token = Token { kind: kind as u8, length: length as u32, distance, serial: 0 };
                self.offer_match(origin, token, MIN_MATCH, 0);
                recent = length;
            }
        }
        if let Some(matches) = matches {
            self.offer_new_distances(origin, matches, recent);
        }
    }

    /// Offers the matches that are longer than `covered`.
    #[inline(always)]
    fn offer_new_distances(&mut self, origin: &Origin, matches: &Matches, covered: usize) {
        let Writer { data, chains, prices, .. } = origin.writer;
        let longest = matches.iter().last().map_or(0, |(length, _)| length);
        let mut done = covered;
        let mut candidates = chains.candidates(data, origin.position());
        while done < longest
            && let Some(candidate) = candidates.next()
        {
            let length = origin.length_at(candidate.distance);
            if length > done {
                let (kind, price) = prices.of_number(ROLZ_MATCH, candidate.rank);
                let (distance, serial) = (candidate.distance as u32, candidate.serial);
                let token = Token { kind: kind as u8, length: length as u32, distance, serial };
                self.offer_match(origin, token, done + 1, price);
                done = length;
            }
        }
        done = covered;
        for (length, distance) in matches.iter().filter(|&(length, _)| length > covered) {
            let (kind, price) = prices.of_number(NEW_MATCH, distance as usize - 1);
            let token = Token { kind: kind as u8, length: length as u32, distance, serial: 0 };
            self.offer_match(origin, token, done + 1, price);
            done = length;
        }
    }

    /// Offers a match at each length from `shortest` to its own.
    #[inline(always)]
    fn offer_match(&mut self, origin: &Origin, token: Token, shortest: usize, source_price: u32) {
        let (kind, longest) = (usize::from(token.kind), token.length as usize);
        let price = origin.price_with(kind) + source_price;
        if longest == NICE_LENGTH && origin.arrival == 0 {
            return self.offer_long_match(origin, token, price);
        }
        self.reach = self.reach.max(origin.at + longest);
        let length_prices = &origin.writer.prices.lengths[kind % 16][..=longest];
        for (length, length_price) in length_prices.iter().enumerate().skip(shortest) {
            let token = Token { length: length as u32, ..token };
            let arrival = Arrival { token, from: origin.arrival };
            self.offer(origin.at + length, price + length_price, arrival);
        }
    }

    fn offer_long_match(&mut self, origin: &Origin, token: Token, price: u32) {
        let (data, position) = (origin.writer.data, origin.position());
        let ahead = &data[position..data.len().min(position + MAX_MATCH)];
        let length = common_length(&data[position - token.distance as usize..], ahead) as u32;
        // Each further byte is assumed to save half a bit.
        let is_better = |(other, other_price): (Token, u32)| {
            length * (BIT / 2) + other_price > other.length * (BIT / 2) + price
        };
        if self.long_match.is_none_or(is_better) {
            self.long_match = Some((Token { length, ..token }, price));
        }
    }

    #[inline(always)]
    fn offer(&mut self, at: usize, price: u32, arrival: Arrival) {
        let prices = &mut self.prices[at];
        if price >= prices[1] {
            return;
        }
        let arrivals = &mut self.arrivals[at];
        let differs = arrivals[0].token.distance != arrival.token.distance;
        if price < prices[0] {
            if differs {
                (prices[1], arrivals[1]) = (prices[0], arrivals[0]);
            }
            (prices[0], arrivals[0]) = (price, arrival);
        } else if differs {
            (prices[1], arrivals[1]) = (price, arrival);
        }
    }

    /// Computes the state after an arrival, and stores it for the tokens that start from that
    /// arrival.
    #[inline(always)]
    fn state_of(&mut self, at: usize, arrival: usize) -> State {
        if at > 0 {
            let Arrival { token, from } = self.arrivals[at][arrival];
            let mut state = self.states[at - token.length as usize][from];
            match usize::from(token.kind) {
                LITERAL => state.add_literal(),
                kind => state.add_match(kind, token.distance, token.length as usize),
            }
            self.states[at][arrival] = state;
        }
        self.states[at][arrival]
    }
}
