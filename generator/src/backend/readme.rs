//! The package's README, with the calls for its own first problem.

use super::package::{Backend, Member, NOTICE, Package};

pub(super) fn text(package: &Package, backends: &[Backend]) -> String {
    let rows: String = package.members.iter().map(row).collect();
    let mut text = format!(
        "# {}\n\n{NOTICE}\nBuilding needs Rust; elimgen itself is not needed. Matrices are stored by rows.\n\n\
         | problem | solutions | template | operations | stack bytes |\n| --- | --- | --- | --- | --- |\n{rows}",
        package.name
    );
    if let Some(first) = package.members.first() {
        text.extend(backends.iter().map(|backend| (backend.usage)(package, first)));
    }
    text + "\nThe numeric kernels in `src` are a copy of elimgen's, under the MIT OR Apache-2.0 licence.\n"
}

fn row(member: &Member) -> String {
    let summary = member.solver.summary();
    format!(
        "| `{}` | {} | {} x {} | {} | {} |\n",
        member.rust,
        summary.solutions,
        summary.rows,
        summary.columns,
        summary.operations,
        summary.stack_bytes
    )
}
