//! Straight-line code with fused operations, and its registers for the interpreter.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::OnceLock;

use elimgen_kernels::{Number, Opcode, Operation, Plain, Program, Real, ValueSource};
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::schedule::{Order, Schedule};
use crate::graph::{Function, Graph, Node, NodeId};
use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    Zero,
    One,
    /// An index into [`Code::constants`].
    Constant(usize),
    /// An index into [`Code::known`].
    Known(usize),
    Input(usize),
    /// The result of an earlier step.
    Step(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) opcode: Opcode,
    pub(crate) operands: [Operand; 3],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Code {
    pub(crate) constants: Vec<[f64; 2]>,
    /// The positions of the values that it reads.
    pub(crate) known: Vec<u32>,
    pub(crate) steps: Vec<Step>,
    pub(crate) outputs: Vec<Operand>,
    /// Where each step's result is kept while it is needed, counted from the first register for results.
    pub(crate) slots: Vec<usize>,
    /// The same in the form of [`Program`].
    operations: Vec<Operation>,
    output_registers: Vec<u16>,
    registers: usize,
    inputs: usize,
    schedule: OnceLock<Schedule>,
}

impl Code {
    /// Computes `roots` from the nodes at known `positions`, and from the graph's first unknowns as inputs.
    pub(crate) fn compile(
        graph: &Graph,
        roots: &[NodeId],
        positions: &HashMap<NodeId, u32>,
        inputs: usize,
    ) -> Self {
        let mut uses: HashMap<NodeId, usize> = HashMap::new();
        let mut pending: Vec<NodeId> = roots.to_vec();
        while let Some(id) = pending.pop() {
            let count = uses.entry(id).or_insert(0);
            *count += 1;
            if *count == 1 && !positions.contains_key(&id) {
                pending.extend(graph.operands(id));
            }
        }
        let fusable = |id: NodeId| (uses[&id] == 1 && !positions.contains_key(&id)).then(|| graph.node(id));

        // Depth first, so that few values are alive at a time.
        let mut code = Self::default();
        let mut made: HashMap<NodeId, Operand> =
            HashMap::from([(NodeId::ZERO, Operand::Zero), (NodeId::ONE, Operand::One)]);
        let mut pending: Vec<NodeId> = roots.iter().rev().copied().collect();
        while let Some(&id) = pending.last() {
            if made.contains_key(&id) {
                pending.pop();
            } else if let Some(operand) = code.leaf(graph, id, positions) {
                made.insert(id, operand);
            } else {
                let (function, terms) = match graph.node(id) {
                    Node::Inv(a) => (Some(Opcode::Recip), vec![(false, [a, NodeId::ONE])]),
                    Node::Sqrt(a) => (Some(Opcode::Sqrt), vec![(false, [a, NodeId::ONE])]),
                    Node::Sign(a) => (Some(Opcode::Sign), vec![(false, [a, NodeId::ONE])]),
                    Node::Apply(function, a) => (Some(opcode(function)), vec![(false, [a, NodeId::ONE])]),
                    Node::Atan2(y, x) => (Some(Opcode::Atan2), vec![(false, [y, x])]),
                    node => (None, terms(node, fusable)),
                };
                let waiting = pending.len();
                pending.extend(
                    terms.iter().flat_map(|term| term.1).filter(|operand| !made.contains_key(operand)),
                );
                if pending.len() == waiting {
                    let terms =
                        terms.iter().map(|(negative, factors)| (*negative, factors.map(|id| made[&id])));
                    let terms: Vec<(bool, [Operand; 2])> = terms.collect();
                    let result = match function {
                        Some(opcode) => {
                            let [a, b] = terms[0].1;
                            code.push(
                                opcode,
                                [a, if opcode == Opcode::Atan2 { b } else { Operand::Zero }, Operand::Zero],
                            )
                        }
                        None => code.sum(&terms),
                    };
                    made.insert(id, result);
                }
            }
        }
        code.outputs = roots.iter().map(|root| made[root]).collect();
        code.allocate_registers(inputs);
        code
    }

    fn push(&mut self, opcode: Opcode, operands: [Operand; 3]) -> Operand {
        self.steps.push(Step { opcode, operands });
        Operand::Step(self.steps.len() - 1)
    }

    fn sum(&mut self, terms: &[(bool, [Operand; 2])]) -> Operand {
        let (start, rest) = match *terms {
            [(false, [c, Operand::One]), ..] => (c, &terms[1..]),
            [(true, [c, Operand::One]), (false, [a, b]), ..] => {
                (self.push(Opcode::MulSub, [a, b, c]), &terms[2..])
            }
            _ => (Operand::Zero, terms),
        };
        rest.iter().fold(start, |sum, &(negative, [a, b])| {
            self.push(if negative { Opcode::NegMulAdd } else { Opcode::MulAdd }, [a, b, sum])
        })
    }

    fn leaf(&mut self, graph: &Graph, id: NodeId, positions: &HashMap<NodeId, u32>) -> Option<Operand> {
        if let Some(value) = graph.value(id) {
            let high = value.to_f64().unwrap_or(f64::NAN);
            let low = BigRational::from_float(high).and_then(|rounded| (value - rounded).to_f64());
            self.constants.push([high, low.unwrap_or(0.0)]);
            Some(Operand::Constant(self.constants.len() - 1))
        } else if graph.node(id) == Node::Pi {
            self.constants.push([PI, libm::sin(PI)]);
            Some(Operand::Constant(self.constants.len() - 1))
        } else if let Some(&position) = positions.get(&id) {
            self.known.push(position);
            Some(Operand::Known(self.known.len() - 1))
        } else if let Node::Unknown(index) = graph.node(id) {
            Some(Operand::Input(index as usize))
        } else {
            None
        }
    }

    fn allocate_registers(&mut self, inputs: usize) {
        let mut last_uses: Vec<usize> = vec![0; self.steps.len()];
        let readers = self
            .steps
            .iter()
            .enumerate()
            .flat_map(|(index, step)| step.operands.map(|operand| (index, operand)));
        for (index, operand) in readers.chain(self.outputs.iter().map(|&output| (usize::MAX, output))) {
            if let Operand::Step(step) = operand {
                last_uses[step] = index;
            }
        }
        let (known, first_input) = (2 + self.constants.len(), 2 + self.constants.len() + self.known.len());
        let register = |operand: Operand, targets: &[usize]| match operand {
            Operand::Zero => 0,
            Operand::One => 1,
            Operand::Constant(index) => 2 + index,
            Operand::Known(index) => known + index,
            Operand::Input(index) => first_input + index,
            Operand::Step(index) => targets[index],
        };
        let (mut targets, mut free): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
        (self.inputs, self.registers) = (inputs, first_input + inputs);
        for (index, step) in self.steps.iter().enumerate() {
            let operands = step.operands.map(|operand| register(operand, &targets));
            for operand in step.operands {
                if let Operand::Step(earlier) = operand
                    && last_uses[earlier] == index
                {
                    last_uses[earlier] = usize::MAX;
                    free.push(targets[earlier]);
                }
            }
            let target = free.pop().unwrap_or(self.registers);
            self.registers = self.registers.max(target + 1);
            targets.push(target);
            let [a, b, c] = operands.map(|register| register as u16);
            self.operations.push(Operation(step.opcode, target as u16, a, b, c));
        }
        self.slots = targets.iter().map(|target| target - first_input - inputs).collect();
        self.output_registers =
            self.outputs.iter().map(|&output| register(output, &targets) as u16).collect();
    }

    pub(crate) fn fits_registers(&self) -> bool {
        self.registers <= limits::REGISTERS
    }

    #[inline]
    pub(crate) fn program(&self) -> Program<'_> {
        Program {
            constants: &self.constants,
            known: &self.known,
            code: &self.operations,
            outputs: &self.output_registers,
            registers: self.registers,
        }
    }

    #[inline]
    fn schedule(&self) -> &Schedule {
        self.schedule.get_or_init(|| self.new_schedule())
    }

    fn new_schedule(&self) -> Schedule {
        let source = |operand: Operand| if let Operand::Step(step) = operand { Some(step) } else { None };
        let sources: Vec<_> =
            self.steps.iter().map(|step| (step.opcode, step.operands.map(source))).collect();
        let order = Order::new(&sources, self.outputs.iter().copied().filter_map(source));
        let mut places = vec![0; self.steps.len()];
        order.steps().enumerate().for_each(|(place, step)| places[step] = place);
        let moved = |operand: Operand| source(operand).map_or(operand, |step| Operand::Step(places[step]));
        let step =
            |index: usize| Step { operands: self.steps[index].operands.map(moved), ..self.steps[index] };
        let mut ordered = Self {
            constants: self.constants.clone(),
            known: self.known.clone(),
            steps: order.steps().map(step).collect(),
            outputs: self.outputs.iter().copied().map(moved).collect(),
            ..Self::default()
        };
        ordered.allocate_registers(self.inputs);
        Schedule::new(&order, &ordered.program())
    }

    /// The program, with the registers that [`Self::run`] needs.
    #[inline]
    pub(crate) fn scheduled(&self) -> Program<'_> {
        Program { registers: self.registers.max(self.schedule().registers), ..self.program() }
    }

    /// A faster [`Program::run`].
    #[inline(always)]
    pub(crate) fn run<T: Number>(
        &self,
        known: impl ValueSource<T>,
        inputs: &[T],
        out: &mut [T],
        registers: &mut [T],
    ) {
        self.schedule().run(&self.program(), known, inputs, out, registers);
    }

    /// Runs code that has no inputs, in plain arithmetic.
    pub(super) fn evaluate(&self, known: &[f64]) -> Vec<f64> {
        let value = |operand: Operand, results: &[f64]| match operand {
            Operand::Zero | Operand::Input(_) => 0.0,
            Operand::One => 1.0,
            Operand::Constant(index) => self.constants[index][0],
            Operand::Known(index) => known[self.known[index] as usize],
            Operand::Step(index) => results[index],
        };
        let mut results: Vec<f64> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let [a, b, c] = step.operands.map(|operand| Plain::splat(value(operand, &results)));
            results.push(step.opcode.apply(a, b, c).lane(0));
        }
        self.outputs.iter().map(|&output| value(output, &results)).collect()
    }
}

fn opcode(function: Function) -> Opcode {
    match function {
        Function::Sin => Opcode::Sin,
        Function::Cos => Opcode::Cos,
        Function::Floor => Opcode::Floor,
    }
}

/// A term of a sum: whether it is subtracted, and two factors.
type Term = (bool, [NodeId; 2]);

/// A node as a sum of products. It takes in the sums and products that nothing else uses, so that each term costs
/// one fused operation. The first term is the cheapest to start from.
fn terms(node: Node, fusable: impl Fn(NodeId) -> Option<Node>) -> Vec<Term> {
    let mut terms: Vec<Term> = Vec::new();
    let mut pending: Vec<(bool, NodeId, Option<Node>)> = vec![(false, NodeId::ZERO, Some(node))];
    while let Some((negative, id, node)) = pending.pop() {
        let part = |flipped: bool, id: NodeId| (negative != flipped, id, fusable(id));
        match node {
            Some(Node::Add(a, b)) => pending.extend([part(false, b), part(false, a)]),
            Some(Node::Sub(a, b)) => pending.extend([part(true, b), part(false, a)]),
            Some(Node::Neg(a)) => pending.push(part(true, a)),
            Some(Node::Mul(a, b)) => terms.push((negative, [a, b])),
            _ => terms.push((negative, [id, NodeId::ONE])),
        }
    }
    let start = (0..terms.len()).min_by_key(|&index| (terms[index].1[1] != NodeId::ONE, terms[index].0));
    terms[..=start.unwrap_or(0)].rotate_right(1);
    terms
}
