//! Softmax in base 2: turns 16 scores into 16 probabilities, each in proportion to 2 to the power
//! of its score.
//!
//! Shifting a score into the exponent bits of a float gives that power, interpolated linearly
//! between whole exponents. IEEE 754 defines each result exactly, so all processors agree.
//! `portable` is the definition, and tests check that the SSE2 and NEON versions give the same
//! results.
#![allow(unsafe_code)]

use crate::simd::I16x16;

#[cfg(target_arch = "aarch64")]
pub use neon::{probabilities, running_sums};
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub use portable::{probabilities, running_sums};
#[cfg(target_arch = "x86_64")]
pub use sse2::{probabilities, running_sums};

/// The sum of the probabilities, apart from rounding. It leaves room to add one count to each.
const WHOLE: f32 = 32750.0;

/// The bits of the float 1.
const ONE: i32 = 127 << 23;

/// With this shift, a score that is 2,048 higher has twice the probability.
const SHIFT: i32 = 12;

#[cfg(any(test, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod portable {
    use super::*;

    pub fn probabilities(scores: I16x16) -> I16x16 {
        let powers =
            scores.0.map(|score| f32::from_bits((ONE + (i32::from(score) << SHIFT)) as u32));
        let [a, b, c, d] = [0, 1, 2, 3]
            .map(|at| (powers[at] + powers[at + 4]) + (powers[at + 8] + powers[at + 12]));
        let scale = WHOLE / ((a + c) + (b + d));
        I16x16(powers.map(|power| (power * scale) as i16))
    }

    pub fn running_sums(mut probabilities: I16x16) -> I16x16 {
        for at in 1..16 {
            probabilities.0[at] += probabilities.0[at - 1];
        }
        probabilities
    }
}

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use core::arch::x86_64::*;
    use core::mem::transmute;

    use super::*;

    #[inline(always)]
    pub fn probabilities(scores: I16x16) -> I16x16 {
        // SAFETY: every x86-64 CPU has SSE2, and both types are 256 bits of numbers.
        unsafe {
            let [low, high] = transmute::<I16x16, [__m128i; 2]>(scores);
            let zero = _mm_setzero_si128();
            let power = |raised| {
                let shifted = _mm_srai_epi32::<{ 16 - SHIFT }>(raised);
                _mm_castsi128_ps(_mm_add_epi32(shifted, _mm_set1_epi32(ONE)))
            };
            let (a, b) =
                (power(_mm_unpacklo_epi16(zero, low)), power(_mm_unpackhi_epi16(zero, low)));
            let (c, d) =
                (power(_mm_unpacklo_epi16(zero, high)), power(_mm_unpackhi_epi16(zero, high)));
            let sum = _mm_add_ps(_mm_add_ps(a, b), _mm_add_ps(c, d));
            let sum = _mm_add_ps(sum, _mm_shuffle_ps::<0b01_00_11_10>(sum, sum));
            let sum = _mm_add_ps(sum, _mm_shuffle_ps::<0b10_11_00_01>(sum, sum));
            let scale = _mm_div_ps(_mm_set1_ps(WHOLE), sum);
            let probability = |power| _mm_cvttps_epi32(_mm_mul_ps(power, scale));
            transmute([
                _mm_packs_epi32(probability(a), probability(b)),
                _mm_packs_epi32(probability(c), probability(d)),
            ])
        }
    }

    #[inline(always)]
    pub fn running_sums(probabilities: I16x16) -> I16x16 {
        // SAFETY: every x86-64 CPU has SSE2, and both types are 256 bits of numbers.
        unsafe {
            let [low, high] = transmute::<I16x16, [__m128i; 2]>(probabilities);
            let (low, high) = (sums_of_half(low), sums_of_half(high));
            let carried = _mm_shuffle_epi32::<0xff>(_mm_shufflehi_epi16::<0xff>(low));
            transmute([low, _mm_add_epi16(high, carried)])
        }
    }

    #[inline(always)]
    fn sums_of_half(half: __m128i) -> __m128i {
        // SAFETY: every x86-64 CPU has SSE2.
        unsafe {
            let half = _mm_add_epi16(half, _mm_slli_si128::<2>(half));
            let half = _mm_add_epi16(half, _mm_slli_si128::<4>(half));
            _mm_add_epi16(half, _mm_slli_si128::<8>(half))
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod neon {
    use core::arch::aarch64::*;
    use core::mem::transmute;

    use super::*;

    #[inline(always)]
    pub fn probabilities(scores: I16x16) -> I16x16 {
        // SAFETY: every ARM64 CPU has NEON, and both types are 256 bits of numbers.
        unsafe {
            let [a, b, c, d] = transmute::<I16x16, [int16x4_t; 4]>(scores);
            let power = |scores| {
                vreinterpretq_f32_s32(vaddq_s32(vshll_n_s16::<SHIFT>(scores), vdupq_n_s32(ONE)))
            };
            let (a, b, c, d) = (power(a), power(b), power(c), power(d));
            let sum = vaddq_f32(vaddq_f32(a, b), vaddq_f32(c, d));
            let scale = WHOLE / vpadds_f32(vadd_f32(vget_low_f32(sum), vget_high_f32(sum)));
            let probability = |power| vmovn_s32(vcvtq_s32_f32(vmulq_n_f32(power, scale)));
            transmute([probability(a), probability(b), probability(c), probability(d)])
        }
    }

    #[inline(always)]
    pub fn running_sums(probabilities: I16x16) -> I16x16 {
        // SAFETY: every ARM64 CPU has NEON, and both types are 256 bits of numbers.
        unsafe {
            let [low, high] = transmute::<I16x16, [int16x8_t; 2]>(probabilities);
            let sums_of_half = |half| {
                let half = vaddq_s16(half, vextq_s16::<7>(vdupq_n_s16(0), half));
                let half = vaddq_s16(half, vextq_s16::<6>(vdupq_n_s16(0), half));
                vaddq_s16(half, vextq_s16::<4>(vdupq_n_s16(0), half))
            };
            let (low, high) = (sums_of_half(low), sums_of_half(high));
            transmute([low, vaddq_s16(high, vdupq_laneq_s16::<7>(low))])
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(5000))]

        #[test]
        fn native_probabilities_equal_the_portable_ones_and_fit_the_coder(scores: [i16; 16], damping in 0..16) {
            let scores = I16x16(scores.map(|score| score >> damping));
            let expected = portable::running_sums(portable::probabilities(scores));
            prop_assert_eq!(running_sums(probabilities(scores)), expected);
            prop_assert!((32730..=32750).contains(&expected.0[15]));
        }
    }
}
