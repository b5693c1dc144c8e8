//! A local search over the templates of one formulation and action.

use super::basis::Closure;
use super::estimate;
use super::macaulay::Macaulay;
use super::prune::needed_shifts;
use super::system::{Columns, System};
use crate::algebra::{Draw, Matrix, Monomial, Random};
use crate::elimination_template::{EliminationTemplate, Shift};

/// A step may lead to a template this much worse, which lets the walk leave a local optimum.
const SLACK: f64 = 0.04;

/// A template with the logarithm of its estimated cost.
#[derive(Clone)]
pub(super) struct Scored {
    pub(super) layout: EliminationTemplate,
    pub(super) score: f64,
}

/// Makes templates for one action, and counts its work.
pub(super) struct Builder<'a> {
    pub(super) system: &'a System,
    pub(super) action: usize,
    /// Whether spurious roots are ruled out. They make a template smaller, and often less accurate.
    pub(super) strict: bool,
    pub(super) random: Random,
    pub(super) work: u64,
}

impl Builder<'_> {
    /// A random convex function on each monomial. Linear ones give the bases of weighted orders.
    fn heights(&mut self, monomials: &[Monomial]) -> Vec<f64> {
        let (random, variables) = (&mut self.random, self.system.variables);
        let action = self.system.actions[self.action].monomial;
        let (bowl, upwards, spread) =
            (random.chance(0.4), random.chance(0.7), [0.1, 0.5, 1.0][random.below(3)]);
        let along_action = [0.2, 1.0][random.below(2)];
        let mut heights: Vec<f64> = monomials.iter().map(|_| 0.05 * random.fraction()).collect();
        for variable in 0..variables {
            let mut weight = 1.0 + spread * (2.0 * random.fraction() - 1.0);
            weight *= if action.exponent(variable) != 0 { along_action } else { 1.0 };
            let sign = if upwards || random.chance(0.5) { 1.0 } else { -1.0 };
            let exponents = || monomials.iter().map(|monomial| f64::from(monomial.exponent(variable)));
            let centre = exponents().sum::<f64>() / monomials.len() as f64 + random.fraction() - 0.5;
            for (height, exponent) in heights.iter_mut().zip(exponents()) {
                *height +=
                    weight * if bowl { (exponent - centre) * (exponent - centre) } else { sign * exponent };
            }
        }
        heights
    }

    /// The positions of the `monomials`: first nearly all that are `familiar`, then by random heights.
    fn preference(&mut self, monomials: &[Monomial], familiar: impl Fn(usize) -> bool) -> Vec<usize> {
        let (heights, forgetfulness) = (self.heights(monomials), [0.0, 0.03, 0.1, 1.0][self.random.below(4)]);
        let fresh: Vec<bool> =
            (0..monomials.len()).map(|index| !familiar(index) || self.random.chance(forgetfulness)).collect();
        let mut order: Vec<usize> = (0..monomials.len()).collect();
        order.sort_by(|&a, &b| fresh[a].cmp(&fresh[b]).then(heights[a].total_cmp(&heights[b])));
        order
    }

    /// A template within the matrix that scores below `bound`, mostly like the one it is `near`.
    pub(super) fn build(
        &mut self,
        macaulay: &Macaulay,
        images: Matrix,
        near: Option<&EliminationTemplate>,
        bound: f64,
    ) -> Option<Scored> {
        let (system, monomials) = (self.system, &macaulay.columns.monomials);
        let basis: Columns = near.iter().flat_map(|layout| layout.basis()).collect();
        let preference = self.preference(monomials, |column| basis.position(&monomials[column]).is_some());
        let closure = Closure::find(
            (system, &system.actions[self.action]),
            macaulay,
            images,
            &preference,
            &mut self.work,
        )?;
        let (mut layout, members) = closure.layout()?;
        self.work += 600 * monomials.len() as u64 + 20_000;

        let targets: Vec<usize> =
            layout.targets().iter().filter_map(|target| macaulay.columns.position(target)).collect();
        let leaders: Vec<Monomial> = macaulay.rows.iter().map(|row| monomials[row[0]]).collect();
        let is_known = |row: usize| {
            near.is_some_and(|layout| layout.shifts.binary_search(&macaulay.shifts[row]).is_ok())
        };
        let mut preference = self.preference(&leaders, is_known);
        preference.sort_by_key(|&row| !system.offline[macaulay.shifts[row].equation]);
        layout.shifts = needed_shifts(
            system,
            macaulay,
            (&members, &targets),
            &preference,
            (&mut self.random, &mut self.work),
        );
        if estimate::score(system, &layout) > bound {
            return None;
        }
        layout.spectrum = closure
            .spectrum(&members, &mut self.work)
            .filter(|spectrum| !(self.strict && spectrum.spurious_roots))?;
        let score = estimate::score(system, &layout);
        (score <= bound).then_some(Scored { layout, score })
    }
}

pub(super) struct Walker<'a> {
    /// Which formulation it is on.
    pub(super) variant: usize,
    pub(super) builder: Builder<'a>,
    current: Scored,
    pub(super) best: Scored,
}

impl<'a> Walker<'a> {
    pub(super) fn new(variant: usize, builder: Builder<'a>, start: Scored) -> Self {
        Self { variant, builder, current: start.clone(), best: start }
    }

    /// Takes up to `steps` steps, within a budget of `work`.
    pub(super) fn walk(&mut self, steps: usize, work: u64) {
        self.builder.work = 0;
        for _ in 0..steps {
            if self.builder.work >= work {
                break;
            }
            let macaulay = Macaulay::new(self.builder.system, self.nearby_shifts());
            let images = macaulay.images(self.builder.system);
            self.builder.work += images.work;
            let slack = SLACK * self.builder.random.fraction().powi(2);
            let bound = (self.current.score + slack).min(self.best.score + 3.0 * SLACK);
            if let Some(found) = self.builder.build(&macaulay, images, Some(&self.current.layout), bound) {
                if found.score < self.best.score {
                    self.best = found.clone();
                }
                self.current = found;
            }
        }
    }

    fn nearby_shifts(&mut self) -> Vec<Shift> {
        let (system, random) = (self.builder.system, &mut self.builder.random);
        let mut shifts = self.current.layout.shifts.clone();
        let kind = random.fraction();
        if kind < 0.25 && shifts.len() > 1 {
            // Without a row the basis may grow, but the template shrinks.
            shifts.swap_remove(random.below(shifts.len()));
            return shifts;
        }
        let step = |random: &mut Random| {
            Monomial::variable(random.below(system.variables)).pow([1, -1][random.below(2)])
        };
        if kind > 0.9 {
            let by = step(random);
            shifts
                .extend(self.current.layout.shifts.iter().map(|shift| Shift { by: shift.by * by, ..*shift }));
        } else if kind > 0.5 {
            for _ in 0..=random.below(4) {
                let Shift { equation, by } = shifts[random.below(shifts.len())];
                shifts.push(match random.chance(0.2) {
                    true => Shift { equation: random.below(system.equations.len()), by },
                    false => Shift { equation, by: by * step(random) },
                });
            }
        }
        shifts.retain(|shift| shift.by.is_regular(system.invertible));
        let Macaulay { columns, counts, rows, .. } = Macaulay::new(system, shifts);
        // A rare column is on the rim, where cutting costs least.
        let rare = (0..3).map(|_| random.below(counts.len())).min_by_key(|&column| counts[column]);
        let cut = rare.filter(|_| random.chance(0.6));
        let kept = columns.monomials.iter().enumerate().filter(|&(column, _)| Some(column) != cut);
        self.builder.work += (60 * counts.len() * system.equations.len()
            + 80 * rows.iter().map(Vec::len).sum::<usize>()) as u64;
        system.fitting(&kept.map(|(_, &monomial)| monomial).collect())
    }
}
