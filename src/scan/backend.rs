//! Chooses the instruction set.

use alloc::vec::Vec;

#[cfg(target_arch = "x86_64")]
use super::avx2;
use super::{
    Plain, ScanSettings, Stepper, search,
    walk::{self, End, Walk},
};

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Backend(Isa);

#[derive(Clone, Copy, Debug)]
enum Isa {
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Baseline,
    /// No fast path at all, for the tests that compare it with the general one.
    #[cfg(any(test, fuzzing))]
    Off,
}

/// Asks the CPU, once. Each short field comes here, so the four answers are kept as one.
#[cfg(all(target_arch = "x86_64", feature = "std"))]
#[inline]
fn has_avx2() -> bool {
    use std::{is_x86_feature_detected as has, sync::LazyLock};
    static FOUND: LazyLock<bool> =
        LazyLock::new(|| has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt"));
    *FOUND
}

/// Without `std`, it goes by what the compiler was told.
#[cfg(all(target_arch = "x86_64", not(feature = "std")))]
fn has_avx2() -> bool {
    cfg!(all(
        target_feature = "avx2",
        target_feature = "bmi1",
        target_feature = "bmi2",
        target_feature = "popcnt"
    ))
}

impl Backend {
    #[inline]
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if has_avx2() {
            return Self(Isa::Avx2);
        }
        Self(Isa::Baseline)
    }

    /// The general path alone, then the plain fast path and the best.
    #[cfg(any(test, fuzzing))]
    pub fn all() -> impl Iterator<Item = Self> {
        [Self(Isa::Off), Self(Isa::Baseline), Self::best()].into_iter()
    }

    /// Whether the general path must do all the work, and remember none of it.
    #[inline]
    pub fn is_off(self) -> bool {
        #[cfg(any(test, fuzzing))]
        if matches!(self.0, Isa::Off) {
            return true;
        }
        false
    }

    /// Converts as much of `input` as it can, and returns how much that was.
    #[inline]
    pub fn run<S: Stepper>(
        self,
        run: ScanSettings<'_, S>,
        input: &[u8],
        out: &mut Vec<u8>,
    ) -> usize {
        if self.is_off() {
            return 0;
        }
        walk::run(
            run,
            input,
            out,
            |walk, plain, stepper, input, len| match self.0 {
                // SAFETY: a `Backend` names an instruction set only if the CPU has it.
                #[cfg(target_arch = "x86_64")]
                Isa::Avx2 if plain.copies => unsafe {
                    avx2::blocks::<S, true>(walk, plain, stepper, input, len)
                },
                // SAFETY: as above.
                #[cfg(target_arch = "x86_64")]
                Isa::Avx2 => unsafe { avx2::blocks::<S, false>(walk, plain, stepper, input, len) },
                _ => baseline_blocks(walk, plain, stepper, input, len),
            },
        )
    }

    #[inline]
    pub(super) fn prefix_len(self, plain: &Plain, input: &[u8]) -> usize {
        match self.0 {
            // SAFETY: a `Backend` names an instruction set only if the CPU has it.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 if plain.copies => unsafe { avx2::prefix_len(plain, input) },
            _ => baseline_prefix_len(plain, input),
        }
    }

    /// How often `byte` stands in `input`, which is shorter than 4 GiB.
    #[inline]
    pub fn count(self, input: &[u8], byte: u8) -> usize {
        match self.0 {
            // SAFETY: a `Backend` names an instruction set only if the CPU has it.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => unsafe { avx2::count(input, byte) },
            _ => input.iter().filter(|&&other| other == byte).count(),
        }
    }

    pub(super) fn stops_after(self, plain: &Plain, input: &[u8], signs: [(u8, u8); 2]) -> bool {
        match self.0 {
            // SAFETY: a `Backend` names an instruction set only if the CPU has it.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 if plain.copies => unsafe { avx2::stops_after(plain, input, signs) },
            _ => search::stops_after(plain, input, signs),
        }
    }
}

#[inline(never)]
fn baseline_blocks<S: Stepper>(
    walk: &mut Walk<'_, S>,
    plain: &Plain,
    stepper: &S,
    input: &[u8],
    len: usize,
) -> End {
    walk.blocks(plain, stepper, input, len)
}

#[inline(never)]
fn baseline_prefix_len(plain: &Plain, input: &[u8]) -> usize {
    input
        .iter()
        .position(|&byte| !plain.contains(byte))
        .unwrap_or(input.len())
}
