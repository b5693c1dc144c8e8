//! The real eigenvalues in extended precision, where they cluster too tightly for an expansion around zero.
//!
//! Each half line is swept outwards. An expansion of the characteristic polynomial gives the roots up to where its
//! signs turn to noise, and the next one is taken around that point. The nearer a cluster, the further it sees into it.

use super::super::linalg::hessenberg;
use super::super::model::Plan;
use super::super::roots::characteristic;
use super::super::roots::halley::refine;
use super::super::roots::isolate::{Interval, Lanes, Polynomials, Region, isolate};
use super::super::roots::scaling::{is_clear_of_zero, rescale, typical_root};
use super::super::scalar::{Number, Real};
use super::super::template::instance::Instance;
use super::{EXTENDED_RESOLUTION, Extended};

pub(crate) const BALANCING_SWEEPS: usize = 6;
/// For each half line.
const MOST_EXPANSIONS: usize = 16;
/// An expansion is cut back this many times at most, each time to this share of the way to its nearest doubt.
const MOST_CUTS: usize = 6;
const CUT: f64 = 0.85;
const LARGEST_ERROR: f64 = 1e-6;

/// No expansion parts a multiple root.
pub(crate) fn applies(plan: &Plan) -> bool {
    !plan.has_multiple_roots
}

/// Leaves them in `roots`, but for those that are always zero. Returns their number, and whether they are all.
#[inline(never)]
pub(crate) fn real_eigenvalues(
    plan: &Plan,
    instance: &mut Instance<Extended>,
    pivot_ratio: Extended,
    (vectors, intervals): (&mut [Extended], &mut [Interval]),
    roots: &mut [Extended],
) -> (usize, bool) {
    let length = hessenberg::reduce(
        plan.blocks,
        plan.basis(),
        &instance.values[plan.reduced()..plan.values()],
        vectors,
        BALANCING_SWEEPS,
    );
    let (matrix, vectors) = vectors.split_at_mut(length);
    let mut sweep = Sweep { plan, instance, pivot_ratio, matrix, vectors, intervals, roots, count: 0 };
    let halves = [1.0, -1.0].map(|direction| sweep.half_line(direction));
    (sweep.count, halves.iter().all(Option::is_some))
}

struct Sweep<'a, 'm> {
    plan: &'a Plan<'a>,
    instance: &'a mut Instance<'m, Extended>,
    pivot_ratio: Extended,
    matrix: &'a [Extended],
    vectors: &'a mut [Extended],
    intervals: &'a mut [Interval],
    roots: &'a mut [Extended],
    count: usize,
}

/// The instance's polynomial is in `(x - centre) / unit`, with this relative `error`.
struct Expansion {
    centre: Extended,
    unit: Extended,
    error: Extended,
}

impl Sweep<'_, '_> {
    fn half_line(&mut self, direction: f64) -> Option<()> {
        let mut centre = Extended::splat(0.0);
        for _ in 0..MOST_EXPANSIONS {
            let mut expansion = self.expand(centre, direction)?;
            if self.gather(&mut expansion)? == Region::Positive {
                return Some(());
            }
            centre = centre + expansion.unit;
        }
        None
    }

    fn expand(&mut self, centre: Extended, direction: f64) -> Option<Expansion> {
        let (plan, is_first) = (self.plan, centre.lane(0) == 0.0);
        characteristic::coefficients(
            plan.basis(),
            self.matrix,
            centre,
            self.vectors,
            self.instance.polynomial,
        );
        for lowest in (0..plan.zero_eigenvalues).filter(|_| !is_first) {
            deflate(&mut self.instance.polynomial[lowest..], -centre);
        }
        let polynomial = &mut self.instance.polynomial[plan.zero_eigenvalues..];
        if is_first && !is_clear_of_zero(polynomial) {
            return None;
        }
        let unit = typical_root(polynomial[0], plan.degree()) * Extended::splat(direction);
        let factor =
            (0..plan.zero_eigenvalues).fold(rescale(polynomial, unit), |factor, _| factor / (centre + unit));
        let (_, error) = self.instance.probe(plan, centre + unit, factor, self.pivot_ratio);
        (error.lane(0) < LARGEST_ERROR).then_some(Expansion { centre, unit, error })
    }

    /// Adds the roots of the widest region that is free of doubt, and returns it. It may shorten the unit.
    fn gather(&mut self, Expansion { centre, unit, error }: &mut Expansion) -> Option<Region> {
        let coefficients = &mut self.instance.polynomial[self.plan.zero_eigenvalues..];
        let mut region = Region::Positive;
        for _ in 0..=MOST_CUTS {
            let polynomials = Polynomials {
                coefficients,
                tolerance: *error,
                resolution: Extended::splat(EXTENDED_RESOLUTION).max(error.sqrt()),
                // Closeness counts relative to the eigenvalues, not to their distance from the centre.
                floor: (*centre / *unit).lane(0),
                instances: 1,
                region,
            };
            let isolated = isolate(&polynomials, self.vectors, self.intervals);
            let intervals = &self.intervals[..isolated.count];
            if isolated.doubts == 0 {
                for interval in intervals.chunks(1) {
                    let root = refine(coefficients, &Lanes::of(interval, 1), self.vectors);
                    *self.roots.get_mut(self.count)? = root.mul_add(*unit, *centre);
                    self.count += 1;
                }
                return Some(region);
            }
            let clusters = intervals.iter().filter(|interval| interval.width == 0.0);
            let nearest = clusters.map(|cluster| cluster.low / (1.0 - cluster.low)).reduce(f64::min)?;
            let cut = Extended::splat(CUT * nearest);
            rescale(coefficients, cut);
            (*unit, region) = (*unit * cut, Region::ZeroToOne);
        }
        None
    }
}

/// Divides a monic polynomial by `x - root`, and leaves the quotient from the second coefficient on. It works from both
/// ends towards the largest term at the root, so that errors shrink on the way.
fn deflate(polynomial: &mut [Extended], root: Extended) {
    let (degree, step) = (polynomial.len() - 1, libm::log(root.lane(0).abs()));
    let size = |power: usize| libm::log(polynomial[power].lane(0).abs()) + power as f64 * step;
    let largest = (0..degree).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
    for power in (largest + 1..degree).rev() {
        polynomial[power] = polynomial[power + 1].mul_add(root, polynomial[power]);
    }
    let (mut quotient, mut own) = (Extended::splat(0.0), polynomial[0]);
    for next in &mut polynomial[1..=largest] {
        quotient = (quotient - own) / root;
        own = core::mem::replace(next, quotient);
    }
}
