//! Finds the solutions of a generic instance by monodromy (Duff, Hill, Jensen, Lee, Leykin and Sommars 2019).
//!
//! Random complex instances are the nodes of a graph. Each known solution is carried along each edge, and comes back
//! around a loop as another. Descent from random points gives the first ones, and those of other components.

use std::collections::BTreeSet;

use elimgen_kernels::{
    self as kernels, Complex, Effort, Extended, Homotopy, Number as _, Path, Paths, Plain, Real, Status,
};
use rayon::prelude::*;

use super::recipe::Number;
use crate::algebra::{Draw, Random};
use crate::lower::Heap;

/// Paths in one job. It is fixed, since the lanes of a vector affect each other's rounding.
const CHUNK: usize = 16;
/// Descents at each new node, and at most at the first.
const SEEDS: [usize; 2] = [32, 1024];
/// Monodromy has stalled after this many nodes that add nothing.
pub(super) const STALLED_NODES: usize = 3;
/// Two solutions within this are one.
const SAME: f64 = 1e-8;
/// A guard or a residual below this is zero.
const ZERO: f64 = 1e-10;
/// With a smaller pivot, a solution in `f64` cannot be told from a point on a curve.
const SINGULAR: f64 = 1e-14;

/// A family of systems, by the homotopy between any two of its instances.
pub(super) trait Instances: Sync {
    /// How many numbers make an instance.
    fn slots(&self) -> usize;
    fn between<'a>(&'a self, from: &'a [Number], to: &'a [[Extended; 2]]) -> impl Homotopy + Sync;
}

impl Instances for kernels::Continuation<'_> {
    fn slots(&self) -> usize {
        self.generic.len()
    }

    fn between<'a>(&'a self, from: &'a [Number], to: &'a [[Extended; 2]]) -> impl Homotopy + Sync {
        kernels::Segment::new(self, from, to)
    }
}

#[derive(Clone)]
pub(super) struct Node {
    pub(super) instance: Vec<Number>,
    pub(super) solutions: Vec<Vec<Number>>,
}

pub(super) struct Monodromy<'a, F> {
    family: &'a F,
    random: Random,
    pub(super) nodes: Vec<Node>,
    edges: Vec<(usize, usize)>,
    /// The solutions that have been carried from a node to another, or have come from there.
    carried: BTreeSet<(usize, usize, usize)>,
    /// Paths tracked so far, and their steps.
    pub(super) work: (usize, usize),
}

pub(super) fn exact(instance: &[Number]) -> Vec<[Extended; 2]> {
    instance.iter().map(|number| number.map(Extended::splat)).collect()
}

/// The end of the path from each start, if it is regular and clear of the guards; and the steps in all.
pub(super) fn carry(
    homotopy: &(impl Homotopy + Sync),
    effort: Effort,
    starts: &[Vec<Number>],
) -> (Vec<Option<Vec<Number>>>, usize) {
    let job = |starts: &[Vec<Number>]| {
        let (mut states, mut points) = (vec![Path::default(); starts.len()], starts.concat());
        kernels::track_portably::<Heap>(
            homotopy,
            effort,
            &starts.concat(),
            &mut Paths { states: &mut states, points: &mut points },
        );
        let end = |(path, point): (&Path, &[Number])| {
            let guards = &evaluate(homotopy, point)[homotopy.shape().outputs() - homotopy.shape().guards..];
            let is_good = path.status == Status::Regular
                && path.least_pivot > SINGULAR
                && guards.iter().all(|guard| guard.abs().lane(0) > ZERO);
            (is_good.then(|| point.to_vec()), path.steps as usize)
        };
        states.iter().zip(points.chunks(starts[0].len())).map(end).collect::<Vec<_>>()
    };
    let (ends, steps): (Vec<_>, Vec<usize>) = starts.par_chunks(CHUNK).flat_map_iter(job).unzip();
    (ends, steps.into_iter().sum())
}

/// The rows and guards at a point and `t = 0`.
fn evaluate(homotopy: &impl Homotopy, point: &[Number]) -> Vec<Complex<Plain>> {
    let (shape, zero) = (homotopy.shape(), Complex::splat(0.0));
    let (mut memory, mut out) = (vec![zero; shape.memory], vec![zero; shape.outputs()]);
    if shape.guards > 0 {
        homotopy.prepare(&mut memory);
        homotopy.move_to(Plain::splat(0.0), &mut memory);
        homotopy.evaluate(
            &Vec::from_iter(point.iter().copied().map(Complex::from_parts)),
            &mut out,
            &mut memory,
        );
    }
    out
}

/// How many of the symmetries take `other` to the `point`.
pub(super) fn matches(homotopy: &impl Homotopy, point: &[Number], other: &[Number]) -> usize {
    let is_image = |&element: &usize| {
        kernels::is_near(point, |unknown| homotopy.image(element, unknown, other[unknown]), SAME)
    };
    (0..homotopy.orbit()).filter(is_image).count()
}

impl<'a, F: Instances> Monodromy<'a, F> {
    pub(super) fn new(family: &'a F, random: Random) -> Self {
        Self { family, random, nodes: Vec::new(), edges: Vec::new(), carried: BTreeSet::new(), work: (0, 0) }
    }

    /// The node with the most solutions.
    pub(super) fn fullest(&self) -> &Node {
        self.nodes.iter().rev().max_by_key(|node| node.solutions.len()).expect("it has grown")
    }

    /// How many solutions those of that node stand for.
    pub(super) fn count(&self) -> usize {
        let (node, target) = (self.fullest(), exact(&self.fullest().instance));
        let homotopy = self.family.between(&node.instance, &target);
        node.solutions.iter().map(|point| homotopy.orbit() / matches(&homotopy, point, point).max(1)).sum()
    }

    /// Standard Gaussian numbers, short enough to store as they are.
    pub(super) fn draw(&mut self, count: usize) -> Vec<Number> {
        (0..count).map(|_| [(); 2].map(|()| (self.random.gaussian() * 707.0).round() / 1000.0)).collect()
    }

    /// Adds a node with two more loops through it, and carries solutions around until none is new or there are more
    /// than `enough`.
    pub(super) fn grow(&mut self, enough: usize) {
        let instance = self.draw(self.family.slots());
        self.add(Node { instance, solutions: Vec::new() });
        let newest = self.nodes.len() - 1;
        for round in 0..SEEDS[1] / SEEDS[0] {
            if round == 0 || (newest == 0 && self.nodes[0].solutions.is_empty()) {
                self.seed(newest);
            }
        }
        let mut before = usize::MAX;
        while before != self.work.0 {
            before = self.work.0;
            for (from, to) in self.edges.clone() {
                if self.count() < enough {
                    self.carry_along(from, to);
                }
            }
        }
    }

    pub(super) fn add(&mut self, node: Node) {
        let newest = self.nodes.len();
        self.nodes.push(node);
        self.edges
            .extend((newest.saturating_sub(3)..newest).flat_map(|other| [(other, newest), (newest, other)]));
    }

    fn seed(&mut self, node: usize) {
        let (instance, target) = (self.nodes[node].instance.clone(), exact(&self.nodes[node].instance));
        let homotopy = self.family.between(&instance, &target);
        let unknowns = homotopy.shape().unknowns;
        let mut points = self.draw(SEEDS[0] * unknowns);
        let residuals: Vec<f64> = (points.par_chunks_mut(kernels::STARTS * unknowns))
            .flat_map_iter(|points| kernels::descend_portably::<Heap>(&homotopy, points))
            .collect();
        let converged = points.chunks(unknowns).zip(residuals).filter(|&(_, residual)| residual < ZERO);
        let starts: Vec<Vec<Number>> = converged.map(|(point, _)| point.to_vec()).collect();
        self.admit(node, Effort::OnePass, &starts);
    }

    /// Adds those of the `points` to a node that Newton's method takes to a regular solution.
    pub(super) fn admit(&mut self, node: usize, effort: Effort, points: &[Vec<Number>]) {
        let (instance, target) = (self.nodes[node].instance.clone(), exact(&self.nodes[node].instance));
        let homotopy = self.family.between(&instance, &target);
        for end in carry(&homotopy, effort, points).0.into_iter().flatten() {
            self.insert(&homotopy, node, end);
        }
    }

    fn carry_along(&mut self, from: usize, to: usize) {
        let fresh =
            (0..self.nodes[from].solutions.len()).filter(|&index| self.carried.insert((from, to, index)));
        let starts: Vec<Vec<Number>> = fresh.map(|index| self.nodes[from].solutions[index].clone()).collect();
        let (instance, target) = (self.nodes[from].instance.clone(), exact(&self.nodes[to].instance));
        let homotopy = self.family.between(&instance, &target);
        let (ends, steps) = carry(&homotopy, Effort::Full, &starts);
        self.work = (self.work.0 + starts.len(), self.work.1 + steps);
        for end in ends.into_iter().flatten() {
            let index = self.insert(&homotopy, to, end);
            self.carried.insert((to, from, index));
        }
    }

    fn insert(&mut self, homotopy: &impl Homotopy, node: usize, point: Vec<Number>) -> usize {
        let known = &mut self.nodes[node].solutions;
        known.iter().position(|other| matches(homotopy, &point, other) > 0).unwrap_or_else(|| {
            known.push(point);
            known.len() - 1
        })
    }
}
