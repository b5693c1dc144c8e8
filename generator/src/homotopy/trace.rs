//! The trace test, which shows that monodromy has found every solution where nothing has counted them.
//!
//! As the instance moves along a line by `s`, its solutions `x` sweep out a curve. The surface `s l(x) = h` cuts that in
//! the known solutions and in the points with `l(x) = 0` when `h` is zero. The sum of `s m(x)` over the cut is linear in
//! `h` only if no point is missing, for any linear `l` and `m`.

use elimgen_kernels::{Complex, Continuation, Effort, Extended, Homotopy, Number as _, Plain, Real, Shape};

use super::monodromy::{Instances, Monodromy, STALLED_NODES, carry, matches};
use super::recipe::Number;
use crate::algebra::random;

/// The test is given up past this many multiply-adds in the programs of one step on every point.
const MOST_WORK: usize = 4_000_000;
/// The surface is moved by this much to either side.
const SHIFT: Number = [0.083, 0.047];
/// The second difference of a linear trace, relative to the sum of its terms' sizes.
const LINEAR: f64 = 1e-11;

/// The solutions on a line of instances. Its unknowns are the problem's, and then `s`.
struct Curve<'a> {
    tables: &'a Continuation<'a>,
    direction: Vec<Number>,
    /// The unknowns whose `power` no symmetry changes. `l` and `m` are linear in those powers, so that one point stands
    /// for its orbit.
    invariants: Vec<usize>,
    power: usize,
}

/// The homotopy between two surfaces. Each is given by the coefficients of `l`, the constant last, and then `h`.
struct Cut<'a> {
    curve: &'a Curve<'a>,
    ends: [Vec<Number>; 2],
    /// Without it, the surfaces are `l(x) = h`.
    has_factor_s: bool,
}

impl<'a> Curve<'a> {
    fn new(tables: &'a Continuation<'a>, direction: Vec<Number>) -> Self {
        let order = |unknown: usize| {
            let moving = tables.symmetries.iter().filter(|symmetry| symmetry.weights[unknown] > 0);
            moving
                .map(|symmetry| symmetry.roots.len())
                .fold(1, |all, own| all * if all % own == 0 { 1 } else { own })
        };
        let power = (0..tables.unknowns).map(order).min().unwrap_or(1);
        let invariants = (0..tables.unknowns).filter(|&unknown| order(unknown) == power).collect();
        Self { tables, direction, invariants, power }
    }

    /// The lengths of the values that the programs read, of the samples, of their rows, and of the registers.
    fn lengths(&self) -> [usize; 4] {
        let Continuation { generic, coefficients, system, family, .. } = self.tables;
        let samples = family.as_ref().map(|family| &family.samples);
        [
            2 * generic.len() + coefficients.outputs.len(),
            samples.map_or(0, |program| program.outputs.len()),
            system.outputs.len(),
            samples
                .into_iter()
                .chain([coefficients, system])
                .map(|program| program.registers)
                .fold(0, usize::max),
        ]
    }

    /// The problem's rows at a point, with the derivative by `s` in the place of that by `t`.
    fn rows<'m, V: Real>(&self, point: &[Complex<V>], memory: &'m mut [Complex<V>]) -> &'m [Complex<V>] {
        let (tables, [known, samples, rows, _]) = (self.tables, self.lengths());
        let (known, memory) = memory.split_at_mut(known);
        let (samples, memory) = memory.split_at_mut(samples);
        let ((rows, registers), slots) = (memory.split_at_mut(rows), tables.generic.len());
        for (slot, (&origin, &direction)) in tables.generic.iter().zip(&self.direction).enumerate() {
            known[slots + slot] = Complex::from_parts(direction);
            known[slot] = known[slots + slot].mul_add(point[tables.unknowns], Complex::from_parts(origin));
        }
        if let Some(family) = &tables.family {
            family.fill(known, slots, samples, registers);
        }
        let (moving, coefficients) = known.split_at_mut(2 * slots);
        tables.coefficients.run(&*moving, &[], coefficients, registers);
        tables.system.run(&*known, &point[..tables.unknowns], rows, registers);
        rows
    }

    /// The value of a linear function of the invariants. `slope` gets the derivative by each of their unknowns.
    fn linear<V: Real>(
        &self,
        coefficient: impl Fn(usize) -> Complex<V>,
        point: &[Complex<V>],
        mut slope: impl FnMut(usize, Complex<V>),
    ) -> Complex<V> {
        let mut sum = coefficient(self.invariants.len());
        for (index, &unknown) in self.invariants.iter().enumerate() {
            let factor = (1..self.power).fold(coefficient(index), |factor, _| factor * point[unknown]);
            slope(unknown, factor.signed(self.power as f64));
            sum = factor.mul_add(point[unknown], sum);
        }
        sum
    }
}

impl Instances for Curve<'_> {
    fn slots(&self) -> usize {
        self.invariants.len() + 1
    }

    fn between<'a>(&'a self, from: &'a [Number], to: &'a [[Extended; 2]]) -> impl Homotopy + Sync {
        let to = to.iter().map(|number| number.map(|part| part.lane(0)));
        let ends = [from.iter().copied().chain([[0.0; 2]]).collect(), to.chain([[0.0; 2]]).collect()];
        Cut { curve: self, ends, has_factor_s: false }
    }
}

impl Homotopy for Cut<'_> {
    fn shape(&self) -> Shape {
        let Shape { unknowns, equations, guards, .. } = self.curve.tables.shape();
        let memory = 1 + self.curve.lengths().iter().sum::<usize>();
        Shape { unknowns: unknowns + 1, equations: equations + 1, guards, memory }
    }

    fn move_to<V: Real>(&self, t: V, memory: &mut [Complex<V>]) {
        memory[0] = Complex::from_real(t);
    }

    fn evaluate<V: Real>(&self, x: &[Complex<V>], out: &mut [Complex<V>], memory: &mut [Complex<V>]) {
        let (Shape { unknowns, equations, .. }, zero) = (self.curve.tables.shape(), Complex::splat(0.0));
        let (t, rows) = (memory[0], self.curve.rows(x, &mut memory[1..]));
        let (surface, out) = out.split_at_mut(unknowns + 3);
        for (row, own) in rows.chunks(unknowns + 2).zip(out.chunks_mut(unknowns + 3)).take(equations) {
            own[..unknowns].copy_from_slice(&row[..unknowns]);
            own[unknowns..].copy_from_slice(&[row[unknowns + 1], row[unknowns], zero]);
        }
        out[equations * (unknowns + 3)..].copy_from_slice(&rows[equations * (unknowns + 2)..]);

        let end = |end: usize, index: usize| Complex::<V>::from_parts(self.ends[end][index]);
        let rate = |index: usize| end(0, index) - end(1, index);
        let (at_t, last) = (|index: usize| rate(index).mul_add(t, end(1, index)), self.curve.slots());
        let factor = if self.has_factor_s { x[unknowns] } else { Complex::splat(1.0) };
        surface.fill(zero);
        let value = self.curve.linear(at_t, x, |unknown, slope| surface[unknown] = factor * slope);
        surface[unknowns..].copy_from_slice(&[
            if self.has_factor_s { value } else { zero },
            factor * value - at_t(last),
            factor * self.curve.linear(rate, x, |_, _| ()) - rate(last),
        ]);
    }

    fn orbit(&self) -> usize {
        self.curve.tables.orbit()
    }

    fn image(&self, element: usize, unknown: usize, value: Number) -> Number {
        let tables = self.curve.tables;
        if unknown < tables.unknowns { tables.image(element, unknown, value) } else { value }
    }
}

/// Whether the starts are all the solutions on the components that they lie on. False too if that is too dear to tell.
pub(super) fn confirms(tables: &Continuation) -> bool {
    let mut draws = Monodromy::new(tables, random(&[0, 10]));
    let curve = Curve::new(tables, draws.draw(tables.generic.len()));
    let (weights, mut monodromy) = (draws.draw(curve.slots()), Monodromy::new(&curve, random(&[0, 11])));
    let most =
        MOST_WORK / (tables.coefficients.code.len() + tables.system.code.len() + tables.unknowns.pow(3) / 3);
    let (mut found, mut stalled): (usize, usize) = (0, 0);
    while stalled < STALLED_NODES {
        monodromy.grow(most * tables.orbit());
        let node = monodromy.fullest();
        if monodromy.count() >= most * tables.orbit() {
            return false;
        }
        (stalled, found) =
            (if node.solutions.len() == found { stalled + 1 } else { 0 }, node.solutions.len());
        let known = tables.starts.chunks(tables.unknowns).map(|start| [start, &[[0.0; 2]]].concat());
        let points: Vec<Vec<Number>> = known.chain(node.solutions.iter().cloned()).collect();
        if is_linear(&curve, &node.instance, &weights, &points) {
            return true;
        }
    }
    false
}

/// Whether the trace of the `points`, which lie on the `surface` or at `s = 0`, is linear. `weights` give `m`.
fn is_linear(curve: &Curve, surface: &[Number], weights: &[Number], points: &[Vec<Number>]) -> bool {
    let (mut bend, mut size) = (Complex::<Plain>::splat(0.0), 0.0);
    for (side, factor) in [(-1.0, 1.0), (0.0, -2.0), (1.0, 1.0)] {
        let ends = [0.0, side].map(|side| [surface, &[SHIFT.map(|part| side * part)]].concat());
        let cut = Cut { curve, ends, has_factor_s: true };
        for end in carry(&cut, Effort::Full, points).0 {
            let Some(end) = end else { return false };
            let point: Vec<Complex<Plain>> = end.iter().copied().map(Complex::from_parts).collect();
            let value = curve.linear(|index| Complex::from_parts(weights[index]), &point, |_, _| ());
            let term =
                (value * point[curve.tables.unknowns]).signed(factor / matches(&cut, &end, &end) as f64);
            (bend, size) = (bend + term, size + term.abs().lane(0));
        }
    }
    bend.abs().lane(0) < LINEAR * size
}

#[cfg(test)]
mod tests {
    use super::super::{Count, Lowered, derive};
    use super::*;
    use crate::formulate::Family;
    use crate::problem::Problem;

    #[test]
    fn it_passes_on_all_solutions_and_on_no_fewer() {
        for text in [
            "params C[2,6]\nunknowns x, y\neq C * [x^2; x*y; y^2; x; y; 1]",
            "params C[2,5]\nunknowns x, y\neq C * [x^4; x^2*y; y^2; y; 1]",
            "params C[2,4]\nunknowns x, y\neq C * [x^4; x*y; y^2; 1]",
            "params H[3,3], u[2]\nunknowns x[2]\nlet p = H*[x; 1]\nminimize sumsq(x) + sumsq(p[0..2]/p[2] - u)",
        ] {
            let problem = Problem::parse("test", text).unwrap();
            let family = Family::uncounted(&problem).unwrap();
            let lowered = Lowered::of(&family, &derive(&family, Count::Unknown).unwrap()).unwrap();
            lowered.with_tables(|tables| {
                assert!(confirms(tables), "{text}");
                assert!(
                    !confirms(&Continuation { starts: &tables.starts[tables.unknowns..], ..*tables }),
                    "{text}"
                );
            });
        }
    }
}
