//! The types and functions that a user of an emitted module sees.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::literals::number;
use crate::names;
use crate::problem::{Field, Shape};
use crate::solver::Solver;

/// Larger fields are copied by loops, not entry by entry.
const UNROLLED_ENTRIES: usize = 64;

fn field_type(shape: Shape) -> TokenStream {
    let (rows, columns) = shape.dimensions();
    let (rows, columns) = (number(rows), number(columns));
    match shape {
        Shape::Scalar => quote!(f64),
        Shape::Vector(_) => quote!([f64; #rows]),
        Shape::Matrix(..) => quote!([[f64; #columns]; #rows]),
    }
}

/// A struct of plain numbers, with zero as its default.
fn record(name: TokenStream, fields: &[Field], describe: impl Fn(&Field) -> String) -> TokenStream {
    let (idents, docs) = (names::rust_fields(fields), fields.iter().map(describe));
    let types: Vec<TokenStream> = fields.iter().map(|field| field_type(field.shape)).collect();
    let zeros = types
        .iter()
        .map(|kind| kind.to_string().replace("f64", "0.0").parse::<TokenStream>().unwrap_or_default());
    quote! {
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[allow(non_snake_case)]
        pub struct #name {
            #(#[doc = #docs] pub #idents: #types,)*
        }

        #[allow(clippy::derivable_impls)]
        impl Default for #name {
            /// All zeros.
            fn default() -> Self {
                Self { #(#idents: #zeros),* }
            }
        }
    }
}

fn by_rows(field: &Field) -> &'static str {
    if matches!(field.shape, Shape::Matrix(..)) { ", by rows" } else { "" }
}

/// A statement for each entry of the fields, from its place in `owner` and its position among all entries.
fn each_entry(
    owner: TokenStream,
    fields: &[Field],
    statement: impl Fn(TokenStream, TokenStream) -> TokenStream,
) -> TokenStream {
    let mut start: usize = 0;
    let statements = |(field, ident): (&Field, Ident)| {
        let (first, count, columns) = (start, field.shape.len(), field.shape.dimensions().1);
        start += count;
        if count > UNROLLED_ENTRIES {
            let (first, end, width) = (number(first), number(start), number(columns));
            let indices = match field.shape {
                Shape::Matrix(_, 2..) => quote!([index / #width][index % #width]),
                Shape::Matrix(..) => quote!([index][0]),
                _ => quote!([index]),
            };
            let body = statement(quote!(#owner.#ident #indices), quote!(position));
            return quote!(for (index, position) in (#first..#end).enumerate() { #body });
        }
        let entry = |index: usize| {
            let (row, column, position) =
                (number(index / columns), number(index % columns), number(first + index));
            let indices = match field.shape {
                Shape::Scalar => quote!(),
                Shape::Vector(_) => quote!([#row]),
                Shape::Matrix(..) => quote!([#row][#column]),
            };
            statement(quote!(#owner.#ident #indices), quote!(#position))
        };
        (0..count).map(entry).collect()
    };
    fields.iter().zip(names::rust_fields(fields)).map(statements).collect()
}

pub(super) fn items(solver: &Solver) -> TokenStream {
    let problem = &solver.problem;
    let solutions = number(solver.summary().solutions);
    let params = record(quote!(Params), &problem.params, |field| {
        format!(" The parameter `{}`{}.", field.name, by_rows(field))
    });
    let solution = record(quote!(Solution), &problem.results, |field| {
        format!(" The value of `{}`{}.", field.name, by_rows(field))
    });
    let reads =
        each_entry(quote!(self), &problem.params, |place, position| quote!(visit(#position, #place);));
    let visit = if problem.params.is_empty() { quote!(_) } else { quote!(mut visit) };
    let writes = each_entry(
        quote!(solution),
        &problem.results,
        |place, position| quote!(#place = results[#position];),
    );
    let order =
        if problem.cost.is_some() { " The lowest cost comes first." } else { " Their order has no meaning." };
    let list = list();
    quote! {
        /// The most solutions that an instance has.
        pub const MAX_SOLUTIONS: usize = #solutions;

        /// One instance of the problem.
        #params

        /// One real solution.
        #solution

        #list

        /// Finds every real solution, each once.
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

        #[doc(hidden)]
        pub fn solve_with(set: kernels::InstructionSet, params: &Params, out: &mut Solutions) {
            kernels::solve(&Compiled, set, params, out);
        }

        #[doc(hidden)]
        pub fn solve_batch_with(set: kernels::InstructionSet, params: &[Params], out: &mut [Solutions]) {
            kernels::solve_batch(&Compiled, set, params, out);
        }

        #[doc(hidden)]
        impl kernels::Input for Params {
            #[inline(always)]
            fn read(&self, #visit: impl FnMut(usize, f64)) {
                #reads
            }
        }

        #[doc(hidden)]
        impl kernels::Output for Solutions {
            #[inline(always)]
            fn start(&mut self, count: usize, verdict: kernels::Verdict) {
                (self.count, self.verdict) = (count, verdict);
            }

            #[inline(always)]
            fn set(&mut self, index: usize, results: &[f64]) {
                let solution = &mut self.items[index];
                #writes
            }
        }
    }
}

/// The type `Solutions`, which is the same for every problem.
fn list() -> TokenStream {
    quote! {
        /// The real solutions of one instance. It dereferences to a slice.
        #[derive(Clone)]
        pub struct Solutions {
            items: [Solution; MAX_SOLUTIONS],
            count: usize,
            verdict: kernels::Verdict,
        }

        impl Solutions {
            /// Whether the input was not finite or too near degenerate, so that solutions may be missing.
            #[must_use]
            pub fn is_suspect(&self) -> bool {
                self.verdict == kernels::Verdict::Suspect
            }

            #[doc(hidden)]
            pub fn verdict(&self) -> kernels::Verdict {
                self.verdict
            }
        }

        impl Default for Solutions {
            /// No solutions, and not suspect.
            #[inline]
            fn default() -> Self {
                Self { items: [Solution::default(); MAX_SOLUTIONS], count: 0, verdict: kernels::Verdict::Fast }
            }
        }

        impl core::ops::Deref for Solutions {
            type Target = [Solution];

            #[inline]
            fn deref(&self) -> &[Solution] {
                &self.items[..self.count]
            }
        }

        impl core::fmt::Debug for Solutions {
            fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                let mut fields = formatter.debug_struct("Solutions");
                fields.field("solutions", &&**self).field("suspect", &self.is_suspect()).finish()
            }
        }

        impl IntoIterator for Solutions {
            type Item = Solution;
            type IntoIter = core::iter::Take<core::array::IntoIter<Solution, MAX_SOLUTIONS>>;

            fn into_iter(self) -> Self::IntoIter {
                self.items.into_iter().take(self.count)
            }
        }

        impl<'a> IntoIterator for &'a Solutions {
            type Item = &'a Solution;
            type IntoIter = core::slice::Iter<'a, Solution>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }
    }
}
