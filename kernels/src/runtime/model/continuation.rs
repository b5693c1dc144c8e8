//! The tables that describe a problem's parameter homotopy.

use super::program::Program;
use super::scalar::Number;

/// Everything that the tracker needs to know of a problem.
///
/// An instance's *values* are its parameters, then the results of `constants`. The homotopy moves some of them, and
/// any variables of a [`Family`]: these are its *slots*. Its programs read the slots, then their derivatives by `t`,
/// then the results of `coefficients`.
#[derive(Clone, Copy, Debug)]
pub struct Continuation<'a> {
    /// How many scalar parameters there are.
    pub params: usize,
    /// How many unknowns there are, with any multipliers.
    pub unknowns: usize,
    /// How many of the last are Lagrange multipliers, which tell no solutions apart.
    pub multipliers: usize,
    /// From the parameters, what is no rational function of them, such as a `nullspace`; and last the rank checks.
    pub constants: Program<'a>,
    /// How many of those results are the squared sine between a `nullspace` row and the rows before it, or a sign that
    /// is negative where a parameter is not of its kind.
    pub rank_checks: usize,
    /// The position among the values of each slot that is one.
    pub moving: &'a [u32],
    /// With it, the homotopy stays among the instances that the `sample` lines give.
    pub family: Option<Family<'a>>,
    /// The slots of the generic instance.
    pub generic: &'a [[f64; 2]],
    /// Its solutions, one of each orbit.
    pub starts: &'a [[f64; 2]],
    /// The symmetries of the `system`.
    pub symmetries: &'a [Scaling<'a>],
    /// What the `system` needs that does not depend on the unknowns.
    pub coefficients: Program<'a>,
    /// From the unknowns: the gradient, value and derivative by `t` of each equation that is tracked, then the guards.
    pub system: Program<'a>,
    /// How many guards there are, which must not be zero at a solution.
    pub guards: usize,
    /// From the values and the unknowns: each of the problem's equations, then the guards.
    pub residuals: Program<'a>,
    /// Whether the equations agree only on parameters that agree, which rounded ones do not quite.
    pub has_dependent_params: bool,
    /// From the values and the unknowns, the numbers of a solution.
    pub results: Program<'a>,
    /// Whether the last of those is a cost to sort by.
    pub has_cost: bool,
    /// From the values and those numbers, the unknowns again, if they tell.
    pub inverse: Option<Program<'a>>,
    /// With it, the unknowns are not those that the problem declares.
    pub form: Option<Form<'a>>,
}

/// The way back from the unknowns that stand for angles, rotations and roots. Both programs read the values.
#[derive(Clone, Copy, Debug)]
pub struct Form<'a> {
    /// The declared unknowns, then the roots.
    pub declared: Program<'a>,
    /// How many roots there are. A solution counts where each is the principal one.
    pub roots: usize,
    /// Of all the real points that stand for one solution, the one that has results.
    pub representative: Program<'a>,
}

/// The instances that `sample` lines give, as functions of free variables, which are the last slots.
#[derive(Clone, Copy, Debug)]
pub struct Family<'a> {
    /// The slots that are such functions.
    pub sampled: &'a [u32],
    /// Their values, then their derivatives by `t`.
    pub samples: Program<'a>,
    /// For each run of variables that belong together: their number, and equations that hold where they give an
    /// instance's values. Those come in the rows of [`Continuation::system`].
    pub charts: &'a [(usize, Program<'a>)],
}

impl Family<'_> {
    /// Computes the sampled ones among the `slots` and their derivatives, which follow them in `known`.
    #[inline(always)]
    pub fn fill<T: Number>(&self, known: &mut [T], slots: usize, samples: &mut [T], registers: &mut [T]) {
        self.samples.run(&*known, &[], samples, registers);
        for (index, &slot) in self.sampled.iter().enumerate() {
            known[slot as usize] = samples[index];
            known[slots + slot as usize] = samples[self.sampled.len() + index];
        }
    }
}

/// The symmetry that multiplies each unknown by a power of a root of unity.
#[derive(Clone, Copy, Debug)]
pub struct Scaling<'a> {
    /// The powers of that root, from 1 on, as many as its order.
    pub roots: &'a [[f64; 2]],
    /// The power for each unknown.
    pub weights: &'a [u8],
}

/// The size of a homotopy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// How many unknowns it has.
    pub unknowns: usize,
    /// At least as many. More must agree along the paths.
    pub equations: usize,
    /// Functions that must not be zero at a solution, such as denominators.
    pub guards: usize,
    /// The complex numbers of memory that it needs for itself.
    pub memory: usize,
}

impl Shape {
    /// How many numbers one evaluation gives.
    #[inline(always)]
    pub fn outputs(self) -> usize {
        self.equations * (self.unknowns + 2) + self.guards
    }
}

/// How far a path has come.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    /// How it ended.
    pub status: Status,
    /// Where it did.
    pub t: f64,
    /// At a regular end, the least pivot of the scaled Jacobian: about the reciprocal of its condition number.
    pub least_pivot: f64,
    /// At a singular end, a bound on the relative distance that was left.
    pub radius: f64,
    /// How many steps it has taken in all passes, rejected ones included.
    pub steps: u32,
    pub(crate) is_marked: bool,
}

impl Default for Path {
    fn default() -> Self {
        Self { status: Status::Pending, t: 1.0, least_pivot: 0.0, radius: 0.0, steps: 0, is_marked: false }
    }
}

/// Why a path stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It is yet to be tracked.
    Pending,
    /// Newton's method converged at `t = 0`.
    Regular,
    /// It tends to a point where Newton's method does not converge: a multiple solution, or one on a curve of them.
    Singular,
    /// It goes to infinity, or to a zero of a guard.
    Diverged,
    /// Nothing is known of its end.
    Lost,
}

impl Continuation<'_> {
    /// One with no paths, by which every answer is suspect.
    pub fn none(params: usize) -> Self {
        let empty = Program { constants: &[], known: &[], code: &[], outputs: &[], registers: 2 };
        Self {
            params,
            unknowns: 1,
            multipliers: 0,
            constants: empty,
            rank_checks: 0,
            moving: &[],
            family: None,
            generic: &[],
            starts: &[],
            symmetries: &[],
            coefficients: empty,
            system: empty,
            guards: 0,
            residuals: empty,
            has_dependent_params: false,
            results: empty,
            has_cost: false,
            inverse: None,
            form: None,
        }
    }

    /// How many paths there are.
    #[inline(always)]
    pub fn paths(&self) -> usize {
        self.starts.len() / self.unknowns
    }

    /// How many solutions each stands for.
    #[inline(always)]
    pub fn orbit(&self) -> usize {
        self.symmetries.iter().map(|symmetry| symmetry.roots.len()).product()
    }

    /// One coordinate of the image of a point under the `element`th of those symmetries. The first is the identity.
    #[inline(always)]
    pub fn image(&self, mut element: usize, unknown: usize, mut value: [f64; 2]) -> [f64; 2] {
        for symmetry in self.symmetries {
            let order = symmetry.roots.len();
            let [re, im] = symmetry.roots[element % order * usize::from(symmetry.weights[unknown]) % order];
            (element, value) =
                (element / order, [re * value[0] - im * value[1], re * value[1] + im * value[0]]);
        }
        value
    }

    #[inline(always)]
    pub(crate) fn values(&self) -> usize {
        self.params + self.constants.outputs.len()
    }

    /// Whether the problem has more equations than unknowns.
    pub(crate) fn is_overdetermined(&self) -> bool {
        self.residuals.outputs.len() > self.unknowns + self.guards
    }
}
