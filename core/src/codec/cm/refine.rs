//! Secondary estimation: corrects the mixer's answer by what such answers have meant in a context.

use crate::codec::zeroable::zeroable;

/// Points on the log-odds scale; answers between two are interpolated.
const POINTS: usize = 16;

/// The distance between points.
const SPACING: i32 = 274;

/// Corrections move by 2 to minus this power of the error.
const RATE: u32 = 9;

/// A question and six bits of the byte before.
const CONTEXTS: usize = 1 << 14;

/// Corrections to the log-odds, scaled by 16. Zero leaves an answer as it is, so pages that no
/// context reaches are never touched.
pub struct Refiner([[i16; POINTS]; CONTEXTS]);

zeroable!(Refiner { 0 });

/// Where an answer fell: its context, the point below it, and how far on to the next.
#[derive(Clone, Copy)]
pub struct Spot {
    context: usize,
    point: usize,
    fraction: i32,
}

impl Refiner {
    #[inline(always)]
    pub fn refine(&self, context: usize, log_odds: i32) -> (i32, Spot) {
        let position = ((log_odds + 2048) * (65536 / SPACING)) >> 8;
        let spot = Spot {
            context: context % CONTEXTS,
            point: (position >> 8) as usize,
            fraction: position & 255,
        };
        let row = &self.0[spot.context];
        let below = i32::from(row[spot.point % POINTS]) * (256 - spot.fraction);
        let above = i32::from(row[(spot.point + 1) % POINTS]) * spot.fraction;
        (log_odds + ((below + above) >> 12), spot)
    }

    /// `error` is the bit less its probability, out of 65536.
    #[inline(always)]
    pub fn learn(&mut self, spot: Spot, error: i32) {
        let nearest =
            &mut self.0[spot.context][(spot.point + (spot.fraction >> 7) as usize) % POINTS];
        *nearest = nearest.saturating_add(((error + (1 << (RATE - 1))) >> RATE) as i16);
    }
}
