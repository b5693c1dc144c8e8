//! Straight-line code in the order that an interpreter runs fastest, with the same bits as in any other.
//!
//! Step by step, an interpreter waits for each result to pass through memory, and guesses each opcode anew. Here the
//! steps of a sum stay in a machine register, and independent sums of one shape stand together in a run.

use std::collections::{BTreeMap, VecDeque};

use elimgen_kernels::{Number, Opcode, Operation, Program, ValueSource};

/// A longer sum is cut, since each number of terms and pattern of signs has a loop of its own.
const MOST_TERMS: u8 = 3;
/// Only this many sums change places, which keeps their results in the fastest cache.
const WINDOW: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    /// A register plus or minus each of these products. A bit is set for each that is subtracted.
    Sum { terms: u8, negative: u8 },
    /// One step of any other kind.
    Other,
}

/// Steps that run as one.
struct Instruction {
    shape: Shape,
    steps: Vec<usize>,
}

/// An order of a program's steps.
pub(super) struct Order(Vec<Instruction>);

impl Order {
    /// From the opcode of each step, and the steps that give its operands. The `kept` ones are results.
    pub(super) fn new(steps: &[(Opcode, [Option<usize>; 3])], kept: impl Iterator<Item = usize>) -> Self {
        let mut uses = vec![0; steps.len()];
        steps.iter().flat_map(|step| step.1).flatten().chain(kept).for_each(|step| uses[step] += 1);
        let mut ending: Vec<Option<Instruction>> = Vec::with_capacity(steps.len());
        for (index, &(opcode, [.., addend])) in steps.iter().enumerate() {
            let is_open = |sum: &mut Instruction| matches!(sum.shape, Shape::Sum { terms: ..MOST_TERMS, .. });
            let is_term = matches!(opcode, Opcode::MulAdd | Opcode::NegMulAdd);
            let begun = addend
                .filter(|&step| is_term && uses[step] == 1)
                .and_then(|step| ending[step].take_if(is_open));
            let shape = if is_term { Shape::Sum { terms: 0, negative: 0 } } else { Shape::Other };
            let mut instruction = begun.unwrap_or(Instruction { shape, steps: Vec::new() });
            if let Shape::Sum { terms, negative } = &mut instruction.shape {
                *negative |= u8::from(opcode == Opcode::NegMulAdd) << *terms;
                *terms += 1;
            }
            instruction.steps.push(index);
            ending.push(Some(instruction));
        }
        let (mut rest, mut order) = (ending.into_iter().flatten().peekable(), Vec::new());
        while rest.peek().is_some() {
            order.extend(in_runs(rest.by_ref().take(WINDOW).collect(), steps));
        }
        Self(order)
    }

    pub(super) fn steps(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|instruction| instruction.steps.iter().copied())
    }
}

/// Takes, again and again, all that are ready of the shape that has the most.
fn in_runs(window: Vec<Instruction>, steps: &[(Opcode, [Option<usize>; 3])]) -> Vec<Instruction> {
    let ends: Vec<usize> = window.iter().map(|own| own.steps[own.steps.len() - 1]).collect();
    let (mut waiting, mut readers) = (vec![0; window.len()], vec![Vec::new(); window.len()]);
    let mut ready: BTreeMap<Shape, VecDeque<usize>> = BTreeMap::new();
    for (index, instruction) in window.iter().enumerate() {
        let operands = instruction.steps.iter().flat_map(|&step| steps[step].1).flatten();
        for source in operands.filter_map(|step| ends.binary_search(&step).ok()) {
            waiting[index] += 1;
            readers[source].push(index);
        }
        ready.entry(instruction.shape).or_default().extend((waiting[index] == 0).then_some(index));
    }
    let (mut places, mut next) = (vec![0; window.len()], 0..);
    while let Some((&shape, _)) = ready.iter().filter(|own| !own.1.is_empty()).max_by_key(|own| own.1.len()) {
        while let Some(index) = ready.get_mut(&shape).and_then(VecDeque::pop_front) {
            places[index] = next.next().unwrap_or_default();
            for &reader in &readers[index] {
                waiting[reader] -= 1;
                ready
                    .entry(window[reader].shape)
                    .or_default()
                    .extend((waiting[reader] == 0).then_some(reader));
            }
        }
    }
    let mut placed: Vec<(usize, Instruction)> = places.into_iter().zip(window).collect();
    placed.sort_by_key(|own| own.0);
    placed.into_iter().map(|own| own.1).collect()
}

/// A program whose steps are in an [`Order`].
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    /// Each with its length: in `sums` for a [`Shape::Sum`], and otherwise in `others`.
    runs: Vec<(Shape, usize)>,
    /// Pairs of registers. For each sum: its target and its addend, then the factors of each term.
    sums: Vec<[u16; 2]>,
    others: Vec<Operation>,
    outputs: Vec<u16>,
    pub(crate) registers: usize,
}

impl Schedule {
    pub(super) fn new(order: &Order, program: &Program) -> Self {
        let (mut runs, mut sums, mut others, mut code) = (Vec::new(), Vec::new(), Vec::new(), program.code);
        for run in order.0.chunk_by(|a, b| a.shape == b.shape) {
            let before = sums.len() + others.len();
            for Instruction { shape, steps } in run {
                let own = code.split_off(..steps.len()).unwrap_or_default();
                if *shape == Shape::Other {
                    others.extend(own);
                } else {
                    sums.push([own[own.len() - 1].1, own[0].4]);
                    sums.extend(own.iter().map(|&Operation(_, _, a, b, _)| [a, b]));
                }
            }
            runs.push((run[0].shape, sums.len() + others.len() - before));
        }
        Self { runs, sums, others, outputs: program.outputs.to_vec(), registers: program.registers }
    }

    /// As [`Program::run`] of the `program` that it orders.
    #[inline(never)]
    pub(crate) fn run<T: Number>(
        &self,
        program: &Program,
        known: impl ValueSource<T>,
        inputs: &[T],
        out: &mut [T],
        registers: &mut [T],
    ) {
        T::enable(
            #[inline(always)]
            move || {
                program.load(known, inputs, registers);
                self.compute(out, registers);
            },
        );
    }

    #[inline(always)]
    fn compute<T: Number>(&self, out: &mut [T], registers: &mut [T]) {
        let (mut sums, mut others) = (&self.sums[..], &self.others[..]);
        for &(shape, length) in &self.runs {
            macro_rules! shapes {
                ($($terms:literal: $($negative:literal)*,)*) => {
                    match shape {
                        $($(Shape::Sum { terms: $terms, negative: $negative } => {
                            add::<T, { $terms + 1 }, $negative>(sums.split_off(..length).unwrap_or_default(), registers);
                        })*)*
                        _ => for &Operation(opcode, target, a, b, c) in others.split_off(..length).unwrap_or_default() {
                            let (a, b, c) = (registers[usize::from(a)], registers[usize::from(b)], registers[usize::from(c)]);
                            registers[usize::from(target)] = opcode.apply(a, b, c);
                        },
                    }
                };
            }
            shapes!(1: 0 1, 2: 0 1 2 3, 3: 0 1 2 3 4 5 6 7,);
        }
        for (value, &register) in out.iter_mut().zip(&self.outputs) {
            *value = registers[usize::from(register)];
        }
    }
}

#[inline(always)]
fn add<T: Number, const PAIRS: usize, const NEGATIVE: u8>(pairs: &[[u16; 2]], registers: &mut [T]) {
    for pairs in pairs.as_chunks::<PAIRS>().0 {
        let mut sum = registers[usize::from(pairs[0][1])];
        for (term, factors) in pairs[1..].iter().enumerate() {
            let (a, b) = (registers[usize::from(factors[0])], registers[usize::from(factors[1])]);
            sum = if NEGATIVE >> term & 1 == 1 { a.neg_mul_add(b, sum) } else { a.mul_add(b, sum) };
        }
        registers[usize::from(pairs[0][0])] = sum;
    }
}
