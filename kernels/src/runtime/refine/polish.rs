//! From eigenvalues to checked solutions: back-substitution, then Newton's method on the problem's equations.

use super::found::{self, Found, Layout};
use super::linalg::lu;
use super::linalg::overdetermined::{self, sensitivity};
use super::model::{Model, Plan, Symmetry, split, total};
use super::scalar::{Bits, LaneLayout, MAX_LANES, Number, Real, Spread, ValueSource, first_lanes, stage};
use super::tolerances::{Precision, newton};

#[inline(always)]
fn lengths(plan: &Plan) -> [usize; 7] {
    let (blocks, root, unknowns) = (plan.blocks.len(), plan.readout.outputs.len(), plan.unknowns());
    let matrix = (blocks * blocks).max(2 * plan.equations.outputs.len()).max(plan.results.outputs.len());
    [blocks + 1, root, root, unknowns, unknowns, unknowns, matrix]
}

/// The vectors of scratch memory that [`polish`] needs.
pub(crate) fn scratch(plan: &Plan, compiled: bool) -> usize {
    let programs = [&plan.polynomial_matrix, &plan.readout, &plan.recover, &plan.equations, &plan.results];
    total(lengths(plan)) + programs.map(|program| program.scratch(compiled)).into_iter().max().unwrap_or(0)
}

/// Works on one root in each lane.
struct Polisher<'a, M, V> {
    model: &'a M,
    /// Holds, in turn, the polynomial matrix, the equations and the results.
    matrix: &'a mut [V],
    eigenvector: &'a mut [V],
    root: &'a mut [V],
    branch: &'a mut [V],
    point: &'a mut [V],
    /// What an error in each unknown is relative to.
    scales: &'a mut [V],
    step: &'a mut [V],
    registers: &'a mut [V],
    /// A longer first step shows that the route lost its accuracy.
    longest_step: f64,
    distances: V,
}

/// What [`polish`] learnt.
pub(crate) struct Polished<V> {
    /// A bit for each instance with an eigenvalue that gave neither a solution nor a clearly spurious root.
    pub doubts: u32,
    /// For each eigenvalue, how far its point was from a solution, or -1 if it gave none.
    pub distances: V,
}

/// What one Newton step showed.
struct Step<V: Real> {
    /// Its largest relative entry.
    size: V,
    /// The largest relative residual that it would leave.
    residual: V,
    /// The least relative distance to a zero of a guard.
    clearance: V,
    /// How much cancelled in the pivots of the Jacobian.
    cancellation: V,
    /// The relative change of the guards along it.
    drift: V,
}

impl<V: Real> Step<V> {
    /// Whether it ends the iteration. Near a pole, a short step alone proves nothing.
    #[inline(always)]
    fn is_last(&self, longest: V) -> V::Mask {
        self.size.less(longest)
            & self.residual.less(V::splat(newton::RESIDUAL))
            & self.drift.less(V::splat(newton::GUARD_DRIFT))
    }
}

impl<'a, M: Model, V: Real> Polisher<'a, M, V> {
    #[inline(always)]
    fn new(model: &'a M, scratch: &'a mut [V], longest_step: f64) -> Self {
        let ([eigenvector, root, branch, point, scales, step, matrix], registers) =
            split(scratch, lengths(model.plan()));
        let distances = V::splat(-1.0);
        Self {
            model,
            matrix,
            eigenvector,
            root,
            branch,
            point,
            scales,
            step,
            registers,
            longest_step,
            distances,
        }
    }

    /// Sets the point to one of those that the root stands for, or to the origin for the branch after the
    /// last. Returns where it is real.
    #[inline(always)]
    fn start(&mut self, known: impl ValueSource<V>, mut branch: usize) -> V::Mask {
        let (plan, zero) = (self.model.plan(), V::splat(0.0));
        let mut real = zero.less(V::splat(1.0));
        if branch == plan.branches() {
            self.branch.fill(zero);
        } else {
            self.branch.copy_from_slice(self.root);
            for symmetry in plan.symmetries {
                let power = self.branch[symmetry.pivot];
                let mut root = odd_root(power, symmetry.order);
                if symmetry.order == 2 {
                    root = power.abs().sqrt().signed([1.0, -1.0][branch % 2]);
                    branch /= 2;
                }
                undo(symmetry, root, self.branch);
                if symmetry.order == 2 {
                    real = real & (!power.less(zero) | is_near_mirror(symmetry, self.branch));
                }
            }
        }
        self.model.recover(known, self.branch, self.point, self.registers);
        real
    }

    /// Evaluates the equations and guards at the point.
    #[inline(always)]
    fn evaluate(&mut self, known: impl ValueSource<V>) {
        let rows = &mut self.matrix[..self.model.plan().equations.outputs.len()];
        self.model.equations(known, self.point, rows, self.registers);
        take_scales(self.point, self.scales);
    }

    /// Finds the Newton step from the evaluated rows: on the equations that pivoting picks, or on all of them.
    #[inline(always)]
    fn solve_step(&mut self, least_squares: bool) -> Step<V> {
        let (plan, unknowns, zero) = (self.model.plan(), self.point.len(), V::splat(0.0));
        let width = unknowns + 1;
        let (rows, spare) = self.matrix.split_at_mut(plan.equations.outputs.len());
        let (equations, guards) = rows.split_at_mut(plan.equation_count() * width);
        let (residual, cancellation) = match least_squares {
            true => overdetermined::least_squares(equations, self.scales, spare, self.step),
            false => overdetermined::pivoted(equations, self.step),
        };
        // Sums, unlike maxima, keep a NaN.
        let mut step = Step { size: zero, residual, clearance: V::splat(1.0), cancellation, drift: zero };
        for (change, &scale) in self.step.iter().zip(&*self.scales) {
            step.size = step.size + change.abs() / scale;
        }
        for row in guards.chunks_exact(width) {
            let mut change = zero;
            for (&slope, &entry) in row.iter().zip(&*self.step) {
                change = slope.mul_add(entry, change);
            }
            step.drift = step.drift + (change / row[unknowns]).abs();
            step.clearance = step.clearance.min(row[unknowns].abs() / sensitivity(row, self.scales));
        }
        step
    }

    /// Where the point is finite and clear of the zeros of the guards.
    #[inline(always)]
    fn is_allowed(&mut self, known: impl ValueSource<V>) -> V::Mask {
        self.evaluate(known);
        let [_, size] = found::key(self.point.iter().copied());
        size.less(V::splat(f64::INFINITY))
            & V::splat(newton::CLEARANCE).less(self.solve_step(false).clearance)
    }

    /// Iterates the lanes in `active`. Returns those that reached a solution, those that may be spurious roots, and
    /// those that started too far away to be sure that no other true root was taken for a spurious one.
    #[inline(always)]
    fn converge(&mut self, known: impl ValueSource<V>, mut active: V::Mask) -> [V::Mask; 3] {
        let plan = self.model.plan();
        let [mut solved, mut refuted, mut far] = [active & !active; 3];
        let mut longest =
            V::splat(if plan.has_spurious_roots { newton::LONGEST_STEP } else { self.longest_step });
        let (mut first, mut last) = (longest, V::splat(newton::LAST_STEP));
        for iteration in 0..newton::MOST_STEPS {
            self.evaluate(known);
            let step = self.solve_step(plan.equation_count() > plan.unknowns());
            let distance = step.size + step.residual;
            first = if iteration == 0 { distance } else { first };
            let astray = longest.less(distance);
            let excluded = step.clearance.less(V::splat(if plan.has_spurious_roots {
                newton::SPURIOUS_CLEARANCE
            } else {
                newton::CLEARANCE
            })) | V::splat(Precision::of(V::EPSILON).singular_cancellation)
                .less(step.cancellation);
            if plan.has_spurious_roots {
                far = far | V::splat(self.longest_step.min(newton::OWN_ROOT_DISTANCE)).less(step.size);
                refuted = refuted
                    | (active
                        & if iteration == 0 {
                            excluded | V::splat(newton::SPURIOUS_DISTANCE).less(distance + step.drift)
                        } else {
                            excluded
                        });
            }
            active = active & !(astray | excluded);
            for (value, &change) in self.point.iter_mut().zip(&*self.step) {
                *value = V::select(active, *value + change, *value);
            }
            let done = step.is_last(last);
            solved = solved | (active & done);
            active = active & !done;
            if V::bits(active) == 0 {
                break;
            }
            longest = distance.mul_add(V::splat(newton::CONTRACTION), V::splat(newton::LAST_STEP));
            last = V::splat(newton::LAST_STEP).min(distance * V::splat(newton::LAST_CONTRACTION));
        }
        self.distances = V::select(solved, first, self.distances);
        [solved, refuted, far]
    }

    /// Adds the point's results to `found` in the `lanes` where they are finite. Returns a bit for each
    /// instance that had no room.
    #[inline(always)]
    fn record(
        &mut self,
        known: impl ValueSource<V>,
        lanes: V::Mask,
        far: V::Mask,
        instances: &[u32; MAX_LANES],
        found: &mut Found,
    ) -> u32 {
        let results = &mut self.matrix[..self.model.plan().results.outputs.len()];
        self.model.results(known, self.point, results, self.registers);
        let mut size = V::splat(0.0);
        for value in &*results {
            size = size + value.abs();
        }
        let (key, mut full): ([V; 2], u32) = (found::key(self.point.iter().copied()), 0);
        let finite = size.less(V::splat(f64::INFINITY));
        for lane in Bits(V::bits(lanes & !finite)) {
            found.leave_out(instances[lane] as usize);
        }
        for lane in Bits(V::bits(lanes & finite)) {
            full |= u32::from(!found.add(
                Layout::of(self.model.plan()),
                instances[lane] as usize,
                [key[0].lane(lane), key[1].lane(lane)],
                results.iter().map(|value| value.lane(lane)),
                V::bits(far) >> lane & 1 == 1,
            )) << instances[lane];
        }
        full
    }
}

/// Adds the solutions at the first `count` eigenvalues, or at the origin, to `found`.
#[inline(never)]
pub(crate) fn polish<V: Real, T: LaneLayout<V>>(
    model: &impl Model,
    known: Spread<T>,
    (eigenvalues, count): (Option<V>, usize),
    longest_step: f64,
    scratch: &mut [V],
    found: &mut Found,
) -> Polished<V> {
    stage!(V, {
        let (plan, mut polisher) = (model.plan(), Polisher::new(model, scratch, longest_step));
        let (known, last) = (known.up_to(plan.values()), plan.branches());
        let mut branches = last..last + 1;
        if let Some(eigenvalues) = eigenvalues {
            let Polisher { matrix, eigenvector, root, registers, .. } = &mut polisher;
            substitute(model, known, eigenvalues, [matrix, eigenvector, root, registers]);
            branches = 0..last;
        }
        let mut doubts: u32 = 0;
        for branch in branches {
            let active = polisher.start(known, branch) & first_lanes::<V>(count);
            let [solved, refuted, far] = match branch == last && plan.origin_is_multiple {
                true => [active & polisher.is_allowed(known), active & !active, active & !active],
                false => polisher.converge(known, active),
            };
            for lane in Bits(V::bits(active & !(solved | refuted))) {
                doubts |= 1 << known.instances[lane];
            }
            if plan.has_spurious_roots {
                Bits(V::bits(active)).for_each(|lane| found.count_start(known.instances[lane] as usize));
            }
            doubts |= polisher.record(known, solved, far, known.instances, found);
        }
        Polished { doubts, distances: polisher.distances }
    })
}

/// Finds the template's unknowns at an eigenvalue, and writes them to `root`.
#[inline(always)]
pub(super) fn substitute<V: Number>(
    model: &impl Model,
    known: impl ValueSource<V>,
    eigenvalue: V,
    [matrix, eigenvector, root, registers]: [&mut [V]; 4],
) {
    let blocks = model.plan().blocks.len();
    let polynomial_matrix = &mut matrix[..blocks * blocks];
    model.polynomial_matrix(known, &[eigenvalue], polynomial_matrix, registers);
    lu::lu_in_place(polynomial_matrix, blocks, blocks - 1);
    lu::null_vector(polynomial_matrix, &mut eigenvector[..blocks - 1]);
    (eigenvector[blocks - 1], eigenvector[blocks]) = (V::splat(1.0), eigenvalue);
    model.readout(known, eigenvector, root, registers);
}

/// What an error in each unknown of the `point` is relative to.
#[inline(always)]
pub(super) fn take_scales<V: Number>(point: &[V], scales: &mut [V]) {
    let mut largest = V::Real::splat(newton::SMALLEST_SCALE);
    for value in point {
        largest = largest.max(value.abs());
    }
    for (scale, value) in scales.iter_mut().zip(point) {
        *scale = V::from_real(largest.mul_add(V::Real::splat(newton::SCALE_SHARE), value.abs()));
    }
}

/// Whether a change of sign hardly moves the `point`.
#[inline(always)]
fn is_near_mirror<V: Real>(symmetry: &Symmetry, point: &[V]) -> V::Mask {
    let mut sizes = [V::splat(0.0); 2];
    for (value, &power) in point.iter().zip(symmetry.powers) {
        sizes[usize::from(power % 2)] = sizes[usize::from(power % 2)] + value.abs();
    }
    sizes[1].less(sizes[0] * V::splat(newton::MIRROR_DISTANCE))
}

/// The real root of an odd order, to the precision that Newton's method needs of a start.
#[inline(always)]
fn odd_root<V: Real>(power: V, order: u8) -> V {
    match order {
        2 => power,
        _ => power.map(power, |value, _| libm::pow(value.abs(), 1.0 / f64::from(order)).copysign(value)),
    }
}

#[inline(always)]
pub(super) fn undo<V: Number>(symmetry: &Symmetry, root: V, unknowns: &mut [V]) {
    unknowns[symmetry.pivot] = V::splat(1.0);
    for (value, &power) in unknowns.iter_mut().zip(symmetry.powers) {
        for _ in 0..power {
            *value = *value * root;
        }
    }
}
