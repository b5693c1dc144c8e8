//! Splits what depends on the parameters alone into programs and eliminations, and gives each value its place.

use std::collections::{BTreeMap, HashMap};

use elimgen_kernels::Elimination;

use super::code::Code;
use crate::graph::{Graph, Node, NodeId, Nullspace};

/// The owned form of an [`Elimination`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Sparse {
    pub(crate) columns: usize,
    pub(crate) row_ends: Vec<u16>,
    pub(crate) entry_ends: Vec<u32>,
    pub(crate) entry_columns: Vec<u16>,
    pub(crate) entry_values: Vec<u32>,
    pub(crate) wanted: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Phase {
    pub(crate) start: usize,
    pub(crate) program: Code,
    pub(crate) matrix: Sparse,
}

impl Sparse {
    fn new(matrix: &Nullspace, wanted: usize, positions: &HashMap<NodeId, u32>) -> Self {
        let mut sparse =
            Self { columns: matrix.columns, wanted, row_ends: vec![0; matrix.rows], ..Self::default() };
        for (row, entries) in matrix.entries.chunks_exact(matrix.columns).enumerate() {
            for (column, entry) in entries.iter().enumerate().filter(|&(_, &entry)| entry != NodeId::ZERO) {
                sparse.entry_columns.push(column as u16);
                sparse.entry_values.push(positions[entry]);
            }
            sparse.entry_ends.push(sparse.entry_values.len() as u32);
            let first = entries.iter().take_while(|&&entry| entry == NodeId::ZERO).count();
            sparse.row_ends[first.min(row)..].fill(row as u16 + 1);
        }
        sparse
    }

    pub(crate) fn elimination(&self) -> Elimination<'_> {
        Elimination {
            columns: self.columns,
            row_ends: &self.row_ends,
            entry_ends: &self.entry_ends,
            entry_columns: &self.entry_columns,
            entry_values: &self.entry_values,
            wanted: self.wanted,
        }
    }

    /// The multiplications that the elimination takes.
    pub(crate) fn updates(&self) -> usize {
        let forward = self
            .row_ends
            .iter()
            .enumerate()
            .map(|(step, &end)| (usize::from(end) - step) * (self.columns - step));
        forward.sum::<usize>() + self.wanted * self.wanted / 2 * (self.columns - self.row_ends.len())
    }
}

/// The phases, and the position of each value that later programs can read.
///
/// `template` is the last matrix, of which `wanted` rows are needed. `later` are the results of the programs
/// after it, and `exported` other nodes that need a position.
pub(super) fn phases(
    graph: &Graph,
    params: usize,
    (template, wanted): (usize, usize),
    later: &[NodeId],
    exported: &[NodeId],
) -> (Vec<Phase>, HashMap<NodeId, u32>) {
    let matrices = graph.nullspaces();
    let needed = graph.schedule(later.iter().chain(exported).chain(&matrices[template].entries).copied());
    let mut reduced: BTreeMap<(bool, usize), Vec<(NodeId, usize)>> =
        BTreeMap::from([((true, template), Vec::new())]);
    let mut positions: HashMap<NodeId, u32> = HashMap::new();
    let mut is_late: Vec<bool> = vec![false; graph.len()];
    for &id in &needed {
        match graph.node(id) {
            Node::Param(index) => _ = positions.insert(id, index),
            Node::Reduced { matrix, entry } => {
                is_late[id.index()] = matrix as usize == template;
                reduced.entry((is_late[id.index()], matrix as usize)).or_default().push((id, entry as usize));
            }
            _ => {
                is_late[id.index()] =
                    graph.uses(id).unknowns || graph.operands(id).any(|operand| is_late[operand.index()])
            }
        }
    }
    let is_step =
        |id: &NodeId| !matches!(graph.node(*id), Node::Constant(_) | Node::Param(_) | Node::Reduced { .. });
    let late_steps = needed.iter().filter(|id| is_late[id.index()] && is_step(id));
    let frontier = late_steps.flat_map(|&id| graph.operands(id)).chain(later.iter().copied());
    let frontier: Vec<NodeId> =
        frontier.filter(|id| !is_late[id.index()] && is_step(id)).chain(exported.iter().copied()).collect();

    // Each step belongs to the first phase that needs it, which keeps it if a later one needs it too.
    let mut owners: HashMap<NodeId, usize> = HashMap::new();
    let mut outputs: Vec<Vec<NodeId>> = vec![Vec::new(); reduced.len()];
    for (phase, &(is_last, matrix)) in reduced.keys().enumerate() {
        let entries = matrices[matrix].entries.iter().copied().filter(|&entry| entry != NodeId::ZERO);
        let mut pending: Vec<NodeId> = entries.chain(frontier.iter().copied().filter(|_| is_last)).collect();
        outputs[phase].extend(&pending);
        while let Some(id) = pending.pop() {
            match owners.get(&id) {
                Some(&owner) if owner < phase => outputs[owner].push(id),
                None if is_step(&id) => {
                    owners.insert(id, phase);
                    pending.extend(graph.operands(id));
                }
                _ => {}
            }
        }
    }

    let mut count = params;
    let mut phases: Vec<Phase> = Vec::new();
    for ((&(is_last, matrix), results), mut outputs) in reduced.iter().zip(outputs) {
        outputs.sort_unstable();
        outputs.dedup();
        outputs.retain(|output| !positions.contains_key(output));
        let (start, program) = (count, Code::compile(graph, &outputs, &positions, 0));
        positions.extend(outputs.iter().copied().zip(count as u32..));
        count += outputs.len();
        let matrix = &matrices[matrix];
        let width = matrix.columns - matrix.rows;
        let first = if is_last {
            matrix.rows - wanted
        } else {
            results.iter().map(|result| result.1 / width).min().unwrap_or(0)
        };
        phases.push(Phase { start, program, matrix: Sparse::new(matrix, matrix.rows - first, &positions) });
        positions.extend(results.iter().map(|&(id, entry)| (id, (count + entry - first * width) as u32)));
        count += (matrix.rows - first) * width;
    }
    (phases, positions)
}
