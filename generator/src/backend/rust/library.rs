//! The crate itself: a module for each problem, and a copy of the kernels.

use quote::quote;
use syn::parse_quote;

use super::module::module;
use crate::backend::package::{Backend, Files, Member, NOTICE, Package};
use crate::{names, print};

pub(crate) const BACKEND: Backend = Backend { files, usage };

fn files(package: &Package) -> Files {
    let taken: Vec<&str> = package.members.iter().flat_map(|member| [&*member.rust, &*member.file]).collect();
    let kernels_name = names::distinct(["kernels"], &taken, names::rust).remove(0);
    let kernels = names::rust_ident(&kernels_name);

    let mut files = Files::from([
        ("Cargo.toml".to_owned(), package.fill(include_str!("../skeleton/crate.toml"))),
        ("rustfmt.toml".to_owned(), package.fill(include_str!("../skeleton/no_format.toml"))),
        (".gitignore".to_owned(), include_str!("../skeleton/gitignore").to_owned()),
    ]);
    for (name, text) in elimgen_kernels::SOURCES {
        files.insert(format!("src/{kernels_name}/{name}"), (*text).to_owned());
    }
    let mut modules = Vec::new();
    for member in &package.members {
        let file_name = format!("{}.rs", member.file);
        let body = module(member.solver, &parse_quote!(crate::#kernels));
        files.insert(format!("src/{file_name}"), source(&body));

        let name = names::rust_ident(&member.rust);
        let path =
            (member.rust != member.file).then(|| quote!(#[allow(non_snake_case)] #[path = #file_name]));
        modules.push(quote!(#path pub mod #name;));
    }
    let crate_name = (package.stem != package.stem.to_lowercase()).then(|| quote!(#![allow(non_snake_case)]));
    let root = parse_quote! {
        //! Polynomial solvers, a module for each problem. They need neither `std` nor an allocator.
        //!
        //! A vector is a `[f64; N]`, and a matrix is an array of its rows.
        #![no_std]
        #crate_name

        /// The numeric routines of all solvers. These solvers may not need every one.
        #[allow(dead_code, unused_imports)]
        mod #kernels;

        #(#modules)*
    };
    files.insert("src/lib.rs".to_owned(), source(&root));
    files
}

pub(crate) fn source(file: &syn::File) -> String {
    format!("// {NOTICE}\n\n{}", print::source(file))
}

fn usage(package: &Package, member: &Member) -> String {
    let (name, root, module) =
        (package.name, names::rust_module(&package.stem), names::rust_ident(&member.rust));
    let params: Vec<String> =
        names::rust_fields(&member.problem.params).iter().map(ToString::to_string).collect();
    let (params, result) = (params.join(", "), &names::rust_fields(&member.problem.results)[0]);
    format!(
        r#"
## Rust

Add `{name} = {{ path = "path/to/this/folder" }}` to your dependencies, and build with `--release`.
`cargo doc --open` describes each problem.

```rust
use {root}::{module}::{{Params, solve}};

for solution in solve(&Params {{ {params} }}).iter() {{
    println!("{{:?}}", solution.{result});
}}
```
"#
    )
}
