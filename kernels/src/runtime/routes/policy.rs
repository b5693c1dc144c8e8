//! Which route is tried when.

use super::model::{Input, Output, Reason, Solver, Verdict};
use super::run;
use super::scalar::Target;

/// Which of the routes to try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Routes {
    All,
    /// A batch has tried the first.
    Later,
    /// Those through the template.
    Template,
}

/// Tries the routes from the fastest to the most robust, until one trusts its answer.
#[inline(never)]
pub(super) fn solve<I: Target, S: Solver>(
    solver: &S,
    routes: Routes,
    params: &impl Input,
    out: &mut impl Output,
) {
    // An eigenvalue of a multiple root cannot be told from a cluster.
    let has_template = !solver.plan().has_multiple_roots;
    let is_answered = (has_template && routes != Routes::Later && run::first::<I, S>(solver, params, out))
        || refuse_not_finite(params, out)
        || (has_template && run::pivoted::<I, S>(solver, params, out))
        || (has_template && run::extended::<I, S>(solver.plan(), params, out));
    match routes {
        _ if is_answered => {}
        Routes::Template => out.start(0, Verdict::Suspect(Reason::IllConditioned)),
        Routes::All | Routes::Later => solver.last_resort(I::SET, params, out),
    }
}

/// Answers an instance with a parameter that is not finite, and no other.
#[cold]
pub(super) fn refuse_not_finite(params: &impl Input, out: &mut impl Output) -> bool {
    let mut is_finite = true;
    params.read(|_, value| is_finite &= value.is_finite());
    if !is_finite {
        out.start(0, Verdict::Suspect(Reason::NotFinite));
    }
    !is_finite
}
