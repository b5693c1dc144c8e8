//! Numbers in the lanes of vector registers.

use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

use pulp::{Simd, bytemuck};

use super::isa::{Isa, Register, Registers};
use super::layout::{LaneLayout, RowVector, one_entry_per_vector};
use super::real::{MAX_LANES, Number, Real, inlined, own_real_part};

/// `N` registers, used as one vector.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Pack<I: Registers, const N: usize>([Register<I>; N]);

#[derive(Clone, Copy)]
pub(crate) struct PackMask<I: Registers, const N: usize>([<I::Simd as Simd>::m64s; N]);

/// An array of `N` registers from an expression for each. A closure would lose the enabled instructions.
macro_rules! registers {
    ($i:ident => $value:expr) => {{
        let $i: usize = 0;
        let mut registers = [$value; N];
        if N == 2 {
            let $i: usize = N - 1;
            registers[$i] = $value;
        }
        registers
    }};
}

macro_rules! operators {
    ($type:ident: $($trait:ident $method:ident $instruction:ident),*) => {$(
        impl<I: Registers, const N: usize> $trait for $type<I, N> {
            type Output = Self;
            inlined! {
                fn $method(self, other: Self) -> Self {
                    Self(registers!(i => I::simd().$instruction(self.0[i], other.0[i])))
                }
            }
        }
    )*};
}

operators!(Pack: Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);
operators!(PackMask: BitAnd bitand and_m64s, BitOr bitor or_m64s, BitXor bitxor xor_m64s);

impl<I: Registers, const N: usize> Neg for Pack<I, N> {
    type Output = Self;
    inlined! {
        fn neg(self) -> Self {
            Self(registers!(i => I::simd().neg_f64s(self.0[i])))
        }
    }
}

impl<I: Registers, const N: usize> Not for PackMask<I, N> {
    type Output = Self;
    inlined! {
        fn not(self) -> Self {
            Self(registers!(i => I::simd().not_m64s(self.0[i])))
        }
    }
}

impl<I: Registers, const N: usize> Pack<I, N> {
    /// The lanes of a row of vectors, in order.
    #[inline(always)]
    #[allow(unsafe_code)]
    fn flat(row: &[Self]) -> &[f64] {
        // SAFETY: a `Pack` is transparent over registers, which are `Pod` and made of `LANES` numbers in all.
        unsafe { core::slice::from_raw_parts(row.as_ptr().cast(), row.len() * Self::LANES) }
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    fn flat_mut(row: &mut [Self]) -> &mut [f64] {
        // SAFETY: as in `flat`, and every bit pattern is a valid register.
        unsafe { core::slice::from_raw_parts_mut(row.as_mut_ptr().cast(), row.len() * Self::LANES) }
    }
}

impl<I: Registers, const N: usize> Number for Pack<I, N> {
    own_real_part!();

    inlined! {
        fn enable<R>(work: impl FnOnce() -> R) -> R {
            I::enable(work)
        }

        fn splat(value: f64) -> Self {
            const { assert!(N <= 2 && Self::LANES <= MAX_LANES) };
            Self([I::simd().splat_f64s(value); N])
        }

        fn mul_add(self, b: Self, c: Self) -> Self {
            Self(registers!(i => I::simd().mul_add_f64s(self.0[i], b.0[i], c.0[i])))
        }

        fn abs(self) -> Self {
            Self(registers!(i => I::simd().abs_f64s(self.0[i])))
        }

        fn select(mask: <Self as Real>::Mask, yes: Self, no: Self) -> Self {
            Self(registers!(i => I::simd().select_f64s(mask.0[i], yes.0[i], no.0[i])))
        }
    }
}

impl<I: Registers, const N: usize> Real for Pack<I, N> {
    const LANES: usize = N * size_of::<Register<I>>() / size_of::<f64>();
    const EPSILON: f64 = f64::EPSILON / 2.0;
    const FUSED: bool = I::FUSED;
    type Mask = PackMask<I, N>;

    inlined! {
        fn from_lanes(lanes: &[f64; MAX_LANES]) -> Self {
            let mut pack = Self::splat(0.0);
            bytemuck::cast_slice_mut(&mut pack.0).copy_from_slice(&lanes[..Self::LANES]);
            pack
        }

        fn lane(&self, lane: usize) -> f64 {
            Self::flat(core::slice::from_ref(self))[lane % Self::LANES]
        }

        fn set_lane(&mut self, lane: usize, value: f64) {
            Self::flat_mut(core::slice::from_mut(self))[lane % Self::LANES] = value;
        }

        fn sqrt(self) -> Self {
            Self(registers!(i => I::simd().sqrt_f64s(self.0[i])))
        }

        fn max(self, other: Self) -> Self {
            Self(registers!(i => I::simd().max_f64s(self.0[i], other.0[i])))
        }

        fn min(self, other: Self) -> Self {
            Self(registers!(i => I::simd().min_f64s(self.0[i], other.0[i])))
        }

        fn less(self, other: Self) -> Self::Mask {
            PackMask(registers!(i => I::simd().less_than_f64s(self.0[i], other.0[i])))
        }

        fn bits(mask: Self::Mask) -> u32 {
            let first = I::bits(mask.0[0]);
            if N == 1 { first } else { first | I::bits(mask.0[N - 1]) << (Self::LANES / 2) }
        }
    }
}

impl<I: Registers, const N: usize> LaneLayout<Self> for Pack<I, N> {
    one_entry_per_vector!();

    inlined! {
        fn spread(&self, instances: &[u32; MAX_LANES]) -> Self {
            if N == 1 && let Some(register) = I::permute(self.0[0], instances) {
                return Self([register; N]);
            }
            let [a, b, c, d, e, f, g, h] = *instances;
            let upper = [e, f, g, h, a, b, c, d];
            if N == 2 && Self::LANES == MAX_LANES
                && let (Some(low), Some(low_upper)) = (I::permute(self.0[0], instances), I::permute(self.0[0], &upper))
                && let (Some(high), Some(high_upper)) = (I::permute(self.0[N - 1], instances), I::permute(self.0[N - 1], &upper))
            {
                let is_low = Self::from_lanes(&instances.map(f64::from)).less(Self::splat(4.0));
                return Self::select(is_low, Self(registers!(i => [low, low_upper][i])), Self(registers!(i => [high, high_upper][i])));
            }
            let mut values = [0.0; MAX_LANES];
            for i in 0..Self::LANES {
                values[i] = self.lane(instances[i] as usize);
            }
            Self::from_lanes(&values)
        }
    }
}

impl<I: Registers, const N: usize> RowVector for Pack<I, N> {
    inlined! {
        fn get(row: &[Self], column: usize) -> f64 {
            Self::flat(row)[column]
        }

        fn set(row: &mut [Self], column: usize, value: f64) {
            Self::flat_mut(row)[column] = value;
        }
    }
}
