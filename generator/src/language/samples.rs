//! Resolves `sample` lines, which may use one another's parameters, into closed expressions.

use super::evaluate::Evaluator;
use crate::error::{Error, Result, Span};
use crate::graph::{Node, NodeId};
use crate::problem::Field;

/// The right side of a `sample` line.
pub(super) struct Sample {
    pub(super) entries: Vec<NodeId>,
    pub(super) span: Span,
}

/// How each scalar parameter is drawn. `samples` has a place for each of `params`.
pub(super) fn resolve(
    evaluator: &mut Evaluator,
    params: &[Field],
    samples: &[Option<Sample>],
) -> Result<Vec<NodeId>> {
    let mut drawn: Vec<NodeId> = params.iter().flat_map(|field| field.entries.iter().copied()).collect();
    let owners: Vec<usize> = (0..params.len()).flat_map(|i| vec![i; params[i].entries.len()]).collect();
    let mut resolved: Vec<bool> = samples.iter().map(Option::is_none).collect();
    for first in 0..params.len() {
        // Each parameter on the path waits for the one after it.
        let mut path = vec![first];
        while let Some(&current) = path.last() {
            let Some(sample) = samples[current].as_ref().filter(|_| !resolved[current]) else {
                path.pop();
                continue;
            };
            let needed = evaluator.apply(sample.span, |scalars| scalars.walk(&sample.entries))?;
            let graph = &mut evaluator.scalars.graph;
            let awaited = needed.into_iter().find_map(|id| match graph.node(id) {
                Node::Param(index) => Some(owners[index as usize]).filter(|&owner| !resolved[owner]),
                _ => None,
            });
            if let Some(awaited) = awaited {
                if let Some(start) = path.iter().position(|&waiting| waiting == awaited) {
                    let names: Vec<&str> = path[start..].iter().map(|&index| &*params[index].name).collect();
                    let cycle = format!("`{}` needs `{}`", names.join("` needs `"), params[awaited].name);
                    return Err(Error::at(
                        evaluator.source,
                        sample.span,
                        format!("the samples form a cycle: {cycle}"),
                    )
                    .help("draw the free part from `random` values"));
                }
                path.push(awaited);
                continue;
            }
            let closed = evaluator.apply(sample.span, |scalars| {
                scalars.substitute(&sample.entries, |node| match node {
                    Node::Param(index) => Some(drawn[index as usize]),
                    _ => None,
                })
            })?;
            let offset = owners.partition_point(|&owner| owner < current);
            drawn[offset..offset + closed.len()].copy_from_slice(&closed);
            resolved[current] = true;
        }
    }
    Ok(drawn)
}
