//! `params`, `unknowns` and `random` lines.

use super::evaluate::Evaluator;
use super::manifolds;
use super::matrix::Matrix;
use super::samples::Sample;
use super::scalars::{Outcome, Scalar, Scalars};
use super::syntax::{Declaration, Manifold, Role};
use crate::error::{Error, Result};
use crate::graph::{Graph, NodeId};
use crate::limits;
use crate::problem::{Field, Shape};

#[derive(Default)]
pub(super) struct Declared {
    pub(super) params: Vec<Field>,
    /// The positions of the `params` that are rotations.
    rotations: Vec<usize>,
    pub(super) preconditions: Vec<NodeId>,
    pub(super) rounded: Vec<(NodeId, NodeId)>,
    pub(super) unknowns: Vec<Field>,
    /// For each of the `unknowns`.
    pub(super) manifolds: Vec<Option<Manifold>>,
    /// The scalars so far in each [`Role`].
    pub(super) counts: [usize; 3],
}

fn shape<'a>(evaluator: &mut Evaluator<'a>, item: &'a Declaration) -> Result<Shape> {
    let source = evaluator.source;
    let mut size = |expr| evaluator.count(expr, "a size", 1);
    let shape = match &item.sizes[..] {
        [] => Shape::Scalar,
        [length] => Shape::Vector(size(length)?),
        [rows, columns] => Shape::Matrix(size(rows)?, size(columns)?),
        [_, _, third, ..] => return Err(Error::at(source, third.span, "a value has at most two sizes")),
    };
    let error = |message: &str, help: String| Err(Error::at(source, item.name.span, message).help(help));
    match (item.kind, shape) {
        (Some(Manifold::Rotation), Shape::Scalar | Shape::Matrix(3, 3)) => Ok(Shape::Matrix(3, 3)),
        (Some(Manifold::Rotation), _) => error(
            "a rotation is a 3x3 matrix",
            format!("write `rotation {}`; in the plane, use the `sin` and `cos` of an angle", item.name.text),
        ),
        (Some(Manifold::Unit), Shape::Scalar | Shape::Matrix(2.., 2..)) => error(
            "only a vector can be `unit`",
            format!("give it one size, as in `unit {}[3]`", item.name.text),
        ),
        _ => Ok(shape),
    }
}

impl Declared {
    /// The value that the name stands for.
    pub(super) fn declare<'a>(
        &mut self,
        evaluator: &mut Evaluator<'a>,
        role: Role,
        item: &'a Declaration,
    ) -> Result<Matrix> {
        let (shape, span) = (shape(evaluator, item)?, item.name.span);
        let (limit, what, leaf): (_, _, fn(&mut Graph, usize) -> NodeId) = match role {
            Role::Param => (limits::SCALARS, "parameters", Graph::param),
            Role::Unknown => (limits::UNKNOWNS, "unknowns", Graph::unknown),
            Role::Random => (limits::SCALARS, "random values", Graph::random),
        };
        let (rows, columns) = shape.dimensions();
        let first = self.counts[role as usize];
        let total = first.saturating_add(rows.saturating_mul(columns));
        if total > limit {
            return Err(Error::at(
                evaluator.source,
                span,
                format!("{total} scalar {what} pass the limit of {limit}"),
            ));
        }
        self.counts[role as usize] = total;
        let entries: Vec<NodeId> =
            (first..total).map(|index| leaf(&mut evaluator.scalars.graph, index)).collect();
        let value = Matrix { rows, columns, entries: entries.iter().copied().map(Scalar::of).collect() };
        let field = Field { name: item.name.text.clone(), shape, entries, span };
        match role {
            Role::Param => self.params.push(field),
            Role::Unknown => {
                self.unknowns.push(field);
                self.manifolds.push(item.kind);
            }
            Role::Random => {}
        }
        evaluator.apply(span, |scalars| self.on_manifold(scalars, role, item.kind, value))
    }

    fn on_manifold(
        &mut self,
        scalars: &mut Scalars,
        role: Role,
        kind: Option<Manifold>,
        value: Matrix,
    ) -> Outcome<Matrix> {
        match (role, kind) {
            (Role::Unknown, _) | (_, None) => Ok(value),
            (_, Some(Manifold::Unit)) => {
                let (unit, precondition) = manifolds::normalised(scalars, &value)?;
                self.preconditions.extend((role == Role::Param).then(|| scalars.graph.sign(precondition)));
                Ok(unit)
            }
            (Role::Param, Some(Manifold::Rotation)) => {
                let (nearest, preconditions) = manifolds::nearest_rotation(scalars, &value)?;
                self.rotations.push(self.params.len() - 1);
                self.preconditions.extend(preconditions.map(|margin| scalars.graph.sign(margin)));
                self.rounded.extend(value.nodes().into_iter().zip(nearest.nodes()));
                Ok(nearest)
            }
            (Role::Random, Some(Manifold::Rotation)) => {
                let quaternion = std::array::from_fn(|index| value.entries[index].node);
                Ok(Matrix {
                    entries: manifolds::rotation(&mut scalars.graph, quaternion).map(Scalar::of).into(),
                    ..value
                })
            }
        }
    }

    /// How a parameter without a `sample` line is drawn, unless freely.
    pub(super) fn default_sample(&mut self, evaluator: &mut Evaluator, param: usize) -> Option<Sample> {
        self.rotations.binary_search(&param).ok()?;
        let (scalars, count) = (&mut evaluator.scalars, &mut self.counts[Role::Random as usize]);
        let quaternion = std::array::from_fn(|index| scalars.graph.random(*count + index));
        *count += quaternion.len();
        let entries = manifolds::rotation(&mut scalars.graph, quaternion).into();
        Some(Sample { entries, span: self.params[param].span })
    }
}
