//! Floating-point instances of a problem, with standard Gaussian free values.

use std::collections::HashMap;

use super::code::Code;
use super::householder;
use crate::algebra::{Draw, Random, random};
use crate::graph::{Node, NodeId};
use crate::problem::Problem;

/// Draws to spend on an instance in which every square root is real.
const ATTEMPTS: usize = 1000;

/// The same endless sequence of parameters on every machine, unless no instance is real.
pub(crate) struct Sampler {
    /// From the free values: the parameters, then every square root of them.
    code: Code,
    params: usize,
    free: usize,
    random: Random,
}

impl Sampler {
    pub(crate) fn new(problem: &Problem) -> Self {
        let (mut graph, params) = (problem.graph.clone(), problem.param_count());
        let mut roots = graph.schedule(problem.equations.iter().chain(&problem.cost).map(|line| line.node));
        roots.retain(|&id| matches!(graph.node(id), Node::Sqrt(_)));
        let roots = graph.substitute(&roots, |graph, id| match graph.node(id) {
            Node::Param(index) => Some(problem.samples[index as usize]),
            _ => None,
        });
        let outputs = graph.rebuild(
            &[&problem.samples[..], &roots].concat(),
            |_, _| None,
            |graph, matrix| householder::kernel(graph, &matrix, &mut Vec::new()),
        );
        let mut positions: HashMap<NodeId, u32> =
            (0..params).map(|index| (graph.param(index), index as u32)).collect();
        positions
            .extend((0..problem.random_count).map(|index| (graph.random(index), (params + index) as u32)));
        let code = Code::compile(&graph, &outputs, &positions, 0);
        Self { code, params, free: positions.len(), random: random(&[0, 7]) }
    }

    /// Another sequence, for measuring what the first has chosen.
    pub(crate) fn fresh(problem: &Problem) -> Self {
        Self { random: random(&[1, 7]), ..Self::new(problem) }
    }
}

impl Iterator for Sampler {
    type Item = Vec<f64>;

    fn next(&mut self) -> Option<Vec<f64>> {
        let draw =
            |_| self.code.evaluate(&(0..self.free).map(|_| self.random.gaussian()).collect::<Vec<f64>>());
        let mut values =
            (0..ATTEMPTS).map(draw).find(|values| values.iter().all(|value| value.is_finite()))?;
        values.truncate(self.params);
        Some(values)
    }
}
