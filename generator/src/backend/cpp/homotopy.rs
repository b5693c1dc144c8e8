//! A parameter homotopy, as the struct that the runtime calls `H`.

use elimgen_kernels::{Continuation, Program};

use super::programs::{Functions, Usage};
use super::source::{Source, pair};

const COMPLEX: &str = "detail::Complex<double>";

/// Behind a template it is rarely run, and is not `compiled`.
pub(super) fn write(source: &mut Source, tables: &Continuation, compiled: bool) {
    let charts = tables.family.map_or(&[][..], |family| family.charts);
    for (index, &(unknowns, program)) in charts.iter().enumerate() {
        source.doc("Equations that hold where some free variables of the `sample` lines give the instance.");
        source.block(format!("struct Chart{index} "), ";", |source| chart(source, unknowns, program));
    }
    source.doc("A generic instance, its complex solutions, and the programs that move them to another.");
    source.block("struct Homotopy ", ";", |source| {
        let charts: Vec<String> = (0..charts.len()).map(|index| format!("Chart{index}")).collect();
        source.line("using Problem = internal::Problem;");
        source.line(format!("using Charts = detail::Each<{}>;", charts.join(", ")));
        figures(source, tables);
        programs(source, tables, if compiled { Usage::Complex } else { Usage::Table });
    });
}

fn chart(source: &mut Source, unknowns: usize, program: Program) {
    let equations = program.outputs.len() / (unknowns + 2);
    source.sizes(&[("unknowns", unknowns), ("equation_count", equations), ("guards", 0)]);
    let mut functions = Functions::default();
    functions.add(
        source,
        ("system", "In the rows of a homotopy's system."),
        (program, unknowns),
        Usage::Table,
    );
    functions.write_tables(source);
}

fn figures(source: &mut Source, tables: &Continuation) {
    source.sizes(&[
        ("unknowns", tables.unknowns),
        ("multipliers", tables.multipliers),
        ("equation_count", tables.shape().equations),
        ("residual_count", tables.residuals.outputs.len() - tables.guards),
        ("guards", tables.guards),
        ("value_count", tables.params + tables.constants.outputs.len()),
        ("rank_checks", tables.rank_checks),
        ("coefficient_count", tables.coefficients.outputs.len()),
        ("paths", tables.paths()),
    ]);
    source.doc("How many of the first results are also not finite where a solution is merely not admitted.");
    source.sizes(&[("filters", usize::from(tables.form.is_some()))]);
    source.constants("bool", &[("has_dependent_params", tables.has_dependent_params)]);
    source
        .doc("The first slots, as positions among an instance's values, and those that `samples` computes.");
    source.array("std::size_t", "moving", tables.moving);
    source.array("std::size_t", "sampled", tables.family.map_or(&[][..], |family| family.sampled));
    source.doc("The slots of the generic instance, and one of its solutions from each orbit.");
    source.array(COMPLEX, "generic", tables.generic.iter().map(pair));
    source.array(COMPLEX, "starts", tables.starts.iter().map(pair));
    source.doc("For each symmetry, the factor of each unknown.");
    let images = (0..tables.orbit()).flat_map(|element| {
        (0..tables.unknowns).map(move |unknown| pair(&tables.image(element, unknown, [1.0, 0.0])))
    });
    source.array(COMPLEX, "images", images);
}

fn programs(source: &mut Source, tables: &Continuation, in_steps: Usage) {
    let (mut functions, unknowns) = (Functions::default(), tables.unknowns);
    if let Some(family) = tables.family {
        let about = ("samples", "The sampled slots, then their derivatives by t.");
        functions.add(source, about, (family.samples, 0), Usage::Table);
    }
    let programs = [
        ("constants", "What is no rational function of the parameters.", (tables.constants, 0), Usage::Table),
        (
            "coefficients",
            "What depends only on how far the slots have moved.",
            (tables.coefficients, 0),
            in_steps,
        ),
        (
            "system",
            "Each equation's gradient, value and derivative by t, then what must not be zero.",
            (tables.system, unknowns),
            in_steps,
        ),
        (
            "residuals",
            "The problem's own equations, then the same guards.",
            (tables.residuals, unknowns),
            Usage::Table,
        ),
        ("results", "The members of a solution.", (tables.results, unknowns), Usage::Table),
    ];
    for (name, doc, program, usage) in programs {
        functions.add(source, (name, doc), program, usage);
    }
    functions.write_tables(source);
}
