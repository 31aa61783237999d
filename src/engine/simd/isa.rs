//! The instruction sets, chosen at run time.

use crate::math::Real;
use pulp::{Arch, Simd, WithSimd};
use std::time::Instant;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    pub name: &'static str,
    pub(super) arch: Arch,
}

impl InstructionSet {
    const PORTABLE: Self = Self { name: "portable", arch: Arch::Scalar };

    /// All that work here, the fastest first.
    pub fn available() -> Vec<Self> {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let vector = [
            pulp::x86::V4::try_new().map(|simd| Self { name: "avx512", arch: Arch::V4(simd) }),
            pulp::x86::V3::try_new().map(|simd| Self { name: "avx2", arch: Arch::V3(simd) }),
        ];
        #[cfg(target_arch = "aarch64")]
        let vector = [pulp::aarch64::Neon::try_new()
            .map(|simd| Self { name: "neon", arch: Arch::Neon(simd) })];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
        let vector: [Option<Self>; 0] = [];
        vector.into_iter().flatten().chain([Self::PORTABLE]).collect()
    }

    /// The fastest.
    pub fn preferred() -> Self {
        Self::available().first().copied().unwrap_or(Self::PORTABLE)
    }

    /// Does nothing but independent f32 multiply-adds in registers, `rounds` times over, and returns
    /// how many floating-point operations that was. Timing it gives a core's peak.
    fn saturate(self, rounds: usize) -> f64 {
        struct Saturate(usize);
        impl WithSimd for Saturate {
            type Output = f64;
            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) -> f64 {
                // Enough chains to hide the latency of two pipelines, and few enough for 16 registers.
                const CHAINS: usize = 12;
                let mut sums = std::hint::black_box([1f32.splat(simd); CHAINS]);
                let factor = std::hint::black_box(0.5f32).splat(simd);
                for _ in 0..self.0 {
                    for sum in &mut sums {
                        *sum = f32::fma(simd, *sum, factor, factor);
                    }
                }
                std::hint::black_box(sums);
                (2 * CHAINS * S::F32_LANES) as f64 * self.0 as f64
            }
        }
        self.arch.dispatch(Saturate(rounds))
    }
}

/// The f32 multiply-add peak of all threads together, in operations per second: the best of five tries.
pub fn peak(instructions: InstructionSet) -> f64 {
    let attempt = |_| {
        let start = Instant::now();
        rayon::broadcast(|_| instructions.saturate(5_000_000)).iter().sum::<f64>()
            / start.elapsed().as_secs_f64()
    };
    (0..5).map(attempt).fold(0.0, f64::max)
}
