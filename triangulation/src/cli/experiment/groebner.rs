//! Exact counts, by Gröbner bases of random instances over a prime field.

use std::collections::BTreeMap;

use anyhow::Result;
use elimgen::Problem;

/// What the cameras of a count are drawn from.
#[derive(Clone, Copy)]
pub enum CameraKind {
    General,
    Calibrated,
}

/// The number of complex critical points. With an unknown `r = 1 / w` for each depth, the equations keep
/// degree 5 for any number of views, and the chain rule uses `∇r = -r² ∇w`.
pub fn critical_points(kind: CameraKind, views: usize) -> Result<usize> {
    let depths =
        lines(1..views, |j| format!("params u{j}[2]\nunknowns r{j}\neq r{j} * H{j}[2,:]*[x; 1] = 1\n"));
    let errors = lines(1..views, |j| format!(" + sumsq(r{j} * H{j}[0..2,:]*[x; 1] - u{j})"));
    let through_depths = lines(1..views, |j| format!(" - diff(cost, r{j}) * r{j}^2 * H{j}[2,0..2]'"));
    let gradient = format!("let cost = sumsq(x - u0){errors}\neq diff(cost, x){through_depths} = 0\n");
    count(&(homographies(kind, views) + "params u0[2]\nunknowns x[2]\n" + &depths + &gradient))
}

/// The number of complex critical lines. `Gj` maps a line of the plane to its image, and
/// `r` is the reciprocal of the squared length of the image's normal.
pub fn critical_lines(views: usize) -> Result<usize> {
    let normals = lines(0..views, |j| {
        format!(
            "params G{j}[3,3], s{j}[2,2]\nunknowns r{j}\nlet m{j} = G{j} * [x; 1]\nlet n{j} = sumsq(m{j}[0..2])\neq r{j} * n{j} = 1\n"
        )
    });
    let errors = lines(0..views, |j| format!(" + r{j} * sumsq([s{j}, [1; 1]] * m{j})"));
    let through_normals = lines(0..views, |j| format!(" - diff(cost, r{j}) * r{j}^2 * diff(n{j}, x)"));
    count(&format!("unknowns x[2]\n{normals}let cost = 0{errors}\neq diff(cost, x){through_normals} = 0\n"))
}

/// How often each multidegree occurs. One is the number of consistent image tuples that meet two general
/// lines, in one image or in two. That two lines leave finitely many shows that the dimension is 2.
pub fn multidegrees(views: usize) -> Result<BTreeMap<usize, usize>> {
    let variety = homographies(CameraKind::General, views)
        + &lines(0..views, |j| format!("unknowns x{j}[2]\n"))
        + &lines(1..views, |j| format!("eq cross(H{j}*[x0; 1], [x{j}; 1]) = 0\n"));
    let mut occurrences = BTreeMap::new();
    for (i, j) in (0..views).flat_map(|j| (0..=j).map(move |i| (i, j))) {
        let section = format!("params k[3], l[3]\neq dot(k, [x{i}; 1]) = 0\neq dot(l, [x{j}; 1]) = 0\n");
        *occurrences.entry(count(&(variety.clone() + &section))?).or_default() += 1;
    }
    Ok(occurrences)
}

/// Defines `Hj`, from image 0 to image `j`. A rigid motion makes any plane `Z = 0`, so that one will do.
fn homographies(kind: CameraKind, views: usize) -> String {
    let camera = |j| match kind {
        CameraKind::General => format!("params C{j}[3,4]\n"),
        CameraKind::Calibrated => {
            format!("params q{j}[4], t{j}[3]\nlet C{j} = [quat(q{j}) / sumsq(q{j}), t{j}]\n")
        }
    };
    lines(0..views, camera)
        + "fn on_plane(C) = [C[:,0..2], C[:,3]]\n"
        + &lines(1..views, |j| format!("let H{j} = on_plane(C{j}) * adj(on_plane(C0))\n"))
}

fn lines(views: std::ops::Range<usize>, line: impl Fn(usize) -> String) -> String {
    views.map(line).collect()
}

fn count(equations: &str) -> Result<usize> {
    Ok(Problem::parse("degree", equations)?.count_solutions()?)
}
