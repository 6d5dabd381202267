//! Optimal parsing: finds the cheapest path of tokens through a stretch of the block.
//!
//! Going forward, each position offers all its tokens to the positions where they end. A position
//! keeps its two cheapest *arrivals* with different distances: the dearer one may win later, when
//! its distance is used again.

use alloc::vec;
use alloc::vec::Vec;

use super::super::history::History;
use super::super::token::*;
use super::prices::BIT;
use super::tree::{LONG_ENOUGH, Matches, Tree, common_length};
use super::writer::{Token, Writer};
use crate::lanes::Lanes;

/// A stretch ends where no match crosses, within these lengths. The model learns only between
/// stretches.
const SHORTEST_STRETCH: usize = 32;
const LONGEST_STRETCH: usize = 1024;

/// What a token's time in the decoder is worth.
const TOKEN_PRICE: u32 = 3 * BIT / 4;

/// A second arrival that is dearer by this much is not followed.
const HOPELESS: u32 = 6 * BIT;

/// A position is passed over if the next one is reached for at most this much more.
const NEGLIGIBLE: u32 = BIT / 2;

const UNREACHED: u32 = u32::MAX / 2;

#[derive(Clone, Copy, Default)]
struct Arrival {
    token: Token,
    /// Which arrival the token starts from.
    from: usize,
}

pub struct Parser {
    followed: usize,
    /// These three are by position in the stretch, and then by arrival, the cheaper first.
    prices: Vec<[u32; 2]>,
    arrivals: Vec<[Arrival; 2]>,
    histories: Vec<[History; 2]>,
    /// The last position that a match reaches.
    reach: usize,
    /// A match that ends the stretch, with the price of its source.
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
    kind_shares: Lanes,
    /// The bytes ahead, up to [`LONG_ENOUGH`].
    ahead: &'a [u8],
}

impl Origin<'_> {
    #[inline(always)]
    fn position(&self) -> usize {
        self.writer.position + self.at
    }

    #[inline(always)]
    fn price_with(&self, kind: usize) -> u32 {
        self.price + self.writer.prices.of_share(self.kind_shares.0[kind % 16]) + TOKEN_PRICE
    }

    #[inline(always)]
    fn length_at(&self, distance: usize) -> usize {
        let source = self.writer.data.get(self.position().wrapping_sub(distance)..);
        source.map_or(0, |source| common_length(source, self.ahead))
    }
}

impl Parser {
    /// `followed` is the number of arrivals to go on from: 1 or 2.
    pub fn new(followed: usize) -> Self {
        let positions = LONGEST_STRETCH + LONG_ENOUGH + 1;
        Self {
            followed,
            prices: vec![[UNREACHED; 2]; positions],
            arrivals: vec![Default::default(); positions],
            histories: vec![[History::START; 2]; positions],
            reach: 0,
            long_match: None,
            path: Vec::new(),
        }
    }

    /// The tokens for the stretch that starts where `writer` stands.
    pub fn next_tokens<'a>(
        &'a mut self,
        writer: &Writer,
        tree: &mut Tree,
    ) -> impl Iterator<Item = Token> + use<'a> {
        (self.prices[0][0], self.histories[0][0]) = (0, writer.history);
        let end = LONGEST_STRETCH.min(writer.data.len() - writer.position);
        let mut at = 0;
        while at < end && (at < SHORTEST_STRETCH || at < self.reach) {
            writer.chains.look_ahead(writer.data, writer.position + at);
            let cheapest = self.prices[at][0];
            if self.prices[at + 1][0] > cheapest + NEGLIGIBLE {
                self.go_on(writer, at, 0, Some(tree.matches_at(writer.position + at)));
                if self.long_match.is_some() {
                    break;
                }
                if self.followed > 1 && self.prices[at][1] < cheapest + HOPELESS {
                    self.go_on(writer, at, 1, None);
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
    fn go_on(&mut self, writer: &Writer, at: usize, arrival: usize, matches: Option<&Matches>) {
        let history = self.history_of(at, arrival);
        let (position, mixer, prices) = (writer.position + at, &writer.mixer[0], &writer.prices);
        let context = writer.context(&history, position);
        let origin = &Origin {
            writer,
            at,
            arrival,
            price: self.prices[at][arrival],
            kind_shares: mixer.predict(context.kind_rows()),
            ahead: &writer.data[position..writer.data.len().min(position + LONG_ENOUGH)],
        };

        let price = origin.price_with(LITERAL);
        if price < self.prices[at + 1][self.followed - 1].min(self.prices[at + 1][0] + HOPELESS) {
            let (high, low) =
                (usize::from(origin.ahead[0] / 16), usize::from(origin.ahead[0] % 16));
            let price = price
                + prices.of_share(mixer.predict(context.high_rows()).0[high])
                + prices.of_share(mixer.predict(context.low_rows(high)).0[low]);
            let token = Token { length: 1, distance: history.distances[0], ..Token::default() };
            self.offer(at + 1, price, Arrival { token, from: arrival });
        }

        let mut recent = 1;
        for (kind, distance) in (RECENT..).zip(history.distances) {
            let length = origin.length_at(distance as usize);
            if length > recent {
                let token = Token { kind: kind as u8, length: length as u32, distance, serial: 0 };
                self.offer_match(origin, token, SHORTEST_MATCH, 0);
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
                let (kind, price) = prices.of_number(RANKED, candidate.rank);
                let (distance, serial) = (candidate.distance as u32, candidate.serial);
                let token = Token { kind: kind as u8, length: length as u32, distance, serial };
                self.offer_match(origin, token, done + 1, price);
                done = length;
            }
        }
        done = covered;
        for (length, distance) in matches.iter().filter(|&(length, _)| length > covered) {
            let (kind, price) = prices.of_number(DISTANT, distance as usize - 1);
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
        if longest == LONG_ENOUGH && origin.arrival == 0 {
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
        let ahead = &data[position..data.len().min(position + LONGEST_MATCH)];
        let length = common_length(&data[position - token.distance as usize..], ahead) as u32;
        // Each byte more is taken to save half a bit.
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

    /// Works out the history after an arrival, and keeps it for those that start there.
    #[inline(always)]
    fn history_of(&mut self, at: usize, arrival: usize) -> History {
        if at > 0 {
            let Arrival { token, from } = self.arrivals[at][arrival];
            let mut history = self.histories[at - token.length as usize][from];
            match usize::from(token.kind) {
                LITERAL => history.add_literal(),
                kind => history.add_match(kind, token.distance, token.length as usize),
            }
            self.histories[at][arrival] = history;
        }
        self.histories[at][arrival]
    }
}
