//! The instruction sets, as types.

use pulp::Simd;

use super::real::{MAX_LANES, inlined};

/// The types that implement this are named only in `InstructionSet::dispatch`, after detection.
pub(crate) trait Isa: Copy + 'static {
    const FUSED: bool;

    /// Runs `work`, which must be inlined, with the set's instructions enabled.
    fn enable<R>(work: impl FnOnce() -> R) -> R;
    fn mul_add(a: f64, b: f64, c: f64) -> f64;
    fn sqrt(a: f64) -> f64;
}

/// An instruction set with vector registers and fused operations.
pub(crate) trait Registers: Copy + 'static {
    type Simd: Simd;

    fn simd() -> Self::Simd;

    inlined! {
        fn mul_add(a: f64, b: f64, c: f64) -> f64 {
            let simd = Self::simd();
            let [a, b, c] = [simd.splat_f64s(a), simd.splat_f64s(b), simd.splat_f64s(c)];
            pulp::cast_lossy(simd.mul_add_f64s(a, b, c))
        }

        fn sqrt(a: f64) -> f64 {
            pulp::cast_lossy(Self::simd().sqrt_f64s(Self::simd().splat_f64s(a)))
        }

        fn bits(mask: <Self::Simd as Simd>::m64s) -> u32 {
            let simd = Self::simd();
            let set = [simd.select_u64s(mask, simd.splat_u64s(1), simd.splat_u64s(0))];
            let mut bits: u32 = 0;
            for (lane, &set) in pulp::bytemuck::cast_slice::<_, u64>(&set).iter().enumerate() {
                bits |= (set as u32) << lane;
            }
            bits
        }

        /// The lanes of one register in another order, if one instruction does that.
        fn permute(_: Register<Self>, _: &[u32; MAX_LANES]) -> Option<Register<Self>> {
            None
        }
    }
}

pub(crate) type Register<I> = <<I as Registers>::Simd as Simd>::f64s;

impl<I: Registers> Isa for I {
    const FUSED: bool = true;

    #[inline(always)]
    fn enable<R>(work: impl FnOnce() -> R) -> R {
        struct Work<F>(F);
        impl<R, F: FnOnce() -> R> pulp::WithSimd for Work<F> {
            type Output = R;
            #[inline(always)]
            fn with_simd<S: Simd>(self, _: S) -> R {
                (self.0)()
            }
        }
        Self::simd().vectorize(Work(work))
    }

    inlined! {
        fn mul_add(a: f64, b: f64, c: f64) -> f64 {
            <I as Registers>::mul_add(a, b, c)
        }

        fn sqrt(a: f64) -> f64 {
            <I as Registers>::sqrt(a)
        }
    }
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Isa for Portable {
    const FUSED: bool = false;

    #[inline(always)]
    fn enable<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    inlined! {
        fn mul_add(a: f64, b: f64, c: f64) -> f64 {
            a * b + c
        }

        fn sqrt(a: f64) -> f64 {
            libm::sqrt(a)
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(crate) struct Avx2;

#[cfg(target_arch = "x86_64")]
impl Registers for Avx2 {
    type Simd = pulp::x86::V3;

    inlined! {
        #[allow(unsafe_code)]
        fn simd() -> Self::Simd {
            // SAFETY: `Avx2` is named only for kinds that `best` makes after detecting these features.
            unsafe { pulp::x86::V3::new_unchecked() }
        }

        fn mul_add(a: f64, b: f64, c: f64) -> f64 {
            let pulp::x86::V3 { sse2, fma, .. } = Self::simd();
            sse2._mm_cvtsd_f64(fma._mm_fmadd_sd(sse2._mm_set_sd(a), sse2._mm_set_sd(b), sse2._mm_set_sd(c)))
        }

        fn sqrt(a: f64) -> f64 {
            let sse2 = Self::simd().sse2;
            sse2._mm_cvtsd_f64(sse2._mm_sqrt_sd(sse2._mm_set_sd(a), sse2._mm_set_sd(a)))
        }

        fn bits(mask: pulp::m64x4) -> u32 {
            Self::simd().avx._mm256_movemask_pd(pulp::cast(mask)) as u32
        }

        fn permute(value: pulp::f64x4, lanes: &[u32; MAX_LANES]) -> Option<pulp::f64x4> {
            let pulp::x86::V3 { avx, avx2, .. } = Self::simd();
            // A lane is two 32-bit halves, numbered 2 * lane and 2 * lane + 1.
            let lanes = avx2._mm256_permutevar8x32_epi32(pulp::cast(*lanes), avx._mm256_setr_epi32(0, 0, 1, 1, 2, 2, 3, 3));
            let halves = avx2._mm256_add_epi32(avx2._mm256_add_epi32(lanes, lanes), avx._mm256_set1_epi64x(1 << 32));
            Some(pulp::cast(avx2._mm256_permutevar8x32_ps(pulp::cast(value), halves)))
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(crate) struct Avx512;

#[cfg(target_arch = "x86_64")]
impl Registers for Avx512 {
    type Simd = pulp::x86::V4;

    inlined! {
        #[allow(unsafe_code)]
        fn simd() -> Self::Simd {
            // SAFETY: `Avx512` is named only for `Kind::Avx512`, which `best` makes after detecting these features.
            unsafe { pulp::x86::V4::new_unchecked() }
        }

        fn bits(mask: pulp::b8) -> u32 {
            mask.0.into()
        }

        fn permute(value: pulp::f64x8, lanes: &[u32; MAX_LANES]) -> Option<pulp::f64x8> {
            let avx512f = Self::simd().avx512f;
            let lanes = avx512f._mm512_cvtepu32_epi64(pulp::cast(*lanes));
            Some(pulp::cast(avx512f._mm512_permutexvar_pd(lanes, pulp::cast(value))))
        }
    }
}

#[cfg(target_arch = "aarch64")]
#[derive(Clone, Copy)]
pub(crate) struct Neon;

#[cfg(target_arch = "aarch64")]
impl Registers for Neon {
    type Simd = pulp::aarch64::Neon;

    inlined! {
        #[allow(unsafe_code)]
        fn simd() -> Self::Simd {
            // SAFETY: `Neon` is named only for `Kind::Neon`, which `best` makes after detecting the feature.
            unsafe { pulp::aarch64::Neon::new_unchecked() }
        }
    }
}
