//! Real root isolation by Descartes' rule on Bernstein coefficients.
//!
//! Each lane has an interval of its own, and all go depth first in step, with no branch on a single one. A lane goes on
//! with the part that may hold several roots. Only where both may is one put on a stack.

use super::bernstein::{self, Crossings};
use super::scalar::{LaneLayout, MAX_LANES, Real};

/// The splits for each power, past which a search is given up.
const MOST_SPLITS: usize = 16;

/// An interval of `t` with one root, on one half line `x = ±t / (1 - t)` of one instance.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interval {
    pub(crate) low: f64,
    pub(crate) width: f64,
    /// An estimate of the root.
    pub(crate) guess: f64,
    pub(crate) sign: f32,
    pub(crate) instance: u32,
}

/// The intervals that [`isolate`] needs for this many polynomials.
pub(crate) const fn capacity(degree: usize, instances: usize) -> usize {
    instances * degree + 1
}

/// The vectors of scratch memory that it needs: two parts of an interval, and the stack.
pub(crate) const fn scratch(degree: usize, instances: usize) -> usize {
    2 * (degree + 1) + (degree + instances) / 2 * (degree + 3)
}

/// What [`isolate`] found.
pub(crate) struct Isolated {
    /// How many of the first intervals hold a root.
    pub count: usize,
    /// A bit for each instance whose count of roots may be wrong.
    pub doubts: u32,
    /// For each instance, the least relative value that was seen. Splitting closes in on every pair of roots that is
    /// near to meeting, so a smaller error of the coefficients than about this leaves the count as it is.
    pub margins: [Margin; MAX_LANES],
}

/// The relative value of a polynomial, and where it was taken: at `t`, with the sign of the half line.
#[derive(Clone, Copy)]
pub(crate) struct Margin {
    pub value: f64,
    t: f64,
}

impl Margin {
    /// A point of the complex plane beside that place.
    pub(crate) fn place(self) -> [f64; 2] {
        let x = self.t / (1.0 - self.t.abs());
        [x, x * libm::sqrt(self.value)]
    }
}

/// The polynomials of a group of instances, scaled so that their roots lie around magnitude 1.
pub(crate) struct Polynomials<'a, T> {
    pub coefficients: &'a [T],
    /// The relative error of the coefficients.
    pub tolerance: T,
    /// Roots closer than this, relatively, are a cluster.
    pub resolution: T,
    /// Nearer to zero or infinity than this, the resolution is absolute.
    pub floor: f64,
    /// A bit for each instance to work on.
    pub instances: u32,
    pub region: Region,
}

/// Where to look for roots.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Region {
    Line,
    Positive,
    ZeroToOne,
}

/// Finds an interval for each real root.
#[inline(always)]
pub(crate) fn isolate<V: Real, T: LaneLayout<V>>(
    polynomials: &Polynomials<T>,
    scratch: &mut [V],
    intervals: &mut [Interval],
) -> Isolated {
    let (degree, region) = (polynomials.coefficients.len() - 1, polynomials.region);
    debug_assert!(
        polynomials.instances >> T::LANES == 0 && (T::LANES == V::LANES || V::LANES == 4 * T::LANES)
    );
    let intervals = &mut intervals[..capacity(degree, T::LANES)];
    let scratch = &mut scratch[..self::scratch(degree, T::LANES)];
    let mut found = Isolated { count: 0, doubts: 0, margins: [Margin { value: 1.0, t: 0.5 }; MAX_LANES] };
    // One instance alone has a lane for each half of each half line.
    let is_alone = T::LANES < V::LANES;
    for half in 0..if is_alone || region != Region::Line { 1 } else { 2 } {
        let [mut signs, mut lower, mut upper] = [[0.0; MAX_LANES]; 3];
        for lane in 0..V::LANES {
            let is_negative = if is_alone { lane >= 2 } else { half == 1 };
            let is_wanted = polynomials.instances >> (lane % T::LANES) & 1 == 1
                && (region == Region::Line || !is_negative);
            signs[lane] = if is_negative { -1.0 } else { 1.0 };
            lower[lane] = f64::from(is_wanted && !(is_alone && lane % 2 == 1));
            upper[lane] = f64::from(is_wanted && !(is_alone && lane % 2 == 0) && region != Region::ZeroToOne);
        }
        let wanted = [V::splat(0.0).less(V::from_lanes(&lower)), V::splat(0.0).less(V::from_lanes(&upper))];
        search(polynomials, (&signs, wanted), scratch, intervals, &mut found);
    }
    // Only rounding gives more roots than the degree.
    found.doubts |= if found.count >= intervals.len() { polynomials.instances } else { 0 };
    found.count = found.count.min(intervals.len() - 1);
    found
}

/// Searches a half line in each lane: below `t = 1/2` and above it, as far as each is `wanted`.
#[inline(always)]
fn search<V: Real, T: LaneLayout<V>>(
    polynomials: &Polynomials<T>,
    (signs, mut wanted): (&[f64; MAX_LANES], [V::Mask; 2]),
    scratch: &mut [V],
    intervals: &mut [Interval],
    found: &mut Isolated,
) {
    let (length, zero, one) = (polynomials.coefficients.len(), V::splat(0.0), V::splat(1.0));
    let (parts, stack) = scratch.split_at_mut(2 * length);
    let (left, right) = parts.split_at_mut(length);
    bernstein::of_half_line(polynomials.coefficients, V::from_lanes(signs), right);
    let (mut low, mut width, mut share, mut top) = (zero, one, V::splat(0.5), 0);
    let (mut least, mut place, mut doubts) = (one, share, zero.less(zero));
    for splits in 1.. {
        bernstein::subdivide(left, right, share);
        let (t, widths) = (width.mul_add(share, low), [width * share, width.neg_mul_add(share, width)]);
        let (active, margin) =
            (wanted[0] | wanted[1], right[0].abs() / bernstein::size_at(polynomials.coefficients, t));
        let gap = polynomials.resolution.widen() * t.min(one - t).max(V::splat(polynomials.floor));
        let is_apart = (bernstein::curvature(right) * gap * gap)
            .less(V::splat(8.0) * right[0].abs() * widths[1] * widths[1]);
        doubts = doubts | (active & !(is_apart & polynomials.tolerance.widen().less(margin)));

        let (lower, upper) = (bernstein::crossings(left), bernstein::crossings(right));
        // Two real roots need no margin between them, since each must lead to a solution of its own.
        let is_least = active & margin.less(least) & !(lower.single & upper.single);
        (least, place) = (V::select(is_least, margin, least), V::select(is_least, t, place));
        file::<V, T>(&lower, wanted[0], [low, widths[0]], signs, intervals, &mut found.count);
        file::<V, T>(&upper, wanted[1], [t, widths[1]], signs, intervals, &mut found.count);
        let (lower, upper) = (lower.several & wanted[0] & !doubts, upper.several & wanted[1] & !doubts);
        if V::bits(lower & upper) != 0 {
            if let Some([own_low, own_width, coefficients @ ..]) = stack.get_mut(top..top + length + 2) {
                coefficients.copy_from_slice(right);
                (*own_low, *own_width, top) =
                    (t, V::select(lower & upper, widths[1], zero), top + length + 2);
            } else {
                doubts = doubts | (lower & upper);
            }
        }
        if V::bits(lower | upper) != 0 {
            for (right, &left) in right.iter_mut().zip(&*left) {
                *right = V::select(lower, left, *right);
            }
            (low, width) = (V::select(lower, low, t), V::select(lower, widths[0], widths[1]));
            wanted = [lower | upper; 2];
        } else if top > 0 {
            top -= length + 2;
            right.copy_from_slice(&stack[top + 2..][..length]);
            (low, width) = (stack[top], stack[top + 1]);
            wanted = [zero.less(width); 2];
        } else {
            break;
        }
        if splits > MOST_SPLITS * length {
            found.doubts = polynomials.instances;
            break;
        }
        share = bernstein::split_point(right);
    }
    for (lane, sign) in signs[..V::LANES].iter().enumerate() {
        let own = Margin { value: least.lane(lane), t: place.lane(lane) * sign };
        let margin = &mut found.margins[lane % T::LANES];
        *margin = core::hint::select_unpredictable(own.value < margin.value, own, *margin);
        found.doubts |= (V::bits(doubts) >> lane & 1) << (lane % T::LANES);
    }
}

/// Adds the interval of each lane that is `wanted` and holds a single root. All are written, which spares a branch.
#[inline(always)]
fn file<V: Real, T: Real>(
    crossings: &Crossings<V>,
    wanted: V::Mask,
    [low, width]: [V; 2],
    signs: &[f64; MAX_LANES],
    intervals: &mut [Interval],
    count: &mut usize,
) {
    let (roots, guess) = (V::bits(crossings.single & wanted), width.mul_add(crossings.share, low));
    for (lane, &sign) in signs[..V::LANES].iter().enumerate() {
        let (low, width, guess) = (low.lane(lane), width.lane(lane), guess.lane(lane));
        let interval = Interval { low, width, guess, sign: sign as f32, instance: (lane % T::LANES) as u32 };
        intervals[(*count).min(intervals.len() - 1)] = interval;
        *count += (roots >> lane & 1) as usize;
    }
}

/// A chunk of intervals, field by field. Spare lanes repeat the last interval.
pub(crate) struct Lanes {
    pub low: [f64; MAX_LANES],
    pub width: [f64; MAX_LANES],
    pub guess: [f64; MAX_LANES],
    pub sign: [f64; MAX_LANES],
    pub instances: [u32; MAX_LANES],
}

impl Lanes {
    #[inline(always)]
    pub(crate) fn of(chunk: &[Interval], count: usize) -> Self {
        let zeros = [0.0; MAX_LANES];
        let mut lanes =
            Self { low: zeros, width: zeros, guess: zeros, sign: zeros, instances: [0; MAX_LANES] };
        for lane in 0..count {
            let Interval { low, width, guess, sign, instance } = chunk[lane.min(chunk.len() - 1)];
            (lanes.low[lane], lanes.width[lane], lanes.guess[lane]) = (low, width, guess);
            (lanes.sign[lane], lanes.instances[lane]) = (sign.into(), instance);
        }
        lanes
    }
}
