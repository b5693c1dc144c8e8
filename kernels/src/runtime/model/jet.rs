//! Forward differentiation of a program from its table, so that derivatives need no program of their own.

use super::program::{Opcode, Operation, Program};
use super::scalar::{Number, Plain, Real};

/// How many derivatives one run gives.
pub(crate) const DIRECTIONS: usize = 7;

/// A value, then its derivative in each direction.
pub(crate) type Jet = [f64; 1 + DIRECTIONS];

/// The jet of variable number `index`, where the directions are the variables from number `first` on.
pub(crate) fn variable(value: f64, index: usize, first: usize) -> Jet {
    core::array::from_fn(
        |part| if part == 0 { value } else { f64::from(u8::from(first + part == index + 1)) },
    )
}

pub(crate) fn constant(value: f64) -> Jet {
    core::array::from_fn(|part| if part == 0 { value } else { 0.0 })
}

fn apply(opcode: Opcode, a: Jet, b: Jet, c: Jet) -> Jet {
    let plain =
        |opcode: Opcode| opcode.apply(Plain::splat(a[0]), Plain::splat(b[0]), Plain::splat(c[0])).lane(0);
    let linear = |[x, y, z]: [f64; 3]| core::array::from_fn(|part| x * a[part] + y * b[part] + z * c[part]);
    // What does not move stays at rest, even where the function has no slope, as the root of zero has none.
    let chained = |slope: f64| a.map(|change| if change == 0.0 { 0.0 } else { slope * change });
    let value = plain(opcode);
    let mut jet = match opcode {
        Opcode::MulAdd => linear([b[0], a[0], 1.0]),
        Opcode::NegMulAdd => linear([-b[0], -a[0], 1.0]),
        Opcode::MulSub => linear([b[0], a[0], -1.0]),
        Opcode::Recip => chained(-value * value),
        Opcode::Sqrt => chained(0.5 / value),
        Opcode::Sign | Opcode::Floor => constant(value),
        Opcode::Sin => chained(plain(Opcode::Cos)),
        Opcode::Cos => chained(-plain(Opcode::Sin)),
        Opcode::Atan2 => linear([b[0], -a[0], 0.0].map(|part| part / (a[0] * a[0] + b[0] * b[0]))),
    };
    jet[0] = value;
    jet
}

impl Program<'_> {
    /// [`Program::run`] on jets.
    pub(crate) fn run_on_jets(&self, known: &[Jet], inputs: &[Jet], out: &mut [Jet], registers: &mut [Jet]) {
        let constants =
            [0.0, 1.0].into_iter().chain(self.constants.iter().map(|parts| parts[0])).map(constant);
        let known = self.known.iter().map(|&position| known[position as usize]);
        for (register, jet) in registers.iter_mut().zip(constants.chain(known).chain(inputs.iter().copied()))
        {
            *register = jet;
        }
        for &Operation(opcode, target, a, b, c) in self.code {
            let [a, b, c] = [a, b, c].map(|register| registers[usize::from(register)]);
            registers[usize::from(target)] = apply(opcode, a, b, c);
        }
        for (jet, &register) in out.iter_mut().zip(self.outputs) {
            *jet = registers[usize::from(register)];
        }
    }
}
