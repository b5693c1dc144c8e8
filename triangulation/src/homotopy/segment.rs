//! The straight line between two costs, and the derivatives that tracking along it needs.

use nalgebra::Complex;
use pulp::Simd;

use super::family::Quotient;
use super::lanes::{Complexes, Pairs, Reals};

/// The costs `target + s · change`. Paths run from `s = 1` to `s = 0`, where floating point is finest.
pub struct Segment {
    terms: Vec<Moving>,
}

struct Moving {
    target: Quotient,
    change: Quotient,
}

/// What is known at one point per lane.
pub struct Local<S: Simd> {
    /// What Newton's method subtracts. Zero unless asked for.
    pub correction: Pairs<S>,
    /// The motion of the path as `s` falls. Zero unless asked for.
    pub velocity: Pairs<S>,
}

impl Segment {
    pub fn new(start: impl IntoIterator<Item = Quotient>, target: &[Quotient]) -> Self {
        let moving = |(start, &target): (Quotient, _)| Moving { target, change: start.minus(&target) };
        Self { terms: start.into_iter().zip(target).map(moving).collect() }
    }

    /// With `h = ∇Q / 2` and `k = ∇w / w`, a summand adds `(h - Q k) / w²` to half the gradient, and
    /// `(∇h - v kᵀ - k vᵀ) / w²` to half the Hessian, where `v = 2 h - 3 Q k / 2`.
    #[inline(always)]
    pub fn local<S: Simd, const CORRECTION: bool, const VELOCITY: bool>(
        &self,
        simd: S,
        p: Pairs<S>,
        s: Reals<S>,
    ) -> Local<S> {
        let (zero, one) = (Complexes::splat(simd, Complex::ZERO), Complexes::splat(simd, Complex::ONE));
        let (mut gradient, mut drift) = (p, Pairs::zeros(simd));
        let (mut xx, mut xy, mut yy) = (one, zero, one);
        for Moving { target, change } in &self.terms {
            let change = Coefficients::splat(simd, change);
            let here = Coefficients::splat(simd, target).plus(&change, s);
            let (h, q, w) = here.at(p);
            let inverse = w.recip();
            let (weight, k) = (inverse * inverse, here.pole_slope * inverse);
            let qk = k * q;
            let pull = h - qk;
            let v = pull + pull + qk * Reals::splat(simd, 0.5);
            xx = xx + (here.row_x.x - (v.x * k.x).twice()) * weight;
            xy = xy + (here.row_x.y - v.x * k.y - v.y * k.x) * weight;
            yy = yy + (here.yy - (v.y * k.y).twice()) * weight;
            if CORRECTION {
                gradient = gradient + pull * weight;
            }
            if VELOCITY {
                let (dh, dq, dw) = change.at(p);
                let pole_motion = (qk - pull - pull) * (dw * inverse) - change.pole_slope * (q * inverse);
                drift = drift + (dh - k * dq + pole_motion) * weight;
            }
        }
        let scale = (xx * yy - xy * xy).recip();
        let (first, second) = (Pairs { x: yy, y: zero - xy }, Pairs { x: zero - xy, y: xx });
        let mut local = Local { correction: Pairs::zeros(simd), velocity: Pairs::zeros(simd) };
        if CORRECTION {
            local.correction = Pairs { x: first.dot(gradient), y: second.dot(gradient) } * scale;
        }
        if VELOCITY {
            local.velocity = Pairs { x: first.dot(drift), y: second.dot(drift) } * scale;
        }
        local
    }

    /// Measures two moves from `p` against its distance from the poles and from infinity, which is the
    /// scale on which the equations change.
    #[inline(always)]
    pub fn measure<S: Simd>(
        &self,
        simd: S,
        p: Pairs<S>,
        s: Reals<S>,
        [a, b]: [Pairs<S>; 2],
    ) -> Measures<Reals<S>> {
        let one = Reals::splat(simd, 1.0);
        let size = one + p.norm_squared();
        let (mut first, mut second, mut weights) = (a.norm_squared() / size, b.norm_squared() / size, one);
        for Moving { target, change } in &self.terms {
            let here = Coefficients::splat(simd, target).plus(&Coefficients::splat(simd, change), s);
            let weight = one / (here.pole_slope.dot(p) + here.pole_offset).norm_squared();
            first = first + here.pole_slope.dot(a).norm_squared() * weight;
            second = second + here.pole_slope.dot(b).norm_squared() * weight;
            weights = weights + weight;
        }
        Measures { first, second, nearness: size * weights }
    }
}

/// Squares of the relative lengths of two moves, and of the inverse distance from a pole or infinity.
pub struct Measures<T> {
    pub first: T,
    pub second: T,
    pub nearness: T,
}

impl<S: Simd> Measures<Reals<S>> {
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Measures<f64> {
        Measures {
            first: self.first.lane(lane),
            second: self.second.lane(lane),
            nearness: self.nearness.lane(lane),
        }
    }
}

/// A [`Quotient`] per lane.
struct Coefficients<S: Simd> {
    row_x: Pairs<S>,
    yy: Complexes<S>,
    linear: Pairs<S>,
    constant: Complexes<S>,
    pole_slope: Pairs<S>,
    pole_offset: Complexes<S>,
}

impl<S: Simd> Coefficients<S> {
    #[inline(always)]
    fn splat(simd: S, Quotient { quadratic: q, pole: w }: &Quotient) -> Self {
        Self {
            row_x: Pairs::splat(simd, [q[0], q[1]]),
            yy: Complexes::splat(simd, q[2]),
            linear: Pairs::splat(simd, [q[3], q[4]]),
            constant: Complexes::splat(simd, q[5]),
            pole_slope: Pairs::splat(simd, [w[0], w[1]]),
            pole_offset: Complexes::splat(simd, w[2]),
        }
    }

    #[inline(always)]
    fn plus(&self, change: &Self, s: Reals<S>) -> Self {
        Self {
            row_x: self.row_x + change.row_x * s,
            yy: self.yy + change.yy * s,
            linear: self.linear + change.linear * s,
            constant: self.constant + change.constant * s,
            pole_slope: self.pole_slope + change.pole_slope * s,
            pole_offset: self.pole_offset + change.pole_offset * s,
        }
    }

    /// `∇Q / 2`, `Q` and `w` at `p`.
    #[inline(always)]
    fn at(&self, p: Pairs<S>) -> (Pairs<S>, Complexes<S>, Complexes<S>) {
        let h = Pairs { x: self.row_x.dot(p), y: self.row_x.y * p.x + self.yy * p.y } + self.linear;
        (h, (h + self.linear).dot(p) + self.constant, self.pole_slope.dot(p) + self.pole_offset)
    }
}
