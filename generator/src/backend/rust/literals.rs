//! Numbers as tokens.

use proc_macro2::{Literal, TokenStream};

pub(super) fn number(value: impl TryInto<u64>) -> Literal {
    Literal::u64_unsuffixed(value.try_into().unwrap_or(u64::MAX))
}

/// The shortest decimal that reads back as the same number.
pub(super) fn float(value: f64) -> TokenStream {
    let text = if value.is_finite() { format!("{value:?}") } else { "f64::NAN".into() };
    text.parse().expect("a number is a token")
}
