//! Gives a stated problem its algebraic form: equations that are rational in new unknowns, and results that lead back.
//!
//! | stated | unknowns | equation | kept where |
//! | --- | --- | --- | --- |
//! | angle | `c`, `s` | `c² + s² = 1` | |
//! | rotation | quaternion `u` | `u·u = 1` | `u[0] >= 0` |
//! | `sqrt(e)` | `r` | `r² = e` | `r >= 0` |
//! | `abs(e)` | sign `σ` | `σ² = 1` | `σ e >= 0` |
//!
//! None of these forms has a singular point, so no solution is special to it.

use std::collections::HashMap;

use super::angles::{Angles, bare_unknowns, unknown_index};
use super::requirements::{self, Limit};
use super::stated::{Inequality, Sense, Stated, conditions};
use super::syntax::Manifold;
use super::{manifolds, radicals, rounding};
use crate::error::{Error, Result, Source, Span};
use crate::graph::{Function, Graph, Node, NodeId, Phasor};
use crate::limits;
use crate::problem::{self, Field, Located, Problem, Shape};

/// What picks the stated solutions among those of the algebraic form.
enum Branch {
    /// This is not negative.
    NotNegative(NodeId),
    /// This is positive. It is never near zero, so it needs no tolerance.
    Sheet(NodeId),
    /// `value` is not negative, and where it is zero, `sign` is 1.
    Signed { value: NodeId, sign: NodeId },
}

#[derive(Default)]
struct Form {
    unknowns: Vec<Field>,
    count: usize,
    /// Each of those in the stated unknowns.
    inverse: Vec<NodeId>,
    /// Each of those where every quaternion is on its sheet.
    representative: Vec<NodeId>,
    /// The equations that tie the new unknowns together.
    equations: Vec<Located>,
    branches: Vec<Branch>,
    /// What takes the place of stated nodes.
    images: HashMap<NodeId, NodeId>,
    /// Of each generator of the angles.
    phasors: HashMap<usize, Phasor>,
    rotations: u32,
}

pub(super) fn form(mut stated: Stated) -> Result<Problem> {
    let angles = Angles::find(&mut stated)?;
    let roots = radicals::simplified(&mut stated);
    let Stated { mut problem, manifolds, inequalities, .. } = stated;
    let places = places(&mut problem);
    let in_results = |graph: &mut Graph, stated: &[NodeId]| {
        let places = places.as_ref()?;
        Some(graph.substitute(stated, |graph, id| Some(places[unknown_index(graph, id)?])))
    };
    if angles.unknowns.is_empty()
        && roots.is_empty()
        && inequalities.is_empty()
        && manifolds.iter().all(Option::is_none)
    {
        return Ok(Problem { inverse: places, ..problem });
    }
    let mut form = Form::default();
    form.declare(&mut problem, &manifolds, &angles);
    form.expand_sines(&mut problem, &angles);
    form.name_roots(&mut problem, &roots)?;
    problem.strict = form.strict(&mut problem, &inequalities, &angles);
    form.restate_conditions(&mut problem, &angles);
    form.restate_results(&mut problem, &inequalities, &angles);
    if problem.graph.len() > limits::NODES {
        return Err(Error::in_file(
            &problem.source,
            format!("the problem passes the limit of {} operations", limits::NODES),
        ));
    }
    let root =
        |&(Branch::NotNegative(value) | Branch::Sheet(value) | Branch::Signed { value, .. }): &Branch| value;
    let roots = form.branches.iter().map(root).collect();
    Ok(Problem {
        unknowns: form.unknowns,
        inverse: in_results(&mut problem.graph, &form.inverse),
        form: Some(problem::Form { roots, representative: form.representative }),
        cover: 1 << form.rotations,
        ..problem
    })
}

/// For each stated unknown, the one whose index is its place among the results. None if an output hides one.
fn places(problem: &mut Problem) -> Option<Vec<NodeId>> {
    let results: Vec<NodeId> = problem.results.iter().flat_map(|field| field.entries.clone()).collect();
    let place = |own: &NodeId| Some(problem.graph.unknown(results.iter().position(|result| result == own)?));
    problem.unknowns.iter().flat_map(|field| &field.entries).map(place).collect()
}

impl Form {
    /// It stands for the `stated` expressions.
    fn add_unknown(&mut self, graph: &mut Graph, name: String, stated: &[NodeId], span: Span) -> Vec<NodeId> {
        let shape = if stated.len() == 1 { Shape::Scalar } else { Shape::Vector(stated.len()) };
        let entries: Vec<NodeId> =
            (self.count..self.count + shape.len()).map(|index| graph.unknown(index)).collect();
        self.count += entries.len();
        self.inverse.extend(stated);
        self.representative.extend(&entries);
        self.unknowns.push(Field { name, shape, entries: entries.clone(), span });
        entries
    }

    fn add_scalar(&mut self, graph: &mut Graph, name: String, stated: NodeId, span: Span) -> NodeId {
        self.add_unknown(graph, name, &[stated], span)[0]
    }

    /// States that the squares of the `entries` add up to `total`.
    fn add_sphere(&mut self, graph: &mut Graph, entries: &[NodeId], total: NodeId, span: Span) {
        let square = graph.dot(entries, entries);
        self.equations.push(Located { node: graph.sub(square, total), span });
    }

    fn restated(&self, graph: &mut Graph, nodes: &[NodeId]) -> Vec<NodeId> {
        graph.substitute(nodes, |_, id| self.images.get(&id).copied())
    }

    fn declare(&mut self, problem: &mut Problem, manifolds: &[Option<Manifold>], angles: &Angles) {
        let names: Vec<String> = problem.declared.iter().flat_map(Field::entry_names).collect();
        let graph = &mut problem.graph;
        for (field, manifold) in problem.declared.iter().zip(manifolds) {
            let span = field.span;
            if *manifold == Some(Manifold::Rotation) {
                let stated = manifolds::unknown_quaternion(graph, &field.entries);
                let u = self.add_unknown(graph, format!("quaternion({})", field.name), &stated, span);
                let sheet = graph.sign(u[0]);
                for entry in &mut self.representative[self.count - u.len()..] {
                    *entry = graph.mul(sheet, *entry);
                }
                self.add_sphere(graph, &u, NodeId::ONE, span);
                self.branches.push(Branch::Sheet(u[0]));
                self.rotations += 1;
                self.images.extend(field.entries.iter().copied().zip(manifolds::unknown_rotation(graph, &u)));
                continue;
            }
            for &entry in &field.entries {
                let index = unknown_index(graph, entry).unwrap_or_default();
                if angles.unknowns.contains_key(&index) {
                    let name = angles.generator_name(index, &names);
                    let generator = angles.generator(graph, index);
                    let [cosine, sine] = graph.phasor(generator);
                    let phasor = [("cos", cosine), ("sin", sine)].map(|(part, stated)| {
                        self.add_scalar(graph, format!("{part}({name})"), stated, span)
                    });
                    self.add_sphere(graph, &phasor, NodeId::ONE, span);
                    self.phasors.insert(index, phasor);
                } else {
                    let image = self.add_scalar(graph, names[index].clone(), entry, span);
                    self.images.insert(entry, image);
                }
            }
            if *manifold == Some(Manifold::Unit) {
                let entries = self.restated(graph, &field.entries);
                self.add_sphere(graph, &entries, NodeId::ONE, span);
            }
        }
    }

    /// That of `start` plus the `counts` of the generators.
    fn phasor(&self, graph: &mut Graph, start: NodeId, counts: &[i64]) -> Phasor {
        let start = graph.phasor(start);
        let terms = counts.iter().enumerate().filter(|&(_, &count)| count != 0);
        terms.fold(start, |sum, (index, &count)| graph.turned(sum, self.phasors[&index], count))
    }

    fn expand_sines(&mut self, problem: &mut Problem, angles: &Angles) {
        let graph = &mut problem.graph;
        for id in graph.ids_from(0) {
            if let Node::Apply(function @ (Function::Cos | Function::Sin), argument) = graph.node(id)
                && let Some(sum) = angles.sums.get(&argument)
            {
                let phasor = self.phasor(graph, sum.offset, &sum.counts);
                self.images.insert(id, phasor[usize::from(function == Function::Sin)]);
            }
        }
    }

    fn name_roots(&mut self, problem: &mut Problem, roots: &[Located]) -> Result<()> {
        let graph = &mut problem.graph;
        for (index, &Located { node, span }) in roots.iter().enumerate() {
            self.check_count(&problem.source, span)?;
            let operands: Vec<NodeId> = graph.operands(node).collect();
            let operand = self.restated(graph, &operands)[0];
            if matches!(graph.node(node), Node::Sqrt(_)) {
                let root = self.add_scalar(graph, format!("root({index})"), node, span);
                self.add_sphere(graph, &[root], operand, span);
                self.branches.push(Branch::NotNegative(root));
                self.images.insert(node, root);
                continue;
            }
            let sign = self.add_scalar(graph, format!("sign({index})"), node, span);
            self.add_sphere(graph, &[sign], NodeId::ONE, span);
            let mut value = graph.mul(sign, operand);
            if problem.cost.is_some() {
                // As a function of this root, a cost is stationary at the kink, where its minimum often lies.
                let size = graph.mul(node, operands[0]);
                let stated = graph.sqrt(size);
                let root = self.add_scalar(graph, format!("root({index})"), stated, span);
                self.add_sphere(graph, &[root], value, span);
                value = root;
            }
            self.branches.push(Branch::Signed { value, sign });
            self.images.insert(node, sign);
        }
        self.check_count(&problem.source, self.unknowns[self.unknowns.len() - 1].span)
    }

    fn check_count(&self, source: &Source, span: Span) -> Result<()> {
        if self.count <= limits::UNKNOWNS {
            return Ok(());
        }
        Err(Error::at(
            source,
            span,
            format!("the algebraic form passes the limit of {} scalar unknowns", limits::UNKNOWNS),
        )
        .help("an angle takes two, a rotation four, and each `sqrt`, `norm` or `abs` of unknowns one"))
    }

    /// The strict inequalities that are rational in the new unknowns.
    fn strict(&self, problem: &mut Problem, inequalities: &[Inequality], angles: &Angles) -> Vec<Located> {
        let graph = &mut problem.graph;
        let bare = bare_unknowns(graph, inequalities.iter().map(|each| each.value.node));
        let holds_angle =
            |line: &Located| angles.unknowns.keys().any(|index| bare[line.node.index()] >> index & 1 == 1);
        let strict =
            inequalities.iter().filter(|each| each.sense != Sense::NotNegative).map(|each| each.value);
        let lines: Vec<Located> = strict.filter(|line| !holds_angle(line)).collect();
        let nodes = self.restated(graph, &lines.iter().map(|line| line.node).collect::<Vec<_>>());
        let mut is_rational: Vec<bool> = vec![true; graph.len()];
        for id in graph.schedule(nodes.iter().copied()).into_iter().filter(|&id| graph.uses(id).unknowns) {
            is_rational[id.index()] =
                !matches!(graph.node(id), Node::Sqrt(_) | Node::Sign(_) | Node::Apply(..) | Node::Atan2(..))
                    && graph.operands(id).all(|operand| is_rational[operand.index()]);
        }
        let restated = lines.iter().zip(nodes).map(|(line, node)| Located { node, ..*line });
        restated.filter(|line| is_rational[line.node.index()] && graph.uses(line.node).unknowns).collect()
    }

    fn restate_conditions(&self, problem: &mut Problem, angles: &Angles) {
        let stated: Vec<NodeId> = conditions(problem).map(|line| line.node).collect();
        let mut images = self.restated(&mut problem.graph, &stated).into_iter();
        for list in [&mut problem.equations, &mut problem.derived] {
            for (Located { node, span }, image) in std::mem::take(list).into_iter().zip(&mut images) {
                let Some(sum) = angles.sums.get(&node).filter(|_| angles.congruences.contains(&node)) else {
                    list.push(Located { node: image, span });
                    continue;
                };
                let graph = &mut problem.graph;
                let [left, right] = [1, -1]
                    .map(|side| sum.counts.iter().map(|count| (side * count).max(0)).collect::<Vec<i64>>());
                let offset = graph.neg(sum.offset);
                let sides = self
                    .phasor(graph, NodeId::ZERO, &left)
                    .into_iter()
                    .zip(self.phasor(graph, offset, &right));
                list.extend(sides.map(|(left, right)| Located { node: graph.sub(left, right), span }));
            }
        }
        problem
            .nonzero
            .iter_mut()
            .chain(&mut problem.cost)
            .zip(images)
            .for_each(|(line, image)| line.node = image);
        problem.equations.extend(&self.equations);
    }

    fn restate_results(&mut self, problem: &mut Problem, inequalities: &[Inequality], angles: &Angles) {
        let (count, graph) = (problem.unknown_count(), &mut problem.graph);
        let (mut limits, mut others): (Vec<Limit>, Vec<&Inequality>) = (Vec::new(), Vec::new());
        for (inequality, own) in inequalities.iter().zip(Limit::find(graph, inequalities, count)) {
            match own {
                Some(own) if own.iter().all(|limit| angles.unknowns.contains_key(&limit.angle)) => {
                    limits.extend(own)
                }
                _ => others.push(inequality),
            }
        }
        let (mut margins, mut principal): (Vec<NodeId>, HashMap<NodeId, NodeId>) =
            (Vec::new(), self.images.clone());
        for &index in angles.unknowns.keys() {
            let phasor = self.phasor(graph, NodeId::ZERO, &angles.declared[index]);
            principal.insert(graph.unknown(index), graph.atan2(phasor[1], phasor[0]));
            let own: Vec<&Limit> = limits.iter().filter(|limit| limit.angle == index).collect();
            let angle = requirements::principal_angle(graph, phasor);
            let angle = requirements::into_range(graph, angle, &own);
            margins.extend(own.iter().map(|limit| limit.margin(graph, angle)));
            self.images.insert(graph.unknown(index), angle);
        }
        for field in &mut problem.declared {
            field.entries = graph.substitute(&field.entries, |_, id| principal.get(&id).copied());
        }
        let stated: Vec<NodeId> =
            problem.results.iter().flat_map(|field| field.entries.iter().copied()).collect();
        let entries = problem.results.iter_mut().flat_map(|field| &mut field.entries);
        entries.zip(self.restated(graph, &stated)).for_each(|(entry, image)| *entry = image);

        let equations: Vec<NodeId> = problem.equations.iter().map(|line| line.node).collect();
        margins.extend(self.margins(graph, &equations, &others));
        let first = &mut problem.results[0].entries[0];
        *first = requirements::gated(graph, *first, &margins);
    }

    /// Of the `inequalities` and the branches.
    fn margins(&self, graph: &mut Graph, equations: &[NodeId], inequalities: &[&Inequality]) -> Vec<NodeId> {
        let stated: Vec<NodeId> = inequalities.iter().map(|each| each.value.node).collect();
        let senses = inequalities.iter().map(|each| (each.sense, NodeId::ONE));
        let mut tests: Vec<(NodeId, (Sense, NodeId))> =
            self.restated(graph, &stated).into_iter().zip(senses).collect();
        let mut margins: Vec<NodeId> = Vec::new();
        for branch in &self.branches {
            match *branch {
                Branch::Sheet(value) => margins.push(value),
                Branch::NotNegative(value) => tests.push((value, (Sense::NotNegative, NodeId::ONE))),
                Branch::Signed { value, sign } => tests.push((value, (Sense::NotNegative, sign))),
            }
        }
        let values: Vec<NodeId> = tests.iter().map(|test| test.0).collect();
        let errors = rounding::errors(graph, &values, equations, self.count);
        for ((value, (sense, sign)), error) in tests.into_iter().zip(errors) {
            let error = graph.mul(sign, error);
            margins.push(requirements::margin(graph, value, sense, error));
        }
        margins
    }
}
