//! The crate in `ffi/`, which gives the solvers a C ABI. Both the header and the Python package describe it.

use elimgen_kernels::Reason;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use syn::parse_quote;

use super::package::{Backend, Files, Member, Package, extents};
use super::rust::library;
use crate::names;
use crate::problem::Field;

/// Users meet it only through the bindings.
pub(super) const BACKEND: Backend = Backend { files, usage: |_, _| String::new() };

fn files(package: &Package) -> Files {
    let modules = package.members.iter().map(module);
    let root = parse_quote! {
        //! The C ABI of the solvers.
        #![allow(non_snake_case, confusable_idents, mixed_script_confusables, uncommon_codepoints)]

        mod abi;

        #(#modules)*
    };
    Files::from([
        ("ffi/Cargo.toml".to_owned(), package.fill(include_str!("skeleton/ffi.toml"))),
        ("ffi/src/abi.rs".to_owned(), package.fill(include_str!("skeleton/abi.rs"))),
        ("ffi/src/lib.rs".to_owned(), library::source(&root)),
    ])
}

/// The code and the word of each reason for a suspect answer.
pub(super) fn reasons() -> impl Iterator<Item = (u8, &'static str)> {
    Reason::ALL.iter().map(|&reason| (reason as u8 + 1, reason.as_str()))
}

fn array_type(field: &Field) -> TokenStream {
    let extents = extents(field).into_iter().rev().map(Literal::usize_unsuffixed);
    extents.fold(quote!(f64), |inner, extent| quote!([#inner; #extent]))
}

fn module(member: &Member) -> TokenStream {
    let problem = member.problem;
    let (module, solver) = (format_ident!("problem_{}", member.slug), names::rust_ident(&member.rust));
    let [solve, solve_batch] = ["solve", "solve_batch"].map(|name| format_ident!("{}_{name}", member.prefix));
    let (params, param_types) = (names::rust_fields(&problem.params), problem.params.iter().map(array_type));
    let (results, result_types) =
        (names::rust_fields(&problem.results), problem.results.iter().map(array_type));
    let capacity = Literal::usize_unsuffixed(member.capacity());
    // C has no empty structs.
    let (padding, given) =
        if params.is_empty() { (quote!(_unused: f64), quote!(_)) } else { (quote!(), quote!(params)) };
    quote! {
        mod #module {
            use crate::abi;
            use solvers::#solver as solver;

            #[repr(C)]
            struct Params { #(#params: #param_types,)* #padding }

            #[repr(C)]
            struct Solution { #(#results: #result_types),* }

            type Solutions = abi::Solutions<Solution, #capacity>;

            const _: () = assert!(solver::MAX_SOLUTIONS <= #capacity);

            fn read(#given: &Params) -> solver::Params {
                solver::Params { #(#params: params.#params),* }
            }

            fn write(found: &solver::Solutions, out: &mut Solutions) {
                let items = found.iter().map(|solution| Solution { #(#results: solution.#results),* });
                out.set(items, found.reason().map_or(0, |reason| reason as u8 + 1));
            }

            #[unsafe(no_mangle)]
            extern "C" fn #solve(params: &Params, out: &mut Solutions) {
                write(&solver::solve(&read(params)), out);
            }

            /// # Safety
            ///
            /// Unless `count` is zero, both pointers lead to that many elements, which do not overlap.
            #[unsafe(no_mangle)]
            unsafe extern "C" fn #solve_batch(params: *const Params, out: *mut Solutions, count: usize) {
                let (params, out) = unsafe { abi::slices(params, out, count) };
                abi::in_chunks(params, out, read, solver::solve_batch, write);
            }
        }
    }
}
