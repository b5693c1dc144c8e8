//! The straight line between two costs, as equations for the kernels' tracker.

use elimgen_kernels::{self as kernels, Complex, Homotopy, Number, Paths, Real, Shape, Status};

use super::family::{Point, Quotient, is_on_pole};

/// Room for the tracker and for the coefficients of [`MAX_VIEWS`](super::MAX_VIEWS) quotients.
type Memory = kernels::Stack<0, 224, 0, 0, 0>;

/// The tracker measures steps against the size of the unknowns, and the origin is a likely root. So its unknowns
/// are ours plus this imaginary part, which keeps every real root away from its origin.
const SHIFT: f64 = 1.0;

/// A path that stops below this `t` has met a pole or another path at the target itself, as many do on a degenerate
/// rig. Its last point is polished like any other, so it needs no endgame.
const END_ZONE: f64 = 1e-6;

/// Where a path ended, and how.
pub struct End {
    pub point: Point,
    pub status: Status,
}

/// The costs `target + t · change`.
pub struct Straight<'a, const POLES: usize> {
    target: &'a [Quotient<POLES>],
    change: Vec<Quotient<POLES>>,
}

impl<'a, const POLES: usize> Straight<'a, POLES> {
    /// Of one quotient: those of `Q`, and then those of each pole.
    const COEFFICIENTS: usize = 6 + 3 * POLES;

    pub fn new(start: impl IntoIterator<Item = Quotient<POLES>>, target: &'a [Quotient<POLES>]) -> Self {
        Self { target, change: start.into_iter().zip(target).map(|(from, to)| from.minus(to)).collect() }
    }

    /// Follows critical points of the start to the target.
    pub fn track(&self, roots: &[Point]) -> Vec<End> {
        let starts: Vec<_> = roots.as_flattened().iter().map(|value| [value.re, value.im + SHIFT]).collect();
        let (mut states, mut points) = (vec![kernels::Path::default(); roots.len()], starts.clone());
        let mut paths = Paths { states: &mut states, points: &mut points };
        kernels::track_once::<Memory>(kernels::InstructionSet::best(), self, &starts, &mut paths);
        let end = |(point, path): (&[[f64; 2]; 2], &kernels::Path)| {
            let point = point.map(|[re, im]| nalgebra::Complex::new(re, im - SHIFT));
            let status = match path.status {
                Status::Regular if is_on_pole(self.target, &point) => Status::Diverged,
                Status::Lost if path.t < END_ZONE => Status::Singular,
                status => status,
            };
            End { point, status }
        };
        points.as_chunks().0.iter().zip(&states).map(end).collect()
    }
}

impl<const POLES: usize> Homotopy for Straight<'_, POLES> {
    #[inline(always)]
    fn shape(&self) -> Shape {
        let terms = self.target.len();
        Shape { unknowns: 2, equations: 2, guards: terms, memory: terms * Self::COEFFICIENTS }
    }

    #[inline(always)]
    fn move_to<V: Real>(&self, t: V, memory: &mut [Complex<V>]) {
        let terms = self.target.iter().zip(&self.change);
        for ((target, change), here) in terms.zip(memory.chunks_exact_mut(Self::COEFFICIENTS)) {
            for (index, value) in here.iter_mut().enumerate() {
                *value = coefficient(change, index).scale_add(t, coefficient(target, index));
            }
        }
    }

    /// The equations are half the gradient. With `h = ∇Q / 2`, and `k ± e` for `∇u / u` and `∇v / v`, a summand
    /// adds `h - Q k` over `u v` to them. To their Jacobian it adds `∇h - b kᵀ - k bᵀ + Q e eᵀ` over `u v`, where
    /// `b = 2 h - 3 Q k / 2`.
    #[inline(always)]
    fn evaluate<V: Real>(&self, x: &[Complex<V>], out: &mut [Complex<V>], memory: &mut [Complex<V>]) {
        let shift = Complex::from_parts([0.0, SHIFT]);
        let (p, zero, half) = ([x[0] - shift, x[1] - shift], Complex::<V>::splat(0.0), V::splat(0.5));
        let (mut gradient, diagonal) =
            if Quotient::<POLES>::IS_ANCHORED { (p, Complex::splat(1.0)) } else { ([zero; 2], zero) };
        let (mut hessian, mut drift) = ([diagonal, zero, diagonal], [zero; 2]);
        let (rows, guards) = out.split_at_mut(8);
        let terms = self.change.iter().zip(memory.chunks_exact(Self::COEFFICIENTS));
        for ((moving, here), guard) in terms.zip(guards) {
            let mut change = [zero; 12];
            for (index, value) in change[..Self::COEFFICIENTS].iter_mut().enumerate() {
                *value = coefficient(moving, index);
            }
            let ((h, q), (dh, dq)) = (quadratic(here, p), quadratic(&change, p));
            let u = Pole::new(&here[6..], &change[6..], p);
            let v = if POLES == 1 { u } else { Pole::new(&here[9..], &change[9..], p) };
            let (weight, growth) = (u.inverse * v.inverse, u.growth + v.growth);
            *guard = u.value * v.value;
            let (mut k, mut b) = (u.slope, [zero; 2]);
            for i in 0..2 {
                let mut turn = u.turn[i];
                if POLES == 2 {
                    (k[i], turn) = ((k[i] + v.slope[i]).scale(half), (turn + v.turn[i]).scale(half));
                }
                let qk = q * k[i];
                let pull = h[i] - qk;
                b[i] = qk.scale_add(half, pull + pull);
                gradient[i] = pull.mul_add(weight, gradient[i]);
                let motion = growth.neg_mul_add(pull, q.neg_mul_add(turn, dq.neg_mul_add(k[i], dh[i])));
                drift[i] = motion.mul_add(weight, drift[i]);
            }
            let e = [u.slope[0] - k[0], u.slope[1] - k[1]];
            let mut curvature = [
                (b[0] + b[0]).neg_mul_add(k[0], here[0]),
                b[0].neg_mul_add(k[1], b[1].neg_mul_add(k[0], here[1])),
                (b[1] + b[1]).neg_mul_add(k[1], here[2]),
            ];
            for entry in 0..3 {
                if POLES == 2 {
                    curvature[entry] = (q * e[entry / 2]).mul_add(e[entry.div_ceil(2)], curvature[entry]);
                }
                hessian[entry] = curvature[entry].mul_add(weight, hessian[entry]);
            }
        }
        let [xx, xy, yy] = hessian;
        rows.copy_from_slice(&[xx, xy, gradient[0], drift[0], xy, yy, gradient[1], drift[1]]);
    }
}

#[inline(always)]
fn coefficient<V: Real, const POLES: usize>(term: &Quotient<POLES>, index: usize) -> Complex<V> {
    let value = if index < 6 { term.quadratic[index] } else { term.poles[index / 3 - 2][index % 3] };
    Complex::from_parts([value.re, value.im])
}

/// `∇Q / 2` and `Q`.
#[inline(always)]
fn quadratic<C: Number>(q: &[C], [x, y]: [C; 2]) -> ([C; 2], C) {
    let h = [q[0].mul_add(x, q[1].mul_add(y, q[3])), q[1].mul_add(x, q[2].mul_add(y, q[4]))];
    (h, (h[0] + q[3]).mul_add(x, (h[1] + q[4]).mul_add(y, q[5])))
}

/// An affine function `w` at a point.
#[derive(Clone, Copy)]
struct Pole<C> {
    value: C,
    inverse: C,
    /// `∇w / w`.
    slope: [C; 2],
    /// The derivatives of `log w` and of `slope` by `t`.
    growth: C,
    turn: [C; 2],
}

impl<C: Number> Pole<C> {
    #[inline(always)]
    fn new(w: &[C], change: &[C], [x, y]: [C; 2]) -> Self {
        let value = w[0].mul_add(x, w[1].mul_add(y, w[2]));
        let inverse = value.recip();
        let growth = change[0].mul_add(x, change[1].mul_add(y, change[2])) * inverse;
        let turn =
            [growth.neg_mul_add(w[0], change[0]) * inverse, growth.neg_mul_add(w[1], change[1]) * inverse];
        Self { value, inverse, slope: [w[0] * inverse, w[1] * inverse], growth, turn }
    }
}
