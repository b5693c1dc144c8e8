//! The choice of an instruction set at run time, and the number types of each.

use super::isa::{self, Isa, Portable};
use super::layout::LaneLayout;
use super::portable::PortableF64x4;
use super::single::Scalar;

/// An instruction set that this machine has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    /// For batches. One instance alone has too few roots to fill eight lanes, and takes AVX2.
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl InstructionSet {
    /// Plain IEEE arithmetic with no fused operation: the same bits on every machine.
    pub const PORTABLE: Self = Self(Kind::Portable);

    /// The fastest one.
    #[inline]
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if pulp::x86::V3::is_available() {
            return Self(if pulp::x86::V4::is_available() { Kind::Avx512 } else { Kind::Avx2 });
        }
        #[cfg(target_arch = "aarch64")]
        if pulp::aarch64::Neon::is_available() {
            return Self(Kind::Neon);
        }
        Self::PORTABLE
    }

    /// Every one, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let best = Self::best();
        let between: Option<Self> = match best.0 {
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => Some(Self(Kind::Avx2)),
            _ => None,
        };
        [Some(Self::PORTABLE), between, Some(best).filter(|&best| best != Self::PORTABLE)]
            .into_iter()
            .flatten()
    }

    /// What its maker calls it.
    pub fn name(self) -> &'static str {
        match self.0 {
            Kind::Portable if cfg!(target_arch = "x86_64") => "SSE2",
            Kind::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => "AVX-512",
            #[cfg(target_arch = "aarch64")]
            Kind::Neon => "NEON",
        }
    }

    #[inline(always)]
    pub(crate) fn dispatch(self, job: impl Job) {
        match self.0 {
            Kind::Portable => job.run::<Portable, Portable>(),
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => job.run::<isa::Avx2, isa::Avx2>(),
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => job.run::<isa::Avx2, isa::Avx512>(),
            #[cfg(target_arch = "aarch64")]
            Kind::Neon => job.run::<isa::Neon, isa::Neon>(),
        }
    }
}

/// Work that is generic over the instruction set.
pub(crate) trait Job {
    /// With `I` for one instance, and `B` for one in each lane.
    fn run<I: Target, B: Target>(self);
}

/// An instruction set with its number types.
pub(crate) trait Target: Isa {
    /// Four lanes, or eight if the set is only for batches.
    type Vector: LaneLayout<Self::Vector>;
    /// The most lanes that it can have. An interpreter then decodes each step the fewest times.
    type Widest: LaneLayout<Self::Widest>;
    /// One instance, stored in such vectors.
    type Scalar: LaneLayout<Self::Vector>;
    /// As a value.
    const SET: InstructionSet;
    /// Whether this set is common enough on its architecture to compile a solver's own code for it.
    const SPECIALISED: bool;
}

impl Target for Portable {
    type Vector = PortableF64x4;
    type Widest = PortableF64x4;
    type Scalar = Scalar<Self>;
    const SET: InstructionSet = InstructionSet::PORTABLE;
    #[allow(unexpected_cfgs, reason = "an emitted crate has no such feature")]
    const SPECIALISED: bool =
        cfg!(any(feature = "sse2", not(any(target_arch = "x86_64", target_arch = "aarch64"))));
}

macro_rules! simd_targets {
    ($($architecture:literal: $set:ident * $registers:literal or $most:literal,)*) => {$(
        #[cfg(target_arch = $architecture)]
        impl Target for isa::$set {
            type Vector = super::simd::Pack<Self, $registers>;
            type Widest = super::simd::Pack<Self, $most>;
            type Scalar = Scalar<Self>;
            const SET: InstructionSet = InstructionSet(Kind::$set);
            const SPECIALISED: bool = true;
        }
    )*};
}

simd_targets! {
    "x86_64": Avx2 * 1 or 2,
    "x86_64": Avx512 * 1 or 1,
    "aarch64": Neon * 2 or 2,
}
