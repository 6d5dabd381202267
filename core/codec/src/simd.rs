//! [`I16x16`], a SIMD vector of sixteen 16-bit lanes, and [`prefetch`]. The models of `bwt`, `cm`,
//! `cm2` and `lzmix` compute with this vector.
//!
//! `portable` defines each operation. Tests check that the SSE2 and NEON versions give the same
//! results.
#![allow(unsafe_code)]

use crate::zeroable::zeroable;

#[cfg(target_arch = "aarch64")]
use neon as native;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
use portable as native;
#[cfg(target_arch = "x86_64")]
use sse2 as native;

type Half = [i16; 8];

#[derive(Clone, Copy, PartialEq, Debug)]
#[repr(C, align(32))]
pub struct I16x16(pub [i16; 16]);

zeroable!(I16x16 { 0 });

macro_rules! lanewise {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self, other: Self) -> Self {
            let ([a, b], [c, d]) = (self.halves(), other.halves());
            Self::join(native::$name(a, c), native::$name(b, d))
        }
    )*};
}

impl I16x16 {
    #[inline(always)]
    pub fn splat(value: i16) -> Self {
        Self::join(native::splat(value), native::splat(value))
    }

    #[inline(always)]
    pub fn join(low: Half, high: Half) -> Self {
        let mut lanes = [0; 16];
        lanes.as_chunks_mut().0.copy_from_slice(&[low, high]);
        Self(lanes)
    }

    #[inline(always)]
    fn halves(self) -> [Half; 2] {
        let halves = self.0.as_chunks().0;
        [halves[0], halves[1]]
    }

    lanewise! {
        /// The sum, saturated.
        plus,
        /// The difference, saturated.
        minus,
        /// The high 16 bits of the product.
        mul_high,
        /// The mean of two values that are not negative, rounded up.
        mean,
        /// All ones where `self` is greater, else zero.
        greater,
        /// The bits set in both.
        and,
    }

    /// Half of each lane, rounded down.
    #[inline(always)]
    pub fn halved(self) -> Self {
        let [low, high] = self.halves();
        Self::join(native::halved(low), native::halved(high))
    }

    /// The sum of the products, wrapping at 32 bits.
    #[inline(always)]
    pub fn dot(self, other: Self) -> i32 {
        native::dot(self.halves(), other.halves())
    }

    /// The first lane that is greater than `value`; 16 if none is.
    #[inline(always)]
    pub fn first_above(self, value: i16) -> usize {
        native::first_set(self.greater(Self::splat(value)).halves())
    }
}

/// Prefetches the cache line at `address`, which need not be valid. The line goes to the L2 cache,
/// which can have more outstanding misses than the L1 cache.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch never faults.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    // SAFETY: a prefetch never faults.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        core::arch::asm!("prfm pldl2keep, [{}]", in(reg) address as usize, options(nostack, nomem, preserves_flags));
    }
}

#[cfg(any(test, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod portable {
    use super::Half;

    macro_rules! define {
        ($($name:ident = $operation:expr,)*) => {$(
            pub fn $name(a: Half, b: Half) -> Half {
                let operation: fn(i16, i16) -> i16 = $operation;
                core::array::from_fn(|lane| operation(a[lane], b[lane]))
            }
        )*};
    }

    define! {
        plus = i16::saturating_add,
        minus = i16::saturating_sub,
        mul_high = |a, b| ((i32::from(a) * i32::from(b)) >> 16) as i16,
        mean = |a, b| ((u32::from(a as u16) + u32::from(b as u16) + 1) >> 1) as i16,
        greater = |a, b| -i16::from(a > b),
        and = |a, b| a & b,
    }

    pub fn splat(value: i16) -> Half {
        [value; 8]
    }

    pub fn halved(a: Half) -> Half {
        a.map(|lane| lane >> 1)
    }

    pub fn dot(a: [Half; 2], b: [Half; 2]) -> i32 {
        let pairs = a.as_flattened().iter().zip(b.as_flattened());
        pairs.fold(0, |sum, (&a, &b)| sum.wrapping_add(i32::from(a) * i32::from(b)))
    }

    pub fn first_set(mask: [Half; 2]) -> usize {
        mask.as_flattened().iter().position(|&lane| lane != 0).unwrap_or(16)
    }
}

/// Defines operations on halves by one intrinsic each.
macro_rules! intrinsics {
    ($vector:ty: $($name:ident = $intrinsic:expr,)*) => {
        #[inline(always)]
        fn vector(half: Half) -> $vector {
            // SAFETY: both are 128 bits of numbers.
            unsafe { core::mem::transmute(half) }
        }

        #[inline(always)]
        fn half(vector: $vector) -> Half {
            // SAFETY: both are 128 bits of numbers.
            unsafe { core::mem::transmute(vector) }
        }

        $(
            #[inline(always)]
            pub fn $name(a: Half, b: Half) -> Half {
                // SAFETY: every CPU of this architecture has the instruction.
                half(unsafe { $intrinsic(vector(a), vector(b)) })
            }
        )*
    };
}

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use core::arch::x86_64::*;

    use super::Half;

    intrinsics! { __m128i:
        plus = _mm_adds_epi16,
        minus = _mm_subs_epi16,
        mul_high = _mm_mulhi_epi16,
        mean = _mm_avg_epu16,
        greater = _mm_cmpgt_epi16,
        and = _mm_and_si128,
    }

    #[inline(always)]
    pub fn splat(value: i16) -> Half {
        // SAFETY: every x86-64 CPU has SSE2.
        half(unsafe { _mm_set1_epi16(value) })
    }

    #[inline(always)]
    pub fn halved(a: Half) -> Half {
        // SAFETY: every x86-64 CPU has SSE2.
        half(unsafe { _mm_srai_epi16::<1>(vector(a)) })
    }

    #[inline(always)]
    pub fn dot(a: [Half; 2], b: [Half; 2]) -> i32 {
        // SAFETY: every x86-64 CPU has SSE2.
        unsafe {
            let low = _mm_madd_epi16(vector(a[0]), vector(b[0]));
            let sum = _mm_add_epi32(low, _mm_madd_epi16(vector(a[1]), vector(b[1])));
            let sum = _mm_add_epi32(sum, _mm_shuffle_epi32::<0b01_00_11_10>(sum));
            _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32::<0b10_11_00_01>(sum)))
        }
    }

    #[inline(always)]
    pub fn first_set(mask: [Half; 2]) -> usize {
        // SAFETY: every x86-64 CPU has SSE2.
        let bits = unsafe { _mm_movemask_epi8(_mm_packs_epi16(vector(mask[0]), vector(mask[1]))) };
        (bits | 1 << 16).trailing_zeros() as usize
    }
}

#[cfg(target_arch = "aarch64")]
mod neon {
    use core::arch::aarch64::*;

    use super::Half;

    intrinsics! { int16x8_t:
        plus = vqaddq_s16,
        minus = vqsubq_s16,
        mul_high = |a, b| vuzp2q_s16(
            vreinterpretq_s16_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b))),
            vreinterpretq_s16_s32(vmull_high_s16(a, b)),
        ),
        mean = |a, b| vreinterpretq_s16_u16(vrhaddq_u16(vreinterpretq_u16_s16(a), vreinterpretq_u16_s16(b))),
        greater = |a, b| vreinterpretq_s16_u16(vcgtq_s16(a, b)),
        and = vandq_s16,
    }

    #[inline(always)]
    pub fn splat(value: i16) -> Half {
        // SAFETY: every ARM64 CPU has NEON.
        half(unsafe { vdupq_n_s16(value) })
    }

    #[inline(always)]
    pub fn halved(a: Half) -> Half {
        // SAFETY: every ARM64 CPU has NEON.
        half(unsafe { vshrq_n_s16::<1>(vector(a)) })
    }

    #[inline(always)]
    pub fn dot(a: [Half; 2], b: [Half; 2]) -> i32 {
        let (a, b, c, d) = (vector(a[0]), vector(b[0]), vector(a[1]), vector(b[1]));
        // SAFETY: every ARM64 CPU has NEON.
        unsafe {
            let low = vmlal_high_s16(vmull_s16(vget_low_s16(a), vget_low_s16(b)), a, b);
            let high = vmlal_high_s16(vmull_s16(vget_low_s16(c), vget_low_s16(d)), c, d);
            vaddvq_s32(vaddq_s32(low, high))
        }
    }

    #[inline(always)]
    pub fn first_set(mask: [Half; 2]) -> usize {
        // SAFETY: every ARM64 CPU has NEON.
        let nibbles = unsafe {
            let bytes = vcombine_s8(vmovn_s16(vector(mask[0])), vmovn_s16(vector(mask[1])));
            vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_s8(bytes))))
        };
        nibbles.trailing_zeros() as usize / 4
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn native_operations_equal_the_portable_ones(a: [Half; 2], b: [Half; 2]) {
            prop_assert_eq!(native::plus(a[0], b[0]), portable::plus(a[0], b[0]));
            prop_assert_eq!(native::minus(a[0], b[0]), portable::minus(a[0], b[0]));
            prop_assert_eq!(native::mul_high(a[0], b[0]), portable::mul_high(a[0], b[0]));
            prop_assert_eq!(native::mean(a[0], b[0]), portable::mean(a[0], b[0]));
            prop_assert_eq!(native::greater(a[0], b[0]), portable::greater(a[0], b[0]));
            prop_assert_eq!(native::and(a[0], b[0]), portable::and(a[0], b[0]));
            prop_assert_eq!(native::splat(a[0][0]), portable::splat(a[0][0]));
            prop_assert_eq!(native::halved(a[0]), portable::halved(a[0]));
            prop_assert_eq!(native::dot(a, b), portable::dot(a, b));
            let mask = a.map(|half| portable::greater(half, [28000; 8]));
            prop_assert_eq!(native::first_set(mask), portable::first_set(mask));
        }
    }
}
