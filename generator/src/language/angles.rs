//! Finds the unknowns that are angles, and the sums of them whose cosines and sines make the simplest equations.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::stated::{Stated, conditions};
use crate::error::{Error, Errors, Result, Span};
use crate::graph::{Graph, Node, NodeId};
use crate::limits;
use crate::problem::{Field, Located};

/// A function of the unknowns with constant slopes.
pub(super) struct Affine {
    pub(super) slopes: Vec<BigRational>,
    /// Holds no unknown.
    pub(super) offset: NodeId,
}

impl Affine {
    /// For each of the `roots` that is one.
    pub(super) fn of(graph: &mut Graph, roots: &[NodeId], unknowns: usize) -> Vec<Option<Self>> {
        let slopes: Vec<Vec<NodeId>> =
            (0..unknowns).map(|unknown| graph.derivatives(roots, unknown)).collect();
        let offsets = graph.substitute(roots, |graph, id| {
            matches!(graph.node(id), Node::Unknown(_)).then_some(NodeId::ZERO)
        });
        let affine = |(index, offset): (usize, NodeId)| {
            let slopes =
                slopes.iter().map(|column| graph.value(column[index]).cloned()).collect::<Option<_>>()?;
            Some(Self { slopes, offset })
        };
        offsets.into_iter().enumerate().map(affine).collect()
    }

    pub(super) fn support(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.slopes.len()).filter(|&index| !self.slopes[index].is_zero())
    }

    fn whole(self) -> Option<Sum> {
        let count =
            |slope: &BigRational| slope.to_integer().to_i32().filter(|_| slope.is_integer()).map(i64::from);
        Some(Sum { counts: self.slopes.iter().map(count).collect::<Option<_>>()?, offset: self.offset })
    }
}

/// Whole multiples of angles, plus something free of unknowns.
pub(super) struct Sum {
    /// By the index of the unknown.
    pub(super) counts: Vec<i64>,
    pub(super) offset: NodeId,
}

impl Sum {
    fn support(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.counts.len()).filter(|&index| self.counts[index] != 0)
    }
}

/// Each angle's place is taken by a sum of angles, such that those sums generate them all.
pub(super) struct Angles {
    /// Each unknown that is an angle, with the call that makes it one.
    pub(super) unknowns: BTreeMap<usize, Span>,
    /// The arguments of sines and cosines, and the equations between angles, in the generators.
    pub(super) sums: BTreeMap<NodeId, Sum>,
    /// The equations among those.
    pub(super) congruences: BTreeSet<NodeId>,
    /// Each declared angle in the generators.
    pub(super) declared: Vec<Vec<i64>>,
    /// Each generator in the declared angles.
    generators: Vec<Vec<i64>>,
}

/// For each node that `roots` need: a bit for each unknown that it holds outside sines and cosines.
pub(super) fn bare_unknowns(graph: &Graph, roots: impl IntoIterator<Item = NodeId>) -> Vec<u64> {
    let mut bare: Vec<u64> = vec![0; graph.len()];
    for id in graph.schedule(roots).into_iter().filter(|&id| graph.uses(id).unknowns) {
        bare[id.index()] = match graph.node(id) {
            Node::Unknown(index) => 1 << index,
            Node::Apply(..) => 0,
            _ => graph.operands(id).fold(0, |bits, operand| bits | bare[operand.index()]),
        };
    }
    bare
}

impl Angles {
    pub(super) fn find(stated: &mut Stated) -> Result<Self> {
        let count = stated.problem.unknown_count();
        let identity: Vec<Vec<i64>> =
            (0..count).map(|i| (0..count).map(|j| i64::from(i == j)).collect()).collect();
        let (unknowns, sums, congruences) = Default::default();
        let mut angles =
            Self { unknowns, sums, congruences, declared: identity.clone(), generators: identity };
        let lines: Vec<Located> = conditions(&mut stated.problem).map(|line| *line).collect();
        angles.read_arguments(stated, &lines)?;
        if !angles.unknowns.is_empty() {
            angles.read_congruences(stated, &lines)?;
            angles.shorten();
        }
        Ok(angles)
    }

    fn read_arguments(&mut self, stated: &mut Stated, lines: &[Located]) -> Result<()> {
        let count = stated.problem.unknown_count();
        let (graph, source) = (&mut stated.problem.graph, &stated.problem.source);
        let place = |node: NodeId| stated.calls.get(&node).copied().unwrap_or(lines[0].span);
        let mut arguments: Vec<NodeId> = Vec::new();
        for id in graph.schedule(lines.iter().map(|line| line.node)) {
            match graph.node(id) {
                _ if !graph.uses(id).unknowns => {}
                Node::Apply(_, argument) => arguments.push(argument),
                Node::Atan2(..) => {
                    return Err(Error::at(source, place(id), "only `output` and `require` lines may take an inverse sine, cosine or tangent of an unknown")
                        .help("apply the function to the other side: for `acos(x) = a`, write `x = cos(a)`"));
                }
                _ => {}
            }
        }
        if arguments.is_empty() {
            return Ok(());
        }
        let (mut errors, mut refused) = (Errors::default(), BTreeSet::new());
        for (&argument, affine) in arguments.iter().zip(Affine::of(graph, &arguments, count)) {
            let span = place(argument);
            match affine.and_then(Affine::whole) {
                Some(sum) if sum.counts.iter().all(|count| count.unsigned_abs() <= limits::DEGREE as u64) => {
                    sum.support().for_each(|index| _ = self.unknowns.entry(index).or_insert(span));
                    self.sums.insert(argument, sum);
                }
                _ if errors.is_full() || !refused.insert(span.start) => {}
                Some(_) => errors.push(Error::at(source, span, format!("this multiple of an angle passes the limit of {}", limits::DEGREE))),
                None => errors.push(
                    Error::at(source, span, "the argument is no sum of angles")
                        .help("it may hold whole multiples of unknowns, as in `2*a - b`, plus anything free of unknowns")
                        .help("make the argument an unknown of its own, and return what you need of it: for `sin(a/2)`, solve for `h` and write `output a = 2*h`"),
                ),
            }
        }
        errors.finish()
    }

    /// An unknown that stands only in sums with angles is an angle too.
    fn read_congruences(&mut self, stated: &mut Stated, lines: &[Located]) -> Result<()> {
        let problem = &mut stated.problem;
        let count = problem.unknown_count();
        let equations: Vec<NodeId> =
            problem.equations.iter().chain(&problem.derived).map(|line| line.node).collect();
        let affine = Affine::of(&mut problem.graph, &equations, count);
        let mut sums: BTreeMap<NodeId, Sum> = equations
            .iter()
            .zip(affine)
            .filter_map(|(&node, affine)| Some((node, affine?.whole()?)))
            .collect();
        let bare = bare_unknowns(&problem.graph, lines.iter().map(|line| line.node));
        let is_sum = |index: usize| index < equations.len() && sums.contains_key(&lines[index].node);
        let mut numbers = (0..lines.len())
            .filter(|&index| !is_sum(index))
            .fold(0, |bits, index| bits | bare[lines[index].node.index()]);
        for (field, _) in problem.unknowns.iter().zip(&stated.manifolds).filter(|(_, kind)| kind.is_some()) {
            for index in field.entries.iter().filter_map(|&entry| unknown_index(&problem.graph, entry)) {
                if let Some(&call) = self.unknowns.get(&index) {
                    let message = format!("an entry of `{}` is no angle", field.name);
                    return Err(
                        Error::at(&problem.source, call, message).help("declare an unknown for the angle")
                    );
                }
                numbers |= 1 << index;
            }
        }
        while let Some((node, call)) = sums.iter().find_map(|(&node, sum)| {
            let fits =
                sum.support().all(|index| self.unknowns.contains_key(&index) || numbers >> index & 1 == 0);
            Some((node, *sum.support().find_map(|index| self.unknowns.get(&index)).filter(|_| fits)?))
        }) {
            self.congruences.insert(node);
            self.sums.extend(sums.remove_entry(&node));
            self.sums[&node].support().for_each(|index| _ = self.unknowns.entry(index).or_insert(call));
        }

        let names: Vec<String> = problem.unknowns.iter().flat_map(Field::entry_names).collect();
        let (mut errors, mut refused) = (Errors::default(), BTreeSet::new());
        for (position, line) in lines.iter().enumerate() {
            let misused = self.unknowns.iter().find(|&(index, _)| bare[line.node.index()] >> index & 1 == 1);
            if let Some((&index, &call)) = misused
                && !(position < equations.len() && self.congruences.contains(&line.node))
                && !errors.is_full()
                && refused.insert(line.span.start)
            {
                let (name, source) = (&names[index], &problem.source);
                errors.push(
                    Error::at(source, line.span, format!("`{name}` is an angle, but this uses it as a plain number"))
                        .help(format!("`{}` on line {} makes it an angle", source.quote(call, "a call"), source.line(call)))
                        .help("outside `sin`, `cos` and `tan`, an angle may stand in `require`, in `output`, and in an equation between sums of angles")
                        .help(format!("such a mix is not algebraic: make `{name}` a parameter, or state this by its sine and cosine")),
                );
            }
        }
        errors.finish()
    }

    /// Changes the generators for as long as that lowers the degrees: `a`, `a + b` make `cos(a + b)` an unknown.
    fn shorten(&mut self) {
        let indices: Vec<usize> = self.unknowns.keys().copied().collect();
        let pairs = indices.iter().flat_map(|&i| indices.iter().flat_map(move |&j| [(i, j, 1), (i, j, -1)]));
        let moves: Vec<(usize, usize, i64)> = pairs.filter(|(i, j, _)| i != j).collect();
        let gain = |sums: &BTreeMap<NodeId, Sum>, &(i, j, sign): &(usize, usize, i64)| -> i64 {
            sums.values()
                .map(|Sum { counts, .. }| counts[i].abs() - (counts[i] - sign * counts[j]).abs())
                .sum()
        };
        for _ in 0..limits::DEGREE {
            let best = moves.iter().max_by_key(|step| gain(&self.sums, step));
            let Some(&(i, j, sign)) = best.filter(|step| gain(&self.sums, step) > 0) else { return };
            for counts in self.sums.values_mut().map(|sum| &mut sum.counts).chain(&mut self.declared) {
                counts[i] -= sign * counts[j];
            }
            let added = self.generators[i].clone();
            self.generators[j].iter_mut().zip(added).for_each(|(count, other)| *count += sign * other);
        }
    }

    /// The generator that takes an angle's place, in the declared angles.
    pub(super) fn generator(&self, graph: &mut Graph, index: usize) -> NodeId {
        let terms = self.generators[index].iter().enumerate();
        let (counts, angles): (Vec<NodeId>, Vec<NodeId>) =
            terms.map(|(angle, &count)| (graph.integer(count), graph.unknown(angle))).unzip();
        graph.dot(&counts, &angles)
    }

    /// Its name, such as `a+2b`.
    pub(super) fn generator_name(&self, index: usize, names: &[String]) -> String {
        let term = |(&count, name): (&i64, &String)| match count {
            0 => String::new(),
            1 => format!("+{name}"),
            -1 => format!("-{name}"),
            _ => format!("{count:+}{name}"),
        };
        self.generators[index]
            .iter()
            .zip(names)
            .map(term)
            .collect::<String>()
            .trim_start_matches('+')
            .to_owned()
    }
}

pub(super) fn unknown_index(graph: &Graph, id: NodeId) -> Option<usize> {
    match graph.node(id) {
        Node::Unknown(index) => Some(index as usize),
        _ => None,
    }
}
