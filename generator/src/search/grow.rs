//! Grows a set of monomials until the shifts that fit in it hold first templates.

use super::macaulay::Macaulay;
use super::system::{Columns, System};
use super::walk::{Builder, Scored};
use crate::algebra::{Draw, Monomial, Random, random};
use crate::elimination_template::Shift;

/// Bases to draw for each action that a matrix closes.
const DRAWS: usize = 3;
/// Steps to go on after the first template, for other actions and for templates without spurious roots.
const PATIENCE: usize = 2;

/// With more columns than this, the budget may not last for every action, so each growth starts at one of its own.
const LARGE: usize = 512;

/// A first template.
pub(super) struct Start {
    pub(super) action: usize,
    pub(super) scored: Scored,
}

pub(super) struct Growth<'a> {
    pub(super) variant: usize,
    system: &'a System,
    /// Whether each step raises the total degree, rather than that of random variables.
    by_degree: bool,
    random: Random,
    columns: Columns,
    patience: usize,
    pub(super) starts: Vec<Start>,
    pub(super) work: u64,
}

impl<'a> Growth<'a> {
    pub(super) fn new(variant: usize, system: &'a System, index: usize) -> Self {
        let unshifted = (0..system.equations.len()).map(|equation| Shift { equation, by: Monomial::ONE });
        Self {
            variant,
            system,
            by_degree: index == 0,
            random: random(&[variant as u64, 3, index as u64]),
            columns: unshifted.flat_map(|shift| system.monomials(shift)).collect(),
            patience: PATIENCE,
            starts: Vec::new(),
            work: 0,
        }
    }

    /// Goes on while there are at most `most_columns`, and less than `most_work` is done.
    pub(super) fn grow(&mut self, most_columns: usize, most_work: u64) {
        while self.columns.len() <= most_columns && self.patience > 0 && self.work < most_work {
            let shifts = self.system.fitting(&self.columns);
            if shifts.len() > 3 * most_columns {
                return;
            }
            self.try_actions(&Macaulay::new(self.system, shifts), most_work);
            self.patience -= usize::from(!self.starts.is_empty());
            let (variables, sure) = (self.system.variables, self.random.below(self.system.variables));
            let before = self.columns.monomials.clone();
            for variable in (0..variables)
                .filter(|&variable| self.by_degree || variable == sure || self.random.chance(0.4))
            {
                let by = Monomial::variable(variable);
                before.iter().for_each(|monomial| _ = self.columns.insert(monomial, &by));
            }
        }
    }

    /// Past `most_work`, one template is enough.
    fn try_actions(&mut self, macaulay: &Macaulay, most_work: u64) {
        let images = macaulay.images(self.system);
        self.work += images.work;
        let count = self.system.actions.len();
        let first = if macaulay.columns.len() > LARGE { self.random.below(count) } else { 0 };
        for action in (first..count).chain(0..first) {
            if self
                .starts
                .iter()
                .any(|start| start.action == action && !start.scored.layout.spectrum.spurious_roots)
            {
                continue;
            }
            let stream = random(&[self.random.below(usize::MAX) as u64, 4]);
            let mut builder = Builder { system: self.system, action, strict: false, random: stream, work: 0 };
            for _ in 0..DRAWS {
                if !self.starts.is_empty() && self.work + builder.work >= most_work {
                    break;
                }
                let Some(scored) = builder.build(macaulay, images.clone(), None, f64::INFINITY) else {
                    break;
                };
                self.starts.push(Start { action, scored });
            }
            self.work += builder.work;
        }
    }
}
