//! The package's README, with the calls for its own first problem.

use super::package::{Backend, Member, NOTICE, Package};
use super::rust::method;

/// `needs` is what builds the package, and `copied` where its kernels are.
pub(super) fn text(package: &Package, backends: &[Backend], needs: &str, copied: &str) -> String {
    let rows: String = package.members.iter().map(row).collect();
    let mut text = format!(
        "# {}\n\n{NOTICE}\nBuilding needs {needs}; elimgen itself is not needed. Matrices are stored by rows.\n\n\
         | problem | solutions | method | operations | stack bytes |\n| --- | --- | --- | --- | --- |\n{rows}",
        package.name
    );
    if let Some(first) = package.members.first() {
        text.extend(backends.iter().map(|backend| (backend.usage)(package, first)));
    }
    format!(
        "{text}\nThe numeric kernels in `{copied}` are a copy of elimgen's, under the MIT OR Apache-2.0 licence.\n"
    )
}

fn row(member: &Member) -> String {
    let summary = member.solver.summary();
    format!(
        "| `{}` | {} | {} | {} | {} |\n",
        member.rust,
        summary.solutions,
        method(&summary),
        summary.operations,
        summary.stack_bytes
    )
}
