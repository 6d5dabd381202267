//! The mixer: a weighted sum of the predictions, whose weights are trained by gradient descent.
//!
//! Several small contexts each select a set of weights. The selected sets are added, and all are
//! trained on the same error. This gains nearly as much as a second layer of mixers, but needs only
//! one dot product.
#![allow(unsafe_code)]

use crate::simd::I16x16;
use crate::zeroable::zeroable;

/// A weight of 1 is 2 to this power.
const WEIGHT_BITS: u32 = 14;

/// Weight sets in a mixer.
pub const SETS: usize = 2048;

/// The sets in use for one bit.
pub type Selection = [usize; 4];

/// Sixteen pairs of inputs, in log-odds.
#[repr(C, align(32))]
pub struct Inputs(pub [[i16; 2]; 16]);

/// The weights for the first and for the second sixteen inputs.
pub struct Mixer([[I16x16; SETS]; 2]);

zeroable!(Mixer { 0 });

impl Inputs {
    #[inline(always)]
    fn vector(&self, half: usize) -> I16x16 {
        I16x16(self.0.as_flattened().as_chunks().0[half])
    }
}

/// How the mixer computes: how many vectors of inputs, and with which instructions.
#[derive(Clone, Copy)]
pub struct Kernel {
    halves: usize,
    /// True only if the CPU has been checked for AVX2.
    #[cfg(target_arch = "x86_64")]
    avx2: bool,
}

impl Kernel {
    /// For 16 inputs, or if `wide` for 32.
    pub fn new(wide: bool) -> Self {
        Self {
            halves: 1 + usize::from(wide),
            #[cfg(target_arch = "x86_64")]
            avx2: avx2::is_available(),
        }
    }
}

impl Mixer {
    /// Sets every weight in the first `sets` sets to `weight`.
    pub fn reset(&mut self, sets: usize, weight: i16) {
        for half in &mut self.0 {
            half[..sets].fill(I16x16::splat(weight));
        }
    }

    /// The weighted sum of the inputs.
    #[inline(always)]
    pub fn mix(&self, kernel: Kernel, selection: &Selection, inputs: &Inputs) -> i32 {
        #[cfg(target_arch = "x86_64")]
        if kernel.avx2 {
            // SAFETY: the CPU has AVX2.
            return unsafe { avx2::mix(self, kernel.halves, selection, inputs) } >> WEIGHT_BITS;
        }
        let mut sum = 0i32;
        for (half, sets) in self.0.iter().enumerate().take(kernel.halves) {
            let weights =
                selection.iter().fold(I16x16::splat(0), |sum, set| sum.plus(sets[set % SETS]));
            sum = sum.wrapping_add(weights.dot(inputs.vector(half)));
        }
        sum >> WEIGHT_BITS
    }

    /// Moves each selected weight by its input times `step` / 2^17, rounded.
    #[inline(always)]
    pub fn train(&mut self, kernel: Kernel, selection: &Selection, inputs: &Inputs, step: i16) {
        #[cfg(target_arch = "x86_64")]
        if kernel.avx2 {
            // SAFETY: the CPU has AVX2.
            return unsafe { avx2::train(self, kernel.halves, selection, inputs, step) };
        }
        for (half, sets) in self.0.iter_mut().enumerate().take(kernel.halves) {
            let change =
                inputs.vector(half).mul_high(I16x16::splat(step)).plus(I16x16::splat(1)).halved();
            for set in selection {
                sets[set % SETS] = sets[set % SETS].plus(change);
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use core::arch::x86_64::*;

    use super::{I16x16, Inputs, Mixer, SETS, Selection};

    /// Whether the CPU has AVX2, and the system saves its registers.
    pub fn is_available() -> bool {
        const OSXSAVE: u32 = 1 << 27;
        const SSE_AND_AVX_STATE: u32 = 0b110;
        const AVX2: u32 = 1 << 5;
        if __cpuid(1).ecx & OSXSAVE == 0 {
            return false;
        }
        let enabled: u32;
        // SAFETY: the bit tested above says that the instruction exists.
        unsafe {
            core::arch::asm!("xgetbv", in("ecx") 0, out("eax") enabled, out("edx") _, options(nomem, nostack))
        };
        enabled & SSE_AND_AVX_STATE == SSE_AND_AVX_STATE && __cpuid_count(7, 0).ebx & AVX2 != 0
    }

    #[inline(always)]
    fn vector(lanes: I16x16) -> __m256i {
        // SAFETY: both are 256 bits of numbers.
        unsafe { core::mem::transmute(lanes) }
    }

    #[target_feature(enable = "avx2")]
    pub fn mix(mixer: &Mixer, halves: usize, &[a, b, c, d]: &Selection, inputs: &Inputs) -> i32 {
        let mut sum = _mm256_setzero_si256();
        for (half, sets) in mixer.0.iter().enumerate().take(halves) {
            let add = |sum, set: usize| _mm256_adds_epi16(sum, vector(sets[set % SETS]));
            let weights = add(add(add(vector(sets[a % SETS]), b), c), d);
            sum = _mm256_add_epi32(sum, _mm256_madd_epi16(weights, vector(inputs.vector(half))));
        }
        let sum = _mm_add_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256::<1>(sum));
        let sum = _mm_add_epi32(sum, _mm_shuffle_epi32::<0b01_00_11_10>(sum));
        _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32::<0b10_11_00_01>(sum)))
    }

    #[target_feature(enable = "avx2")]
    pub fn train(
        mixer: &mut Mixer,
        halves: usize,
        selection: &Selection,
        inputs: &Inputs,
        step: i16,
    ) {
        for (half, sets) in mixer.0.iter_mut().enumerate().take(halves) {
            let twice = _mm256_mulhi_epi16(vector(inputs.vector(half)), _mm256_set1_epi16(step));
            let change = _mm256_srai_epi16::<1>(_mm256_adds_epi16(twice, _mm256_set1_epi16(1)));
            for set in selection {
                let weights = _mm256_adds_epi16(vector(sets[set % SETS]), change);
                // SAFETY: both are 256 bits of numbers.
                sets[set % SETS] = unsafe { core::mem::transmute::<__m256i, I16x16>(weights) };
            }
        }
    }

    #[cfg(test)]
    mod tests {
        use alloc::boxed::Box;
        use alloc::vec::Vec;

        use proptest::prelude::*;

        use super::super::*;

        proptest! {
            #![proptest_config(crate::testing::seeded(50))]

            #[test]
            fn avx2_mixes_and_trains_as_sse2_does(wide: bool, steps: Vec<([[i16; 2]; 16], [u8; 4], i16)>) {
                let kernels = [Kernel::new(wide), Kernel { avx2: false, ..Kernel::new(wide) }];
                let mut mixers = [(); 2].map(|()| Box::new(Mixer([[I16x16::splat(0); SETS]; 2])));
                for (inputs, selection, step) in steps {
                    let (inputs, selection) = (Inputs(inputs), selection.map(|set| usize::from(set % 6)));
                    let [found, expected] = [0, 1].map(|at| {
                        mixers[at].train(kernels[at], &selection, &inputs, step);
                        mixers[at].mix(kernels[at], &selection, &inputs)
                    });
                    prop_assert_eq!(found, expected);
                }
            }
        }
    }
}
