//! Hand-made input is not generic. Its well-conditioned solutions must come back all the same.

use nalgebra::{Matrix3, Vector3};
use solvers_gen::*;

use crate::scenes::{Random, image, projective_distance, rows};
use crate::shipped::{Shipped, every_way};

#[track_caller]
fn assert_finds<P: Shipped>(params: P, is_truth: impl Fn(&P::Solution) -> bool) {
    for answer in every_way(&[params]).into_iter().flatten() {
        assert!(answer.iter().any(&is_truth), "{params:?}\n{answer:?}");
    }
}

/// Each row lists the terms of an equation, by their position in `[x², xy, xz, y², yz, z², x, y, z, 1]`. They have
/// `real` solutions, of which `roots` are well conditioned.
#[track_caller]
fn assert_quadrics(equations: [&[(usize, f64)]; 3], real: usize, roots: &[[f64; 3]]) {
    let mut params = three_quadrics::Params::default();
    for (row, terms) in params.C.iter_mut().zip(equations) {
        terms.iter().for_each(|&(position, value)| row[position] = value);
    }
    for answer in every_way(&[params]).into_iter().flatten() {
        let is_found = |root: &[f64; 3]| {
            let close = |found: &three_quadrics::Solution| {
                [found.x, found.y, found.z]
                    .iter()
                    .zip(root)
                    .all(|(a, b)| (a - b).abs() <= 1e-7 * b.abs() + 1e-14)
            };
            answer.iter().any(close)
        };
        assert!(roots.iter().all(is_found), "{answer:?}");
        assert!(answer.len() == real || (answer.len() < real && answer.is_suspect()), "{answer:?}");
    }
}

fn grid(xs: &[f64], ys: &[f64], zs: &[f64]) -> Vec<[f64; 3]> {
    xs.iter().flat_map(|&x| ys.iter().flat_map(move |&y| zs.iter().map(move |&z| [x, y, z]))).collect()
}

const Y_IS_2: &[(usize, f64)] = &[(3, 1.0), (9, -4.0)];
const Z_IS_3: &[(usize, f64)] = &[(5, 1.0), (9, -9.0)];

#[test]
fn solutions_that_share_every_coordinate() {
    assert_quadrics(
        [&[(0, 1.0), (9, -1.0)], Y_IS_2, Z_IS_3],
        8,
        &grid(&[1.0, -1.0], &[2.0, -2.0], &[3.0, -3.0]),
    );
}

#[test]
fn solutions_with_zeros() {
    let equations: [&[_]; 3] = [&[(0, 1.0), (6, -1.0)], &[(3, 1.0), (7, -2.0)], &[(5, 1.0), (8, -3.0)]];
    assert_quadrics(equations, 8, &grid(&[0.0, 1.0], &[0.0, 2.0], &[0.0, 3.0]));
}

#[test]
fn linear_equations_in_the_place_of_quadrics() {
    let sphere = &[(0, 1.0), (3, 1.0), (5, 1.0), (9, -14.0)];
    assert_quadrics(
        [sphere, &[(6, 1.0), (9, -1.0)], &[(7, 1.0), (9, -2.0)]],
        2,
        &grid(&[1.0], &[2.0], &[3.0, -3.0]),
    );
}

#[test]
fn nearly_double_roots() {
    let gap = 2f64.powi(-17);
    let first = &[(0, 1.0), (6, -2.0), (9, 1.0 - gap * gap)];
    assert_quadrics([first, Y_IS_2, Z_IS_3], 8, &grid(&[1.0 - gap, 1.0 + gap], &[2.0, -2.0], &[3.0, -3.0]));
}

#[test]
fn a_double_root_spares_the_simple_ones() {
    // The circle touches the parabola at the origin and crosses it twice.
    let (circle, parabola) = (&[(0, 1.0), (3, 1.0), (7, -2.0)], &[(0, 1.0), (7, -1.0)]);
    assert_quadrics([circle, parabola, Z_IS_3], 6, &grid(&[1.0, -1.0], &[1.0], &[3.0, -3.0]));
}

#[test]
fn roots_of_very_different_size() {
    let first = &[(0, 1.0), (6, -(1e5 + 1e-5)), (9, 1.0)];
    assert_quadrics([first, Y_IS_2, Z_IS_3], 8, &grid(&[1e5, 1e-5], &[2.0, -2.0], &[3.0, -3.0]));
}

#[test]
fn a_leading_coefficient_that_almost_vanishes() {
    for small in [1e-6, 1e-9] {
        let first = &[(0, small), (6, 1.0), (9, -1.0 - small)];
        assert_quadrics(
            [first, Y_IS_2, Z_IS_3],
            8,
            &grid(&[1.0, -1.0 - 1.0 / small], &[2.0, -2.0], &[3.0, -3.0]),
        );
    }
}

#[test]
fn small_integers() {
    let mut random = Random::new(11);
    for _ in 0..300 {
        let root = random.vector(2.5).map(f64::round);
        let [x, y, z] = root.into();
        let mut params = three_quadrics::Params::default();
        let mut jacobian = Matrix3::zeros();
        for (index, c) in params.C.iter_mut().enumerate() {
            *c = [(); 10].map(|()| random.within(1.1).round());
            c[9] = -c
                .iter()
                .zip([x * x, x * y, x * z, y * y, y * z, z * z, x, y, z])
                .map(|(c, m)| c * m)
                .sum::<f64>();
            let form = Matrix3::new(2.0 * c[0], c[1], c[2], c[1], 2.0 * c[3], c[4], c[2], c[4], 2.0 * c[5]);
            jacobian.set_column(index, &(form * root + Vector3::new(c[6], c[7], c[8])));
        }
        if jacobian.determinant().abs() > 0.5 {
            assert_finds(params, |found| (Vector3::new(found.x, found.y, found.z) - root).norm() < 1e-8);
        }
    }
}

const POINTS: [[f64; 3]; 6] = [
    [0.0, 0.0, 4.0],
    [1.0, 2.0, 5.0],
    [-2.0, 1.0, 6.0],
    [2.0, -1.0, 3.0],
    [-1.0, -2.0, 7.0],
    [3.0, 1.0, 8.0],
];

#[test]
fn pure_translation() {
    let points = [1, 2, 3, 4, 5].map(|index| Vector3::from(POINTS[index]));
    for shift in [Vector3::x(), Vector3::y(), Vector3::z(), Vector3::new(1.0, 1.0, 0.0)] {
        let params =
            relpose_5pt::Params { x1: points.map(Into::into), x2: points.map(|p| (p + shift).into()) };
        assert_finds(params, |found| projective_distance(&found.E, shift.cross_matrix()) < 1e-8);
    }
}

/// A forward motion at a flat object. One path stalls far from the fourfold root, and must not stand for it.
#[test]
fn a_stalled_path_hides_no_pose() {
    let params = relpose_5pt::Params {
        x1: [
            [-0.02716225221407643, 0.017756427095540896, 0.999473321980862],
            [0.07595890701078471, -0.06301787846215336, 0.9951175766912451],
            [-0.014107853941227367, -0.026943491951142106, 0.9995374013505708],
            [0.012788380410997658, -0.0722160753000957, 0.9973070218316497],
            [0.066690686809019, -0.05494110134565521, 0.9962599197377499],
        ],
        x2: [
            [-0.02573513077064468, 0.01682349349095392, 0.9995272247972926],
            [0.07200002256518288, -0.05973346444599032, 0.9956143379722355],
            [-0.01336653092669489, -0.02552769683740885, 0.9995847500563236],
            [0.012119156136564746, -0.0684369610540464, 0.9975818304360924],
            [0.06320748049539712, -0.05207156737860292, 0.9966410418401198],
        ],
    };
    let is_truth =
        |found: &relpose_5pt::Solution| projective_distance(&found.E, Vector3::z().cross_matrix()) < 1e-4;
    for answer in every_way(&[params]).into_iter().flatten() {
        assert!(answer.is_suspect() || answer.iter().any(is_truth), "{answer:?}");
    }
}

#[test]
fn repeated_points_are_suspect() {
    let points = [0, 1, 2, 3, 3].map(|index| Vector3::from(POINTS[index]));
    let shift = Vector3::new(1.0, 0.5, 0.25);
    let params = relpose_5pt::Params { x1: points.map(Into::into), x2: points.map(|p| (p + shift).into()) };
    assert!(every_way(&[params]).iter().flatten().all(relpose_5pt::Solutions::is_suspect));

    let rays = [0, 1, 1].map(|index| Vector3::from(POINTS[index]));
    let params = p3p::Params { x: rays.map(|ray| ray.normalize().into()), X: rays.map(Into::into) };
    assert!(every_way(&[params]).iter().flatten().all(p3p::Solutions::is_suspect));
}

#[test]
fn a_camera_above_the_centre_of_an_equilateral_triangle() {
    let height = 3f64.sqrt() / 2.0;
    let points = [[1.0, 0.0, 2.0], [-0.5, height, 2.0], [-0.5, -height, 2.0]];
    let params = p3p::Params { x: points.map(|p| Vector3::from(p).normalize().into()), X: points };
    for answer in every_way(&[params]).into_iter().flatten() {
        assert_eq!(answer.len(), 8, "{answer:?}");
    }
    assert_finds(params, |found| Vector3::from(found.t).norm() < 1e-9);
}

#[test]
fn focal_lengths_in_pixels() {
    let mut random = Random::new(12);
    for focal in [500.0, 1000.0, 4000.0].repeat(20) {
        let (points, (rotation, shift)) = ([(); 6].map(|()| random.point()), random.motion());
        let pixels = |point: Vector3<f64>| image(point).map(|u| focal * u);
        let params = relpose_6pt_focal::Params {
            x1: points.map(pixels),
            x2: points.map(|p| pixels(rotation * p + shift)),
        };
        assert_finds(params, |found| (found.w * focal * focal - 1.0).abs() < 1e-6);
    }
}

#[test]
fn homographies_in_pixels() {
    let mut random = Random::new(13);
    let camera = Matrix3::new(1200.0, 0.0, 960.0, 0.0, 1200.0, 540.0, 0.0, 0.0, 1.0);
    for _ in 0..40 {
        let (homographies, ray) = random.homographies::<2>();
        let ([h2, h3], x) = (homographies.map(|h| camera * h * camera.try_inverse().unwrap()), camera * ray);
        let (u1, u2, u3) = (image(x), image(h2 * x), image(h3 * x));
        let is_truth = |found: [f64; 2]| (found[0] - u1[0]).hypot(found[1] - u1[1]) < 1e-6;
        assert_finds(planar_2v::Params { H: rows(h2), u1, u2 }, |found| is_truth(found.x));
        assert_finds(planar_3v::Params { H2: rows(h2), H3: rows(h3), u1, u2, u3 }, |found| is_truth(found.x));
    }
}

/// Several paths run into the point that this homography maps to zero, and one of them looks regular in `f64`.
#[test]
fn a_pole_of_a_singular_homography_is_no_solution() {
    let h = [[-3.0, 0.0, 1.0], [-3.0, 0.0, 1.0], [0.0, 3.0, 3.0]];
    for answer in
        every_way(&[planar_2v::Params { H: h, u1: [2.0, 0.0], u2: [2.0, -2.0] }]).into_iter().flatten()
    {
        assert!(
            !answer.is_empty() && answer.iter().all(|found| (found.x[1] + 1.0).abs() > 1e-6),
            "{answer:?}"
        );
    }
}

#[test]
fn affine_homographies() {
    let shift = |by: f64| [[1.0, 0.0, by], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let is_at = |found: [f64; 2], y: f64| (found[0] - 1.0).hypot(found[1] - y) < 1e-9;
    assert_finds(planar_2v::Params { H: shift(1.0), u1: [1.0, 2.0], u2: [2.0, 3.0] }, |found| {
        is_at(found.x, 2.5)
    });
    let params =
        planar_3v::Params { H2: shift(1.0), H3: shift(2.0), u1: [1.0, 2.0], u2: [2.0, 3.0], u3: [3.0, 7.0] };
    assert_finds(params, |found| is_at(found.x, 4.0));
}
