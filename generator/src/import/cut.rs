//! Where to cut the loop that an arm forms with its pose.
//!
//! The fourteen equations of Raghavan and Roth (1993) have two joints on one side and three on the other, and lack the
//! sixth. The pair drops out linearly, and the rest is a polynomial eigenproblem (Manocha and Canny 1994). Parallel or
//! meeting axes make that singular for most cuts, and nearly singular once the arm is calibrated. In others the surplus
//! eigenvalues crowd next to the real line, as those of a nearly spherical wrist do where it is straight. So each cut is
//! measured.

use nalgebra::{DMatrix, DVector, Schur, Vector3};

use super::chain::JOINTS;
use super::kinematics::{Arm, Frame, NEGLIGIBLE, Posture, Screw, spectrum};
use crate::algebra::random;

const POSTURES: usize = 16;
const SCHUR_ITERATIONS: usize = 500;
const EQUATIONS: usize = 14;
/// Against a cut whose pair of joints is no linear function of the other three.
const DEPENDENT_PAIR: f64 = 1e-4;
/// How far from its true value a joint counts as generic.
const ASIDE: f64 = 0.7;

/// A factor of the loop. Link `i` follows joint `i`, and the last leads over the pose back to the first joint.
#[derive(Clone, Copy)]
pub(super) enum Factor {
    Joint(usize),
    Link(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Cut {
    /// The joint that the equations lack.
    pub(super) dropped: usize,
    /// Whether the loop is walked from the tip to the base, so that each factor stands for its inverse.
    pub(super) is_reversed: bool,
}

impl Cut {
    /// The factors of the pair, between three links, and those of the three joints, each with the link after it. Their
    /// product with the dropped joint is the identity.
    pub(super) fn sides(self) -> [Vec<Factor>; 2] {
        let factor = |step: usize| {
            let place = 2 * self.dropped + if self.is_reversed { 2 * JOINTS - step } else { step };
            [Factor::Joint, Factor::Link][place % 2](place / 2 % JOINTS)
        };
        [1..6, 6..2 * JOINTS].map(|steps| steps.map(factor).collect())
    }

    fn joints(side: &[Factor]) -> Vec<usize> {
        side.iter()
            .filter_map(|factor| if let Factor::Joint(joint) = factor { Some(*joint) } else { None })
            .collect()
    }

    /// The logarithm of how well conditioned its steps are, with each of the three joints as the eigenvalue.
    fn qualities(self, posture: &Posture) -> Vector3<f64> {
        let ([pair, triple], axis) = (self.sides(), posture.joints[self.dropped].axis);
        let closing = posture.links[JOINTS] * posture.frames()[JOINTS].inverse() * posture.links[0];
        let product = |side: &[Factor], values: &[f64; JOINTS]| {
            side.iter().fold(Frame::identity(), |product, factor| {
                let frame = match *factor {
                    Factor::Joint(joint) => posture.joints[joint].at(values[joint]),
                    Factor::Link(link) if link + 1 == JOINTS => closing,
                    Factor::Link(link) => posture.links[link + 1],
                };
                product * if self.is_reversed { frame.inverse() } else { frame }
            })
        };
        let far = |values: &[f64; JOINTS]| fourteen(product(&pair, values).inverse(), *axis);
        let (at_solution, two, three) = (far(&posture.values), Self::joints(&pair), Self::joints(&triple));
        let changes =
            coefficients(posture, [two[0], two[1]], posture.values, |values| far(values) - &at_solution);
        let (free_of_pair, pair_quality) = left_kernel(changes.select_columns(&used_columns(&changes)));

        let pencil = |hidden: usize, offset: f64| {
            let mut values = posture.values;
            values[three[hidden]] += offset;
            let others = [1, 2].map(|step| three[(hidden + step) % 3]);
            let near = |values: &[f64; JOINTS]| fourteen(product(&triple, values), *axis) - &at_solution;
            let rows = &free_of_pair * coefficients(posture, others, values, near);
            // Each equation also times the first of the other two unknowns.
            let mut matrix = DMatrix::zeros(2 * rows.nrows(), 12);
            matrix.view_mut((0, 0), rows.shape()).copy_from(&rows);
            matrix.view_mut((rows.nrows(), 3), rows.shape()).copy_from(&rows);
            matrix
        };
        Vector3::from_fn(|hidden, _| {
            let joint = posture.joints[three[hidden]];
            let [before, aside, after] = [-1.0, 0.0, 1.0].map(|x| {
                let (offset, weight) = node(joint, x);
                pencil(hidden, offset) * weight
            });
            let used = used_columns(&aside);
            let powers = [(&before + &after) * 0.5 - &aside, (after - before) * 0.5, aside];
            let powers = powers.map(|matrix| matrix.select_columns(&used));
            let nth_least = |matrix: DMatrix<f64>, nth: usize| {
                spectrum(matrix).into_iter().nth_back(nth).unwrap_or(0.0).max(NEGLIGIBLE)
            };
            // It must be regular, at a solution have no kernel but that solution's, and keep its real roots apart.
            let regularity = nth_least(powers[2].clone(), 0);
            let kernel = nth_least(pencil(hidden, 0.0).select_columns(&used), 1);
            let margin = if regularity > NEGLIGIBLE { margin(powers) } else { None };
            libm::log(pair_quality * regularity * kernel * margin.unwrap_or(0.0).max(NEGLIGIBLE))
        })
    }
}

/// The relative change of a quadratic eigenproblem's determinant that would turn two eigenvalues real or complex. The
/// matrices come lowest power first.
fn margin([constant, linear, leading]: [DMatrix<f64>; 3]) -> Option<f64> {
    let (size, svd) = (leading.ncols(), leading.svd(true, true));
    let mut companion = DMatrix::zeros(2 * size, 2 * size);
    companion.view_mut((0, size), (size, size)).fill_with_identity();
    for (column, matrix) in [(0, constant), (size, linear)] {
        companion.view_mut((size, column), (size, size)).copy_from(&-svd.solve(&matrix, 0.0).ok()?);
    }
    let roots = Schur::try_new(companion, NEGLIGIBLE, SCHUR_ITERATIONS)?.complex_eigenvalues();
    let mut real: Vec<f64> = roots.iter().filter(|root| root.im == 0.0).map(|root| root.re).collect();
    real.sort_by(f64::total_cmp);
    let narrows = real.windows(2).map(|pair| pair[0].midpoint(pair[1]));
    let places = narrows.chain(roots.iter().filter(|root| root.im > 0.0).map(|root| root.re));
    let square = |x: f64| roots.iter().map(|root| (root - x).norm_sqr() / (1.0 + x * x)).product::<f64>();
    let squares: Vec<f64> = places.chain([-1.0, 0.0, 1.0]).map(square).collect();
    Some((squares.iter().copied().reduce(f64::min)? / squares.into_iter().reduce(f64::max)?).sqrt())
}

/// How far a joint is from its true value where its unknown is `x`, and the denominator that this clears. The unknown is
/// a length, or the tangent of half an angle.
fn node(joint: Screw, x: f64) -> (f64, f64) {
    if joint.slides { (ASIDE + x, 1.0) } else { (ASIDE + 2.0 * libm::atan(x), 1.0 + x * x) }
}

/// The best on average. The first wins among those that are much alike, so that rounding does not decide.
pub(super) fn best(arm: &Arm) -> Cut {
    let mut stream = random(&[0, 23]);
    let postures: Vec<Posture> = (0..POSTURES).map(|_| arm.posture(&mut stream)).collect();
    let revolute = (0..JOINTS).filter(|&joint| !postures[0].joints[joint].slides);
    let cuts = revolute.flat_map(|dropped| [false, true].map(|is_reversed| Cut { dropped, is_reversed }));
    let badness =
        |cut: &Cut| -postures.iter().map(|posture| cut.qualities(posture)).sum::<Vector3<f64>>().max() as i64;
    cuts.min_by_key(badness).expect("an arm that turns its tip has revolute joints")
}

/// What a turn about the `axis` leaves alone in a frame: the line's direction and a point on it, and their products.
fn fourteen(frame: Frame, axis: Vector3<f64>) -> DVector<f64> {
    let (l, p) = (frame * axis, frame.translation.vector);
    let vectors = [l, p, p.cross(&l), l * p.dot(&p) - p * 2.0 * p.dot(&l)];
    DVector::from_iterator(EQUATIONS, vectors.iter().flatten().copied().chain([p.dot(&p), p.dot(&l)]))
}

/// A column for each monomial of a function that is quadratic in the [`node`]s of two `joints`. The first joint's power
/// changes slowest.
fn coefficients(
    posture: &Posture,
    joints: [usize; 2],
    values: [f64; JOINTS],
    function: impl Fn(&[f64; JOINTS]) -> DVector<f64>,
) -> DMatrix<f64> {
    /// From the values at -1, 0 and 1.
    const INTERPOLATION: [[f64; 3]; 3] = [[0.0, 1.0, 0.0], [-0.5, 0.0, 0.5], [0.5, -1.0, 0.5]];
    let sample = |point: usize| {
        let (mut values, mut weight) = (values, 1.0);
        for (joint, index) in joints.into_iter().zip([point / 3, point % 3]) {
            let (offset, denominator) = node(posture.joints[joint], index as f64 - 1.0);
            values[joint] += offset;
            weight *= denominator;
        }
        function(&values) * weight
    };
    let weight = |point: usize, monomial: usize| {
        INTERPOLATION[monomial / 3][point / 3] * INTERPOLATION[monomial % 3][point % 3]
    };
    DMatrix::from_columns(&(0..9).map(sample).collect::<Vec<_>>()) * DMatrix::from_fn(9, 9, weight)
}

fn used_columns(matrix: &DMatrix<f64>) -> Vec<usize> {
    let is_used = |column: &usize| *column == 0 || matrix.column(*column).norm() > NEGLIGIBLE * matrix.norm();
    (0..matrix.ncols()).filter(is_used).collect()
}

/// The combinations of rows that vanish, and how well the others fix the monomials. One column is the constant's.
fn left_kernel(matrix: DMatrix<f64>) -> (DMatrix<f64>, f64) {
    let monomials = matrix.ncols() - 1;
    let svd = matrix.resize_horizontally(EQUATIONS, 0.0).svd(true, false);
    let values = &svd.singular_values;
    let rank = values.iter().filter(|&&value| value > NEGLIGIBLE * values[0]).count().max(1);
    let quality = values[rank - 1] / values[0] * if rank < monomials { DEPENDENT_PAIR } else { 1.0 };
    (svd.u.expect("it was asked for").columns(rank, EQUATIONS - rank).transpose(), quality)
}
