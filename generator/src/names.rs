//! Valid, distinct identifiers in Rust, C and Python, as close to the written names as each allows.

use std::collections::BTreeSet;

use proc_macro2::Span;
use syn::Ident;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::problem::Field;

const RUST_KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return static \
    struct trait true try type typeof unsafe unsized use virtual where while yield";

/// Not even a raw identifier can spell these.
const RUST_RESERVED: &str = "_ crate self Self super";

/// The keywords of C and C++, and the macros that their usual headers and compilers define.
const C_RESERVED: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t \
    char16_t char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr \
    constinit continue contract_assert decltype default delete do double dynamic_cast else enum explicit export \
    extern false float for friend goto if inline int long mutable namespace new noexcept not not_eq nullptr \
    operator or or_eq private protected public register reinterpret_cast requires restrict return short signed \
    sizeof static static_assert static_cast struct switch template this thread_local throw true try typedef \
    typeid typename typeof typeof_unqual union unsigned using virtual void volatile wchar_t while xor xor_eq \
    BUFSIZ EOF I INFINITY M_E M_PI NAN NULL complex errno far i386 imaginary linux near noreturn size_t stderr \
    stdin stdout unix";

const PYTHON_KEYWORDS: &str = "False None True and as assert async await break class continue def del elif \
    else except finally for from global if import in is lambda nonlocal not or pass raise return try while \
    with yield";

/// From U+03B1 on; the two sigmas share a name.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho \
    sigma sigma tau upsilon phi chi psi omega";

pub(crate) fn is_among(words: &str, name: &str) -> bool {
    words.split_whitespace().any(|word| word == name)
}

fn avoiding(words: &str, name: String) -> String {
    if is_among(words, &name) { name + "_" } else { name }
}

/// The name as a Unicode identifier, which both Rust and Python accept.
fn identifier(name: &str) -> String {
    let mut spelled = String::new();
    for character in name.nfc() {
        match character {
            '₀'..='₉' => spelled.extend(std::iter::once(character).nfkc()),
            _ if unicode_ident::is_xid_continue(character) => spelled.push(character),
            _ if spelled.ends_with('_') => {}
            _ => spelled.push('_'),
        }
    }
    let starts_well = spelled.starts_with(|first| first == '_' || unicode_ident::is_xid_start(first));
    if starts_well { spelled } else { format!("_{spelled}") }
}

/// The name in ASCII, for symbols, packages and compilers that take nothing else.
pub(crate) fn ascii(name: &str) -> String {
    let spell = |character: char| {
        let greek =
            |first: char| GREEK.split_whitespace().nth(character as usize - first as usize).unwrap_or("");
        match character {
            _ if character.is_ascii() => character.to_string(),
            'α'..='ω' => greek('α').to_owned(),
            'Α'..='Ω' => greek('Α')[..1].to_uppercase() + &greek('Α')[1..],
            _ if is_combining_mark(character) => String::new(),
            _ => format!("u{:04x}", u32::from(character)),
        }
    };
    identifier(&identifier(name).nfkd().map(spell).collect::<String>())
}

pub(crate) fn rust(name: &str) -> String {
    avoiding(RUST_RESERVED, identifier(name))
}

pub(crate) fn c(name: &str) -> String {
    // Names such as `_Bool` and `__x` belong to the compiler.
    let name = ascii(name);
    let is_reserved = matches!(name.as_bytes(), [b'_', b'_' | b'A'..=b'Z', ..]);
    avoiding(C_RESERVED, if is_reserved { format!("v{name}") } else { name })
}

pub(crate) fn python(name: &str) -> String {
    // Python reads names in NFKC, and inside a class it rewrites those that start with `__`.
    let name = identifier(&name.nfkc().collect::<String>());
    avoiding(PYTHON_KEYWORDS, if name.starts_with("__") { format!("v{name}") } else { name })
}

/// Spells each name, avoiding the others and `reserved`. A name that needs no change keeps its spelling.
pub(crate) fn distinct<'a>(
    names: impl IntoIterator<Item = &'a str>,
    reserved: &[&str],
    spell: fn(&str) -> String,
) -> Vec<String> {
    let mut taken: BTreeSet<String> = reserved.iter().map(|&name| name.to_owned()).collect();
    let claim = |name: &'a str| (spell(name), spell(name) == name && taken.insert(name.to_owned()));
    let claims: Vec<(String, bool)> = names.into_iter().map(claim).collect();
    let settle = |(spelled, is_kept): (String, bool)| {
        let stem = spelled.strip_suffix('_').unwrap_or(&spelled);
        let others = std::iter::once(format!("{stem}_")).chain((2..).map(|count| format!("{stem}_{count}")));
        let mut candidates = std::iter::once(spelled.clone()).chain(others);
        candidates.find(|name| is_kept || taken.insert(name.clone())).unwrap_or_default()
    };
    claims.into_iter().map(settle).collect()
}

/// The identifier for a name that [`rust`] has spelled: raw if it is a keyword.
pub(crate) fn rust_ident(spelled: &str) -> Ident {
    let new = if is_among(RUST_KEYWORDS, spelled) { Ident::new_raw } else { Ident::new };
    new(spelled, Span::call_site())
}

pub(crate) fn rust_module(name: &str) -> Ident {
    rust_ident(&rust(name))
}

pub(crate) fn of_fields(fields: &[Field], reserved: &[&str], spell: fn(&str) -> String) -> Vec<String> {
    distinct(fields.iter().map(|field| field.name.as_str()), reserved, spell)
}

pub(crate) fn rust_fields(fields: &[Field]) -> Vec<Ident> {
    of_fields(fields, &[], rust).iter().map(|spelled| rust_ident(spelled)).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn names_change_only_where_the_target_needs_it() {
        for (name, in_rust, in_c, in_python) in [
            ("H2", "H2", "H2", "H2"),
            ("type", "r#type", "type", "type"),
            ("gen", "r#gen", "gen", "gen"),
            ("self", "self_", "self", "self"),
            ("Self", "Self_", "Self", "Self"),
            ("_", "__", "_", "_"),
            ("lambda", "lambda", "lambda", "lambda_"),
            ("int", "int", "int_", "int"),
            ("class", "class", "class_", "class_"),
            ("I", "I", "I_", "I"),
            ("__x", "__x", "v__x", "v__x"),
            ("θ₁", "θ1", "theta1", "θ1"),
            ("Δé", "Δé", "Deltae", "Δé"),
            ("焦距", "焦距", "u7126u8ddd", "焦距"),
            ("3-view pose", "_3_view_pose", "_3_view_pose", "_3_view_pose"),
        ] {
            assert_eq!([rust_module(name).to_string(), c(name), python(name)], [in_rust, in_c, in_python]);
        }
    }

    #[test]
    fn a_changed_name_yields_to_a_written_one() {
        assert_eq!(distinct(["self", "self_", "x₁", "x1"], &[], rust), ["self_2", "self_", "x1_", "x1"]);
        assert_eq!(distinct(["θ", "theta", "count"], &["count"], c), ["theta_", "theta", "count_"]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(512))]

        #[test]
        fn any_names_become_distinct_identifiers(names in prop::collection::vec("\\PC{0,6}|[_a-]{0,2}", 1..5)) {
            for spell in [rust, c, python] {
                let spelled = distinct(names.iter().map(String::as_str), &[], spell);
                prop_assert_eq!(spelled.iter().collect::<BTreeSet<_>>().len(), names.len());
                prop_assert!(spelled.iter().all(|name| *name == identifier(name)));
            }
            for name in &names {
                prop_assert!(syn::parse_str::<Ident>(&rust_module(name).to_string()).is_ok());
                prop_assert!(c(name).is_ascii());
            }
        }
    }
}
