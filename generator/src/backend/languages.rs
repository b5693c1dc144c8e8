//! Which back ends make a package.

use super::package::{Files, Package};
use super::rust::library;
use super::{c, c_abi, cpp, python, readme};

/// What the solvers are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Language {
    /// A stand-alone crate
    Rust,
    /// A C++17 header for each problem, and a CMake target; it needs no Rust
    #[value(alias = "c++")]
    Cpp,
}

/// Another language to call the Rust from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Binding {
    /// A header for C and C++, and a CMake project
    #[value(alias = "cpp", alias = "c++")]
    C,
    /// A typed package for `pip install`, which takes NumPy arrays
    Python,
}

/// A stand-alone package. Only one in Rust has bindings.
pub(crate) fn files(package: &Package, language: Language, bindings: &[Binding]) -> Files {
    let wanted = [
        (language == Language::Rust, library::BACKEND),
        (language == Language::Cpp, cpp::BACKEND),
        (!bindings.is_empty(), c_abi::BACKEND),
        (bindings.contains(&Binding::C), c::BACKEND),
        (bindings.contains(&Binding::Python), python::BACKEND),
    ];
    let backends: Vec<_> =
        wanted.into_iter().filter_map(|(is_wanted, backend)| is_wanted.then_some(backend)).collect();
    let (needs, copied) = match language {
        Language::Rust => ("Rust", "src"),
        Language::Cpp => ("a C++17 compiler", cpp::SHARED_HEADER),
    };
    let readme = ("README.md".to_owned(), readme::text(package, &backends, needs, copied));
    backends.iter().flat_map(|backend| (backend.files)(package)).chain([readme]).collect()
}
