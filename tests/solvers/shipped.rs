//! One view of all shipped solvers.

use std::fmt::Debug;
use std::ops::Deref;

use elimgen_kernels::InstructionSet;
use solvers_gen::*;

use crate::scenes::Scenes;

pub trait Shipped: Scenes + Copy + Debug + Send + 'static {
    const NAME: &str;
    const MAX_SOLUTIONS: usize;
    type Solutions: Clone + Debug + Default + Deref<Target = [Self::Solution]>;

    fn solve(&self, set: InstructionSet) -> Self::Solutions;
    fn solve_batch(set: InstructionSet, params: &[Self], out: &mut [Self::Solutions]);
    fn is_suspect(answer: &Self::Solutions) -> bool;
    /// The fields that the cases compare, each as a flat list.
    fn fields(solution: &Self::Solution) -> Vec<(&'static str, Vec<f64>)>;
}

pub trait Flat {
    fn flat(&self) -> Vec<f64>;
}

impl Flat for f64 {
    fn flat(&self) -> Vec<f64> {
        vec![*self]
    }
}

impl<T: Flat, const N: usize> Flat for [T; N] {
    fn flat(&self) -> Vec<f64> {
        self.iter().flat_map(T::flat).collect()
    }
}

macro_rules! flat_tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        impl<$($part: Flat),*> Flat for ($($part,)*) {
            fn flat(&self) -> Vec<f64> {
                [$(self.$index.flat()),*].concat()
            }
        }
    )*};
}

flat_tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4));

macro_rules! shipped {
    ($($module:ident { $($field:ident),* })*) => {
        $(impl Shipped for $module::Params {
            const NAME: &str = stringify!($module);
            const MAX_SOLUTIONS: usize = $module::MAX_SOLUTIONS;
            type Solutions = $module::Solutions;

            fn solve(&self, set: InstructionSet) -> Self::Solutions {
                if set == InstructionSet::best() {
                    return $module::solve(self);
                }
                let mut out = Self::Solutions::default();
                $module::solve_with(set, self, &mut out);
                out
            }

            fn solve_batch(set: InstructionSet, params: &[Self], out: &mut [Self::Solutions]) {
                match set == InstructionSet::best() {
                    true => $module::solve_batch(params, out),
                    false => $module::solve_batch_with(set, params, out),
                }
            }

            fn is_suspect(answer: &Self::Solutions) -> bool {
                answer.is_suspect()
            }

            fn fields(solution: &Self::Solution) -> Vec<(&'static str, Vec<f64>)> {
                vec![$((stringify!($field), solution.$field.flat())),*]
            }
        })*

        /// Makes a test of a generic function for each solver.
        macro_rules! for_each_solver {
            ($test:ident) => {
                mod $test {
                    $(#[test]
                    fn $module() {
                        super::$test::<solvers_gen::$module::Params>();
                    })*
                }
            };
        }
        pub(crate) use for_each_solver;
    };
}

shipped! {
    planar_2v { x, cost }
    planar_3v { x, cost }
    planar_4v { x, cost }
    relpose_5pt { E }
    relpose_6pt_focal { w, F }
    p3p { d, R, t }
    three_quadrics { x, y, z }
    gen_relpose_6pt { c, R }
    triangulate_2view { X, cost }
    triangulate_3view { x, y, z, cost }
}

/// Within 1e-6 of the norm, or of 1. Essential and fundamental matrices have either sign.
pub fn is_close(name: &str, found: &[f64], wanted: &[f64]) -> bool {
    let norm = wanted.iter().map(|value| value * value).sum::<f64>().sqrt().max(1.0);
    let within = |sign: f64| found.iter().zip(wanted).all(|(a, b)| (sign * a - b).abs() <= 1e-6 * norm);
    found.len() == wanted.len() && (within(1.0) || (matches!(name, "E" | "F") && within(-1.0)))
}

pub fn is_same<P: Shipped>(a: &P::Solution, b: &P::Solution) -> bool {
    P::fields(a).iter().zip(P::fields(b)).all(|((name, a), (_, b))| is_close(name, a, &b))
}

/// The answers of every instruction set, one at a time and in a batch.
pub fn every_way<P: Shipped>(params: &[P]) -> Vec<Vec<P::Solutions>> {
    let ways = InstructionSet::available().flat_map(|set| {
        let mut batch = vec![P::Solutions::default(); params.len()];
        P::solve_batch(set, params, &mut batch);
        [params.iter().map(|each| each.solve(set)).collect(), batch]
    });
    ways.collect()
}
