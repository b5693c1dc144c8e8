//! The entry points for build scripts.

use std::fmt;
use std::path::{Path, PathBuf};

use syn::parse_quote;

use crate::error::{Error, Result};
use crate::store::{self, ProblemFile, Unusable};
use crate::{Options, Solver, Template, backend, files, names, print};

/// From a build script, turns an `.eqs` file, or each one in a folder, into a module of `OUT_DIR/solvers.rs`.
///
/// ```no_run
/// fn main() -> elimgen::Result<()> {
///     elimgen::compile("equations")
/// }
/// ```
///
/// The crate then depends on `elimgen-kernels`, and takes in the modules with
/// `include!(concat!(env!("OUT_DIR"), "/solvers.rs"));`. [`Builder`] has the settings.
///
/// # Errors
///
/// As for [`Builder::compile`].
pub fn compile(path: impl AsRef<Path>) -> Result<()> {
    Builder::new().path(path).compile()
}

/// The settings of a build script.
///
/// ```no_run
/// elimgen::Builder::new()
///     .path("equations")
///     .path("shared/p3p.eqs")
///     .filter(|name| !name.starts_with("draft"))
///     .compile()?;
/// # Ok::<(), elimgen::Error>(())
/// ```
#[must_use]
pub struct Builder {
    paths: Vec<PathBuf>,
    filter: Box<dyn Fn(&str) -> bool>,
    options: Options,
    out_dir: Option<PathBuf>,
}

impl Builder {
    /// Settings with no problems yet.
    pub fn new() -> Self {
        Self { paths: Vec::new(), filter: Box::new(|_| true), options: Options::default(), out_dir: None }
    }

    /// Adds an `.eqs` file, or those in a folder.
    pub fn path(mut self, path: impl AsRef<Path>) -> Self {
        self.paths.push(path.as_ref().to_owned());
        self
    }

    /// Builds only the problems whose name `keep` accepts. The other files are not read.
    pub fn filter(mut self, keep: impl Fn(&str) -> bool + 'static) -> Self {
        self.filter = Box::new(keep);
        self
    }

    /// Sets how to search for the templates that are not stored.
    pub fn options(mut self, options: Options) -> Self {
        self.options = options;
        self
    }

    /// Writes into this folder in place of Cargo's `OUT_DIR`.
    pub fn out_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.out_dir = Some(folder.as_ref().to_owned());
        self
    }

    /// Writes `solvers.rs`, with a public module for each problem, and tells Cargo which files to watch.
    ///
    /// It uses the `NAME.template.json` beside each file. Where that is missing or stale, it derives a template
    /// into the output folder, once, and warns. It writes nowhere else.
    ///
    /// # Errors
    ///
    /// If a file cannot be read or written, a problem is not valid or has no solver, or two share a name.
    pub fn compile(&self) -> Result<()> {
        let out_dir = self.out_dir.clone().or_else(|| std::env::var_os("OUT_DIR").map(PathBuf::from));
        let out_dir = out_dir.ok_or_else(|| {
            Error::new("`OUT_DIR` is not set")
                .help("call this from a build script, or set `Builder::out_dir`")
        })?;
        let mut paths = store::problem_paths(&self.paths)?;
        paths.retain(|path| (self.filter)(&path.file_stem().unwrap_or_default().to_string_lossy()));
        let problems = ProblemFile::load_all(&paths)?;
        for path in self.watched(&problems, &out_dir) {
            println!("cargo::rerun-if-changed={}", path.display());
        }

        let names = names::distinct(problems.iter().map(|file| file.problem.name()), &[], names::rust);
        let mut source: syn::File = parse_quote!();
        for (file, name) in problems.iter().zip(&names) {
            source.items.push(module(name, &self.solver(file, &out_dir)?));
        }
        files::write(&out_dir.join("solvers.rs"), &print::source(&source))
    }

    /// Cargo reruns a build script every time if it watches a missing file, or a folder with the build inside.
    fn watched(&self, problems: &[ProblemFile], out_dir: &Path) -> Vec<PathBuf> {
        let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut paths = self.paths.clone();
        for file in problems {
            let template = file.template_path();
            paths.push(file.path.clone());
            // The folder changes when the template arrives.
            paths.extend(template.ancestors().find(|path| path.exists()).map(Path::to_owned));
        }
        paths.retain(|path| !real(out_dir).starts_with(real(path)));
        paths.sort();
        paths.dedup();
        paths
    }

    fn solver(&self, file: &ProblemFile, out_dir: &Path) -> Result<Solver> {
        let stored = file.template_path();
        let derived = out_dir.join(format!("{}.template.json", file.problem.name()));
        let unusable = match file.solver_at(&stored) {
            Ok(solver) => return upgraded(file, solver, &derived),
            Err(unusable) => unusable.describe(&stored),
        };
        let solver = file
            .solver_at(&derived)
            .and_then(|solver| solver.upgraded().map_err(Unusable::Wrong))
            .or_else(|_| {
            let template = Template::derive(&file.problem, &self.options)?;
            files::write(&derived, &template.to_json())?;
            Solver::new(&file.problem, &template)
        })?;
        let advice = format!("{unusable}; this build derived its own; {}", file.refresh_advice());
        for warning in [advice].into_iter().chain(file.warnings(&solver.template, &solver.summary())) {
            println!("cargo::warning={}", warning.replace('\n', " "));
        }
        Ok(solver)
    }
}

/// The solver with a homotopy. For a template of format 1, that is derived once and kept at `cache`.
fn upgraded(file: &ProblemFile, solver: Solver, cache: &Path) -> Result<Solver> {
    if solver.template.homotopy.is_some() {
        return Ok(solver);
    }
    let is_its_own = |cached: &Solver| cached.template.is_upgrade_of(&solver.template);
    if let Some(cached) = file.solver_at(cache).ok().filter(is_its_own) {
        return Ok(cached);
    }
    let solver = solver.upgraded()?;
    files::write(cache, &solver.template.to_json()).map(|()| solver)
}

fn module(name: &str, solver: &Solver) -> syn::Item {
    let name = names::rust_ident(name);
    let body = backend::rust::module(solver, &parse_quote!(::elimgen_kernels));
    // A program need not use all that a module offers, and file names are not always in snake case.
    let mut module: syn::ItemMod = parse_quote!(#[allow(dead_code, non_snake_case)] pub mod #name {});
    module.attrs.extend(body.attrs);
    module.content = Some((syn::token::Brace::default(), body.items));
    syn::Item::Mod(module)
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("paths", &self.paths)
            .field("out_dir", &self.out_dir)
            .finish_non_exhaustive()
    }
}
