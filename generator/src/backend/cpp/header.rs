//! The header of one solver: what a user calls, and then what the runtime reads.

use super::source::Source;
use super::{homotopy, runtime, template};
use crate::backend::package::{NOTICE, extents};
use crate::backend::rust::method;
use crate::names;
use crate::problem::Field;
use crate::solver::Solver;

/// `name` is its namespace, and `version` that of the runtime.
pub(super) fn text(solver: &Solver, name: &str, version: &str) -> String {
    let mut source = Source::default();
    source.line(format!("// {NOTICE}\n\n#pragma once\n\n#include \"{}\"\n", runtime::SHARED_HEADER));
    source.line(format!("#if ELIMGEN_RUNTIME != {version}"));
    source.line("#error \"these headers come from different versions of elimgen: emit them again\"\n#endif");
    source.doc(&about(solver));
    source.line(format!("namespace elimgen::{name} {{\n"));
    interface(&mut source, solver);

    source.line("\n// Nothing below is part of the interface. Each function reads an instance's values `k` and inputs `x`.");
    source.line("namespace internal {\n");
    let problem = &solver.problem;
    let results = problem.results.iter().map(|field| field.shape.len()).sum();
    source.block("struct Problem ", ";", |source| {
        source.sizes(&[("param_count", problem.param_count()), ("result_count", results)]);
        source.line("static constexpr std::size_t capacity = max_solutions;");
        source.constants("bool", &[("has_cost", problem.cost.is_some())]);
    });
    // An eigenvalue of a multiple root cannot be told from a cluster.
    let lowered = solver.lowered().filter(|lowered| lowered.with_plan(|plan| !plan.has_multiple_roots));
    if let Some(lowered) = lowered {
        lowered.with_plan(|plan| template::write(&mut source, plan));
    }
    if let Some(own) = solver.homotopy() {
        own.with_tables(|tables| homotopy::write(&mut source, tables, lowered.is_none()));
    }
    source.line("\n} // namespace internal\n");

    let first = lowered.map_or("void", |_| "internal::Template");
    let second = solver.homotopy().map_or("void", |_| "internal::Homotopy");
    source.block("inline Solutions solve(const Params &params) noexcept ", "", |source| {
        source
            .line(format!("return detail::solve<Solutions, internal::Problem, {first}, {second}>(params);"));
    });
    source.line(format!("\n}} // namespace elimgen::{name}"));
    source.text
}

fn about(solver: &Solver) -> String {
    let summary = solver.summary();
    let figures = format!(
        "Complex solutions: {}. Method: {}. Paths: {}. Multiply-adds: {}.",
        summary.solutions,
        method(&summary),
        summary.paths,
        summary.operations
    );
    format!("{}\n\n{figures}", solver.problem.description).trim_start().to_owned()
}

fn interface(source: &mut Source, solver: &Solver) {
    let problem = &solver.problem;
    source.line("/// The most solutions that an instance has.");
    source.line(format!("inline constexpr std::size_t max_solutions = {};", solver.capacity()));
    source.doc("One instance of the problem. Matrices are stored by rows.");
    source.block("struct Params ", ";", |source| members(source, &problem.params));
    source.doc("One real solution.");
    source.block("struct Solution ", ";", |source| members(source, &problem.results));
    source.line("\nusing Solutions = elimgen::Solutions<Solution, max_solutions>;");
    let order =
        if problem.cost.is_some() { "The lowest cost comes first." } else { "Their order has no meaning." };
    source.doc(&format!(
        "Finds every real solution, each once, unless the answer says that it is suspect. {order}\n\
         It allocates nothing, keeps no state, and returns nothing that is not finite or fails the equations."
    ));
    source.line("[[nodiscard]] inline Solutions solve(const Params &params) noexcept;");
}

fn members(source: &mut Source, fields: &[Field]) {
    for (field, name) in fields.iter().zip(names::of_fields(fields, &[], names::c)) {
        let extents: String = extents(field).iter().map(|extent| format!("[{extent}]")).collect();
        source.line(format!("double {name}{extents};"));
    }
}
