//! An instance's action matrix, as an eigenproblem. Each stage is compiled for the model, whose sizes are constants.

use super::linalg::{hessenberg, lu};
use super::model::Model;
use super::roots::characteristic;
use super::roots::enclose::Eigenproblem;
use super::scalar::{LaneLayout, MAX_LANES, Real, Spread, stage};

pub(crate) struct ActionMatrix<'a, M, T, V> {
    model: &'a M,
    values: &'a [T],
    hessenberg: &'a [V],
}

impl<'a, M: Model, V: Real, T: LaneLayout<V>> ActionMatrix<'a, M, T, V> {
    /// From the reduced rows among the `values`. It takes the first `vectors`, and returns the rest.
    #[inline(always)]
    pub(crate) fn new(
        model: &'a M,
        values: &'a [T],
        vectors: &'a mut [V],
        sweeps: usize,
    ) -> (Self, &'a mut [V]) {
        let length = reduce(model, values, vectors, sweeps);
        let (hessenberg, rest) = vectors.split_at_mut(length);
        (Self { model, values, hessenberg }, rest)
    }
}

#[inline(never)]
fn reduce<V: Real, T: LaneLayout<V>>(
    model: &impl Model,
    values: &[T],
    vectors: &mut [V],
    sweeps: usize,
) -> usize {
    stage!(V, {
        let plan = model.plan();
        hessenberg::reduce(plan.blocks, plan.basis(), &values[plan.reduced()..plan.values()], vectors, sweeps)
    })
}

#[inline(never)]
fn expand<V: Real, T: LaneLayout<V>>(
    model: &impl Model,
    matrix: &[V],
    centre: T,
    minors: &mut [V],
    out: &mut [T],
) {
    stage!(V, characteristic::coefficients(model.plan().basis(), matrix, centre, minors, out))
}

impl<M: Model, V: Real, T: LaneLayout<V>> Eigenproblem<T, V> for ActionMatrix<'_, M, T, V> {
    #[inline(always)]
    fn size(&self) -> (usize, usize) {
        (self.model.plan().basis(), self.model.plan().zero_eigenvalues)
    }

    #[inline(always)]
    fn expand(&self, centre: T, scratch: &mut [V], out: &mut [T]) {
        expand(self.model, self.hessenberg, centre, scratch, out);
    }

    #[inline(always)]
    fn determinant(&self, at: V, scratch: &mut [V]) -> V {
        let blocks = self.model.plan().blocks.len();
        let (matrix, registers) = scratch.split_at_mut(blocks * blocks);
        let known = Spread { values: self.values, instances: &[0; MAX_LANES] };
        self.model.polynomial_matrix(known, &[at], matrix, registers);
        lu::determinant(matrix, blocks)
    }

    #[inline(always)]
    fn newton_step(&self, at: V, scratch: &mut [V]) -> V {
        characteristic::newton_step::<V, T>(self.model.plan().basis(), self.hessenberg, at, scratch)
    }
}
