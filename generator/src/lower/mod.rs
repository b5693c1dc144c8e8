//! Turns a template into the tables and programs that the kernels run.

mod assemble;
mod code;
pub(crate) mod cost;
pub(crate) mod householder;
mod interpret;
mod phases;
mod pivoting;
mod polynomial_matrix;
mod rows;
mod sampler;
mod schedule;

use elimgen_kernels::{self as kernels, InstructionSet, Plan, Program, Route};

pub(crate) use self::assemble::{Offline, assemble};
pub(crate) use self::code::{Code, Operand, Step};
use self::interpret::Interpreter;
pub(crate) use self::interpret::{Heap, Solved, follow, jacobian, track, track_portably};
use self::phases::{Phase, Sparse};
use self::pivoting::Pivoting;
use self::polynomial_matrix::PolynomialMatrix;
pub use self::rows::Rows;
pub(crate) use self::sampler::Sampler;
use crate::elimination_template::{EliminationTemplate, Spectrum};
use crate::formulate::{Conditions, Family, Formulation};
use crate::graph::{Graph, Node, NodeId};

/// A batch runs one instance per lane if that takes no more stack than this.
const LANE_BATCH_BYTES: usize = 640 << 10;
/// And only up to this many steps, since each vector width compiles them again.
const LANE_BATCH_STEPS: usize = 20_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wanted {
    /// The most that an instance has.
    pub(crate) solutions: usize,
    /// Finds the characteristic polynomial by Laplace expansion, not by Hessenberg reduction.
    pub(crate) expand_determinant: bool,
    pub(crate) offline: Offline,
    /// A bound on the bits of all exact fractions in that elimination.
    pub(crate) most_bits: u64,
}

/// Why a template gave no solver.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unfit {
    DoesNotReduce,
    TooManyRegisters,
    LongFractions,
}

/// The owned form of a [`Plan`].
#[derive(Clone, Debug)]
pub(crate) struct Lowered {
    params: usize,
    template_rows: usize,
    pub(crate) phases: Vec<Phase>,
    /// Whether the first phase only finds the polynomials that stand for substituted unknowns.
    substitutes: bool,
    rank_checks: Vec<u32>,
    blocks: Vec<u16>,
    pivoting: Option<Pivoting>,
    spectrum: Spectrum,
    pub(crate) determinant: Option<Code>,
    pub(crate) polynomial_matrix: Code,
    pub(crate) readout: Code,
    /// The order, pivot and powers of each.
    symmetries: Vec<(u8, usize, Vec<u8>)>,
    origin_is_solution: bool,
    origin_is_multiple: bool,
    pub(crate) recover: Code,
    pub(crate) equations: Code,
    guards: usize,
    pub(crate) results: Code,
    has_cost: bool,
    solutions: usize,
}

/// For each function in turn: its gradient, then its value.
fn with_gradients(graph: &mut Graph, functions: &[NodeId], unknowns: usize) -> Vec<NodeId> {
    let rows = graph.jacobian(functions, unknowns).into_iter().zip(functions);
    rows.flat_map(|(gradient, &value)| gradient.into_iter().chain([value])).collect()
}

impl Lowered {
    pub(crate) fn new(
        family: &Family,
        formulation: &Formulation,
        layout: &EliminationTemplate,
        wanted: Wanted,
    ) -> Result<Self, Unfit> {
        let (problem, mut symbolic) = (family.problem, formulation.symbolic.clone());
        let Conditions { equations, guards, multipliers } =
            family.conditions(&mut symbolic, &formulation.recipe);
        let fixed_pivots = wanted.offline == Offline::ConstantPivots;
        let counted = if fixed_pivots { Offline::ConstantRows } else { wanted.offline };
        let mut assembled = assemble(&mut symbolic, formulation, layout, counted, wanted.most_bits)?;
        let template_rows = assembled.matrix.rows;
        if fixed_pivots {
            assembled = assemble(&mut symbolic, formulation, layout, wanted.offline, wanted.most_bits)?;
        }
        let pivoting = Pivoting::new(&assembled, layout);
        let (reduced, targets) = (symbolic.graph.reduce(assembled.matrix), layout.targets().len());
        let reduced = &reduced[reduced.len() - targets * layout.basis_size()..];
        let polynomial_matrix = PolynomialMatrix::new(&mut symbolic, layout, reduced);
        let determinant = match wanted.expand_determinant {
            true => polynomial_matrix.determinant(&mut symbolic).ok_or(Unfit::TooManyRegisters)?,
            false => Vec::new(),
        };

        let graph = &mut symbolic.graph;
        let multipliers = graph.substitute(&multipliers, |graph, id| match graph.node(id) {
            Node::Unknown(index) => Some(formulation.recover[index as usize]),
            _ => None,
        });
        let recover = [&formulation.recover[..], &multipliers].concat();
        let unknowns = recover.len();
        let results = problem.results.iter().flat_map(|field| field.entries.iter().copied()).collect();
        let programs: [(Vec<NodeId>, usize); 6] = [
            (determinant, 0),
            (polynomial_matrix.evaluated(graph), 1),
            (polynomial_matrix.readouts(graph), layout.blocks.len() + 1),
            (recover, formulation.coordinates),
            (with_gradients(graph, &[&equations[..], &guards].concat(), unknowns), unknowns),
            (results, unknowns),
        ];

        let later: Vec<NodeId> = programs.iter().flat_map(|program| program.0.iter().copied()).collect();
        let mut rank_checks: Vec<NodeId> = Vec::new();
        // The results come last. They need not be symmetric, so they keep the parameters as given.
        let (symmetric, results) = later.split_at(later.len() - programs[5].0.len());
        let checks = [&formulation.rank_checks[..], &problem.preconditions].concat();
        let exchanged = formulation.exchanged(graph, &[&reduced[..1], &checks, symmetric].concat());
        let roots = graph.rebuild(
            &[&exchanged, results].concat(),
            |_, _| None,
            |graph, matrix| householder::kernel(graph, &matrix, &mut rank_checks),
        );
        let roots = graph.folded(&roots, graph.matrix_of(roots[0]));
        let template = graph.matrix_of(roots[0]).ok_or(Unfit::DoesNotReduce)?;
        let (checks, mut later) = roots[1..].split_at(checks.len());
        rank_checks.extend(checks);
        let (phases, positions) =
            phases::phases(graph, problem.param_count(), (template, targets), later, &rank_checks);
        let [determinant, polynomial_matrix, readout, recover, equations, results] =
            programs.map(|(outputs, inputs)| {
                Code::compile(graph, later.split_off(..outputs.len()).unwrap_or_default(), &positions, inputs)
            });

        let symmetries = formulation.recipe.symmetries.iter().rev();
        let lowered = Self {
            params: problem.param_count(),
            template_rows,
            phases,
            substitutes: !formulation.recipe.substituted.is_empty(),
            rank_checks: rank_checks.iter().map(|check| positions[check]).collect(),
            blocks: layout.blocks.iter().map(|block| block.len() as u16).collect(),
            pivoting,
            spectrum: layout.spectrum,
            determinant: wanted.expand_determinant.then_some(determinant),
            polynomial_matrix,
            readout,
            symmetries: symmetries
                .map(|each| (each.order, each.pivot, each.weights[..formulation.coordinates].to_vec()))
                .collect(),
            origin_is_solution: formulation.origin_is_solution,
            origin_is_multiple: formulation.origin_is_multiple,
            recover,
            equations,
            guards: guards.len(),
            results,
            has_cost: problem.cost.is_some(),
            solutions: wanted.solutions,
        };
        let fits = lowered.programs().all(Code::fits_registers);
        if fits { Ok(lowered) } else { Err(Unfit::TooManyRegisters) }
    }

    fn programs(&self) -> impl Iterator<Item = &Code> {
        let per_root =
            [&self.polynomial_matrix, &self.readout, &self.recover, &self.equations, &self.results];
        self.phases.iter().map(|phase| &phase.program).chain(&self.determinant).chain(per_root)
    }

    pub(crate) fn with_plan<R>(&self, work: impl FnOnce(&Plan) -> R) -> R {
        self.with_plan_of(Code::program, work)
    }

    fn with_interpreter<R>(&self, work: impl FnOnce(&Interpreter) -> R) -> R {
        let per_root =
            [&self.polynomial_matrix, &self.readout, &self.recover, &self.equations, &self.results];
        let (phases, determinant) = (&self.phases[..], self.determinant.as_ref());
        self.with_plan_of(Code::scheduled, |plan| work(&Interpreter { plan, phases, determinant, per_root }))
    }

    fn with_plan_of<R>(&self, program: impl Fn(&Code) -> Program, work: impl FnOnce(&Plan) -> R) -> R {
        let phases: Vec<kernels::Phase> = (self.phases.iter())
            .map(|phase| kernels::Phase {
                start: phase.start,
                program: program(&phase.program),
                elimination: phase.matrix.elimination(),
            })
            .collect();
        let symmetries: Vec<kernels::Symmetry> = self
            .symmetries
            .iter()
            .map(|(order, pivot, powers)| kernels::Symmetry { order: *order, pivot: *pivot, powers })
            .collect();
        let ratios: Vec<kernels::Ratio> = (self.pivoting.iter().flat_map(|pivoting| &pivoting.ratios))
            .map(|(pairs, power)| kernels::Ratio { pairs, power: *power })
            .collect();
        work(&Plan {
            params: self.params,
            phases: &phases,
            rank_checks: &self.rank_checks,
            blocks: &self.blocks,
            pivoting: self.pivoting.as_ref().map(|Pivoting { places, excess, products, .. }| {
                kernels::Pivoting { places, excess: *excess, products, ratios: &ratios }
            }),
            zero_eigenvalues: self.spectrum.zero_eigenvalues,
            zero_is_root: self.spectrum.zero_is_root,
            has_spurious_roots: self.spectrum.spurious_roots,
            has_multiple_roots: self.spectrum.multiple_roots,
            determinant: self.determinant.as_ref().map(&program),
            polynomial_matrix: program(&self.polynomial_matrix),
            readout: program(&self.readout),
            symmetries: &symmetries,
            origin_is_solution: self.origin_is_solution,
            origin_is_multiple: self.origin_is_multiple,
            recover: program(&self.recover),
            equations: program(&self.equations),
            guards: self.guards,
            results: program(&self.results),
            has_cost: self.has_cost,
            max_solutions: self.solutions,
        })
    }

    pub(crate) fn solve_portably(&self, params: &[f64]) -> Solved {
        self.with_interpreter(|interpreter| interpreter.solve_portably(params))
    }

    #[inline]
    pub(crate) fn solve(&self, set: InstructionSet, instances: &[&[f64]], out: &mut [Rows]) {
        let in_lanes = instances.len() > 1 && self.has_lane_batches();
        self.with_interpreter(|interpreter| interpreter.solve(set, in_lanes, instances, out));
    }

    pub(crate) fn solve_extended(&self, params: &[f64]) -> Solved {
        self.with_interpreter(|interpreter| interpreter.solve_extended(params))
    }

    pub(crate) fn template(&self) -> &Sparse {
        &self.phases[self.phases.len() - 1].matrix
    }

    /// The size of the largest matrix that is eliminated from phase `first` on: the template with its fixed pivots,
    /// unless an echelon form is larger.
    pub(crate) fn largest(&self, first: usize) -> (usize, usize) {
        let sizes =
            self.phases[first..].iter().map(|phase| (phase.matrix.row_ends.len(), phase.matrix.columns));
        let template = (self.template_rows, self.template_rows + self.basis());
        sizes.chain([template]).max_by_key(|(rows, columns)| rows * columns).unwrap_or(template)
    }

    pub(crate) fn rows(&self) -> usize {
        self.largest(self.substitutes.into()).0
    }

    pub(crate) fn columns(&self) -> usize {
        self.largest(self.substitutes.into()).1
    }

    pub(crate) fn basis(&self) -> usize {
        self.blocks.iter().map(|&length| usize::from(length)).sum()
    }

    /// The arithmetic of the fast route up to the characteristic polynomial, and for one real root.
    pub(crate) fn operations(&self) -> usize {
        let hessenberg = if self.determinant.is_none() { 11 * self.basis().pow(3) / 6 } else { 0 };
        self.programs().map(|code| code.steps.len()).sum::<usize>()
            + self.phases.iter().map(|phase| phase.matrix.updates()).sum::<usize>()
            + hessenberg
            + self.blocks.len().pow(3) / 3
    }

    fn bytes(&self, route: Route) -> usize {
        self.with_plan(|plan| route.bytes(plan))
    }

    pub(crate) fn has_high_degree(&self) -> bool {
        self.with_plan(|plan| plan.has_high_degree())
    }

    pub(crate) fn has_lane_batches(&self) -> bool {
        let steps: usize = self.programs().map(|code| code.steps.len()).sum();
        !self.spectrum.multiple_roots
            && !self.has_high_degree()
            && steps <= LANE_BATCH_STEPS
            && self.bytes(Route::Batch) <= LANE_BATCH_BYTES
    }

    /// The scratch memory of `solve` on its hungriest route.
    pub(crate) fn stack_bytes(&self) -> usize {
        [Route::Single, Route::Pivoted, Route::Extended]
            .map(|route| self.bytes(route))
            .into_iter()
            .max()
            .unwrap_or(0)
            + self.bytes(Route::Witness)
    }

    /// What `solve_batch` keeps beside that, while one instance takes a slower route.
    pub(crate) fn lane_bytes(&self) -> usize {
        if self.has_lane_batches() { self.bytes(Route::Batch) } else { 0 }
    }
}
