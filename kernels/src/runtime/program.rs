//! Straight-line programs as tables, and their interpreter.

use super::real::{Known, Real, stage};

/// A straight-line program. Its registers start as 0, 1, the constants, the known values and the inputs.
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    /// Each as a rounded value and the rest.
    pub constants: &'a [[f64; 2]],
    /// The positions of the known values that it reads.
    pub known: &'a [u32],
    /// Operations in the form of [`Operation::encode`].
    pub code: &'a [u64],
    /// The register of each result.
    pub outputs: &'a [u16],
    /// How many registers it needs.
    pub registers: usize,
}

/// What an [`Operation`] computes from its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opcode {
    /// `a * b + c`. Sums and products use the registers of 1 and 0, so the interpreter rarely branches.
    MulAdd,
    /// `c - a * b`.
    NegMulAdd,
    /// `a * b - c`.
    MulSub,
    /// `1 / a`.
    Recip,
    /// The square root of `a`.
    Sqrt,
    /// The sign of `a`.
    Sign,
}

/// One step of a [`Program`].
#[derive(Clone, Copy, Debug)]
pub struct Operation {
    /// What it computes.
    pub opcode: Opcode,
    /// The register that it writes.
    pub target: usize,
    /// The registers `a`, `b` and `c`.
    pub operands: [usize; 3],
}

const REGISTER_BITS: u32 = 15;

impl Operation {
    /// How many registers an operation can address.
    pub const REGISTERS: usize = 1 << REGISTER_BITS;

    /// From the high bits down: the opcode, then `c`, `b`, `a` and the target in 15 bits each.
    pub fn encode(self) -> u64 {
        let [a, b, c] = self.operands;
        [c, b, a, self.target]
            .iter()
            .fold(self.opcode as u64, |word, &register| word << REGISTER_BITS | register as u64)
    }
}

#[inline(always)]
fn decode(word: u64) -> [usize; 5] {
    let field = |index: u32| (word >> (index * REGISTER_BITS)) as usize % Operation::REGISTERS;
    [field(0), field(1), field(2), field(3), field(4)]
}

impl Program<'_> {
    /// The longest program that a solver also carries as straight-line code.
    pub const UNROLL_LIMIT: usize = 30_000;
    /// The longest one that it inlines. A longer one is cut into functions, since the time to compile a function
    /// grows much faster than its length.
    pub const INLINE_LIMIT: usize = 100;

    /// The registers that straight-line code needs, to pass values from one of those functions to the next.
    pub(super) fn compiled_registers(&self) -> usize {
        match self.code.len() {
            steps if steps <= Self::INLINE_LIMIT => 0,
            steps if steps <= Self::UNROLL_LIMIT => self.registers - self.constants.len() - self.known.len(),
            _ => self.registers,
        }
    }

    /// Computes the results into `out`.
    #[inline(never)]
    pub fn run<T: Real>(&self, known: impl Known<T>, inputs: &[T], out: &mut [T], registers: &mut [T]) {
        stage!(T, {
            self.load(known, inputs, registers);
            for &word in self.code {
                let [target, a, b, c, opcode] = decode(word);
                let a = registers[a];
                registers[target] = if opcode <= Opcode::MulSub as usize {
                    let [product, addend] = [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0]][opcode];
                    a.signed(product).mul_add(registers[b], registers[c].signed(addend))
                } else if opcode == Opcode::Recip as usize {
                    a.recip()
                } else if opcode == Opcode::Sqrt as usize {
                    a.sqrt()
                } else {
                    a.sign()
                };
            }
            self.store(out, registers);
        })
    }

    /// The size of the terms behind each result, which its rounding error is relative to.
    pub(super) fn magnitudes<T: Real>(&self, known: &[T], inputs: &[T], out: &mut [T], registers: &mut [T]) {
        let (values, sizes) = registers.split_at_mut(self.registers);
        self.load(known, inputs, values);
        for (size, value) in sizes.iter_mut().zip(&*values) {
            *size = value.abs();
        }
        for &word in self.code {
            let [target, a, b, c, opcode] = decode(word);
            let ([x, y, z], [x_size, y_size, z_size]) =
                ([a, b, c].map(|i| values[i]), [a, b, c].map(|i| sizes[i]));
            (values[target], sizes[target]) = if opcode <= Opcode::MulSub as usize {
                let [product, addend] = [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0]][opcode];
                (x.signed(product).mul_add(y, z.signed(addend)), x_size.mul_add(y_size, z_size))
            } else {
                // Equations take no root or sign of an unknown, so this is a reciprocal.
                (x.recip(), x.recip().abs())
            };
        }
        self.store(out, sizes);
    }

    #[inline(always)]
    fn load<T: Real>(&self, known: impl Known<T>, inputs: &[T], registers: &mut [T]) {
        (registers[0], registers[1]) = (T::splat(0.0), T::splat(1.0));
        let (constants, rest) = registers[2..].split_at_mut(self.constants.len());
        for (register, &constant) in constants.iter_mut().zip(self.constants) {
            *register = T::constant(constant);
        }
        let (values, rest) = rest.split_at_mut(self.known.len());
        for (register, &position) in values.iter_mut().zip(self.known) {
            *register = known.at(position as usize);
        }
        rest[..inputs.len()].copy_from_slice(inputs);
    }

    #[inline(always)]
    fn store<T: Real>(&self, out: &mut [T], registers: &[T]) {
        for (value, &register) in out.iter_mut().zip(self.outputs) {
            *value = registers[usize::from(register)];
        }
    }
}
