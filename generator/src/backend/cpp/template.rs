//! An elimination template, as the struct that the runtime calls `M`.

use elimgen_kernels::{Elimination, Phase, Pivoting, Plan};

use super::programs::{Functions, Usage};
use super::source::{Source, braced};

pub(super) fn write(source: &mut Source, plan: &Plan) {
    for (index, own) in plan.phases.iter().enumerate() {
        let is_last = index + 1 == plan.phases.len();
        source.doc(if is_last { "The elimination template." } else { "An elimination before the template." });
        source.block(format!("struct Phase{index} "), ";", |source| phase(source, own));
    }
    source.doc("From the template's reduced rows to solutions.");
    source.block("struct Template ", ";", |source| {
        figures(source, plan);
        if let Some(own) = &plan.pivoting {
            pivoting(source, own);
        }
        programs(source, plan);
    });
}

fn phase(source: &mut Source, phase: &Phase) {
    let Elimination { columns, row_ends, entry_ends, entry_columns, entry_values, wanted } =
        phase.elimination;
    source.sizes(&[("rows", row_ends.len()), ("columns", columns), ("wanted", wanted)]);
    source.doc("Where the coefficients and the reduced rows go among an instance's values.");
    source.sizes(&[("start", phase.start), ("reduced", phase.start + phase.program.outputs.len())]);
    source.doc("For each column, the row from which on it is zero, whatever pivots were taken before.");
    source.array("std::uint16_t", "row_ends", row_ends);
    let entry = |(index, (&column, &value)): (u32, (&u16, &u32))| {
        braced([entry_ends.partition_point(|&end| end <= index) as u32, column.into(), value])
    };
    source.array("detail::Entry", "entries", (0..).zip(entry_columns.iter().zip(entry_values)).map(entry));
    let mut functions = Functions::default();
    let about = ("coefficients", "The entries of the matrix, and whatever else later steps read.");
    functions.add(source, about, (phase.program, 0), Usage::Real);
    functions.write_tables(source);
}

fn figures(source: &mut Source, plan: &Plan) {
    let (last, coordinates) = (plan.phases.len() - 1, plan.readout.outputs.len());
    let earlier: Vec<String> = (0..last).map(|index| format!("Phase{index}")).collect();
    source.line("using Problem = internal::Problem;");
    source.line(format!("using Earlier = detail::Each<{}>;", earlier.join(", ")));
    source.line(format!("using Last = Phase{last};"));
    source.sizes(&[
        ("value_count", plan.values()),
        ("basis", plan.basis()),
        ("zero_eigenvalues", plan.zero_eigenvalues),
        ("coordinates", coordinates),
        ("unknowns", plan.unknowns()),
        ("equation_count", plan.equation_count()),
        ("guards", plan.guards),
        ("solutions", plan.max_solutions),
        ("branches", plan.branches()),
        ("spurious_starts", plan.spurious_starts()),
    ]);
    let flags = [
        ("zero_is_root", plan.zero_is_root),
        ("origin_is_solution", plan.origin_is_solution),
        ("origin_is_multiple", plan.origin_is_multiple),
        ("has_spurious_roots", plan.has_spurious_roots),
        ("has_determinant", plan.determinant.is_some() && !plan.has_high_degree()),
        ("has_pivoting", plan.pivoting.is_some()),
    ];
    source.constants("bool", &flags);
    source.array("std::size_t", "blocks", plan.blocks);
    source.array("std::size_t", "rank_checks", plan.rank_checks);
    let symmetries = plan.symmetries.iter();
    let symmetries =
        symmetries.map(|own| format!("{{{}, {}, {{{}}}}}", own.order, own.pivot, braced(own.powers)));
    source.array(&format!("detail::Symmetry<{coordinates}>"), "symmetries", symmetries);
}

fn pivoting(source: &mut Source, Pivoting { places, excess, products, ratios }: &Pivoting) {
    source.doc("For column pivoting: the new place of each column. The first `excess` can be in no basis.");
    source.array("std::uint16_t", "places", *places);
    source.sizes(&[("excess", *excess)]);
    source.doc("The last monomials may be in the basis: the product of each with the action.");
    source.array("std::uint16_t", "products", *products);
    let pairs = (0..).zip(*ratios).flat_map(|(unknown, ratio)| {
        ratio.pairs.iter().map(move |&[above, below]| braced([unknown, above, below]))
    });
    source.array("detail::Ratio", "ratios", pairs);
    source.array("int", "ratio_powers", ratios.iter().map(|ratio| ratio.power));
}

fn programs(source: &mut Source, plan: &Plan) {
    let mut functions = Functions::default();
    if let Some(determinant) = plan.determinant.filter(|_| !plan.has_high_degree()) {
        let about = ("determinant", "The characteristic polynomial, lowest power first.");
        functions.add(source, about, (determinant, 0), Usage::Doubles);
    }
    let programs = [
        ("readout", "From an eigenvector, the template's unknowns.", plan.readout, plan.blocks.len() + 1),
        ("recover", "From those, the problem's unknowns.", plan.recover, plan.readout.outputs.len()),
        (
            "equations",
            "The gradient and value of each equation, and of what must not be zero.",
            plan.equations,
            plan.unknowns(),
        ),
        ("results", "The members of a solution.", plan.results, plan.unknowns()),
    ];
    for (name, doc, program, inputs) in programs {
        functions.add(source, (name, doc), (program, inputs), Usage::Real);
    }
    functions.write_tables(source);
}
