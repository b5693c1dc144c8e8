//! Says why a problem has infinitely many solutions, or none. All of it is on a budget, and left out past that.

use std::collections::BTreeSet;

use num_rational::Rational64;
use num_traits::{One, Signed};

use super::relations::{fraction, givens, relations};
use super::{Family, Formulation, Recipe};
use crate::algebra::{Instance, Monomial, Roots, Terms, random};
use crate::error::Error;
use crate::graph::{Node, NodeId};
use crate::limits;
use crate::problem::{Field, Located, Problem};
use crate::text::listed;

/// Multiplications for all the Gröbner bases of one question.
const WORK: u64 = limits::GROEBNER_WORK / 8;
/// The most equations among which a conflict is narrowed down.
const MOST_EQUATIONS: usize = 64;
/// The most terms of a relation that is shown.
const MOST_TERMS: usize = 24;
/// A residue that is a fraction of numbers below this is taken for that fraction.
const SMALL: i64 = 200;

pub(super) const FEWER_SOLUTIONS: &str =
    "add equations, fix a free scale, or rule out a degenerate family of solutions with a `nonzero` line";

/// The `fields` with a `chosen` entry: by name if all their entries are, and otherwise entry by entry.
fn names_of(fields: &[Field], chosen: impl Fn(NodeId) -> bool) -> Vec<String> {
    let names = fields.iter().flat_map(|field| {
        let entries = field.entry_names().into_iter().zip(&field.entries);
        let names: Vec<String> = entries.filter(|(_, entry)| chosen(**entry)).map(|(name, _)| name).collect();
        if names.len() == field.entries.len() { vec![field.name.clone()] } else { names }
    });
    names.map(|name| format!("`{name}`")).collect()
}

/// For a `formulation` whose solutions form a set of this `dimension`.
pub(super) fn infinitely_many(problem: &Problem, formulation: &Formulation, dimension: usize) -> Error {
    let message =
        format!("the problem has infinitely many solutions: they form a set of dimension {dimension}");
    let error = Error::in_file(&problem.source, message);
    if formulation.recipe != Recipe::default() {
        return error.help(FEWER_SOLUTIONS);
    }
    let free = free_unknowns(problem, formulation);
    let verb = if free.len() == 1 { "takes" } else { "take" };
    let error = error.maybe_help(
        (!free.is_empty()).then(|| format!("{} {verb} infinitely many values on it", listed(&free))),
    );
    let families = families(problem, formulation, dimension).unwrap_or_default();
    if families.is_empty() {
        return error.help(FEWER_SOLUTIONS);
    }
    families.into_iter().fold(error, |error, (name, value)| {
        let excluded = match value.strip_prefix('-') {
            _ if value == "0" => name.clone(),
            Some(size) => format!("{name} + {size}"),
            None => format!("{name} - {value}"),
        };
        error.help(format!("a whole family has `{name} = {value}`; to rule it out, add `nonzero {excluded}`"))
    })
}

/// Those that can be given a random value.
fn free_unknowns(problem: &Problem, formulation: &Formulation) -> Vec<String> {
    let (instance, count) = (formulation.symbolic.instance(), problem.unknown_count());
    let mut stream = random(&[0, 11]);
    let is_free = |index: usize| {
        let cut = vec![(Monomial::variable(index), 1), (Monomial::ONE, instance.prime.element(&mut stream))];
        let basis = formulation.basis_with(instance, &[cut], WORK / count as u64);
        basis.is_ok_and(|basis| !basis.is_whole_ring())
    };
    let free: Vec<bool> = (0..count).map(is_free).collect();
    let graph = &problem.graph;
    names_of(&problem.declared, |entry| {
        graph
            .schedule([entry])
            .into_iter()
            .any(|id| matches!(graph.node(id), Node::Unknown(index) if free[index as usize]))
    })
}

/// The unknowns that are zero on a component of the highest dimension, or have one simple value on all of those, and
/// that take another at some solution. Failing those, pairs that are equal or opposite on one. Random hyperplanes cut each
/// component in a few points.
fn families(problem: &Problem, formulation: &Formulation, dimension: usize) -> Option<Vec<(String, String)>> {
    let instance = formulation.symbolic.instance();
    let (prime, mut stream) = (instance.prime, random(&[0, 12]));
    let monomials = (0..formulation.names.len()).map(Monomial::variable).chain([Monomial::ONE]);
    let cut = |_| monomials.clone().map(|monomial| (monomial, prime.element(&mut stream))).collect();
    let basis =
        formulation.basis_with(instance, &(0..dimension).map(cut).collect::<Vec<Terms>>(), WORK).ok()?;
    let points =
        Roots::of(&basis, &basis.standard_monomials(limits::SOLUTIONS).filter(|all| !all.is_empty())?)?;
    let whole = formulation.basis_with(instance, &[], WORK).ok()?;
    let is_stated =
        |name: &String| !["root(", "sign(", "quaternion("].iter().any(|start| name.starts_with(start));
    let fails_somewhere = |terms: Terms| whole.normal_forms(&[terms]).is_ok_and(|forms| !forms[0].is_empty());
    let constant = |&(index, name): &(usize, &String)| {
        let value = if points.invertible() >> index & 1 == 0 { 0 } else { points.common_value(index)? };
        fails_somewhere(vec![(Monomial::variable(index), 1), (Monomial::ONE, prime.neg(value))])
            .then_some(())?;
        Some((name.clone(), simple_value(problem, instance, value)?))
    };
    let names = formulation.names.iter().enumerate().take(problem.unknown_count());
    let names: Vec<(usize, &String)> = names.filter(|(_, name)| is_stated(name)).collect();
    let mut found: Vec<(String, String)> = names.iter().filter_map(constant).collect();
    if !found.is_empty() {
        return Some(found);
    }
    for (place, &(first, name)) in names.iter().enumerate() {
        for &(second, other) in &names[place + 1..] {
            for (weight, sign) in [(prime.neg(1), ""), (1, "-")] {
                let form = [(first, 1), (second, weight)];
                let terms = form.map(|(index, weight)| (Monomial::variable(index), weight));
                if points.has_zero(&form) && fails_somewhere(terms.into()) {
                    found.push((name.clone(), format!("{sign}{other}")));
                }
            }
        }
    }
    Some(found)
}

/// A small fraction or a parameter that has this value.
fn simple_value(problem: &Problem, instance: &Instance, value: u32) -> Option<String> {
    let small = fraction(instance.prime, value);
    if small.numer().abs().max(*small.denom()) < SMALL {
        return Some(small.to_string());
    }
    let mut params =
        problem.params.iter().flat_map(|field| field.entry_names().into_iter().zip(&field.entries));
    params.find_map(|(name, &entry)| match instance.value(entry) {
        own if own == value => Some(name),
        own => (instance.prime.neg(own) == value).then(|| format!("-{name}")),
    })
}

/// For a family whose equations have no common solution, or whose cost has no critical point.
pub(super) fn no_solution(family: &Family) -> Error {
    const MESSAGE: &str = "the problem has no solution for generic parameters";
    const SURPLUS: &str =
        "remove a surplus equation, or say with `sample` lines how the parameters depend on each other";
    let (problem, source) = (family.problem, &family.problem.source);
    let conflicts = |trial: &Problem| {
        let equations = trial.equations.iter().map(|line| line.node).collect();
        let formulation = Family { problem: trial, equations, multipliers: 0, ..family.clone() }
            .formulate(&Recipe::default())
            .ok()?;
        let budget = WORK / (problem.equations.len() + problem.nonzero.len() + 1) as u64;
        Some(formulation.basis_with(formulation.symbolic.instance(), &[], budget).ok()?.is_whole_ring())
    };
    let mut core = Problem { cost: None, derived: Vec::new(), ..problem.clone() };
    core.equations.retain(|line| family.equations.contains(&line.node));
    match (conflicts(&core), problem.cost) {
        (Some(false), Some(cost)) => {
            return Error::at(source, cost.span, format!("{MESSAGE}: this cost has no critical point"))
                .help("it may fall without bound, or approach a value that it never takes");
        }
        (Some(true), _) if core.equations.len() + core.nonzero.len() <= MOST_EQUATIONS => {}
        _ => return Error::in_file(source, MESSAGE).help(SURPLUS),
    }
    let is_declaration =
        |line: &Located| problem.declared.iter().any(|field| field.span.start == line.span.start);
    // What makes an unknown a rotation or an angle goes last, so that the fewest stated lines are blamed.
    core.equations.sort_by_key(|line| !is_declaration(line));
    let lists: [fn(&mut Problem) -> &mut Vec<Located>; 2] =
        [|core| &mut core.nonzero, |core| &mut core.equations];
    for list in lists {
        for index in (0..list(&mut core).len()).rev() {
            let line = list(&mut core).remove(index);
            if conflicts(&core) != Some(true) {
                list(&mut core).insert(index, line);
            }
        }
    }

    let stated: Vec<&Located> =
        core.equations.iter().chain(&core.nonzero).filter(|line| !is_declaration(line)).collect();
    let Some(last) = stated.iter().max_by_key(|line| line.span.start) else {
        return Error::in_file(source, MESSAGE).help(SURPLUS);
    };
    let lines: BTreeSet<usize> = stated.iter().map(|line| source.line(line.span)).collect();
    let lines: Vec<String> = lines.iter().map(usize::to_string).collect();
    let conflict = match (stated.len(), &lines[..]) {
        (1, [line]) => format!("line {line} cannot hold"),
        (_, [line]) => format!("the conditions on line {line} conflict with each other"),
        _ => format!("lines {} conflict", listed(&lines)),
    };
    let error = Error::at(source, last.span, MESSAGE).help(conflict);
    let used = problem.graph.schedule(core.equations.iter().chain(&core.nonzero).map(|line| line.node));
    let params = names_of(&problem.params, |entry| used.binary_search(&entry).is_ok());
    match relation(core) {
        Some(relation) if relation == "1" => error.help("no choice of the parameters would help"),
        Some(relation) => {
            error.help(format!("the parameters would need to satisfy `{relation} = 0`")).help(SURPLUS)
        }
        None if params.is_empty() => error,
        None => {
            error.help(format!("a solution would need special values of {}", listed(&params))).help(SURPLUS)
        }
    }
}

/// The first of the [`relations`], if it is short and in the parameters themselves.
fn relation(core: Problem) -> Option<String> {
    let givens = givens(&core);
    let params: Vec<String> = core.params.iter().flat_map(Field::entry_names).collect();
    let name = |&id: &NodeId| match core.graph.node(id) {
        Node::Param(index) => Some(params[index as usize].clone()),
        _ => None,
    };
    let names = [vec![String::new(); core.unknown_count()], givens.iter().map(name).collect::<Option<_>>()?];
    let terms = relations(core, &givens, WORK)?.swap_remove(0);
    (terms.len() <= MOST_TERMS).then(|| polynomial_text(&terms, &names.concat()))
}

fn polynomial_text(terms: &[(Monomial, Rational64)], names: &[String]) -> String {
    let term = |(monomial, weight): &(Monomial, Rational64)| {
        let (sign, size) = (if weight.is_negative() { '-' } else { '+' }, weight.abs());
        match *monomial {
            Monomial::ONE => format!(" {sign} {size}"),
            _ if size.is_one() => format!(" {sign} {}", monomial.to_text(names)),
            _ => format!(" {sign} {size}*{}", monomial.to_text(names)),
        }
    };
    terms.iter().map(term).collect::<String>().trim_start_matches([' ', '+']).to_owned()
}
