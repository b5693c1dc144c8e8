//! A plan as a constant.

use elimgen_kernels::{Elimination, Operation, Phase, Pivoting, Plan, Program, Ratio, Sizes, Symmetry};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::literals::{float, number};

pub(super) fn slice<N: Copy + TryInto<u64>>(values: &[N]) -> TokenStream {
    let values = values.iter().copied().map(number);
    quote!(&[#(#values),*])
}

pub(super) fn pairs(values: &[[f64; 2]]) -> TokenStream {
    let values = values.iter().map(|parts| parts.map(float)).map(|[first, second]| quote!([#first, #second]));
    quote!(&[#(#values),*])
}

/// The type that lends this much memory.
pub(super) fn stack(Sizes { values, vectors, intervals, numbers, paths }: Sizes) -> TokenStream {
    let lengths = [values, vectors, intervals, numbers, paths].map(number);
    quote!(kernels::Stack<#(#lengths),*>)
}

fn operation(&Operation(opcode, target, a, b, c): &Operation) -> TokenStream {
    let (opcode, registers) = (format_ident!("{opcode:?}"), [target, a, b, c].map(number));
    quote!(Op(#opcode, #(#registers),*))
}

pub(super) fn program(Program { constants, known, code, outputs, registers }: &Program) -> TokenStream {
    let constants = pairs(constants);
    let (known, outputs, registers) = (slice(known), slice(outputs), number(*registers));
    let code = code.iter().map(operation);
    quote! {
        kernels::Program { constants: #constants, known: #known, code: &[#(#code),*], outputs: #outputs, registers: #registers }
    }
}

fn phase(phase: &Phase) -> TokenStream {
    let Elimination { columns, row_ends, entry_ends, entry_columns, entry_values, wanted } =
        phase.elimination;
    let ([start, columns, wanted], program) =
        ([phase.start, columns, wanted].map(number), program(&phase.program));
    let (row_ends, entry_ends) = (slice(row_ends), slice(entry_ends));
    let (entry_columns, entry_values) = (slice(entry_columns), slice(entry_values));
    quote! {
        kernels::Phase {
            start: #start,
            program: #program,
            elimination: kernels::Elimination {
                columns: #columns,
                row_ends: #row_ends,
                entry_ends: #entry_ends,
                entry_columns: #entry_columns,
                entry_values: #entry_values,
                wanted: #wanted,
            },
        }
    }
}

fn symmetry(&Symmetry { order, pivot, powers }: &Symmetry) -> TokenStream {
    let (order, pivot, powers) = (number(order), number(pivot), slice(powers));
    quote!(kernels::Symmetry { order: #order, pivot: #pivot, powers: #powers })
}

fn pivoting(&Pivoting { places, excess, products, ratios }: &Pivoting) -> TokenStream {
    let ratio = |&Ratio { pairs, power }: &Ratio| {
        let pairs = pairs.iter().map(|pair| pair.map(number)).map(|[above, below]| quote!([#above, #below]));
        let power = Literal::i32_unsuffixed(power);
        quote!(kernels::Ratio { pairs: &[#(#pairs),*], power: #power })
    };
    let (places, excess, products, ratios) =
        (slice(places), number(excess), slice(products), ratios.iter().map(ratio));
    quote!(kernels::Pivoting { places: #places, excess: #excess, products: #products, ratios: &[#(#ratios),*] })
}

pub(super) fn optional(tokens: Option<TokenStream>) -> TokenStream {
    tokens.map_or(quote!(None), |tokens| quote!(Some(#tokens)))
}

pub(super) fn plan(plan: &Plan) -> TokenStream {
    let Plan { zero_is_root, has_spurious_roots, has_multiple_roots, has_cost, .. } = plan;
    let Plan { origin_is_solution, origin_is_multiple, .. } = plan;
    let [params, zero_eigenvalues, guards, max_solutions] =
        [plan.params, plan.zero_eigenvalues, plan.guards, plan.max_solutions].map(number);
    let (phases, symmetries) = (plan.phases.iter().map(phase), plan.symmetries.iter().map(symmetry));
    let (rank_checks, blocks) = (slice(plan.rank_checks), slice(plan.blocks));
    let determinant = optional(plan.determinant.as_ref().map(program));
    let pivoting = optional(plan.pivoting.as_ref().map(pivoting));
    let [polynomial_matrix, readout, recover, equations, results] =
        [&plan.polynomial_matrix, &plan.readout, &plan.recover, &plan.equations, &plan.results].map(program);
    quote! {
        /// The template, and every program as a table for the slower routes to interpret.
        ///
        /// `Op(MulAdd, t, a, b, c)` sets register `t` to `a * b + c`. The registers start as 0, 1, the `constants`,
        /// the values at the positions `known`, and the inputs.
        #[allow(clippy::approx_constant, unused_imports)]
        const PLAN: kernels::Plan<'static> = { use kernels::{Opcode::*, Operation as Op}; kernels::Plan {
            params: #params,
            blocks: #blocks,
            zero_eigenvalues: #zero_eigenvalues,
            zero_is_root: #zero_is_root,
            has_spurious_roots: #has_spurious_roots,
            has_multiple_roots: #has_multiple_roots,
            symmetries: &[#(#symmetries),*],
            origin_is_solution: #origin_is_solution,
            origin_is_multiple: #origin_is_multiple,
            guards: #guards,
            has_cost: #has_cost,
            max_solutions: #max_solutions,
            rank_checks: #rank_checks,
            phases: &[#(#phases),*],
            pivoting: #pivoting,
            determinant: #determinant,
            polynomial_matrix: #polynomial_matrix,
            readout: #readout,
            recover: #recover,
            equations: #equations,
            results: #results,
        }};
    }
}
