//! The types and functions that a user of an emitted module sees.

use proc_macro2::TokenStream;
use quote::quote;

use super::literals::number;
use super::records::{Entry, input, list, output, record, writes};
use crate::solver::Solver;

pub(super) fn items(solver: &Solver) -> TokenStream {
    let problem = &solver.problem;
    let solutions = number(solver.capacity());
    let params = record(quote!(Params), &problem.params, "The parameter", Entry::Real);
    let solution = record(quote!(Solution), &problem.results, "The value of", Entry::Real);
    let complex = record(quote!(ComplexSolution), &problem.declared, "The value of", Entry::Complex);
    let lists = [
        list(
            quote!(Solutions),
            quote!(Solution),
            " The real solutions of one instance. It dereferences to a slice.",
        ),
        list(
            quote!(ComplexSolutions),
            quote!(ComplexSolution),
            " The complex solutions of one instance. It dereferences to a slice.",
        ),
    ];
    let inputs = [input(quote!(Params), &problem.params), input(quote!(Solution), &problem.results)];
    let outputs = [
        output(quote!(Solutions), &problem.results, Entry::Real),
        output(quote!(ComplexSolutions), &problem.declared, Entry::Complex),
    ];
    let (results, writes) = (
        number(problem.result_count()),
        writes(quote!(solution), quote!(results), &problem.results, Entry::Real),
    );
    let order =
        if problem.cost.is_some() { " The lowest cost comes first." } else { " Their order has no meaning." };
    let (solve, solve_batch) = match solver.lowered() {
        Some(_) => (
            quote!(kernels::solve(&Compiled, set, params, out);),
            quote!(kernels::solve_batch(&Compiled, set, params, out);),
        ),
        None => (
            quote!(kernels::solve_by_tracking(&Homotopy, set, kernels::Solutions::Real, params, out);),
            quote!(for (params, out) in params.iter().zip(out) {
                solve_with(set, params, out);
            }),
        ),
    };
    let by_template = solver.lowered().map(|_| {
        quote! {
            #[doc(hidden)]
            #[inline]
            pub fn solve_by_template(params: &Params) -> Solutions {
                let mut out = Solutions::default();
                kernels::solve_by_template(&Compiled, kernels::InstructionSet::best(), params, &mut out);
                out
            }
        }
    });
    quote! {
        pub use kernels::Reason;

        /// The most solutions that an instance has.
        pub const MAX_SOLUTIONS: usize = #solutions;

        /// One instance of the problem.
        #params

        /// One real solution.
        #solution

        /// One complex solution: the real and the imaginary part of each unknown.
        #complex

        #(#lists)*

        /// Finds every real solution, each once, unless the answer says that it is suspect.
        #[doc = #order]
        ///
        /// It never allocates or panics, and returns nothing that is not finite or fails the equations.
        #[must_use]
        pub fn solve(params: &Params) -> Solutions {
            let mut out = Solutions::default();
            solve_with(kernels::InstructionSet::best(), params, &mut out);
            out
        }

        /// Solves each of `params` into the same place of `out`, several at a time in vector registers.
        ///
        /// The answers are those of [`solve`] to within 1e-6. If one slice is longer, its rest is left alone.
        pub fn solve_batch(params: &[Params], out: &mut [Solutions]) {
            solve_batch_with(kernels::InstructionSet::best(), params, out);
        }

        /// Finds every complex solution, each once, by homotopy continuation.
        #[must_use]
        #[inline]
        pub fn solve_complex(params: &Params) -> ComplexSolutions {
            let (set, mut out) = (kernels::InstructionSet::best(), ComplexSolutions::default());
            kernels::solve_by_tracking(&Homotopy, set, kernels::Solutions::Complex, params, &mut out);
            out
        }

        /// What a `solution` of the instance `from` becomes as the parameters move straight to those of `to`.
        ///
        /// There is none if it turns complex or singular on the way.
        #[must_use]
        #[inline]
        pub fn follow(from: &Params, solution: &Solution, to: &Params) -> Option<Solution> {
            kernels::follow(&Homotopy, (from, solution), to, |numbers| {
                let results: [f64; #results] = core::array::from_fn(|_| numbers.next().unwrap_or_default());
                let solution = &mut Solution::default();
                #writes
                *solution
            })
        }

        #[doc(hidden)]
        pub fn solve_with(set: kernels::InstructionSet, params: &Params, out: &mut Solutions) {
            #solve
        }

        #[doc(hidden)]
        pub fn solve_batch_with(set: kernels::InstructionSet, params: &[Params], out: &mut [Solutions]) {
            #solve_batch
        }

        #by_template
        #(#inputs)*
        #(#outputs)*
    }
}
