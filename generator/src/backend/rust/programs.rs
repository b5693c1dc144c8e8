//! A solver's short programs as straight-line code, generic over the number type.

use elimgen_kernels::{Program, Route};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::literals::number;
use super::statements::{Numbers, body};
use super::tables::stack;
use crate::lower::{Code, Lowered};

pub(super) fn is_short(code: &Code) -> bool {
    code.steps.len() <= Program::UNROLL_LIMIT
}

/// Unoptimised, each inlined call would keep its own stack slots.
fn inline() -> TokenStream {
    quote!(#[cfg_attr(not(debug_assertions), inline(always))])
}

pub(super) fn method(name: &str, doc: &str, code: &Code, numbers: Numbers) -> TokenStream {
    let (name, inline, body) = (format_ident!("{name}"), inline(), body(code, numbers));
    let bound = numbers.bound();
    quote! {
        #[doc = #doc]
        #inline
        fn #name<T: #bound>(&self, known: impl kernels::ValueSource<T>, inputs: &[T], out: &mut [T], registers: &mut [T]) {
            #body
        }
    }
}

/// The method with each phase's program, and the one that runs the phases in turn.
fn phases(lowered: &Lowered) -> TokenStream {
    let (mut functions, mut arms) = (TokenStream::new(), TokenStream::new());
    for (index, phase) in lowered.phases.iter().enumerate().filter(|(_, phase)| is_short(&phase.program)) {
        let (name, inline, body, index) =
            (format_ident!("phase_{index}"), inline(), body(&phase.program, Numbers::Real), number(index));
        functions.extend(quote! {
            #inline
            fn #name<T: kernels::Real>(known: impl kernels::ValueSource<T>, inputs: &[T], out: &mut [T], registers: &mut [T]) {
                #body
            }
        });
        arms.extend(quote!(#index => #name(known, &[], out, registers),));
    }
    let indices = (0..lowered.phases.len()).map(number);
    quote! {
        #[inline(always)]
        fn setup<V: kernels::Real, T: kernels::LaneLayout<V>>(&self, setup: &mut kernels::Setup<T, V>) {
            #(setup.run(self, #indices);)*
        }

        /// From the parameters, the entries of a matrix to eliminate.
        #[inline(always)]
        fn coefficients<T: kernels::Real>(&self, phase: usize, known: &[T], out: &mut [T], registers: &mut [T]) {
            #functions
            match phase {
                #arms
                _ => PLAN.phases[phase].program.run(known, &[], out, registers),
            }
        }
    }
}

pub(super) fn items(lowered: &Lowered) -> TokenStream {
    let programs = [
        ("determinant", " The characteristic polynomial, lowest power first.", lowered.determinant.as_ref()),
        (
            "polynomial_matrix",
            " From an eigenvalue, the matrix whose kernel holds the eigenvector.",
            Some(&lowered.polynomial_matrix),
        ),
        ("readout", " From that kernel and the eigenvalue, the template's unknowns.", Some(&lowered.readout)),
        ("recover", " From the template's unknowns, the problem's.", Some(&lowered.recover)),
        (
            "equations",
            " The gradient and value of each equation, and of what must not be zero.",
            Some(&lowered.equations),
        ),
        ("results", " The fields of a solution.", Some(&lowered.results)),
    ];
    let methods = programs.into_iter().filter_map(|(name, doc, code)| {
        let numbers =
            if matches!(name, "polynomial_matrix" | "readout") { Numbers::Complex } else { Numbers::Real };
        Some(method(name, doc, code.filter(|code| is_short(code))?, numbers))
    });
    let (phases, lane_batches) = (phases(lowered), lowered.has_lane_batches());
    let high_degree = lowered.has_high_degree();
    let memory = |route: Route| stack(lowered.with_plan(|plan| route.sizes(plan)));
    let [single, batch, pivoted, extended, witness] =
        [Route::Single, Route::Batch, Route::Pivoted, Route::Extended, Route::Witness].map(memory);
    quote! {
        /// The problem as the kernels see it.
        #[doc(hidden)]
        pub struct Compiled;

        impl kernels::Solver for Compiled {
            const COMPILED: bool = true;
            const HIGH_DEGREE: bool = #high_degree;
            const LANE_BATCHES: bool = #lane_batches;
            type Single = #single;
            type Batch = #batch;
            type Pivoted = #pivoted;
            type Extended = #extended;
            type Witness = #witness;

            #[inline]
            fn last_resort(&self, set: kernels::InstructionSet, params: &impl kernels::Input, out: &mut impl kernels::Output) {
                kernels::solve_by_tracking(&Homotopy, set, kernels::Solutions::Real, params, out);
            }
        }

        #[allow(unused_variables, clippy::approx_constant, clippy::match_single_binding, clippy::eq_op)]
        impl kernels::Model for Compiled {
            #[inline(always)]
            fn plan(&self) -> &kernels::Plan<'_> {
                &PLAN
            }

            #phases
            #(#methods)*
        }
    }
}
