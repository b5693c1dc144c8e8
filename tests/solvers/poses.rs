//! The solvers that return poses: each pose fits the geometry, and none is lost. Compiling them all would take minutes,
//! so they run in the interpreter, and two are compared with their compiled code.

use std::fmt::Debug;

use elimgen::{Problem, Solver, Template};
use nalgebra::{Matrix3, Vector3};
use solvers_gen::{p3p, p3p_poses, relpose_5pt, relpose_5pt_poses, relpose_6pt_focal};

use crate::pose_scenes::{self, Truth, motion};
use crate::scenes::{Motion, Random, Scene};
use crate::shipped::Flat;

const SCENES: usize = 100;

fn solver(name: &str) -> Solver {
    let read = |extension: &str| {
        std::fs::read_to_string(format!("{}/templates/{name}.{extension}", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
    };
    let template = Template::from_json(name, &read("template.json")).unwrap();
    Solver::new(&Problem::parse(name, &read("eqs")).unwrap(), &template).unwrap()
}

/// How far a world point is from lying ahead on a ray.
fn off_ray((rotation, shift): Motion, origin: [f64; 3], ray: [f64; 3], point: [f64; 3]) -> f64 {
    let seen = rotation * Vector3::from(point) + shift - Vector3::from(origin);
    (seen.normalize() - Vector3::from(ray).normalize()).norm()
}

/// How far a world line is from the plane of an image line.
fn off_plane((rotation, shift): Motion, line: [f64; 3], point: [f64; 3], direction: [f64; 3]) -> f64 {
    let [line, point, direction] = [line, point, direction].map(Vector3::from);
    // Not by the point's distance from the camera, which a pose may make zero.
    let start = (rotation * point + shift) / (point.norm() + shift.norm());
    [start, rotation * direction.normalize()].iter().map(|vector| line.normalize().dot(vector).abs()).sum()
}

/// How far two rays, each an origin and a direction, are from meeting ahead of both origins.
fn apart((rotation, shift): Motion, [p1, x1]: [[f64; 3]; 2], [p2, x2]: [[f64; 3]; 2]) -> f64 {
    let base = rotation * Vector3::from(p1) + shift - Vector3::from(p2);
    let (first, second) = ((rotation * Vector3::from(x1)).normalize(), Vector3::from(x2).normalize());
    let normal = first.cross(&second);
    let depths = [second, first].map(|other| other.cross(&base).dot(&normal));
    if depths.iter().all(|&depth| depth > -1e-12) {
        base.normalize().dot(&normal).abs()
    } else {
        f64::INFINITY
    }
}

const CENTRE: [f64; 3] = [0.0; 3];

fn ray([u, v]: [f64; 2], focal: f64) -> [f64; 3] {
    [u, v, focal]
}

/// Zero if it holds.
fn unless(holds: bool) -> f64 {
    if holds { 0.0 } else { f64::INFINITY }
}

fn tilt((rotation, _): Motion) -> f64 {
    (rotation * Vector3::y() - Vector3::y()).norm()
}

fn sum(count: usize, term: impl Fn(usize) -> f64) -> f64 {
    (0..count).map(term).sum()
}

/// A problem whose solutions hold its `unknowns`, a pose, the `scalars` that a truth has, and perhaps more.
struct Case<P> {
    name: &'static str,
    unknowns: usize,
    scalars: usize,
    plant: fn(&mut Random) -> (P, Truth),
    /// Of a pose and the outputs after it.
    error: fn(&P, Motion, &[f64]) -> f64,
}

impl<P: Flat + Debug> Case<P> {
    /// Asserts that every pose of a trusted answer is rigid and has no error. Fails if the truth is not among them.
    fn solves(&self, solver: &Solver, random: &mut Random) -> Result<(), String> {
        let (given, truth) = (self.plant)(random);
        let (answer, mut miss) = (solver.solve(&given.flat()), f64::INFINITY);
        for numbers in &answer.solutions {
            let (pose, more) = numbers[self.unknowns..].split_at(12);
            let pose = (Matrix3::from_row_slice(&pose[..9]), Vector3::from_row_slice(&pose[9..]));
            let skew = (pose.0 * pose.0.transpose() - Matrix3::identity()).norm();
            let error = skew + (pose.0.determinant() - 1.0).abs() + (self.error)(&given, pose, more);
            assert!(error < 1e-6 || answer.suspect, "{given:?}: {numbers:?} is off by {error}");
            miss = miss.min(truth.miss(pose, &more[..self.scalars]));
        }
        if miss < 1e-6 { Ok(()) } else { Err(format!("{given:?}: {answer:?}")) }
    }

    fn check(&self, kinds: &[Scene]) {
        let solver = solver(self.name);
        for &kind in kinds {
            let mut random = Random::of(kind, 15);
            let lost: Vec<String> =
                (0..SCENES).filter_map(|_| self.solves(&solver, &mut random).err()).collect();
            // Up to a fifth of the samples from a grid are degenerate.
            let degenerate = if kind == Scene::Grid { SCENES / 4 } else { 0 };
            assert!(lost.len() <= degenerate, "{kind:?}: {lost:#?}");
        }
    }
}

macro_rules! geometry {
    ($($name:ident ($unknowns:literal, $scalars:literal) in $($kind:ident)*, $error:expr;)*) => {$(
        #[test]
        fn $name() {
            let (name, plant) = (stringify!($name), pose_scenes::$name);
            Case { name, unknowns: $unknowns, scalars: $scalars, plant, error: $error }
                .check(&[Scene::General, $(Scene::$kind),*]);
        }
    )*};
}

geometry! {
    p3p_poses (2, 0) in RightAngles Grid Distant Forward, |(x, world), pose, depths| {
        let off = |i: usize| pose.0 * Vector3::from(world[i]) + pose.1 - depths[i] * Vector3::from(x[i]);
        sum(3, |i| off_ray(pose, CENTRE, x[i], world[i]) + off(i).norm() / depths[i])
    };
    gp3p (3, 0) in RightAngles Grid Forward, |(p, x, world), pose, _| sum(3, |i| off_ray(pose, p[i], x[i], world[i]));
    up2p (2, 0) in RightAngles Grid Distant, |(x, world), pose, _| {
        tilt(pose) + sum(2, |i| off_ray(pose, CENTRE, x[i], world[i]))
    };
    ugp2p (2, 0) in RightAngles Grid Distant, |(p, x, world), pose, _| {
        tilt(pose) + sum(2, |i| off_ray(pose, p[i], x[i], world[i]))
    };
    gp4ps (3, 1) in RightAngles Grid Planar, |(p, x, world), pose, more| {
        let off = |i: usize| off_ray(pose, p[i].map(|entry| more[0] * entry), x[i], world[i]);
        unless(more[0] > 0.0) + sum(3, off) + (2.0 * (more[1].asin() / 2.0).sin() - off(3)).abs()
    };
    p4pf (3, 2) in RightAngles Grid Pixels Planar, |(x, world), pose, f| {
        sum(4, |i| off_ray(pose, CENTRE, [x[i][0] / f[0], x[i][1] / f[1], 1.0], world[i]))
    };
    p35pf (2, 1) in RightAngles Grid Pixels Planar, |(x, world), pose, more| {
        let images = [x[0], x[1], x[2], [x[3][0], x[3][1] + more[1]]];
        sum(4, |i| off_ray(pose, CENTRE, ray(images[i], more[0]), world[i]))
    };
    p2p1ll (1, 0) in RightAngles Grid Planar, |&(x, points, line, start, direction), pose, _| {
        off_plane(pose, line, start, direction) + sum(2, |i| off_ray(pose, CENTRE, x[i], points[i]))
    };
    p1p2ll (2, 0) in RightAngles Grid Planar, |&(x, point, lines, starts, directions), pose, _| {
        off_ray(pose, CENTRE, x, point) + sum(2, |i| off_plane(pose, lines[i], starts[i], directions[i]))
    };
    p3ll (6, 0) in RightAngles Grid Planar, |(lines, starts, directions), pose, _| {
        sum(3, |i| off_plane(pose, lines[i], starts[i], directions[i]))
    };
    relpose_5pt_poses (3, 0) in RightAngles Grid Planar Distant, |(x1, x2), pose, essential| {
        let off = (Matrix3::from_row_slice(essential) - pose.1.cross_matrix() * pose.0).norm();
        off + sum(5, |i| apart(pose, [CENTRE, x1[i]], [CENTRE, x2[i]]))
    };
    relpose_upright_3pt (1, 0) in RightAngles Grid Planar Distant, |(x1, x2), pose, _| {
        tilt(pose) + sum(3, |i| apart(pose, [CENTRE, x1[i]], [CENTRE, x2[i]]))
    };
    relpose_6pt_focal_poses (3, 1) in Pixels, |(x1, x2), pose, f| {
        sum(6, |i| apart(pose, [CENTRE, ray(x1[i], f[0])], [CENTRE, ray(x2[i], f[0])]))
    };
    gen_relpose_6pt_poses (3, 0) in RightAngles, |(p1, x1, p2, x2), pose, _| {
        sum(6, |i| apart(pose, [p1[i], x1[i]], [p2[i], x2[i]]))
    };
    gen_relpose_upright_4pt (1, 0) in RightAngles Grid Planar, |(p1, x1, p2, x2), pose, _| {
        tilt(pose) + sum(4, |i| apart(pose, [p1[i], x1[i]], [p2[i], x2[i]]))
    };
}

/// Of an essential matrix's four poses, by the singular value decomposition, those that have all points ahead.
fn poses_ahead(essential: Matrix3<f64>, x1: &[[f64; 3]], x2: &[[f64; 3]]) -> usize {
    let parts = essential.svd(true, true);
    let (left, right) = (parts.u.unwrap(), parts.v_t.unwrap());
    let quarter = Matrix3::new(0.0, -1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0) * (left * right).determinant();
    let poses = [quarter, quarter.transpose()]
        .map(|turn| [1.0, -1.0].map(|sign| (left * turn * right, sign * left.column(2))));
    let is_ahead =
        |pose: Motion| x1.iter().zip(x2).all(|(&a, &b)| apart(pose, [CENTRE, a], [CENTRE, b]).is_finite());
    poses.as_flattened().iter().filter(|&&pose| is_ahead(pose)).count()
}

/// The solver returns as many poses as `wanted` counts, from a solver with other equations or no test of the depths.
fn assert_counts<P: Flat + Debug>(name: &str, plant: fn(&mut Random) -> (P, Truth), wanted: fn(&P) -> usize) {
    let (solver, mut random) = (solver(name), Random::new(16));
    for _ in 0..3 * SCENES {
        let (given, _) = plant(&mut random);
        let answer = solver.solve(&given.flat());
        assert_eq!(answer.solutions.len(), wanted(&given), "{given:?}: {answer:?}");
    }
}

#[test]
fn p3p_keeps_every_pose_ahead() {
    assert_counts("p3p_poses", pose_scenes::p3p_poses, |&(x, world)| {
        let all = p3p::solve(&p3p::Params { x, X: world });
        all.iter().filter(|found| found.d.iter().all(|&depth| depth > 0.0)).count()
    });
}

#[test]
fn five_points_keep_every_pose_ahead() {
    assert_counts("relpose_5pt_poses", pose_scenes::relpose_5pt_poses, |&(x1, x2)| {
        let all = relpose_5pt::solve(&relpose_5pt::Params { x1, x2 });
        all.iter().map(|found| poses_ahead(Matrix3::from(found.E).transpose(), &x1, &x2)).sum()
    });
}

#[test]
fn six_points_keep_every_pose_ahead() {
    assert_counts("relpose_6pt_focal_poses", pose_scenes::relpose_6pt_focal_poses, |&(x1, x2)| {
        let poses = |found: &relpose_6pt_focal::Solution| {
            let focal = found.w.sqrt().recip();
            let camera = Matrix3::from_diagonal(&Vector3::new(focal, focal, 1.0));
            let [x1, x2] = [x1, x2].map(|points| points.map(|point| ray(point, focal)));
            poses_ahead(camera * Matrix3::from(found.F).transpose() * camera, &x1, &x2)
        };
        let all = relpose_6pt_focal::solve(&relpose_6pt_focal::Params { x1, x2 });
        all.iter().filter(|found| found.w > 0.0).map(poses).sum()
    });
}

macro_rules! compiled {
    ($($test:ident: $module:ident { $first:ident, $second:ident })*) => {$(
        #[test]
        fn $test() {
            let (solver, mut random) = (solver(stringify!($module)), Random::new(17));
            let scenes: Vec<_> = (0..SCENES).map(|_| pose_scenes::$module(&mut random)).collect();
            let params: Vec<_> =
                scenes.iter().map(|(given, _)| $module::Params { $first: given.0, $second: given.1 }).collect();
            let mut batch = vec![$module::Solutions::default(); SCENES];
            $module::solve_batch(&params, &mut batch);
            for (((given, truth), params), in_batch) in scenes.iter().zip(&params).zip(batch) {
                let count = solver.solve(&given.flat()).solutions.len();
                for answer in [$module::solve(params), in_batch] {
                    let has_truth = answer.iter().any(|found| truth.miss(motion(found.R, found.t), &[]) < 1e-6);
                    assert!(has_truth && answer.len() == count, "{given:?}: {answer:?}");
                }
            }
        }
    )*};
}

compiled! {
    compiled_p3p_agrees: p3p_poses { x, X }
    compiled_five_points_agree: relpose_5pt_poses { x1, x2 }
}
