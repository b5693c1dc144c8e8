//! The back ends, which write lowered solvers as source text. A new language is one more `package::Backend`.

#[cfg(feature = "cli")]
mod c;
#[cfg(feature = "cli")]
mod c_abi;
#[cfg(feature = "cli")]
mod cpp;
#[cfg(feature = "cli")]
mod languages;
#[cfg(feature = "cli")]
mod package;
#[cfg(feature = "cli")]
mod python;
#[cfg(feature = "cli")]
mod readme;
pub(crate) mod rust;
#[cfg(all(test, feature = "cli"))]
mod tests;

#[cfg(feature = "cli")]
pub(crate) use self::{
    languages::{Binding, Language, files},
    package::{Files, Package, package_name},
};
