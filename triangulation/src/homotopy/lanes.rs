//! Real and complex arithmetic on one path per vector lane.
//!
//! Nothing here fuses a multiplication with an addition, so every processor gives the same bits.

use std::ops::{Add, Div, Mul, Neg, Sub};

use nalgebra::Complex;
use pulp::Simd;

/// The most lanes of any instruction set.
pub const MAX_LANES: usize = 8;

/// One real number per lane.
#[derive(Clone, Copy)]
pub struct Reals<S: Simd> {
    simd: S,
    values: S::f64s,
}

impl<S: Simd> Reals<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self { simd, values: simd.splat_f64s(value) }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> f64 {
        pulp::bytemuck::cast_slice(std::slice::from_ref(&self.values))[lane]
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, value: f64) {
        pulp::bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.values))[lane] = value;
    }
}

macro_rules! real_operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Reals<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self { simd: self.simd, values: self.simd.$instruction(self.values, other.values) }
            }
        }
    };
}
real_operator!(Add, add, add_f64s);
real_operator!(Sub, sub, sub_f64s);
real_operator!(Mul, mul, mul_f64s);
real_operator!(Div, div, div_f64s);

impl<S: Simd> Neg for Reals<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { simd: self.simd, values: self.simd.neg_f64s(self.values) }
    }
}

/// One complex number per lane.
#[derive(Clone, Copy)]
pub struct Complexes<S: Simd> {
    re: Reals<S>,
    im: Reals<S>,
}

impl<S: Simd> Complexes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: Complex<f64>) -> Self {
        Self { re: Reals::splat(simd, value.re), im: Reals::splat(simd, value.im) }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Complex<f64> {
        Complex::new(self.re.lane(lane), self.im.lane(lane))
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, value: Complex<f64>) {
        self.re.set_lane(lane, value.re);
        self.im.set_lane(lane, value.im);
    }

    #[inline(always)]
    pub fn norm_squared(self) -> Reals<S> {
        self.re * self.re + self.im * self.im
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        Self { re: self.re, im: -self.im } * (Reals::splat(self.re.simd, 1.0) / self.norm_squared())
    }

    #[inline(always)]
    pub fn twice(self) -> Self {
        self + self
    }
}

impl<S: Simd> Add for Complexes<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd> Sub for Complexes<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<S: Simd> Mul for Complexes<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }
}

impl<S: Simd> Mul<Reals<S>> for Complexes<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: Reals<S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }
}

/// One point of the complex plane `ℂ²` per lane.
#[derive(Clone, Copy)]
pub struct Pairs<S: Simd> {
    pub x: Complexes<S>,
    pub y: Complexes<S>,
}

impl<S: Simd> Pairs<S> {
    #[inline(always)]
    pub fn splat(simd: S, [x, y]: [Complex<f64>; 2]) -> Self {
        Self { x: Complexes::splat(simd, x), y: Complexes::splat(simd, y) }
    }

    #[inline(always)]
    pub fn zeros(simd: S) -> Self {
        Self::splat(simd, [Complex::ZERO; 2])
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> [Complex<f64>; 2] {
        [self.x.lane(lane), self.y.lane(lane)]
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, [x, y]: [Complex<f64>; 2]) {
        self.x.set_lane(lane, x);
        self.y.set_lane(lane, y);
    }

    /// The bilinear product, with no conjugation.
    #[inline(always)]
    pub fn dot(self, other: Self) -> Complexes<S> {
        self.x * other.x + self.y * other.y
    }

    #[inline(always)]
    pub fn norm_squared(self) -> Reals<S> {
        self.x.norm_squared() + self.y.norm_squared()
    }
}

impl<S: Simd> Add for Pairs<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl<S: Simd> Sub for Pairs<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl<S: Simd, Factor: Copy> Mul<Factor> for Pairs<S>
where
    Complexes<S>: Mul<Factor, Output = Complexes<S>>,
{
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: Factor) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}
