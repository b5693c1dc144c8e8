//! From a problem and a recipe, the tables and programs that the tracker runs.

use std::collections::HashMap;

use elimgen_kernels::{self as kernels, Continuation, Program};

use super::family::{Charts, LoweredFamily, on_circles};
use super::recipe::{Homotopy, Number, Recipe};
use super::square::tracked;
use super::stand_ins::StandIns;
use super::symmetry::{Scaling, scalings};
use super::values::{Slots, compile, leaves};
use crate::formulate::{Conditions, Family};
use crate::graph::{Graph, Node, NodeId};
use crate::lower::{Code, householder};
use crate::problem::{Field, Problem};

/// The owned form of a [`Continuation`].
#[derive(Clone, Debug)]
pub(crate) struct Lowered {
    params: usize,
    pub(super) unknowns: usize,
    multipliers: usize,
    constants: Code,
    rank_checks: usize,
    moving: Vec<u32>,
    family: Option<LoweredFamily>,
    pub(super) generic: Vec<Number>,
    pub(super) starts: Vec<Number>,
    /// Along one path, on average.
    steps: usize,
    symmetries: Vec<Scaling>,
    pub(crate) coefficients: Code,
    pub(crate) system: Code,
    guards: usize,
    residuals: Code,
    /// Whether a parameter that the equations use has a `sample` line.
    pub(super) is_sampled: bool,
    results: Code,
    has_cost: bool,
    inverse: Option<Code>,
    /// The programs of a [`kernels::Form`], and its number of roots.
    form: Option<([Code; 2], usize)>,
    /// Whether everything that moves is a parameter, and not a function of some that then moves on its own.
    pub(super) moves_only_params: bool,
}

impl Lowered {
    /// With no starts yet. None if the recipe does not apply, or a program is too large.
    pub(super) fn new(family: &Family, recipe: Recipe) -> Option<Self> {
        let (problem, (mut graph, Conditions { equations, guards, multipliers })) =
            (family.problem, family.stated());
        let (graph, params, unknowns) =
            (&mut graph, problem.param_count(), problem.unknown_count() + multipliers.len());
        let entries = |fields: &[Field]| fields.iter().flat_map(|field| field.entries.clone()).collect();
        let mut stand_ins = StandIns::new(problem);
        let equations = if recipe.moves_constants {
            stand_ins.for_constants(problem, graph, &equations)?
        } else {
            equations
        };
        let [equations, guards, results] =
            [equations, guards, entries(&problem.results)].map(|roots| stand_ins.simplified(graph, &roots));
        let mut tracked = tracked(graph, &equations, unknowns, recipe.equations);
        (tracked.len() >= unknowns).then_some(())?;
        let shifts: Vec<NodeId> = (0..tracked.len())
            .filter(|_| recipe.shifted)
            .map(|_| stand_ins.add(graph, NodeId::ZERO))
            .collect();
        tracked.iter_mut().zip(&shifts).for_each(|(row, &shift)| *row = graph.add(*row, shift));
        let functions = [&tracked[..], &guards].concat();

        let (mut samples, mut spare) =
            (sampled(problem, graph, &[&equations[..], &guards].concat()), problem.random_count);
        samples.extend(on_circles(graph, &equations, &mut spare));
        let charts = match recipe.stays_in_family {
            true => Some(Charts::new(graph, &samples, spare)?),
            false => None,
        };
        let through =
            samples.iter().filter(|_| recipe.stays_in_family).flat_map(|&(param, sample)| [param, sample]);
        let mut moving =
            Vec::from_iter(leaves(graph, &functions.iter().copied().chain(through).collect::<Vec<_>>()));
        // Parameters come in the order of their declaration, however the graph was built.
        moving.sort_by_key(|&id| if let Node::Param(index) = graph.node(id) { index } else { u32::MAX });

        let mut positions: HashMap<NodeId, u32> =
            (0..params).map(|index| (graph.param(index), index as u32)).collect();
        let mut computed = Vec::from_iter(leaves(graph, &[&moving[..], &equations, &results].concat()));
        computed.retain(|id| !positions.contains_key(id));
        computed.extend(problem.rounded.iter().map(|&(given, _)| given));
        let mut rank_checks = problem.preconditions.clone();
        let constants = graph.rebuild(
            &computed,
            |_, id| stand_ins.value(id),
            |graph, matrix| householder::kernel(graph, &matrix, &mut rank_checks),
        );
        let constants = graph.folded(&[&constants[..], &rank_checks].concat(), None);
        let constants = Code::compile(graph, &constants, &positions, 0);
        positions.extend(computed.into_iter().zip(params as u32..));

        let all: Vec<NodeId> =
            moving.iter().copied().chain(charts.iter().flat_map(Charts::variables)).collect();
        let slots = Slots::new(graph, &all, stand_ins.next);
        let [coefficients, system] = programs(graph, &slots, &functions, tracked.len(), unknowns);
        let lowered = Self {
            params,
            unknowns,
            multipliers: multipliers.len(),
            constants,
            rank_checks: rank_checks.len(),
            moving: moving.iter().map(|id| positions[id]).collect(),
            family: charts.map(|charts| charts.lower(graph, (&slots, &all), &positions)),
            generic: vec![[0.0; 2]; all.len()],
            starts: Vec::new(),
            steps: 0,
            symmetries: scalings(graph, &functions, unknowns),
            coefficients,
            system,
            guards: guards.len(),
            residuals: compile(graph, &[&equations[..], &guards].concat(), &positions, unknowns),
            is_sampled: !samples.is_empty(),
            results: compile(graph, &results, &positions, unknowns),
            has_cost: problem.cost.is_some(),
            inverse: inverse(problem, graph, &multipliers)
                .map(|roots| compile(graph, &roots, &positions, results.len())),
            form: problem.form.as_ref().map(|form| {
                let programs =
                    [[entries(&problem.declared), form.roots.clone()].concat(), form.representative.clone()];
                (programs.map(|roots| compile(graph, &roots, &positions, unknowns)), form.roots.len())
            }),
            moves_only_params: moving
                .iter()
                .all(|&id| matches!(graph.node(id), Node::Param(index) if index < params as u32)),
        };
        let of_family = lowered
            .family
            .iter()
            .flat_map(|family| family.charts.iter().map(|chart| &chart.1).chain([&family.samples]));
        let own = [
            &lowered.constants,
            &lowered.coefficients,
            &lowered.system,
            &lowered.residuals,
            &lowered.results,
        ];
        let of_form = lowered.form.iter().flat_map(|form| &form.0);
        let fits =
            own.into_iter().chain(&lowered.inverse).chain(of_family).chain(of_form).all(Code::fits_registers);
        fits.then_some(lowered)
    }

    /// For the sake of its equations and results alone.
    pub(crate) fn without_paths(family: &Family) -> Option<Self> {
        Self::new(family, Recipe::PLAIN)
    }

    /// None if the homotopy is not this family's.
    pub(crate) fn of(family: &Family, homotopy: &Homotopy) -> Option<Self> {
        let mut lowered = Self::new(family, homotopy.recipe)?;
        let fits = homotopy.instance.len() == lowered.generic.len()
            && homotopy.starts.iter().all(|start| start.len() == lowered.unknowns)
            && homotopy.starts.len() * lowered.with_tables(|tables| tables.orbit()) >= homotopy.solutions;
        (lowered.generic, lowered.starts) = (homotopy.instance.clone(), homotopy.starts.concat());
        fits.then_some(Self { steps: homotopy.steps, ..lowered })
    }

    pub(crate) fn with_tables<R>(&self, work: impl FnOnce(&Continuation) -> R) -> R {
        let symmetries: Vec<kernels::Scaling> = self
            .symmetries
            .iter()
            .map(|Scaling { roots, weights }| kernels::Scaling { roots, weights })
            .collect();
        let charts: Vec<(usize, Program)> = self
            .family
            .iter()
            .flat_map(|family| &family.charts)
            .map(|(count, code)| (*count, code.program()))
            .collect();
        work(&Continuation {
            params: self.params,
            unknowns: self.unknowns,
            multipliers: self.multipliers,
            constants: self.constants.program(),
            rank_checks: self.rank_checks,
            moving: &self.moving,
            family: self.family.as_ref().map(|family| kernels::Family {
                sampled: &family.sampled,
                samples: family.samples.program(),
                charts: &charts,
            }),
            generic: &self.generic,
            starts: &self.starts,
            symmetries: &symmetries,
            coefficients: self.coefficients.program(),
            system: self.system.program(),
            guards: self.guards,
            residuals: self.residuals.program(),
            has_dependent_params: self.is_sampled,
            results: self.results.program(),
            has_cost: self.has_cost,
            inverse: self.inverse.as_ref().map(Code::program),
            form: self.form.as_ref().map(|([declared, representative], roots)| kernels::Form {
                declared: declared.program(),
                roots: *roots,
                representative: representative.program(),
            }),
        })
    }

    pub(crate) fn paths(&self) -> usize {
        self.starts.len() / self.unknowns
    }

    /// Whether the problem has more equations than unknowns.
    pub(super) fn is_overdetermined(&self) -> bool {
        self.residuals.outputs.len() > self.unknowns + self.guards
    }

    /// The most isolated solutions that an answer has room for, where a generic instance has `solutions`. Parameters
    /// that agree only by their `sample` lines may agree in more ways than one.
    pub(crate) fn capacity(&self, solutions: usize) -> usize {
        let ends = self.with_tables(|tables| tables.paths() * tables.orbit());
        if self.is_sampled && self.is_overdetermined() { solutions.max(ends) } else { solutions }
    }

    /// The real multiply-adds of one solve.
    pub(crate) fn operations(&self) -> usize {
        let shape = self.with_tables(|tables| tables.shape());
        let elimination = shape.unknowns * (shape.unknowns + 4) * (3 * shape.equations - shape.unknowns) / 6;
        let prediction = 50 + 10 * shape.unknowns;
        4 * self.paths()
            * self.steps
            * (prediction
                + self.coefficients.steps.len()
                + self.generic.len()
                + 2 * (self.system.steps.len() + elimination))
    }
}

/// Each parameter with a `sample` line that the `functions` depend on, and its sample.
fn sampled(problem: &Problem, graph: &Graph, functions: &[NodeId]) -> Vec<(NodeId, NodeId)> {
    let with_sample = |id: NodeId| match graph.node(id) {
        Node::Param(index) => {
            Some((id, *problem.samples.get(index as usize)?)).filter(|&(_, sample)| sample != id)
        }
        _ => None,
    };
    graph.schedule(functions.iter().copied()).into_iter().filter_map(with_sample).collect()
}

/// What depends on the slots alone, and the rest. The `functions` after the first `equations` are guards.
fn programs(
    graph: &mut Graph,
    slots: &Slots,
    functions: &[NodeId],
    equations: usize,
    unknowns: usize,
) -> [Code; 2] {
    let mut outputs = slots.rows(graph, &functions[..equations], unknowns);
    let guards = slots.rows(graph, &functions[equations..], unknowns);
    outputs.extend(guards.chunks(unknowns + 2).map(|row| row[unknowns]));
    let mut positions = slots.positions();
    let late = graph.schedule(outputs.iter().copied()).into_iter().filter(|&id| graph.uses(id).unknowns);
    let mut early: Vec<NodeId> =
        late.flat_map(|id| graph.operands(id)).chain(outputs.iter().copied()).collect();
    early.retain(|&id| !graph.uses(id).unknowns && graph.value(id).is_none() && !positions.contains_key(&id));
    early.sort_unstable();
    early.dedup();
    let coefficients = Code::compile(graph, &early, &positions, 0);
    positions.extend(early.into_iter().zip(positions.len() as u32..).collect::<Vec<_>>());
    [coefficients, Code::compile(graph, &outputs, &positions, unknowns)]
}

/// The unknowns and multipliers, with the graph's unknowns standing for the results. None if an output hides one.
fn inverse(problem: &Problem, graph: &mut Graph, multipliers: &[NodeId]) -> Option<Vec<NodeId>> {
    let unknowns = problem.inverse.as_ref()?;
    let multipliers = graph.substitute(multipliers, |graph, id| match graph.node(id) {
        Node::Unknown(index) => Some(unknowns[index as usize]),
        _ => None,
    });
    Some([&unknowns[..], &multipliers].concat())
}
