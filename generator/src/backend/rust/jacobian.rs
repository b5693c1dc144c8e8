//! The derivatives of a solution. They are read off the homotopy's tables, and compiled only where they are called.

use proc_macro2::TokenStream;
use quote::quote;

use super::literals::number;
use super::records::{Entry, record, writes};
use crate::problem::Problem;

pub(super) fn items(problem: &Problem) -> TokenStream {
    let (params, results) = (number(problem.param_count()), number(problem.result_count()));
    let record = record(quote!(Jacobian), &problem.results, "The derivatives of", Entry::Gradient);
    let gradient = writes(quote!(gradient), quote!(slopes), &problem.params, Entry::Real);
    let jacobian = writes(quote!(jacobian), quote!(gradients), &problem.results, Entry::Gradient);
    let rows = (problem.param_count() > 0).then(|| {
        quote! {
            for (gradient, slopes) in gradients.iter_mut().zip(&rows) {
                #gradient
            }
        }
    });
    quote! {
        /// A [`Solution`] with a [`Params`] in the place of each number: its derivative by each parameter.
        #record

        /// The derivatives of a `solution` by the `params` of its instance, from the implicit function theorem.
        ///
        /// There are none if it is a singular solution, or none of this instance. It never allocates or panics.
        #[must_use]
        #[inline]
        #[allow(unused_mut)]
        pub fn jacobian(params: &Params, solution: &Solution) -> Option<Jacobian> {
            let mut rows = [[0.0; #params]; #results];
            kernels::jacobian(&Homotopy, params, solution, rows.as_flattened_mut()).then_some(())?;
            let (mut gradients, mut jacobian) = ([Params::default(); #results], Jacobian::default());
            #rows
            #jacobian
            Some(jacobian)
        }
    }
}
