//! From eigenvalues to checked solutions: back-substitution, then Newton's method on the problem's equations.

use super::found::{self, Found};
use super::model::Model;
use super::newton::{self, reach};
use super::plan::{Plan, Symmetry};
use super::real::{Bits, Instances, Known, MAX_LANES, Real, Spread, first_lanes, stage};
use super::small;

const NEWTON_STEPS: usize = 9;
/// A relative step below this ends the iteration, since the error after it is about its square.
const CONVERGED: f64 = 8e-7;
/// The relative residual that equations beyond the number of unknowns may keep.
const RESIDUAL: f64 = 1e-9;
/// The longest first step that is followed. Each later one must be shorter than the one before.
const LONGEST_STEP: f64 = 0.5;
/// A start that is further than this from a solution may be a false root.
const NEAR: f64 = 1e-3;

/// Past this cancellation a short step is noise. That is how a root at infinity passes for a solution.
const SINGULAR: f64 = 1e12;

/// The vectors of scratch memory that a [`Polisher`] needs, beside registers.
#[inline(always)]
pub(super) fn scratch(plan: &Plan) -> usize {
    let chains = plan.chains.len();
    (plan.degree() + 1)
        .max(chains * chains)
        .max(2 * plan.equations.outputs.len())
        .max(plan.results.outputs.len())
        + (chains + 1)
        + 2 * plan.readout.outputs.len()
        + 3 * plan.unknowns()
}

/// Works on one root in each lane.
pub(super) struct Polisher<'a, M, V> {
    pub model: &'a M,
    /// Holds, in turn, a polynomial, the pencil, the equations and the results.
    pub matrix: &'a mut [V],
    eigenvector: &'a mut [V],
    root: &'a mut [V],
    branch: &'a mut [V],
    pub point: &'a mut [V],
    /// What an error in each unknown is relative to.
    pub scales: &'a mut [V],
    pub step: &'a mut [V],
    pub registers: &'a mut [V],
    /// A longer first step shows that the route lost its accuracy.
    pub longest_step: f64,
}

/// What one Newton step showed.
pub(super) struct Step<V: Real> {
    /// Its largest relative entry.
    pub size: V,
    /// The largest relative residual that it would leave.
    pub residual: V,
    /// The least relative distance to a zero of a guard.
    pub clearance: V,
    /// How much cancelled in the pivots of the Jacobian.
    pub cancellation: V,
    /// The relative change of the guards along it.
    pub drift: V,
}

impl<V: Real> Step<V> {
    /// Whether it ends the iteration, at a size below `converged`. Near a pole, a short step alone proves nothing.
    #[inline(always)]
    pub(super) fn is_last(&self, converged: f64) -> V::Mask {
        self.size.less(V::splat(converged))
            & self.residual.less(V::splat(RESIDUAL))
            & self.drift.less(V::splat(1e-6))
    }
}

impl<'a, M: Model, V: Real> Polisher<'a, M, V> {
    #[inline(always)]
    pub(super) fn new(model: &'a M, scratch: &'a mut [V]) -> Self {
        let plan = model.plan();
        let (own, registers) = scratch.split_at_mut(self::scratch(plan));
        let (eigenvector, own) = own.split_at_mut(plan.chains.len() + 1);
        let (root, own) = own.split_at_mut(plan.readout.outputs.len());
        let (branch, own) = own.split_at_mut(root.len());
        let (point, own) = own.split_at_mut(plan.unknowns());
        let (scales, own) = own.split_at_mut(plan.unknowns());
        let (step, matrix) = own.split_at_mut(plan.unknowns());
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
            longest_step: LONGEST_STEP,
        }
    }

    /// Finds the template's unknowns at an eigenvalue.
    #[inline(always)]
    pub(super) fn substitute(&mut self, known: impl Known<V>, eigenvalue: V) {
        let chains = self.model.plan().chains.len();
        let pencil = &mut self.matrix[..chains * chains];
        self.model.pencil(known, &[eigenvalue], pencil, self.registers);
        small::triangulate(pencil, chains, chains - 1);
        small::kernel(pencil, &mut self.eigenvector[..chains - 1]);
        (self.eigenvector[chains - 1], self.eigenvector[chains]) = (V::splat(1.0), eigenvalue);
        self.model.readout(known, self.eigenvector, self.root, self.registers);
    }

    /// Sets the point to one of those that the root stands for, or to the origin for the branch after the
    /// last. Returns where it is real.
    #[inline(always)]
    pub(super) fn start(&mut self, known: impl Known<V>, mut branch: usize) -> V::Mask {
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
                    real = real & !power.less(zero);
                    root = power.sqrt().signed([1.0, -1.0][branch % 2]);
                    branch /= 2;
                }
                undo(symmetry, root, self.branch);
            }
        }
        self.model.recover(known, self.branch, self.point, self.registers);
        real
    }

    /// Evaluates the equations and guards at the point.
    #[inline(always)]
    pub(super) fn evaluate(&mut self, known: impl Known<V>) {
        let rows = &mut self.matrix[..self.model.plan().equations.outputs.len()];
        self.model.equations(known, self.point, rows, self.registers);
        let mut largest = V::splat(1e-9);
        for value in &*self.point {
            largest = largest.max(value.abs());
        }
        for (scale, value) in self.scales.iter_mut().zip(&*self.point) {
            *scale = largest.mul_add(V::splat(1e-3), value.abs());
        }
    }

    /// Finds the Newton step from the evaluated rows: on the equations that pivoting picks, or on all of them.
    #[inline(always)]
    pub(super) fn solve_step(&mut self, least_squares: bool) -> Step<V> {
        let (plan, unknowns, zero) = (self.model.plan(), self.point.len(), V::splat(0.0));
        let width = unknowns + 1;
        let (rows, spare) = self.matrix.split_at_mut(plan.equations.outputs.len());
        let (equations, guards) = rows.split_at_mut(plan.equation_count() * width);
        let (residual, cancellation) = match least_squares {
            true => newton::least_squares(equations, self.scales, spare, self.step),
            false => newton::pivoted(equations, self.step),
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
            step.clearance = step.clearance.min(row[unknowns].abs() / reach(row, self.scales));
        }
        step
    }

    #[inline(always)]
    pub(super) fn advance(&mut self) {
        self.point.iter_mut().zip(&*self.step).for_each(|(value, &change)| *value = *value + change);
    }

    /// Where the point is finite and clear of the zeros of the guards.
    #[inline(always)]
    pub(super) fn is_allowed(&mut self, known: impl Known<V>) -> V::Mask {
        self.evaluate(known);
        let [_, size] = found::key(self.point);
        size.less(V::splat(f64::INFINITY)) & V::splat(1e-13).less(self.solve_step(false).clearance)
    }

    /// Iterates the lanes in `active`. Returns those that reached a solution, those that may be false roots, and
    /// those that started too far away to be sure that no other true root was taken for a false one.
    #[inline(always)]
    fn converge(&mut self, known: impl Known<V>, mut active: V::Mask) -> [V::Mask; 3] {
        let plan = self.model.plan();
        let [mut solved, mut refuted, mut far] = [active & !active; 3];
        let mut longest = V::splat(if plan.has_false_roots { LONGEST_STEP } else { self.longest_step });
        for iteration in 0..NEWTON_STEPS {
            self.evaluate(known);
            let step = self.solve_step(plan.equation_count() > plan.unknowns());
            let distance = step.size + step.residual;
            let astray = longest.less(distance);
            let excluded = step.clearance.less(V::splat(if plan.has_false_roots { 1e-10 } else { 1e-13 }))
                | V::splat(SINGULAR).less(step.cancellation);
            if plan.has_false_roots {
                far = far | V::splat(self.longest_step.min(0.1 * NEAR)).less(step.size);
                refuted = refuted
                    | (active
                        & if iteration == 0 {
                            excluded | V::splat(NEAR).less(distance + step.drift)
                        } else {
                            excluded
                        });
            }
            active = active & !(astray | excluded);
            for (value, &change) in self.point.iter_mut().zip(&*self.step) {
                *value = V::select(active, *value + change, *value);
            }
            let done = step.is_last(CONVERGED);
            solved = solved | (active & done);
            active = active & !done;
            if V::bits(active) == 0 {
                break;
            }
            longest = distance.mul_add(V::splat(0.7), V::splat(CONVERGED));
        }
        [solved, refuted, far]
    }

    /// Adds the point's results to `found` in the `lanes` where they are finite. Returns a bit for each
    /// instance that had no room.
    #[inline(always)]
    pub(super) fn record(
        &mut self,
        known: impl Known<V>,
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
        let (key, mut full): ([V; 2], u32) = (found::key(self.point), 0);
        let finite = size.less(V::splat(f64::INFINITY));
        for lane in Bits(V::bits(lanes & !finite)) {
            found.leave_out(instances[lane] as usize);
        }
        for lane in Bits(V::bits(lanes & finite)) {
            full |= u32::from(!found.add(
                instances[lane] as usize,
                &key,
                results,
                lane,
                V::bits(far) >> lane & 1 == 1,
            )) << instances[lane];
        }
        full
    }

    /// Adds the solutions at the first `count` eigenvalues, or at the origin, to `found`. Returns a bit for
    /// each instance with an eigenvalue that gave neither a solution nor a clearly false root.
    #[inline(never)]
    pub(super) fn solve<T: Instances<V>>(
        &mut self,
        known: Spread<T>,
        eigenvalues: Option<V>,
        count: usize,
        found: &mut Found,
    ) -> u32 {
        stage!(V, {
            let last = self.model.plan().branches();
            let mut branches = last..last + 1;
            if let Some(eigenvalues) = eigenvalues {
                self.substitute(known, eigenvalues);
                branches = 0..last;
            }
            let mut doubts: u32 = 0;
            for branch in branches {
                let active = self.start(known, branch) & first_lanes::<V>(count);
                let [solved, refuted, far] = match branch == last && self.model.plan().origin_is_multiple {
                    true => [active & self.is_allowed(known), active & !active, active & !active],
                    false => self.converge(known, active),
                };
                for lane in Bits(V::bits(active & !(solved | refuted))) {
                    doubts |= 1 << known.instances[lane];
                }
                if self.model.plan().has_false_roots {
                    Bits(V::bits(active)).for_each(|lane| found.count_start(known.instances[lane] as usize));
                }
                doubts |= self.record(known, solved, far, known.instances, found);
            }
            doubts
        })
    }
}

/// The real root of an odd order, to the precision that Newton's method needs of a start.
#[inline(always)]
fn odd_root<V: Real>(power: V, order: u8) -> V {
    let mut roots = [0.0; MAX_LANES];
    if order != 2 {
        for (lane, root) in roots[..V::LANES].iter_mut().enumerate() {
            *root = libm::pow(power.lane(lane).abs(), 1.0 / f64::from(order)).copysign(power.lane(lane));
        }
    }
    V::from_lanes(&roots)
}

#[inline(always)]
fn undo<V: Real>(symmetry: &Symmetry, root: V, unknowns: &mut [V]) {
    unknowns[symmetry.pivot] = V::splat(1.0);
    for (value, &power) in unknowns.iter_mut().zip(symmetry.powers) {
        for _ in 0..power {
            *value = *value * root;
        }
    }
}
