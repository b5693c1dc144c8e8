//! Which back ends make a package.

use super::package::{Files, Package};
use super::rust::library;
use super::{c, c_abi, python, readme};

/// A language other than Rust.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Binding {
    /// A header for C and C++, and a CMake project
    #[value(alias = "cpp", alias = "c++")]
    C,
    /// A typed package for `pip install`, which takes NumPy arrays
    Python,
}

/// A stand-alone crate with these bindings.
pub(crate) fn files(package: &Package, bindings: &[Binding]) -> Files {
    let wanted = [
        (true, library::BACKEND),
        (!bindings.is_empty(), c_abi::BACKEND),
        (bindings.contains(&Binding::C), c::BACKEND),
        (bindings.contains(&Binding::Python), python::BACKEND),
    ];
    let backends: Vec<_> =
        wanted.into_iter().filter_map(|(is_wanted, backend)| is_wanted.then_some(backend)).collect();
    let readme = ("README.md".to_owned(), readme::text(package, &backends));
    backends.iter().flat_map(|backend| (backend.files)(package)).chain([readme]).collect()
}
