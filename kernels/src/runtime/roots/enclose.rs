//! The real eigenvalues of a Hessenberg matrix, from expansions of its characteristic polynomial around several points.
//!
//! An expansion and its error give an upper and a lower bound on the polynomial, and every real root lies in a *gap*
//! where those differ in sign. A gap that the polynomial crosses in a straight line holds one root. Any other may hold
//! a cluster that this expansion cannot see into, and becomes a *cell* with an expansion of its own. Where the
//! error that is assumed for the matrix fills a whole cell, the true one is measured on an eigenvalue there.

use core::ops::Range;

use super::halley::refine;
use super::isolate::{Interval, Lanes, Polynomials, Region, isolate};
use super::scalar::{LaneLayout, Real, stage};
use super::scaling::{is_clear_of_zero, rescale, typical_root};
use super::tolerances::{COEFFICIENT_ROUNDINGS, PROBE_MARGIN, Precision, enclosure};

const MOST_EXPANSIONS: usize = 16;
/// Where an expansion is held against the determinant, in its own unit: around zero, and in a cell.
const PROBES: [[f64; 4]; 2] = [[1.0, -0.37, 0.03, -2.3], [1.0, -0.59, 0.31, 0.0]];
/// Where to look for an eigenvalue in a cell. A complex one near the line is the one in doubt.
const BESIDE_CENTRE: [f64; 2] = [0.05, 0.3];
/// The mark of an edge where a gap runs out of its cell. The two bounds are 0 and 1.
const BORDER: f64 = 2.0;

/// The numbers of scratch memory for each eigenvalue: its gap, and two edges.
pub(crate) const NUMBERS: usize = 7;

/// A matrix, by the ways to evaluate its characteristic polynomial.
pub(crate) trait Eigenproblem<T, V> {
    /// Its order, and how many of its eigenvalues are known to be zero.
    fn size(&self) -> (usize, usize);
    /// The coefficients in powers of `x - centre`.
    fn expand(&self, centre: T, scratch: &mut [V], out: &mut [T]);
    /// The value at each lane, by a method that does not share the errors of `expand`.
    fn determinant(&self, at: V, scratch: &mut [V]) -> V;
    /// Newton's step from each lane.
    fn newton_step(&self, at: V, scratch: &mut [V]) -> V;
}

/// A root of an expansion, taken through the problem's equations.
pub(crate) struct Witness {
    /// The relative length of Newton's step on them.
    pub distance: f64,
    /// The relative size of the imaginary part of its point.
    pub imaginary: f64,
    /// The modulus of the root.
    pub modulus: f64,
    /// The modulus of the expansion's derivative there, and the sum of those of its terms.
    pub slope: f64,
    pub size: f64,
}

impl Witness {
    /// The relative error of the coefficients that would move the root so far.
    pub(crate) fn relative_error(&self) -> f64 {
        self.distance * self.modulus * self.slope / self.size
    }
}

/// Finds one from an expansion with its centre and unit, near one of some complex numbers.
pub(crate) type Measure<'a, T> = dyn Fn((&[T], [f64; 2]), &[[f64; 2]]) -> Option<Witness> + 'a;

/// Where to look for any root that is not spurious. The roots of an expansion lie around magnitude 1.
pub(crate) const ANYWHERE: [[f64; 2]; 6] =
    [[0.3, 0.7], [-0.9, 0.4], [1.7, 0.9], [-0.1, 0.2], [-2.3, 2.9], [0.7, 0.1]];

/// An interval of the real line that gets an expansion of its own.
#[derive(Clone, Copy)]
struct Cell {
    low: f64,
    high: f64,
    is_measured: bool,
}

/// A matrix, and the memory to search its spectrum in.
pub(crate) struct Search<'a, M, T, V> {
    pub matrix: M,
    /// The relative error of its entries.
    pub error: f64,
    pub measure: &'a Measure<'a, T>,
    /// The size of a typical eigenvalue, which the first expansion finds.
    pub typical: f64,
    pub polynomial: &'a mut [T],
    pub vectors: &'a mut [V],
    pub intervals: &'a mut [Interval],
}

/// The polynomial in `(x - centre) / unit`.
struct Expansion {
    centre: f64,
    unit: f64,
    /// Those that it keeps. Around zero, it leaves out the eigenvalues that are always there.
    powers: Range<usize>,
}

impl<M: Eigenproblem<T, V>, V: LaneLayout<V>, T: LaneLayout<V>> Search<'_, M, T, V> {
    /// The real eigenvalues but those that are always zero, unless one is too close to call.
    #[inline(always)]
    pub(crate) fn real_eigenvalues<'n>(&mut self, numbers: &'n mut [f64]) -> Option<&'n [f64]> {
        let (roots, rest) = numbers.split_at_mut(self.matrix.size().0);
        let (gaps, edges) = rest.as_chunks_mut().0.split_at_mut(roots.len());
        let mut cells: [Option<Cell>; MOST_EXPANSIONS] = [None; MOST_EXPANSIONS];
        let (mut done, mut cell_count, mut root_count): (usize, usize, usize) = (0, 1, 0);
        while let Some(&cell) = cells[..cell_count].get(done) {
            done += 1;
            let expansion = self.expand(cell)?;
            let (bounds, scratch) = self.vectors.split_at_mut(expansion.powers.len());
            let count = find_edges(bounds, cell.is_some(), scratch, self.intervals, edges)?;
            for &[left, right] in edges[..count].as_chunks().0 {
                let [low, high] = [left, right].map(|edge| expansion.centre + expansion.unit * edge[0]);
                if left[1] + right[1] == 1.0 && is_straight(bounds, left[0], right[0]) {
                    *gaps.get_mut(root_count)? = [low, high];
                    root_count += 1;
                    continue;
                }
                let has_shrunk =
                    cell.is_none_or(|cell| high - low < enclosure::LEAST_SHRINKAGE * (cell.high - cell.low));
                let was_measured = cell.is_some_and(|cell| cell.is_measured);
                (has_shrunk || !was_measured).then_some(())?;
                *cells.get_mut(cell_count)? =
                    Some(Cell { low, high, is_measured: was_measured || !has_shrunk });
                cell_count += 1;
            }
        }
        for (roots, gaps) in roots[..root_count].chunks_mut(V::LANES).zip(gaps.chunks(V::LANES)) {
            let found = self.locate(&gaps[..roots.len()]);
            roots.iter_mut().enumerate().for_each(|(lane, root)| *root = found.lane(lane));
        }
        Some(&roots[..root_count])
    }

    /// Any eigenvalue that is not spurious, taken through the equations.
    #[inline(always)]
    pub(crate) fn any_witness(&mut self) -> Option<Witness> {
        self.matrix.expand(T::splat(0.0), self.vectors, self.polynomial);
        let polynomial = &mut self.polynomial[self.matrix.size().1..];
        rescale(polynomial, T::splat(self.typical));
        (self.measure)((polynomial, [0.0, self.typical]), &ANYWHERE)
    }

    /// Expands around a cell or around zero, and leaves the coefficients of the bounds in the first vectors. Their
    /// lanes are the upper and the lower bound, for a positive and then for a negative variable.
    #[inline(always)]
    fn expand(&mut self, cell: Option<Cell>) -> Option<Expansion> {
        let centre = cell.map_or(0.0, |Cell { low, high, .. }| 0.5 * (low + high));
        let lowest = if cell.is_some() { 0 } else { self.matrix.size().1 };
        self.matrix.expand(T::splat(centre), self.vectors, self.polynomial);
        let polynomial = &mut self.polynomial[lowest..];
        let (unit, factor) = match cell {
            Some(Cell { high, .. }) => {
                // A monic polynomial would overflow in so small a unit.
                let mut power = T::splat(1.0);
                for value in polynomial {
                    (*value, power) = (*value * power, power * T::splat(high - centre));
                }
                (high - centre, T::splat(1.0))
            }
            None if T::bits(is_clear_of_zero(polynomial)) == 0 => return None,
            None => {
                let unit = typical_root(polynomial[0], polynomial.len() - 1);
                self.typical = unit.lane(0);
                (unit.lane(0), rescale(polynomial, unit))
            }
        };
        let mut powers = lowest..self.polynomial.len();
        let size = |power: usize| self.polynomial[power].abs().lane(0);
        while cell.is_some()
            && powers.end > 4
            && size(powers.end - 1) < enclosure::NEGLIGIBLE_TERM * f64::EPSILON * size(2)
        {
            powers.end -= 1;
        }
        let expansion = Expansion { centre, unit, powers };
        let error = self.probe(&expansion, PROBES[usize::from(cell.is_some())], factor);
        let tolerance = PROBE_MARGIN * error
            + COEFFICIENT_ROUNDINGS * f64::EPSILON / 2.0
            + if cell.is_some() { 0.0 } else { self.error };
        if tolerance.is_nan() || tolerance > enclosure::LARGEST_ERROR {
            return None;
        }
        // An error of the rows moves a cluster of k eigenvalues by its k-th root, small ones as far as typical ones.
        let magnitude = centre.abs().max(self.typical) / unit;
        let crowding = (enclosure::SPARSE_SPECTRUM / self.matrix.size().0 as f64).min(1.0);
        let reach = magnitude * crowding * crowding;
        let polynomial = &self.polynomial[expansion.powers.clone()];
        let shift = |power: usize| {
            let above = polynomial.iter().skip(power + 2).take(enclosure::LARGEST_CLUSTER - 1).rev();
            magnitude * magnitude * above.fold(0.0, |sum, above| sum * reach + above.lane(0).abs())
        };
        let pair = cell.and_then(|_| pair_separation(polynomial));
        let error = if pair
            .is_some_and(|separation| separation > Precision::of(T::EPSILON).least_separation * magnitude)
        {
            // Newton's method will show whether these two give two solutions.
            0.0
        } else if cell.is_some_and(|cell| cell.is_measured) {
            let witness = (self.measure)((polynomial, [centre, unit]), &[BESIDE_CENTRE])?;
            let distance = enclosure::LOCAL_MARGIN * witness.distance;
            let per_error =
                (0..polynomial.len()).rev().fold(0.0, |sum, power| sum * witness.modulus + shift(power));
            // A solution may be plainly complex where its eigenvalue is nearly real.
            let is_complex_pair = pair.is_some() && witness.imaginary > distance;
            if is_complex_pair {
                0.0
            } else {
                Some(distance * magnitude * witness.slope / per_error).filter(|error| error.is_finite())?
            }
        } else {
            self.error
        };
        for (power, (bounds, value)) in self.vectors.iter_mut().zip(polynomial).enumerate() {
            let value = value.lane(0);
            let slack = tolerance * value.abs() + error * shift(power);
            let mirrored = if power % 2 == 1 { -value } else { value };
            *bounds = lanes([value + slack, value - slack, mirrored + slack, mirrored - slack]);
        }
        Some(expansion)
    }

    /// The relative error of the expansion, by the determinant, which `factor` brings to the same scale.
    #[inline(always)]
    fn probe(&mut self, expansion: &Expansion, points: [f64; 4], factor: T) -> f64 {
        let points = lanes::<V>(points);
        let eigenvalue = points.mul_add(V::splat(expansion.unit), V::splat(expansion.centre));
        let mut determinant = self.matrix.determinant(eigenvalue, self.vectors) * factor.widen();
        for _ in 0..expansion.powers.start {
            determinant = determinant / eigenvalue;
        }
        let (mut sum, mut size) = (V::splat(0.0), V::splat(0.0));
        for value in self.polynomial[expansion.powers.clone()].iter().rev() {
            (sum, size) =
                (sum.mul_add(points, value.widen()), size.mul_add(points.abs(), value.abs().widen()));
        }
        T::total((determinant - sum).abs() / size).lane(0)
    }

    /// The root in each of up to four gaps.
    #[inline(always)]
    fn locate(&mut self, gaps: &[[f64; 2]]) -> V {
        let mut ends = [[gaps[0][0]; 4], [gaps[0][1]; 4]];
        for (lane, gap) in gaps.iter().enumerate() {
            (ends[0][lane], ends[1][lane]) = (gap[0], gap[1]);
        }
        let (low, high) = (lanes::<V>(ends[0]), lanes::<V>(ends[1]));
        let (mut root, mut error) = ((low + high) * V::splat(0.5), high - low);
        for steps in 0..3 {
            if steps > 0 && V::bits((root.abs() * V::splat(enclosure::LAST_NEWTON_STEP)).less(error)) == 0 {
                break;
            }
            let step = self.matrix.newton_step(root, self.vectors);
            let inside = low.less(root + step) & (root + step).less(high);
            (root, error) =
                (V::select(inside, root + step, root), V::select(inside, step.abs(), V::splat(0.0)));
        }
        root
    }
}

#[inline(always)]
fn lanes<V: Real>([a, b, c, d]: [f64; 4]) -> V {
    V::from_lanes(&[a, b, c, d, 0.0, 0.0, 0.0, 0.0])
}

/// The roots of both bounds in order, each with the bound that it belongs to. Returns how many there are, which is
/// even. A cell runs from -1 to 1.
#[inline(never)]
fn find_edges<V: LaneLayout<V>>(
    bounds: &[V],
    is_cell: bool,
    scratch: &mut [V],
    intervals: &mut [Interval],
    edges: &mut [[f64; 2]],
) -> Option<usize> {
    stage!(V, {
        let polynomials = Polynomials {
            coefficients: bounds,
            tolerance: V::splat(V::EPSILON),
            resolution: V::splat(enclosure::RESOLUTION),
            floor: 0.0,
            instances: 0b1111,
            region: if is_cell { Region::ZeroToOne } else { Region::Positive },
        };
        let isolated = isolate(&polynomials, scratch, intervals);
        let mut count = (isolated.doubts == 0).then_some(isolated.count)?;
        for (chunk, edges) in
            intervals[..count].chunks(V::LANES).zip(edges.get_mut(..count)?.chunks_mut(V::LANES))
        {
            let [roots, _] = refine(bounds, &Lanes::of(chunk, V::LANES), scratch);
            for (lane, (edge, interval)) in edges.iter_mut().zip(chunk).enumerate() {
                let sign = if interval.instance < 2 { 1.0 } else { -1.0 };
                *edge = [sign * roots.lane(lane), f64::from(interval.instance % 2)];
            }
        }
        let mut at_one = V::splat(0.0);
        for &coefficient in bounds {
            at_one = at_one + coefficient;
        }
        for (upper, border) in [(0, 1.0), (2, -1.0)] {
            if is_cell && at_one.lane(upper) > 0.0 && at_one.lane(upper + 1) < 0.0 {
                *edges.get_mut(count)? = [border, BORDER];
                count += 1;
            }
        }
        let edges = &mut edges[..count];
        edges.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        (count.is_multiple_of(2) && edges.iter().all(|edge| edge[0].is_finite())).then_some(count)
    })
}

/// If exactly two roots lie near the unit interval, by Pellet's test: about how far apart they are if real, and else 0.
#[inline(always)]
fn pair_separation<T: Real>(polynomial: &[T]) -> Option<f64> {
    let at = |x: f64, part: fn(f64) -> f64| {
        polynomial.iter().rev().fold(0.0, |sum, value| sum * x + part(value.lane(0)))
    };
    let (slope, bend, radius) =
        (polynomial.get(1)?.lane(0), polynomial.get(2)?.lane(0), enclosure::PAIR_RADIUS);
    let depth = -at(-0.5 * slope / bend, core::convert::identity) / bend;
    (at(radius, f64::abs) < 2.0 * bend.abs() * radius * radius).then(|| 2.0 * libm::sqrt(depth.max(0.0)))
}

/// Whether the first derivative outweighs the next two between these points, so that it has no zero there.
#[inline(always)]
fn is_straight<V: Real>(bounds: &[V], left: f64, right: f64) -> bool {
    // Beyond magnitude 1, the reversed polynomial in the reciprocal does not overflow.
    let reversed = left > 1.0 || right < -1.0;
    let [left, right] = if reversed { [right.recip(), left.recip()] } else { [left, right] };
    let (middle, radius) = (0.5 * (left + right), 0.5 * (right - left));
    let mut taylor = [0.0; 4];
    for index in 0..bounds.len() {
        let bound = &bounds[if reversed { index } else { bounds.len() - 1 - index }];
        let lower = [bound.lane(0) + bound.lane(1), taylor[0], taylor[1], taylor[2]];
        for (term, lower) in taylor.iter_mut().zip(lower) {
            *term = *term * middle + lower;
        }
    }
    (taylor[2].abs() + taylor[3].abs() * radius) * radius < enclosure::LARGEST_BEND * taylor[1].abs()
}
