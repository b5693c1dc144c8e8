//! A program as a function template: straight-line code where speed matters, and otherwise a table to interpret.

use elimgen_kernels::{Opcode, Operation, Program};

use super::source::{Source, braced, float, pair};

/// A longer program stays a table, since the time to compile a function grows faster than its length.
const MOST_COMPILED_STEPS: usize = 6000;
/// A program this short is cheap to compile for double-double numbers too, and needs no table.
const FEW_STEPS: usize = 100;

/// The numbers that a program runs on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    /// Doubles alone.
    Doubles,
    /// Doubles, and now and then double-doubles.
    Real,
    /// Complex doubles, and now and then other complex numbers.
    Complex,
    /// It is rarely run.
    Table,
}

/// The functions of one struct. Their tables wait until the end, where they are out of a reader's way.
#[derive(Default)]
pub(super) struct Functions<'a> {
    tables: Vec<(&'static str, Program<'a>, usize)>,
}

impl<'a> Functions<'a> {
    /// Writes `name(k, x, out)`, which reads the known values `k` and this many `inputs` `x`.
    pub(super) fn add(
        &mut self,
        source: &mut Source,
        (name, doc): (&'static str, &str),
        (program, inputs): (Program<'a>, usize),
        usage: Usage,
    ) {
        let is_compiled = usage != Usage::Table && program.code.len() <= MOST_COMPILED_STEPS;
        let is_exact = program.constants.iter().all(|constant| constant[1] == 0.0)
            && program.code.iter().all(|step| function(step.0).is_none_or(|name| name == "recip"));
        let suits_all = usage == Usage::Doubles
            || (usage == Usage::Real && is_exact && program.code.len() <= FEW_STEPS)
            || program.outputs.is_empty();
        let interpret = format!("detail::interpret({name}_table, k, x, out);");
        source.doc(doc);
        source.line("template <class K, class T>");
        let arguments = ["const K *k", "const T *x", "T *out"].map(|each| format!("[[maybe_unused]] {each}"));
        source.block(format!("static void {name}({}) ", arguments.join(", ")), "", |source| {
            let code = |source: &mut Source| statements(source, &program, inputs, usage);
            match (is_compiled, suits_all) {
                (true, true) => return code(source),
                (true, false) => {
                    let wide = format!(" else {{ {interpret} }}");
                    source.block("if constexpr (detail::is_compiled<T>) ", &wide, code);
                }
                (false, _) => source.line(&interpret),
            }
            self.tables.push((name, program, inputs));
        });
    }

    pub(super) fn write_tables(self, source: &mut Source) {
        for (name, Program { constants, known, code, outputs, registers }, inputs) in self.tables {
            let sizes = [constants.len(), known.len(), inputs, code.len(), outputs.len(), registers];
            let sizes = sizes.map(|size| size.to_string()).join(", ");
            let step = |&Operation(opcode, target, a, b, c): &Operation| {
                braced([number(opcode), target, a, b, c]).replace(' ', "")
            };
            source.line("");
            source.block(format!("static constexpr detail::Program<{sizes}> {name}_table"), ";", |source| {
                source.list("", constants.iter().map(pair), ",");
                source.list("", known, ",");
                source.list("", code.iter().map(step), ",");
                source.list("", outputs, ",");
            });
        }
    }
}

/// As `evaluate` in `runtime/program.hpp` reads it.
fn number(opcode: Opcode) -> u16 {
    match opcode {
        Opcode::MulAdd => 0,
        Opcode::NegMulAdd => 1,
        Opcode::MulSub => 2,
        Opcode::Recip => 3,
        Opcode::Sqrt => 4,
        Opcode::Sign => 5,
        Opcode::Sin => 6,
        Opcode::Cos => 7,
        Opcode::Atan2 => 8,
        Opcode::Floor => 9,
    }
}

/// None for a product and a sum.
fn function(opcode: Opcode) -> Option<&'static str> {
    let index = usize::from(number(opcode)).checked_sub(3)?;
    Some(["recip", "sqrt", "sign", "sin", "cos", "atan2", "floor"][index])
}

/// What a register holds.
#[derive(Clone, Copy, PartialEq)]
enum Value {
    Constant(f64),
    Known(u32),
    Input(usize),
    Step(usize),
}

/// A term of a sum.
struct Term {
    is_negative: bool,
    factors: Vec<Value>,
}

impl Term {
    fn new(mut is_negative: bool, factors: &[Value]) -> Self {
        let mut kept = Vec::new();
        for &factor in factors {
            if let Value::Constant(value) = factor {
                is_negative ^= value < 0.0;
                kept.extend((value.abs() != 1.0).then_some(Value::Constant(value.abs())));
            } else {
                kept.push(factor);
            }
        }
        Self { is_negative, factors: if kept.is_empty() { vec![Value::Constant(1.0)] } else { kept } }
    }
}

enum Expression {
    Sum(Vec<Term>),
    Call(&'static str, Vec<Value>),
}

/// The expression of each step, unless it became part of a later sum; and the outputs.
fn expressions(program: &Program, inputs: usize) -> (Vec<Option<Expression>>, Vec<Value>) {
    let constants = [0.0, 1.0].into_iter().chain(program.constants.iter().map(|constant| constant[0]));
    let known = program.known.iter().copied().map(Value::Known);
    let mut registers: Vec<Value> =
        constants.map(Value::Constant).chain(known).chain((0..inputs).map(Value::Input)).collect();
    registers.resize(program.registers, Value::Constant(0.0));
    let mut operands: Vec<[Value; 3]> = Vec::new();
    for (index, &Operation(_, target, a, b, c)) in program.code.iter().enumerate() {
        operands.push([a, b, c].map(|register| registers[usize::from(register)]));
        registers[usize::from(target)] = Value::Step(index);
    }
    let outputs: Vec<Value> = program.outputs.iter().map(|&output| registers[usize::from(output)]).collect();
    let mut uses = vec![0; operands.len()];
    for value in operands.as_flattened().iter().chain(&outputs) {
        if let Value::Step(index) = *value {
            uses[index] += 1;
        }
    }

    let mut steps: Vec<Option<Expression>> = Vec::new();
    for (&Operation(opcode, ..), &[a, b, c]) in program.code.iter().zip(&operands) {
        if let Some(name) = function(opcode) {
            steps.push(Some(Expression::Call(
                name,
                if opcode == Opcode::Atan2 { vec![a, b] } else { vec![a] },
            )));
            continue;
        }
        let product = Term::new(opcode == Opcode::NegMulAdd, &[a, b]);
        let earlier = match c {
            Value::Step(index) if uses[index] == 1 && opcode != Opcode::MulSub => {
                steps[index].take_if(|step| matches!(step, Expression::Sum(_)))
            }
            _ => None,
        };
        steps.push(Some(Expression::Sum(match earlier {
            Some(Expression::Sum(terms)) => terms.into_iter().chain([product]).collect(),
            _ if c == Value::Constant(0.0) => vec![product],
            _ => vec![product, Term::new(opcode == Opcode::MulSub, &[c])],
        })));
    }
    (steps, outputs)
}

/// The names of values, and which of them have the type `T`. The others are the same in every lane.
struct Scope {
    usage: Usage,
    /// For each step that has a variable: its number, and whether it is a `T`.
    variables: Vec<(usize, bool)>,
    has_inputs: bool,
}

impl Scope {
    fn is_full(&self, value: Value) -> bool {
        match value {
            Value::Constant(_) => self.usage == Usage::Complex,
            Value::Known(_) => self.usage == Usage::Complex || !self.has_inputs,
            Value::Input(_) => true,
            Value::Step(index) => self.variables[index].1,
        }
    }

    fn name(&self, value: Value) -> String {
        match value {
            Value::Constant(value) if self.usage == Usage::Complex => {
                format!("detail::as<T>({})", float(value))
            }
            Value::Constant(value) => float(value),
            Value::Known(position) => format!("k[{position}]"),
            Value::Input(index) => format!("x[{index}]"),
            Value::Step(index) => format!("t{}", self.variables[index].0),
        }
    }

    fn as_full(&self, value: Value) -> String {
        if self.is_full(value) { self.name(value) } else { format!("detail::as<T>({})", self.name(value)) }
    }

    /// Its words, and whether it is a `T`.
    fn words(&self, expression: &Expression) -> (Vec<String>, bool) {
        match expression {
            Expression::Call(name, values) if values.len() == 1 => {
                (vec![format!("detail::{name}({})", self.name(values[0]))], self.is_full(values[0]))
            }
            Expression::Call(name, values) => {
                let arguments: Vec<String> = values.iter().map(|&value| self.as_full(value)).collect();
                (vec![format!("detail::{name}({})", arguments.join(", "))], true)
            }
            Expression::Sum(terms) => {
                let word = |(index, term): (usize, &Term)| {
                    let sign = [["", "-"], ["+ ", "- "]][index.min(1)][usize::from(term.is_negative)];
                    let factors: Vec<String> = term.factors.iter().map(|&value| self.name(value)).collect();
                    format!("{sign}{}", factors.join(" * "))
                };
                let is_full = terms.iter().flat_map(|term| &term.factors).any(|&value| self.is_full(value));
                (terms.iter().enumerate().map(word).collect(), is_full)
            }
        }
    }
}

/// Each output is stored as soon as it is known, which keeps few values alive.
fn statements(source: &mut Source, program: &Program, inputs: usize, usage: Usage) {
    let (steps, outputs) = expressions(program, inputs);
    let mut places: Vec<Vec<usize>> = vec![Vec::new(); steps.len()];
    let mut is_read = vec![false; steps.len()];
    let mut scope = Scope { usage, variables: Vec::new(), has_inputs: inputs > 0 };
    for (place, &output) in outputs.iter().enumerate() {
        match output {
            Value::Step(index) => places[index].push(place),
            _ => source.line(format!("out[{place}] = {};", scope.as_full(output))),
        }
    }
    for expression in steps.iter().flatten() {
        let values = match expression {
            Expression::Sum(terms) => terms.iter().flat_map(|term| term.factors.clone()).collect(),
            Expression::Call(_, values) => values.clone(),
        };
        for value in values {
            if let Value::Step(index) = value {
                is_read[index] = true;
            }
        }
    }

    let mut count = 0;
    for (index, expression) in steps.iter().enumerate() {
        let (words, is_full) = expression.as_ref().map(|each| scope.words(each)).unwrap_or_default();
        scope.variables.push((count, is_full));
        let mut assign = |head: String| {
            let mut words = [&[head][..], &words].concat();
            words.last_mut().into_iter().for_each(|last| last.push(';'));
            source.wrapped(words, 4);
        };
        match places[index][..] {
            _ if expression.is_none() => {}
            [place] if is_full && !is_read[index] => assign(format!("out[{place}] =")),
            _ => {
                assign(format!("const {} t{count} =", if is_full { "T" } else { "K" }));
                count += 1;
                for place in &places[index] {
                    source.line(format!("out[{place}] = {};", scope.as_full(Value::Step(index))));
                }
            }
        }
    }
}
