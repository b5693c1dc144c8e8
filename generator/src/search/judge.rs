//! Chooses among templates by running them on floating-point instances.

use elimgen_kernels::Verdict;
use rayon::prelude::*;

use super::estimate::log_area;
use crate::algebra::Monomial;
use crate::elimination_template::EliminationTemplate;
use crate::formulate::{Family, Variant};
use crate::lower::{Lowered, Offline, Sampler, Unfit, Wanted, cost};

/// What is spent on one candidate: estimated cycles, within bounds on the number of instances.
#[derive(Clone, Copy)]
struct Budget {
    cycles: f64,
    fewest: usize,
    most: usize,
    /// The cycles after which it stops, however few instances it has solved.
    ceiling: f64,
}

const TRIAL: Budget = Budget { cycles: 2e7, fewest: 32, most: 300, ceiling: 2.4e8 };
const FINAL: Budget = Budget { cycles: 2e8, fewest: 200, most: 3000, ceiling: 1.2e9 };
/// The final has up to this many heats, each with this many more candidates.
const HEATS: usize = 3;
const FINALISTS: usize = 4;
/// A winner with no higher failure rate ends the final.
const NEGLIGIBLE: f64 = 0.001;
/// In a larger template, fixed pivots give more straight-line code than vector loops take time.
const FIXED_PIVOT_ROWS: usize = 40;
/// Exact elimination of many constant rows makes ever longer fractions. Past these bits in all, the solver does it.
const OFFLINE_BITS: u64 = 1 << 20;
/// How much area counts beside measured time. A small template also takes less stack and code.
const AREA_WEIGHT: f64 = 1.2;
/// A failure rate of 1% counts as much as this logarithm of cost.
const FAILURE_WEIGHT: f64 = 1.5;

/// A candidate, and how it did.
pub(crate) struct Entry {
    pub(crate) variant: usize,
    pub(crate) layout: EliminationTemplate,
    pub(crate) lowered: Lowered,
    pub(crate) offline: Offline,
    /// For each instance: the route that answered, and the number of solutions.
    answers: Vec<(Verdict, usize)>,
    pub(crate) failures: usize,
    /// The `most` of the largest budget that it has had.
    offered: usize,
}

impl Entry {
    pub(crate) fn instances(&self) -> usize {
        self.answers.len()
    }

    /// How many instances the fast route did not answer.
    pub(crate) fn slow(&self) -> usize {
        self.answers.iter().filter(|answer| answer.0 != Verdict::Fast).count()
    }

    fn failure_rate(&self) -> f64 {
        self.failures as f64 / self.answers.len().max(1) as f64
    }

    fn cycles(&self, verdict: Verdict) -> f64 {
        cost::of_route(&self.lowered, verdict)
    }

    fn score(&self) -> f64 {
        let count = self.answers.len().max(1) as f64;
        let cycles = self.answers.iter().map(|answer| self.cycles(answer.0)).sum::<f64>() / count;
        // Less one standard deviation, so that bad luck on a few instances rules nobody out.
        let sure_failures = self.failures as f64 - (self.failures as f64).sqrt();
        let risk = if self.layout.spectrum.spurious_roots { 0.3 } else { 0.0 };
        let (rows, columns) = self.lowered.largest(0);
        libm::log(cycles.max(1.0))
            + AREA_WEIGHT * log_area(rows, columns - rows)
            + FAILURE_WEIGHT * 100.0 * sure_failures / count
            + risk
    }

    /// Goes on to the end of `instances`, unless the slow routes take far too long.
    fn run(&mut self, instances: &[Vec<f64>], ceiling: f64) {
        let mut budget =
            12.0 * self.cycles(Verdict::Fast) * instances.len() as f64 + 4.0 * self.cycles(Verdict::Extended);
        budget = budget.min(ceiling);
        for params in instances.iter().skip(self.answers.len()) {
            let answer = self.lowered.solve_portably(params);
            self.answers.push((answer.verdict, answer.solutions.len()));
            budget -= self.cycles(answer.verdict);
            if budget < 0.0 {
                break;
            }
        }
    }
}

pub(super) struct Judge<'a> {
    family: &'a Family<'a>,
    variants: &'a [Variant],
    sampler: Sampler,
    instances: Vec<Vec<f64>>,
    /// For each instance, the most solutions that any answer has had. Each of those passed the equations.
    most: Vec<usize>,
    entries: Vec<Entry>,
    /// Whether a candidate's programs passed the limit on their registers.
    has_oversized: bool,
}

impl<'a> Judge<'a> {
    pub(super) fn new(family: &'a Family<'a>, variants: &'a [Variant]) -> Self {
        let sampler = Sampler::new(family.problem);
        let (instances, most, entries) = (Vec::new(), Vec::new(), Vec::new());
        Self { family, variants, sampler, instances, most, entries, has_oversized: false }
    }

    /// The measured score of each candidate, given by its formulation and template.
    pub(super) fn weigh(&mut self, candidates: &[(usize, &EliminationTemplate)]) -> Vec<f64> {
        let is_for = |entry: &Entry, (variant, layout): (usize, &EliminationTemplate)| {
            entry.variant == variant && entry.layout == *layout
        };
        let mut fresh: Vec<(usize, &EliminationTemplate)> = Vec::new();
        for &candidate in candidates {
            if !fresh.contains(&candidate) && !self.entries.iter().any(|entry| is_for(entry, candidate)) {
                fresh.push(candidate);
            }
        }
        let lowerings: Vec<Result<Entry, Unfit>> = (fresh.par_iter().with_max_len(1))
            .flat_map_iter(|&(variant, layout)| self.lowerings(variant, layout))
            .collect();
        self.has_oversized |= lowerings.iter().any(|each| matches!(each, Err(Unfit::TooManyRegisters)));
        self.entries.extend(lowerings.into_iter().flatten());
        self.measure(self.entries.len(), TRIAL);
        let score = |&candidate: &(usize, &EliminationTemplate)| {
            self.entries
                .iter()
                .filter(|entry| is_for(entry, candidate))
                .map(Entry::score)
                .fold(f64::INFINITY, f64::min)
        };
        candidates.iter().map(score).collect()
    }

    /// The ways to run one template.
    fn lowerings(&self, variant: usize, layout: &EliminationTemplate) -> Vec<Result<Entry, Unfit>> {
        let mut entries: Vec<Result<Entry, Unfit>> = Vec::new();
        let may_expand = cost::may_expand(layout.basis_size(), layout.blocks.len());
        for expand_determinant in [false].into_iter().chain(may_expand.then_some(true)) {
            let lower = |offline: Offline| {
                let wanted = Wanted {
                    solutions: self.variants[variant].solutions(),
                    expand_determinant,
                    offline,
                    most_bits: OFFLINE_BITS,
                };
                let lowered = Lowered::new(self.family, &self.variants[variant].formulation, layout, wanted)?;
                let (layout, answers) = (layout.clone(), Vec::new());
                Ok(Entry { variant, layout, lowered, offline, answers, failures: 0, offered: 0 })
            };
            match lower(Offline::ConstantRows) {
                Ok(pivoted) => {
                    let (rows, cycles) = (pivoted.lowered.rows(), pivoted.cycles(Verdict::Fast));
                    let fixed =
                        (rows <= FIXED_PIVOT_ROWS).then(|| lower(Offline::ConstantPivots).ok()).flatten();
                    entries.push(Ok(pivoted));
                    entries.extend(fixed.filter(|fixed| fixed.cycles(Verdict::Fast) < 0.97 * cycles).map(Ok));
                }
                Err(Unfit::LongFractions) => entries.push(lower(Offline::Nothing)),
                Err(unfit) => entries.push(Err(unfit)),
            }
        }
        entries
    }

    /// Runs the first `count` entries.
    fn measure(&mut self, count: usize, Budget { cycles, fewest, most, ceiling }: Budget) {
        let cheapest =
            self.entries.iter().map(|entry| entry.cycles(Verdict::Fast)).fold(f64::INFINITY, f64::min);
        let wanted = ((cycles / cheapest) as usize).clamp(fewest, most);
        self.instances.extend(self.sampler.by_ref().take(wanted.saturating_sub(self.instances.len())));
        self.most.resize(self.instances.len(), 0);
        let instances = &self.instances;
        self.entries.par_iter_mut().take(count).with_max_len(1).for_each(|entry| {
            // One that is far dearer than the cheapest cannot win, unless that one fails.
            let share = (4.0 * cheapest / entry.cycles(Verdict::Fast)).min(1.0);
            if entry.offered < most {
                entry.offered = most;
                entry.run(&instances[..(share * instances.len() as f64).ceil() as usize], ceiling);
            }
        });
        self.count_failures();
    }

    fn count_failures(&mut self) {
        for entry in &self.entries {
            for (most, answer) in
                self.most.iter_mut().zip(&entry.answers).filter(|(_, answer)| answer.0.reason().is_none())
            {
                *most = answer.1.max(*most);
            }
        }
        for entry in &mut self.entries {
            let failed = |&(answer, &most): &(&(Verdict, usize), &usize)| {
                answer.0.reason().is_some() || answer.1 < most
            };
            entry.failures = entry.answers.iter().zip(&self.most).filter(failed).count();
        }
    }

    fn rank(&mut self, count: usize) {
        let count = count.min(self.entries.len());
        self.entries[..count].sort_by(|a, b| a.score().total_cmp(&b.score()));
    }

    /// Measures the best few at length. While even the best of them fails at times, so are the next few.
    pub(super) fn decide(mut self) -> Result<Vec<Entry>, Unfit> {
        if self.entries.is_empty() {
            return Err(if self.has_oversized { Unfit::TooManyRegisters } else { Unfit::DoesNotReduce });
        }
        self.rank(usize::MAX);
        for heat in 0..HEATS {
            let finalists = (heat + 1) * FINALISTS;
            if heat > 0 {
                // Templates of one formulation and action fail alike.
                let kind = |entry: &Entry| (entry.variant, entry.layout.action);
                let (measured, waiting) = self.entries.split_at_mut(heat * FINALISTS);
                let mut seen: Vec<(usize, Monomial)> = measured.iter().map(kind).collect();
                waiting.sort_by_cached_key(|entry| {
                    seen.push(kind(entry));
                    seen.iter().filter(|&&other| other == kind(entry)).count()
                });
            }
            self.measure(finalists, FINAL);
            if heat == 0 {
                self.consult_extended_precision();
            }
            self.rank(finalists);
            // A winner that ran out of budget is too dear for more heats.
            let goes_on =
                |winner: &Entry| winner.failure_rate() > NEGLIGIBLE && winner.instances() >= FINAL.fewest;
            if self.entries.len() <= finalists || !goes_on(&self.entries[0]) {
                break;
            }
        }
        Ok(self.entries)
    }

    /// Counts the solutions of as many instances as the budget allows, in case every candidate lost the same.
    fn consult_extended_precision(&mut self) {
        let first = &self.entries[0];
        let count = (2.0 * FINAL.cycles / first.cycles(Verdict::Extended)) as usize;
        (self.most.par_iter_mut().zip(&self.instances).take(count.max(8))).for_each(|(most, params)| {
            let answer = first.lowered.solve_extended(params);
            if answer.verdict.reason().is_none() {
                *most = answer.solutions.len().max(*most);
            }
        });
        self.count_failures();
    }
}
