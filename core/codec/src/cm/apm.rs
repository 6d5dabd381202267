//! The adaptive probability map (APM), also called secondary symbol estimation (SSE).
//!
//! The APM corrects the mixer's output by the error that similar outputs have had in the same small
//! context.

use crate::zeroable::zeroable;

/// Points on the log-odds scale; inputs between two are interpolated.
const POINTS: usize = 16;

/// The distance between points.
const SPACING: i32 = 274;

/// Corrections move by 2 to minus this power of the error.
const RATE: u32 = 9;

/// A context is a node of the symbol tree and a six-bit hash of the previous byte.
const CONTEXTS: usize = 1 << 14;

/// Corrections to the log-odds, scaled by 16. Zero means no correction, so the table needs no
/// initialisation, and memory pages that no context uses are never touched.
pub struct Apm([[i16; POINTS]; CONTEXTS]);

zeroable!(Apm { 0 });

/// Where an input lies in the table: its context, the point below it, and the fraction of the way
/// to the next point, out of 256.
#[derive(Clone, Copy)]
pub struct Position {
    context: usize,
    point: usize,
    fraction: i32,
}

impl Apm {
    /// The corrected log-odds, and the position to pass to [`Self::update`].
    #[inline(always)]
    pub fn correct(&self, context: usize, log_odds: i32) -> (i32, Position) {
        let scaled = ((log_odds + 2048) * (65536 / SPACING)) >> 8;
        let position = Position {
            context: context % CONTEXTS,
            point: (scaled >> 8) as usize,
            fraction: scaled & 255,
        };
        let row = &self.0[position.context];
        let below = i32::from(row[position.point % POINTS]) * (256 - position.fraction);
        let above = i32::from(row[(position.point + 1) % POINTS]) * position.fraction;
        (log_odds + ((below + above) >> 12), position)
    }

    /// Updates the nearest point. `error` is the bit minus its probability, out of 65536.
    #[inline(always)]
    pub fn update(&mut self, position: Position, error: i32) {
        let nearest = &mut self.0[position.context]
            [(position.point + (position.fraction >> 7) as usize) % POINTS];
        *nearest = nearest.saturating_add(((error + (1 << (RATE - 1))) >> RATE) as i16);
    }
}
