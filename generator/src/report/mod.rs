//! One self-contained page about a solver.

mod histograms;
mod pattern;

use crate::details::{Candidate, Elimination};
use crate::error::Result;
use crate::text::counted;
use crate::{Method, Solver, Summary};

/// Characters of an equation that show before it is unfolded. Some would fill many screens.
const EQUATION_LENGTH: usize = 360;

/// What the user got, as labels and values.
pub(crate) fn figures(summary: &Summary) -> Vec<(&'static str, String)> {
    let mut figures =
        vec![("solutions", summary.solutions.to_string()), ("method", method(summary).to_owned())];
    if summary.method == Method::Template {
        figures.push(("template", format!("{} x {}", summary.rows, summary.columns)));
        figures.push(("eigenproblem", format!("{0} x {0}", summary.basis)));
    }
    figures.extend([
        ("paths", summary.paths.to_string()),
        ("operations", summary.operations.to_string()),
        ("stack", format!("{} KiB", summary.stack_bytes.div_ceil(1024))),
        ("failure rate", percent(summary.failure_rate)),
    ]);
    figures
}

pub(crate) fn method(summary: &Summary) -> &'static str {
    if summary.method == Method::Template { "template" } else { "homotopy" }
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

pub(crate) fn page(solver: &Solver) -> Result<String> {
    let (problem, summary, details) = (&solver.problem, solver.summary(), solver.details());
    let (name, description) = (escape(problem.name()), escape(&problem.description));
    let style = include_str!("style.css");
    let figures: String = figures(&summary)
        .into_iter()
        .map(|(label, value)| format!("<div><dt>{label}</dt><dd>{value}</dd></div>"))
        .collect();
    let warning = if summary.is_inaccurate() {
        "<p class=warning>This solver is inaccurate: it fails on too many random instances.</p>"
    } else {
        ""
    };
    let residuals = histograms::residuals(&details.residuals)?;
    let real_counts = histograms::real_counts(&details.real_counts, summary.solutions)?;
    let instances = counted(details.real_counts.len(), "random instance");
    let [method, candidates, derived] = match &details.elimination {
        Some(elimination) => sections(elimination, summary.columns),
        None => [homotopy(&summary), String::new(), String::new()],
    };
    let (source, equations) =
        (escape(problem.source.contents().trim()), escape(&details.equations.join("\n")));
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{name}: solver report</title>
<style>
{style}</style>
<h1>{name}</h1>
<p>{description}</p>
<dl>{figures}</dl>
{warning}
<div class=columns>
<section>
{method}
</section>
<section>
<h2>Stability on {instances}</h2>
{residuals}
<p class=remark>Residuals are absolute, so a very large root can have a large one.</p>
{real_counts}
</section>
</div>
{candidates}<h2>Equations</h2>
<pre>{equations}</pre>
<details><summary>The whole problem file</summary><pre>{source}</pre></details>
{derived}</html>
"#
    ))
}

/// The template and its basis, the candidates, and the derived equations.
fn sections(details: &Elimination, columns: usize) -> [String; 3] {
    let pattern = pattern::figure(details, columns);
    let action = escape(&details.action);
    let basis: String =
        details.basis.iter().map(|monomial| format!("<code>{}</code> ", escape(monomial))).collect();
    let glossary = glossary(&details.derived.concat());
    let candidates: String = details.candidates.iter().map(candidate).collect();
    let derived: String = details.derived.iter().map(|equation| list_item(equation)).collect();
    [
format!(
"<h2>Elimination template</h2>
{pattern}
<h2>Basis</h2>
<p>The eigenproblem is that of multiplying by <code>{action}</code> in this basis:</p>
<p class=basis>{basis}</p>
{glossary}"),
format!(
"<h2>Candidates</h2>
<p>The best templates that the search weighed, by their accuracy, size and cost. The marked one is in use.</p>
<div class=scroll><table>
<tr><th>formulation<th>action<th>template<th>basis<th>operations<th>failure rate
{candidates}</table></div>
"),
format!(
"<h2>Derived equations</h2>
<p>The template's rows are multiples of these. Each <code>c</code> is a coefficient that depends on the instance.</p>
<ol>
{derived}</ol>
"),
]
}

fn homotopy(summary: &Summary) -> String {
    format!(
        "<h2>Homotopy</h2>\n<p>The solver has no elimination template. It follows {} from a stored instance.</p>",
        counted(summary.paths, "path")
    )
}

/// Explains the variables in `equations` that the generator brought in.
fn glossary(equations: &str) -> String {
    let meanings = [
        ("w", "a denominator, taken as a coordinate"),
        ("z", "a coordinate that stands in for the unknowns"),
        ("mixed", "a linear combination of the unknowns"),
        ("multiplier", "a Lagrange multiplier"),
        ("nonzero", "the reciprocal of a value that must not vanish"),
    ];
    let used = meanings.iter().filter(|(name, _)| equations.contains(&format!("{name}(")));
    used.map(|(name, meaning)| format!("<p class=remark><code>{name}(i)</code> is {meaning}.</p>")).collect()
}

fn candidate(candidate: &Candidate) -> String {
    let Candidate { rows, columns, basis, operations, .. } = candidate;
    let (formulation, action) = (escape(&candidate.formulation), escape(&candidate.action));
    let (class, mark) = if candidate.chosen { (" class=chosen", "✓ ") } else { ("", "") };
    format!(
        "<tr{class}><td>{mark}{formulation}<td><code>{action}</code><td>{rows} x {columns}<td>{basis}<td>{operations}<td>{}\n",
        percent(candidate.failure_rate)
    )
}

fn list_item(equation: &str) -> String {
    let Some((end, _)) = equation.char_indices().nth(EQUATION_LENGTH) else {
        return format!("<li><code>{}</code>\n", escape(equation));
    };
    let (start, rest) = (escape(&equation[..end]), escape(&equation[end..]));
    format!("<li><details><summary><code>{start}</code></summary><code>{rest}</code></details>\n")
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_generators_own_variables_are_explained() {
        assert_eq!(super::glossary("c*w^2 + z[0] = 0"), "");
        let text = super::glossary("c*w(0)^2 + x*multiplier(1) = 0");
        assert!(text.contains("denominator") && text.contains("Lagrange") && !text.contains("z(i)"));
    }
}
