//! What each command does.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, IsTerminal};
use std::path::Path;
use std::time::Instant;

use serde_json::Value;

use super::terminal::{self, print, tell};
use crate::backend::{self, Binding, Language, Package};
use crate::error::{Error, Result};
use crate::import::{self, Choice, Imported};
use crate::store::{self, ProblemFile, Unusable};
use crate::text::counted;
use crate::{Options, Solver, files, folder, instances, report};

pub(super) fn generate(file: &ProblemFile, effort: u32, json: bool) -> Result<()> {
    let start = Instant::now();
    let template = terminal::derive(&file.problem, Options::default().effort(effort))?;
    let solver = Solver::new(&file.problem, &template)?;
    let path = file.template_path();
    files::write(&path, &template.to_json())?;

    let (name, summary, seconds) = (file.problem.name(), solver.summary(), start.elapsed().as_secs_f64());
    if json {
        let members: [(&str, Value); 12] = [
            ("name", name.into()),
            ("solutions", summary.solutions.into()),
            ("method", report::method(&summary).into()),
            ("rows", summary.rows.into()),
            ("columns", summary.columns.into()),
            ("basis", summary.basis.into()),
            ("paths", summary.paths.into()),
            ("operations", summary.operations.into()),
            ("stack_bytes", summary.stack_bytes.into()),
            ("failure_rate", summary.failure_rate.into()),
            ("inaccurate", summary.is_inaccurate().into()),
            ("seconds", ((seconds * 1e3).round() / 1e3).into()),
        ];
        print(format!("{{{}}}", members.map(|(key, value)| format!("\"{key}\": {value}")).join(", ")))?;
    } else {
        let lines: String = report::figures(&summary)
            .iter()
            .map(|(label, value)| format!("\n  {label:<14}{value}"))
            .collect();
        print(format!("{name}: wrote {} in {seconds:.1} s{lines}", path.display()))?;
    }
    warn(file, &solver);
    Ok(())
}

pub(super) fn check(file: &ProblemFile) -> Result<()> {
    let path = file.template_path();
    let checked = file.template_at(&path).and_then(|template| {
        let solver = template.verify(&file.problem).and_then(|()| Solver::new(&file.problem, &template));
        solver.map_err(Unusable::Wrong)
    });
    let solver =
        checked.map_err(|unusable| Error::new(unusable.describe(&path)).help(file.refresh_advice()))?;
    print(format!("{} is current and correct", path.display()))?;
    warn(file, &solver);
    Ok(())
}

pub(super) fn upgrade(file: &ProblemFile) -> Result<()> {
    let path = file.template_path();
    let stored = file
        .solver_at(&path)
        .map_err(|unusable| Error::new(unusable.describe(&path)).help(file.refresh_advice()))?;
    let solver = stored.upgraded()?;
    if solver.template == stored.template {
        return print(format!("{} is in the current format", path.display())).map(drop);
    }
    files::write(&path, &solver.template.to_json())?;
    warn(file, &solver);
    print(format!("upgraded {}", path.display())).map(drop)
}

pub(super) fn solve(file: &ProblemFile, instances: Option<&Path>, complex: bool) -> Result<()> {
    // Opened first, so that a mistyped name does not cost a search.
    let instances = instances.filter(|path| *path != Path::new("-"));
    let input: Box<dyn BufRead> = match instances {
        Some(path) => Box::new(BufReader::new(
            File::open(path)
                .map_err(|cause| Error::io("read", path, &cause).maybe_help(store::did_you_mean(path)))?,
        )),
        None => Box::new(io::stdin().lock()),
    };
    let solver = solver(file)?;
    if instances.is_none() && io::stdin().is_terminal() {
        tell("note: type each instance as a JSON object, with a key for each parameter");
    }

    let origin = instances.unwrap_or(Path::new("<stdin>")).display();
    let mut outcome = Ok(());
    for instance in instances::read(&file.problem.params, input) {
        let line = match instance {
            Ok(params) if complex => {
                instances::complex_answer(&file.problem.declared, &solver.solve_complex(&params))
            }
            Ok(params) => instances::answer(&file.problem.results, &solver.solve(&params)),
            Err(bad) => {
                tell(format!("error: {origin}:{}: {}", bad.line, bad.message));
                outcome = Err(Error::already_reported());
                bad.answer()
            }
        };
        if !print(line)? {
            break;
        }
    }
    outcome
}

pub(super) fn emit(
    files: &[ProblemFile],
    out: &Path,
    language: Language,
    bindings: &[Binding],
    force: bool,
) -> Result<()> {
    let name = folder::name_after(out)?;
    let solvers = files.iter().map(|file| solver(file)?.upgraded()).collect::<Result<Vec<_>>>()?;
    folder::write(out, &backend::files(&Package::new(&name, &solvers), language, bindings), force)?;
    let solvers = counted(files.len(), "solver");
    let kind = if language == Language::Rust { "crate" } else { "C++ library" };
    print(format!(
        "wrote the {kind} `{name}` with {solvers}; {} shows how to use it",
        out.join("README.md").display()
    ))?;
    if let Some(workspace) = enclosing_workspace(out).filter(|_| language == Language::Rust) {
        tell(format!(
            "note: the crate lies inside the workspace of {workspace}; to build it on its own, add it to \
             `members` or `exclude` there"
        ));
    }
    Ok(())
}

/// The manifest of a workspace above `folder` that does not mention it.
fn enclosing_workspace(folder: &Path) -> Option<String> {
    let folder = folder.canonicalize().ok()?;
    let (path, text) = folder.ancestors().skip(1).find_map(|above| {
        let path = above.join("Cargo.toml");
        let text = fs::read_to_string(&path).ok()?;
        text.lines().any(|line| line.starts_with("[workspace")).then_some((path, text))
    })?;
    let quoted = format!("{}\"", folder.file_name()?.display());
    (!text.contains(&quoted)).then(|| path.display().to_string())
}

pub(super) fn report(file: &ProblemFile, out: &Path) -> Result<()> {
    let is_problem = out.canonicalize().is_ok_and(|out| file.path.canonicalize().is_ok_and(|own| own == out));
    if is_problem || store::has_extension(out, "eqs") || store::is_json(out) {
        return Err(Error::new(format!("{} is named like an input, so it was not written", out.display()))
            .help("give `--out` a name that ends in `.html`"));
    }
    files::write(out, &report::page(&solver(file)?.upgraded()?)?)?;
    tell(format!("wrote {}", out.display()));
    Ok(())
}

pub(super) fn import(robot: &Path, out: &Path, choice: &Choice) -> Result<()> {
    if !store::has_extension(out, "eqs") {
        return Err(Error::new(format!(
            "{} is not named like a problem file, so it was not written",
            out.display()
        ))
        .help("give `--out` a name that ends in `.eqs`"));
    }
    let Imported { text, summary } = import::import(robot, choice)?;
    files::write(out, &text)?;
    print(format!("wrote {}: {summary}", out.display())).map(drop)
}

/// From the stored template, or from one derived for this run.
fn solver(file: &ProblemFile) -> Result<Solver> {
    let path = file.template_path();
    let solver = file.solver_at(&path).or_else(|unusable| {
        let template = terminal::derive(&file.problem, Options::default())?;
        let level = if matches!(unusable, Unusable::Missing) { "note" } else { "warning" };
        tell(format!(
            "{level}: {}; this run derived its own; {}",
            unusable.describe(&path),
            file.refresh_advice()
        ));
        Solver::new(&file.problem, &template)
    })?;
    warn(file, &solver);
    Ok(solver)
}

fn warn(file: &ProblemFile, solver: &Solver) {
    for warning in file.warnings(&solver.template, &solver.summary()) {
        tell(format!("warning: {warning}"));
    }
}
