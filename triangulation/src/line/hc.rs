//! Critical lines by homotopy continuation.

use nalgebra::{Complex, Matrix3, Vector3};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::normalised::Normalised;
use super::term::Term;
use crate::homotopy::{self, Affine, NEARLY_REAL, Point, Quotient, random_phase};

/// A unitary map from `(x, y, 1)` to a line. Being complex, it leaves out no more than one real line.
type Chart = Matrix3<Complex<f64>>;

/// Approximate real critical lines, and whether those are surely all.
pub fn propose(cost: &Normalised, attempt: usize) -> (Vec<Vector3<f64>>, bool) {
    let chart = chart(attempt);
    let ends = homotopy::for_lines(cost.terms.len()).solve(&quotients(cost, &chart), attempt);
    let real_part = |&[x, y]: &Point| {
        let line = chart * Affine::new(x, y, Complex::ONE);
        let line = line / line[line.icamax()];
        (line.map(|entry| entry.im).norm() <= NEARLY_REAL).then(|| line.map(|entry| entry.re))
    };
    (ends.points.iter().filter_map(real_part).collect(), ends.generic)
}

/// The number of complex critical lines, by monodromy from a real one.
pub fn count(cost: &Normalised, line: &Vector3<f64>, seed: u64) -> usize {
    let chart = chart(0);
    let root = chart.ad_mul(&line.map(Complex::from));
    homotopy::count(&quotients(cost, &chart), [root.x / root.z, root.y / root.z], seed)
}

fn chart(attempt: usize) -> Chart {
    let mut rng = ChaCha8Rng::seed_from_u64(attempt as u64);
    let axis = Affine::from_fn(|_, _| random_phase(&mut rng));
    Chart::identity() - axis * axis.adjoint() * Complex::from(2.0 / 3.0)
}

fn quotients(cost: &Normalised, chart: &Chart) -> Vec<Quotient<2>> {
    let quotient = |term: &Term| {
        let forms = term.forms().map(Complex::from) * chart;
        let [a, b, c, d] = [0, 1, 2, 3].map(|row| forms.row(row).transpose());
        Quotient::of_squares([a, b], [c + d * Complex::I, c - d * Complex::I])
    };
    cost.terms.iter().map(quotient).collect()
}
