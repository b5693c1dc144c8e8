//! A solver's homotopy. Behind a template it is rarely run, and stays a table that costs no time to compile.

use elimgen_kernels::{Continuation, Family, Form, Scaling};
use proc_macro2::TokenStream;
use quote::quote;

use super::literals::number;
use super::programs::{is_short, method};
use super::statements::Numbers;
use super::tables::{optional, pairs, program, slice, stack};
use crate::solver::Solver;

pub(super) fn items(solver: &Solver) -> TokenStream {
    let compiled = solver.homotopy().filter(|_| solver.lowered().is_none());
    let programs = compiled.into_iter().flat_map(|homotopy| {
        [
            (
                "coefficients",
                " What depends only on how far the parameters have moved.",
                &homotopy.coefficients,
            ),
            (
                "system",
                " Each equation's gradient, value and derivative by `t`, then what must not be zero.",
                &homotopy.system,
            ),
        ]
    });
    let methods = programs
        .filter(|(.., code)| is_short(code))
        .map(|(name, doc, code)| method(name, doc, code, Numbers::Complex));
    let describe = |own: &Continuation| {
        (tables(own), [own.sizes(), own.tracker_sizes(), own.jacobian_sizes()].map(stack))
    };
    let (tables, [ends, steps, jets]) = match solver.equations() {
        Some(homotopy) => homotopy.with_tables(describe),
        None => describe(&Continuation::none(solver.problem.param_count())),
    };
    let is_compiled = compiled.is_some();
    quote! {
        /// The problem as the path tracker sees it.
        #[doc(hidden)]
        pub struct Homotopy;

        impl kernels::Tracker for Homotopy {
            const COMPILED: bool = #is_compiled;
            type Ends = #ends;
            type Steps = #steps;
            type Jets = #jets;
        }

        #[allow(unused_variables, clippy::approx_constant, clippy::eq_op)]
        impl kernels::Tracked for Homotopy {
            #[inline(always)]
            fn continuation(&self) -> &kernels::Continuation<'_> {
                &CONTINUATION
            }

            #(#methods)*
        }

        /// A generic instance, its complex solutions, and the programs that move them to another.
        ///
        /// `Op(MulAdd, t, a, b, c)` sets register `t` to `a * b + c`. The registers start as 0, 1, the `constants`,
        /// the values at the positions `known`, and the inputs.
        #[allow(clippy::approx_constant, unused_imports)]
        const CONTINUATION: kernels::Continuation<'static> = {
            use kernels::{Opcode::*, Operation as Op};
            #tables
        };
    }
}

fn family(Family { sampled, samples, charts }: &Family) -> TokenStream {
    let charts = charts
        .iter()
        .map(|(count, own)| (number(*count), program(own)))
        .map(|(count, own)| quote!((#count, #own)));
    let (sampled, samples) = (slice(sampled), program(samples));
    quote!(kernels::Family { sampled: #sampled, samples: #samples, charts: &[#(#charts),*] })
}

fn form(Form { declared, roots, representative }: &Form) -> TokenStream {
    let (declared, roots, representative) = (program(declared), number(*roots), program(representative));
    quote!(kernels::Form { roots: #roots, declared: #declared, representative: #representative })
}

fn scaling(Scaling { roots, weights }: &Scaling) -> TokenStream {
    let (roots, weights) = (pairs(roots), slice(weights));
    quote!(kernels::Scaling { roots: #roots, weights: #weights })
}

fn tables(own: &Continuation) -> TokenStream {
    let Continuation { has_dependent_params, has_cost, .. } = own;
    let [params, unknowns, multipliers, rank_checks, guards] =
        [own.params, own.unknowns, own.multipliers, own.rank_checks, own.guards].map(number);
    let [constants, coefficients, system, residuals, results] =
        [&own.constants, &own.coefficients, &own.system, &own.residuals, &own.results].map(program);
    let (moving, generic, starts) = (slice(own.moving), pairs(own.generic), pairs(own.starts));
    let (family, inverse) =
        (optional(own.family.as_ref().map(family)), optional(own.inverse.as_ref().map(program)));
    let (symmetries, form) = (own.symmetries.iter().map(scaling), optional(own.form.as_ref().map(form)));
    quote! {
        kernels::Continuation {
            params: #params,
            unknowns: #unknowns,
            multipliers: #multipliers,
            guards: #guards,
            rank_checks: #rank_checks,
            has_dependent_params: #has_dependent_params,
            has_cost: #has_cost,
            symmetries: &[#(#symmetries),*],
            moving: #moving,
            generic: #generic,
            starts: #starts,
            family: #family,
            constants: #constants,
            coefficients: #coefficients,
            system: #system,
            residuals: #residuals,
            results: #results,
            inverse: #inverse,
            form: #form,
        }
    }
}
