//! Settles a byte without the contexts and the mixer, where the match is all but sure to go on.
//!
//! Looking up the contexts is the largest cost of a byte. On source code the shortcut saves about a
//! quarter of all the time, for under 1% in size.

use crate::codec::zeroable::zeroable;

use super::arithmetic::Coder;
use super::estimate::{COUNT_LIMIT, Estimate};
use super::learnt::Fixed;
use super::matching::Expectation;

/// Shorter matches are too seldom sure.
pub const MIN_LENGTH: usize = 4;

/// Log-odds of about 50 to 1.
const SURE: i16 = 1000;

/// The place of a byte's estimate: a hash of the match's length, its byte and the two bytes before.
#[derive(Clone, Copy)]
pub struct Shortcut(u16);

/// How often matches have gone on.
pub struct Shortcuts([Estimate; 1 << 16]);

zeroable!(Shortcuts { 0 });

impl Shortcut {
    #[inline(always)]
    pub fn new(expectation: Expectation, last_two: u16) -> Self {
        let length = u32::from(expectation.length >= 8) + u32::from(expectation.length >= 16);
        let key = length << 24 | u32::from(last_two) << 8 | u32::from(expectation.byte);
        Self((key.wrapping_mul(0x9e37_79b1) >> 16) as u16)
    }
}

impl Shortcuts {
    /// Codes whether the match goes on, if that is sure enough.
    #[inline(always)]
    pub fn ask(
        &self,
        at: Shortcut,
        fixed: &Fixed,
        coder: &mut impl Coder,
        goes_on: bool,
    ) -> Option<bool> {
        let log_odds = self.0[usize::from(at.0)].inputs[0];
        (log_odds >= SURE)
            .then(|| coder.bit(goes_on.into(), fixed.logistic.squash(log_odds.into()) as u32) != 0)
    }

    #[inline(always)]
    pub fn learn(&mut self, at: Shortcut, fixed: &Fixed, went_on: bool) {
        self.0[usize::from(at.0)].learn(went_on.into(), &fixed.rates, &fixed.logistic, COUNT_LIMIT);
    }
}
