//! The structs of an emitted module, and how the kernels read and write them.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::literals::number;
use crate::names;
use crate::problem::{Field, Shape};

/// Larger fields are copied by loops, not entry by entry.
const UNROLLED_ENTRIES: usize = 64;

/// What each entry of a field is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Entry {
    Real,
    Complex,
    /// Its derivative by each parameter.
    Gradient,
}

impl Entry {
    fn type_and_zero(self) -> [TokenStream; 2] {
        match self {
            Self::Real => [quote!(f64), quote!(0.0)],
            Self::Complex => [quote!([f64; 2]), quote!([0.0; 2])],
            Self::Gradient => [quote!(Params), quote!(Params::default())],
        }
    }
}

/// The type or the value of a field, from that of each `entry`.
fn nested(shape: Shape, entry: &TokenStream) -> TokenStream {
    let (rows, columns) = shape.dimensions();
    let (rows, columns) = (number(rows), number(columns));
    match shape {
        Shape::Scalar => entry.clone(),
        Shape::Vector(_) => quote!([#entry; #rows]),
        Shape::Matrix(..) => quote!([[#entry; #columns]; #rows]),
    }
}

/// A struct of plain numbers, with zero as its default.
pub(super) fn record(name: TokenStream, fields: &[Field], kind: &str, entry: Entry) -> TokenStream {
    let idents = names::rust_fields(fields);
    let docs = fields.iter().map(|field| format!(" {kind} `{}`{}.", field.name, by_rows(field)));
    let [types, zeros] =
        entry.type_and_zero().map(|entry| fields.iter().map(move |field| nested(field.shape, &entry)));
    quote! {
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[allow(non_snake_case)]
        pub struct #name {
            #(#[doc = #docs] pub #idents: #types,)*
        }

        #[allow(clippy::derivable_impls)]
        impl Default for #name {
            /// All zeros.
            #[inline]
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

pub(super) fn input(name: TokenStream, fields: &[Field]) -> TokenStream {
    let reads = each_entry(quote!(self), fields, |place, position| quote!(visit(#position, #place);));
    let visit = if fields.is_empty() { quote!(_) } else { quote!(mut visit) };
    quote! {
        #[doc(hidden)]
        impl kernels::Input for #name {
            #[inline(always)]
            fn read(&self, #visit: impl FnMut(usize, f64)) {
                #reads
            }
        }
    }
}

/// Statements that fill the record `owner` from the slice `source`.
pub(super) fn writes(owner: TokenStream, source: TokenStream, fields: &[Field], entry: Entry) -> TokenStream {
    let unpack = (entry == Entry::Complex).then(|| quote!(let (#source, _) = #source.as_chunks();));
    let writes = each_entry(owner, fields, |place, position| quote!(#place = #source[#position];));
    quote!(#unpack #writes)
}

pub(super) fn output(name: TokenStream, fields: &[Field], entry: Entry) -> TokenStream {
    let writes = writes(quote!(solution), quote!(results), fields, entry);
    quote! {
        #[doc(hidden)]
        impl kernels::Output for #name {
            #[inline(always)]
            fn capacity(&self) -> usize {
                MAX_SOLUTIONS
            }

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

/// A list of solutions, which is the same for every problem.
pub(super) fn list(name: TokenStream, item: TokenStream, doc: &str) -> TokenStream {
    let label = name.to_string();
    quote! {
        #[doc = #doc]
        #[derive(Clone)]
        pub struct #name {
            items: [#item; MAX_SOLUTIONS],
            count: usize,
            verdict: kernels::Verdict,
        }

        impl #name {
            /// Whether the input was not finite or too near degenerate, so that solutions may be missing.
            #[must_use]
            #[inline]
            pub fn is_suspect(&self) -> bool {
                self.reason().is_some()
            }

            /// Why it is suspect.
            #[must_use]
            #[inline]
            pub fn reason(&self) -> Option<Reason> {
                self.verdict.reason()
            }

            #[doc(hidden)]
            pub fn verdict(&self) -> kernels::Verdict {
                self.verdict
            }
        }

        impl Default for #name {
            /// No solutions, and not suspect.
            #[inline]
            fn default() -> Self {
                Self { items: [#item::default(); MAX_SOLUTIONS], count: 0, verdict: kernels::Verdict::Fast }
            }
        }

        impl core::ops::Deref for #name {
            type Target = [#item];

            #[inline]
            fn deref(&self) -> &[#item] {
                &self.items[..self.count]
            }
        }

        impl core::fmt::Debug for #name {
            fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                let mut fields = formatter.debug_struct(#label);
                fields.field("solutions", &&**self).field("suspect", &self.is_suspect()).finish()
            }
        }

        impl IntoIterator for #name {
            type Item = #item;
            type IntoIter = core::iter::Take<core::array::IntoIter<#item, MAX_SOLUTIONS>>;

            fn into_iter(self) -> Self::IntoIter {
                self.items.into_iter().take(self.count)
            }
        }

        impl<'a> IntoIterator for &'a #name {
            type Item = &'a #item;
            type IntoIter = core::slice::Iter<'a, #item>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }
    }
}
