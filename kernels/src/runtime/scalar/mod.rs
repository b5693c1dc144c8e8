//! The number types that every kernel is written over, and the choice of an instruction set for them.

mod complex;
mod dispatch;
mod double_double;
mod isa;
mod layout;
mod portable;
mod real;
mod simd;
mod single;

pub use complex::Complex;
pub use dispatch::InstructionSet;
pub(crate) use dispatch::{Job, Target};
pub(crate) use double_double::DoubleDouble;
pub use double_double::Extended;
pub(crate) use isa::Portable;
pub(crate) use layout::Spread;
pub use layout::{LaneLayout, ValueSource};
pub(crate) use real::{Bits, first_lanes, generic_weight, stage};
pub use real::{MAX_LANES, Number, Real};
pub use single::Plain;
