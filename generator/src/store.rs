//! Problem files on disk, and the templates stored beside them.

use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind};
use std::path::{Path, PathBuf};

use crate::error::{Error, Errors, Result};
use crate::text::{Decoder, closest};
use crate::{Problem, Solver, Summary, Template, names};

/// Far above any template that the search can produce.
const TEMPLATE_BYTES: usize = 64 << 20;
/// What a solver may take of a thread's default 2 MiB, beside its own frames and its caller's.
const SAFE_STACK_BYTES: usize = 1536 << 10;

/// The files that `paths` name, each once. A folder stands for its `.eqs` files, in the order of their names.
pub(crate) fn problem_paths(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in paths {
        if !path.is_dir() {
            found.push(path.clone());
            continue;
        }
        let mut inside = entries(path).map_err(|cause| Error::io("read", path, &cause))?;
        // Editors and macOS leave hidden files with the same ending.
        inside.retain(|file| has_extension(file, "eqs") && !file_name(file).starts_with('.'));
        if inside.is_empty() {
            return Err(Error::new(format!("there is no `.eqs` file in {}", path.display())));
        }
        inside.sort();
        found.extend(inside);
    }
    let mut seen = std::collections::BTreeSet::new();
    found.retain(|path| seen.insert(std::path::absolute(path).unwrap_or_else(|_| path.clone())));
    Ok(found)
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(crate) fn is_json(path: &Path) -> bool {
    has_extension(path, "json") || has_extension(path, "jsonl")
}

/// Advice for a path that does not exist: the neighbour that it may be a misspelling of.
pub(crate) fn did_you_mean(path: &Path) -> Option<String> {
    if path.exists() {
        return None;
    }
    let neighbours = entries(std::path::absolute(path).ok()?.parent()?).ok()?;
    let neighbours: Vec<String> = neighbours.iter().map(|path| file_name(path)).collect();
    let near = |name: String| closest(&name, neighbours.iter().map(String::as_str));
    let near = near(file_name(path)).or_else(|| near(file_name(path) + ".eqs"))?;
    Some(format!("did you mean `{}`?", path.with_file_name(near).display()))
}

/// Why a stored template cannot be used.
pub(crate) enum Unusable {
    Missing,
    Stale,
    Wrong(Error),
}

impl Unusable {
    /// One line about the template at `path`.
    pub(crate) fn describe(&self, path: &Path) -> String {
        let path = path.display();
        match self {
            Self::Missing => format!("{path} is missing"),
            Self::Stale => format!("{path} is stale: it was derived from other equations"),
            Self::Wrong(error) => format!("{path} is wrong: {}", error.message()),
        }
    }
}

/// A problem, with the file that it came from.
pub(crate) struct ProblemFile {
    pub(crate) path: PathBuf,
    pub(crate) problem: Problem,
}

impl ProblemFile {
    pub(crate) fn load(path: &Path) -> Result<Self> {
        if is_json(path) {
            return Err(Error::new(format!("{} is not a problem file", path.display()))
                .help("give the file with the equations, which ends in `.eqs`"));
        }
        let problem = Problem::load(path).map_err(|error| error.maybe_help(did_you_mean(path)))?;
        Ok(Self { path: path.to_owned(), problem })
    }

    /// Loads the files that will be the modules of one crate, and reports the mistakes in all of them.
    pub(crate) fn load_all(paths: &[PathBuf]) -> Result<Vec<Self>> {
        let mut errors = Errors::default();
        let mut loaded: Vec<Self> = Vec::new();
        for path in paths {
            let Some(file) = errors.keep(Self::load(path)) else { continue };
            if let Some(twin) = loaded.iter().find(|other| other.problem.name == file.problem.name) {
                let (first, second) = (twin.path.display(), path.display());
                let module = names::rust_module(&file.problem.name);
                let message = format!("{first} and {second} would both be the module `{module}`");
                errors.push(Error::new(message).help("rename one of them"));
            }
            loaded.push(file);
        }
        errors.finish().map(|()| loaded)
    }

    pub(crate) fn template_path(&self) -> PathBuf {
        self.path.with_extension("template.json")
    }

    /// The template at `path`, if it was derived from this problem.
    pub(crate) fn template_at(&self, path: &Path) -> Result<Template, Unusable> {
        let text =
            File::open(path).and_then(|file| Decoder::new(BufReader::new(file)).read_all(TEMPLATE_BYTES));
        let template = match text {
            Ok(Some(text)) => Template::from_json("it", &text),
            Ok(None) => Err(Error::new(format!("it is larger than {} MiB", TEMPLATE_BYTES >> 20))),
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Err(Unusable::Missing),
            Err(cause) => Err(Error::new(format!("it cannot be read: {cause}"))),
        };
        let template = template.map_err(Unusable::Wrong)?;
        if template.is_current(&self.problem) { Ok(template) } else { Err(Unusable::Stale) }
    }

    pub(crate) fn solver_at(&self, path: &Path) -> Result<Solver, Unusable> {
        Solver::new(&self.problem, &self.template_at(path)?).map_err(Unusable::Wrong)
    }

    /// Names the command that stores a current template.
    pub(crate) fn refresh_advice(&self) -> String {
        let path = self.path.display().to_string();
        let is_plain = path.chars().all(|c| c.is_alphanumeric() || "/\\._-:".contains(c));
        let quote = if is_plain { "" } else { "\"" };
        format!("run `elimgen generate {quote}{path}{quote}` to store a current one")
    }

    /// What its user must know of a solver: that it is inaccurate, has no sure homotopy, or may overflow the stack.
    pub(crate) fn warnings(&self, template: &Template, summary: &Summary) -> Vec<String> {
        let path = self.path.display();
        let inaccuracy = summary.is_inaccurate().then(|| {
            format!(
                "the solver for {path} is inaccurate: it failed on {:.1}% of random instances; try a higher \
                 `--effort`, `sample` lines for parameters that are not independent, or another formulation",
                100.0 * summary.failure_rate
            )
        });
        let stack = (summary.stack_bytes > SAFE_STACK_BYTES).then(|| {
            format!(
                "once compiled, the solver for {path} takes {} KiB of stack, and a new thread in Rust has 2048; \
                 give the calling thread more, as with `std::thread::Builder::stack_size`",
                summary.stack_bytes.div_ceil(1024)
            )
        });
        let pathless = template.homotopy.as_ref().filter(|homotopy| homotopy.starts.is_empty()).map(|_| {
            format!(
                "the solver for {path} has no homotopy, since monodromy did not find all solutions of a generic instance: \
                 what its template cannot solve is suspect, and it gives no complex solutions; unknowns of like size help"
            )
        });
        let unconfirmed = template.homotopy.as_ref().filter(|homotopy| homotopy.unconfirmed).map(|_| {
            format!(
                "the count of {} solutions for {path} rests on monodromy alone, since a Gröbner basis and the trace test \
                 passed their limits; if you know the count, state it in an `expect` line",
                summary.solutions
            )
        });
        [inaccuracy, pathless, unconfirmed, stack].into_iter().flatten().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::homotopy::Homotopy;

    #[test]
    fn a_solver_that_may_overflow_a_thread_or_lose_solutions_is_warned_of() {
        let problem = Problem::parse("root", "params a\nunknowns x\neq x^2 = a").unwrap();
        let template = Template::derive(&problem, &Options::default()).unwrap();
        let summary = Solver::new(&problem, &template).unwrap().summary();
        let file = ProblemFile { path: "root.eqs".into(), problem };
        assert!(file.warnings(&template, &summary).is_empty());
        let warnings = file.warnings(&template, &Summary { stack_bytes: 1900 << 10, ..summary });
        assert!(warnings.len() == 1 && warnings[0].contains("root.eqs takes 1900 KiB"), "{warnings:?}");
        let unconfirmed = Homotopy { unconfirmed: true, ..template.homotopy.clone().unwrap() };
        for (homotopy, words) in
            [(Homotopy::none(), "has no homotopy"), (unconfirmed, "count of 2 solutions")]
        {
            let warnings =
                file.warnings(&Template { homotopy: Some(homotopy), ..template.clone() }, &summary);
            assert!(warnings.len() == 1 && warnings[0].contains(words), "{warnings:?}");
        }
    }
}
