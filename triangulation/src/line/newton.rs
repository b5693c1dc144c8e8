//! Newton's method on the cost of a line of the plane.
//!
//! Each step has its own chart, centred on the current line, so that no line is out of reach.

use nalgebra::{Matrix2, Matrix3x2, Vector2, Vector3};

use super::term::{Term, fit};

/// A minimum is reached when a step promises to lower the cost by less than this share.
const NEGLIGIBLE_GAIN: f64 = 1e-13;

/// The lines `centre + tangents x`.
pub struct Chart {
    pub centre: Vector3<f64>,
    pub tangents: Matrix3x2<f64>,
}

/// A term in a chart: `|error + slope x|² / |normal + turn x|²`, with a unit normal.
pub struct Local {
    pub error: Vector2<f64>,
    pub slope: Matrix2<f64>,
    pub normal: Vector2<f64>,
    pub turn: Matrix2<f64>,
    /// The square of what rounding may add to `error`.
    pub rounding: f64,
}

impl Chart {
    /// The chart in which the denominators, on average, do not change to first order.
    pub fn at(terms: &[Term], centre: Vector3<f64>) -> Self {
        let growth = |term: &Term| {
            let rows = term.to_frame.fixed_rows::<2>(0);
            let normal = rows * centre;
            rows.tr_mul(&normal) / normal.norm_squared()
        };
        let growth = terms.iter().map(growth).sum::<Vector3<f64>>().normalize();
        let first = growth.cross(&Vector3::ith(growth.iamin(), 1.0)).normalize();
        Self { centre, tangents: Matrix3x2::from_columns(&[first, growth.cross(&first)]) }
    }

    pub fn local(&self, term: &Term) -> Local {
        let forms = term.forms();
        let forms = forms / (forms.fixed_rows::<2>(2) * self.centre).norm();
        let (value, change) = (forms * self.centre, forms * self.tangents);
        Local {
            error: value.xy(),
            slope: change.fixed_rows::<2>(0).into(),
            normal: value.fixed_rows::<2>(2).into(),
            turn: change.fixed_rows::<2>(2).into(),
            rounding: (forms.fixed_rows::<2>(0).abs() * self.centre.abs() * (4.0 * f64::EPSILON))
                .norm_squared(),
        }
    }
}

impl Local {
    /// Half the gradient of the denominator.
    pub fn growth(&self) -> Vector2<f64> {
        self.turn.tr_mul(&self.normal)
    }

    /// Half the gradient of the term.
    pub fn gradient(&self) -> Vector2<f64> {
        self.slope.tr_mul(&self.error) - self.growth() * self.error.norm_squared()
    }
}

/// The line where a descent ended.
#[derive(Clone, Copy, Debug)]
pub struct Descent {
    pub line: Vector3<f64>,
    pub cost: f64,
}

/// Damped steps that never raise the cost by more than rounding.
pub fn descend(terms: &[Term], start: Vector3<f64>) -> Descent {
    const MAX_STEPS: usize = 100;
    const MAX_HALVINGS: i32 = 40;
    let at = |line: Vector3<f64>| {
        let line = line.normalize();
        Descent { line, cost: fit(terms, &line).cost }
    };
    let mut here = at(start);
    for _ in 0..MAX_STEPS {
        let chart = Chart::at(terms, here.line);
        let (mut gradient, mut rounding) = (Vector2::zeros(), 0.0);
        let (mut hessian, mut gauss_newton) = (Matrix2::zeros(), Matrix2::zeros());
        for local in terms.iter().map(|term| chart.local(term)) {
            let (own, growth) = (local.gradient(), local.growth());
            let (mixed, jacobian) =
                (own * growth.transpose(), local.slope - local.error * growth.transpose());
            gradient += own;
            rounding += local.rounding;
            gauss_newton += jacobian.tr_mul(&jacobian);
            hessian += local.slope.tr_mul(&local.slope)
                - local.turn.tr_mul(&local.turn) * local.error.norm_squared()
                - (mixed + mixed.transpose()) * 2.0;
        }
        let convex = hessian.cholesky();
        // The damping keeps a step where the segments leave a direction free.
        let damped = || (gauss_newton + Matrix2::identity() * (1e-14 * gauss_newton.trace())).cholesky();
        let Some(step) = convex.or_else(damped).map(|factors| factors.solve(&gradient)) else { break };
        let after = |share: f64| at(chart.centre - chart.tangents * step * share);
        let hidden = rounding + 2.0 * (rounding * here.cost).sqrt();
        if convex.is_some() && step.dot(&gradient) <= NEGLIGIBLE_GAIN * here.cost + hidden {
            return after(1.0);
        }
        match (0..MAX_HALVINGS)
            .map(|halvings| after(0.5f64.powi(halvings)))
            .find(|next| next.cost < here.cost)
        {
            Some(lower) => here = lower,
            None => break,
        }
    }
    here
}

/// The lowest end of descents from the `starts`.
pub fn lowest(terms: &[Term], starts: impl IntoIterator<Item = Vector3<f64>>) -> Option<Descent> {
    let ends = starts.into_iter().map(|start| descend(terms, start));
    ends.filter(|end| end.cost.is_finite()).min_by(|a, b| a.cost.total_cmp(&b.cost))
}
