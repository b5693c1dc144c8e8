//! The square roots and absolute values of unknowns in a problem's conditions.

use super::stated::{Inequality, Sense, Stated, conditions};
use crate::graph::{Graph, Node, NodeId};
use crate::problem::{Located, Problem};

/// The square roots and signs of unknowns in the conditions, inner ones first, each with its first statement.
fn roots_of_unknowns(problem: &mut Problem) -> Vec<Located> {
    let lines: Vec<Located> = conditions(problem).map(|line| *line).collect();
    let graph = &problem.graph;
    let needed = graph.schedule(lines.iter().map(|line| line.node));
    let mut first: Vec<usize> = vec![usize::MAX; graph.len()];
    lines.iter().enumerate().rev().for_each(|(index, line)| first[line.node.index()] = index);
    let mut roots: Vec<Located> = Vec::new();
    for &id in needed.iter().rev().filter(|&&id| graph.uses(id).unknowns) {
        let line = first[id.index()];
        graph.operands(id).for_each(|operand| first[operand.index()] = first[operand.index()].min(line));
        if matches!(graph.node(id), Node::Sqrt(_) | Node::Sign(_)) {
            roots.push(Located { node: id, span: lines[line].span });
        }
    }
    roots.reverse();
    roots
}

/// Writes `norm(v)^2` without a root and `sqrt(e^2)` as `abs(e)`. Returns the roots and signs that are left.
pub(super) fn simplified(stated: &mut Stated) -> Vec<Located> {
    let problem = &mut stated.problem;
    let before = roots_of_unknowns(problem);
    if before.is_empty() {
        return before;
    }
    let nodes: Vec<NodeId> = conditions(problem).map(|line| line.node).collect();
    let mut cancelled: Vec<NodeId> = Vec::new();
    let simplify = |graph: &mut Graph, id: NodeId, images: &[NodeId]| match graph.node(id) {
        _ if !graph.uses(id).unknowns => None,
        Node::Mul(a, b) if a == b => match graph.node(images[a.index()]) {
            Node::Sqrt(radicand) => {
                cancelled.push(radicand);
                Some(radicand)
            }
            _ => graph.inside_abs(images[a.index()]).map(|inner| graph.mul(inner, inner)),
        },
        Node::Sqrt(square) => match graph.node(images[square.index()]) {
            Node::Mul(a, b) if a == b => Some(graph.abs(a)),
            _ => None,
        },
        _ => None,
    };
    let images = problem.graph.rewrite(&nodes, simplify, Graph::kernel);
    conditions(problem).zip(images).for_each(|(line, image)| line.node = image);
    let domain = |node: NodeId| Inequality {
        value: Located { node, span: before[0].span },
        sense: Sense::NotNegative,
    };
    stated.inequalities.extend(cancelled.into_iter().map(domain));
    roots_of_unknowns(problem)
}
