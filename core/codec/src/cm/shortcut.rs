//! Codes a byte as one bit, without contexts or mixer, where the match is all but sure to go on.
//!
//! Looking up the contexts is the largest cost of a byte. On source code the shortcut saves about a
//! quarter of all the time, for under 1% in size.

use crate::zeroable::zeroable;

use super::arithmetic::Coder;
use super::counter::{COUNT_LIMIT, Counter};
use super::lookups::Lookups;
use super::match_model::Match;

/// Shorter matches are too seldom sure.
pub const MIN_LENGTH: usize = 4;

/// Log-odds of about 50 to 1.
const SURE: i16 = 1000;

/// A hash of the match's length, its byte and the two bytes before.
#[derive(Clone, Copy)]
pub struct ShortcutContext(u16);

/// How often matches have gone on.
pub struct Shortcuts([Counter; 1 << 16]);

zeroable!(Shortcuts { 0 });

impl ShortcutContext {
    #[inline(always)]
    pub fn new(matched: Match, last_two: u16) -> Self {
        let bucket = u32::from(matched.length >= 8) + u32::from(matched.length >= 16);
        let key = bucket << 24 | u32::from(last_two) << 8 | u32::from(matched.byte);
        Self((key.wrapping_mul(0x9e37_79b1) >> 16) as u16)
    }
}

impl Shortcuts {
    /// Codes whether the match goes on, if that is sure enough.
    #[inline(always)]
    pub fn code(
        &self,
        context: ShortcutContext,
        lookups: &Lookups,
        coder: &mut impl Coder,
        goes_on: bool,
    ) -> Option<bool> {
        let log_odds = self.0[usize::from(context.0)].inputs[0];
        (log_odds >= SURE).then(|| {
            coder.bit(goes_on.into(), lookups.logistic.squash(log_odds.into()) as u32) != 0
        })
    }

    #[inline(always)]
    pub fn update(&mut self, context: ShortcutContext, lookups: &Lookups, went_on: bool) {
        self.0[usize::from(context.0)].update(
            went_on.into(),
            &lookups.rates,
            &lookups.logistic,
            COUNT_LIMIT,
        );
    }
}
