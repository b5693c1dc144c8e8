//! Straight-line programs as tables, and their interpreter.

use super::scalar::{Number, Real, ValueSource, stage};

/// A straight-line program. Its registers start as 0, 1, the constants, the known values and the inputs.
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    /// Each as a rounded value and the rest.
    pub constants: &'a [[f64; 2]],
    /// The positions of the known values that it reads.
    pub known: &'a [u32],
    /// Its steps, in order.
    pub code: &'a [Operation],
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
    /// The sine of `a`.
    Sin,
    /// The cosine of `a`.
    Cos,
    /// The angle of the point `(b, a)`.
    Atan2,
    /// The largest whole number that is not above `a`.
    Floor,
}

/// One step of a [`Program`]: what it computes, the register that it writes, and the registers `a`, `b` and `c`.
#[derive(Clone, Copy, Debug)]
pub struct Operation(pub Opcode, pub u16, pub u16, pub u16, pub u16);

impl Operation {
    /// How many registers a program may have.
    pub const REGISTERS: usize = 1 << 15;
}

impl Opcode {
    /// Of complex operands, the functions from `Sqrt` on see only the real parts, but for `Atan2`.
    #[inline(always)]
    pub fn apply<T: Number>(self, a: T, b: T, c: T) -> T {
        match self {
            // A plain number costs less than a mispredicted branch.
            Self::MulAdd | Self::NegMulAdd | Self::MulSub if size_of::<T>() <= size_of::<f64>() => {
                let [product, addend] = [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0]][self as usize];
                a.signed(product).mul_add(b, c.signed(addend))
            }
            Self::MulAdd => a.mul_add(b, c),
            Self::NegMulAdd => a.neg_mul_add(b, c),
            Self::MulSub => a.mul_sub(b, c),
            Self::Recip => a.recip(),
            Self::Sqrt => T::from_real(a.re().sqrt()),
            Self::Sign => T::from_real(a.re().sign()),
            Self::Sin => T::from_real(a.re().sin()),
            Self::Cos => T::from_real(a.re().cos()),
            Self::Atan2 => a.angle(b),
            Self::Floor => T::from_real(a.re().floor()),
        }
    }
}

impl Program<'_> {
    /// The longest program that a solver also carries as straight-line code.
    pub const UNROLL_LIMIT: usize = 30_000;
    /// The longest one that it inlines. A longer one is cut into functions, since the time to compile a function
    /// grows much faster than its length.
    pub const INLINE_LIMIT: usize = 100;

    /// The registers that it needs. `compiled` code has them only to pass values from one function to the next.
    pub(crate) fn scratch(&self, compiled: bool) -> usize {
        match self.code.len() {
            steps if compiled && steps <= Self::INLINE_LIMIT => 0,
            steps if compiled && steps <= Self::UNROLL_LIMIT => {
                self.registers - self.constants.len() - self.known.len()
            }
            _ => self.registers,
        }
    }

    /// Computes the results into `out`.
    #[inline(never)]
    pub fn run<T: Number>(
        &self,
        known: impl ValueSource<T>,
        inputs: &[T],
        out: &mut [T],
        registers: &mut [T],
    ) {
        stage!(T, {
            self.load(known, inputs, registers);
            for &Operation(opcode, target, a, b, c) in self.code {
                let [a, b, c] =
                    [registers[usize::from(a)], registers[usize::from(b)], registers[usize::from(c)]];
                registers[usize::from(target)] = opcode.apply(a, b, c);
            }
            self.store(out, registers);
        })
    }

    /// Computes the results, and then in the real parts of as many more a first-order bound on how much each moves
    /// when every operand changes by its own size. `input_size` gives that of an input. It needs twice the registers.
    pub(crate) fn run_with_sizes<T: Number>(
        &self,
        known: &[T],
        inputs: &[T],
        input_size: impl Fn(T::Real) -> T::Real,
        out: &mut [T],
        registers: &mut [T],
    ) {
        let (values, sizes) = registers.split_at_mut(self.registers);
        self.load(known, inputs, values);
        let first_input = 2 + self.constants.len() + self.known.len();
        for (index, (size, value)) in sizes.iter_mut().zip(&*values).enumerate() {
            *size = T::from_real(if index < first_input { value.abs() } else { input_size(value.abs()) });
        }
        sizes[1] = T::splat(0.0);
        for &Operation(opcode, target, a, b, c) in self.code {
            let [target, a, b, c] = [target, a, b, c].map(usize::from);
            let result = opcode.apply(values[a], values[b], values[c]);
            let [(x, dx), (y, dy)] = [a, b].map(|operand| (values[operand].abs(), sizes[operand].re()));
            sizes[target] = T::from_real(match opcode {
                Opcode::MulAdd | Opcode::NegMulAdd | Opcode::MulSub => x * dy + y * dx + sizes[c].re(),
                Opcode::Recip => dx * result.abs() * result.abs(),
                _ => result.abs(),
            });
            values[target] = result;
        }
        let (out, rest) = out.split_at_mut(self.outputs.len());
        self.store(out, values);
        self.store(rest, sizes);
    }

    /// Sets the registers that it starts with.
    #[inline(always)]
    pub fn load<T: Number>(&self, known: impl ValueSource<T>, inputs: &[T], registers: &mut [T]) {
        debug_assert!(registers.len() >= self.registers);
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
    fn store<T: Number>(&self, out: &mut [T], registers: &[T]) {
        for (value, &register) in out.iter_mut().zip(self.outputs) {
            *value = registers[usize::from(register)];
        }
    }
}
