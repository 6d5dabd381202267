//! The lookup tables that all counters share. They are computed for each block, and never change.

use super::counter::Rates;
use super::logistic::Logistic;
use crate::zeroable::zeroable;

pub struct Lookups {
    pub logistic: Logistic,
    pub rates: Rates,
}

zeroable!(Lookups { logistic, rates });

impl Lookups {
    pub fn fill(&mut self) {
        self.logistic.fill();
        self.rates.fill();
    }
}
