//! Chooses the instruction set, and offers each loop as a safe function.

use alloc::vec::Vec;

#[cfg(target_arch = "x86_64")]
use super::avx2;
#[cfg(feature = "files")]
use super::masks::Mask;
#[cfg(narrow_vectors)]
use super::narrow::Narrow;
use super::{
    block_loop::{self, PaddedInput},
    convert::{self, ScanSettings},
    plain::Plain,
    progress::{Exit, Progress},
    stepper::Stepper,
    whole::{self, WholeSteps},
};
use crate::tables::Unit;

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Backend(InstructionSet);

#[derive(Clone, Copy, Debug)]
enum InstructionSet {
    #[cfg(target_arch = "x86_64")]
    Avx2,
    /// NEON or WebAssembly's SIMD, which a target has or lacks as a whole.
    #[cfg(narrow_vectors)]
    Narrow,
    Scalar,
    /// No fast path at all, for the tests that compare it with the general one.
    #[cfg(any(test, fuzzing))]
    Off,
}

#[cfg(target_arch = "x86_64")]
cpufeatures::new!(avx2_and_kin, "avx2", "bmi1", "bmi2", "popcnt");

impl Backend {
    #[inline]
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if !cfg!(bibcodec_no_vectors) && avx2_and_kin::get() {
            return Self(InstructionSet::Avx2);
        }
        #[cfg(narrow_vectors)]
        if !cfg!(bibcodec_no_vectors) {
            return Self(InstructionSet::Narrow);
        }
        Self(InstructionSet::Scalar)
    }

    /// No fast path, then the scalar one, then the best.
    #[cfg(any(test, fuzzing))]
    pub fn all() -> impl Iterator<Item = Self> {
        let off = Self(InstructionSet::Off);
        let scalar = Self(InstructionSet::Scalar);
        [off, scalar, Self::best()].into_iter()
    }

    /// Whether the general path must do all the work, and cache none of it.
    #[inline]
    pub fn is_off(self) -> bool {
        #[cfg(any(test, fuzzing))]
        if matches!(self.0, InstructionSet::Off) {
            return true;
        }
        false
    }

    /// Appends the conversion of as much of `input` as it can to `out`, and returns how much
    /// that was.
    #[inline]
    pub fn run<S: Stepper>(
        self,
        settings: ScanSettings<'_, S>,
        input: &[u8],
        out: &mut Vec<u8>,
    ) -> usize {
        if self.is_off() {
            return 0;
        }
        let plain = settings.plain;
        let stepper = settings.stepper;
        convert::scan(settings, input, out, move |input, progress, out| {
            self.convert_blocks(plain, stepper, input, progress, out)
        })
    }

    #[inline(always)]
    fn convert_blocks<S: Stepper>(
        self,
        plain: &Plain,
        stepper: &S,
        input: PaddedInput<'_>,
        progress: &mut Progress<'_, S::State>,
        out: &mut Vec<u8>,
    ) -> Exit {
        match self.0 {
            // SAFETY: a `Backend` names an instruction set only if the CPU has it.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 if plain.copies => unsafe {
                avx2::convert_blocks::<S, true>(plain, stepper, input, progress, out)
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 if S::MAY_TRANSLATE => unsafe {
                avx2::convert_blocks::<S, false>(plain, stepper, input, progress, out)
            },
            #[cfg(narrow_vectors)]
            InstructionSet::Narrow if plain.copies => {
                block_loop::convert(&Narrow(plain), stepper, input, progress, out)
            }
            _ => scalar_convert_blocks(plain, stepper, input, progress, out),
        }
    }

    /// Appends the conversion of a whole text to `out` and returns true, or appends nothing.
    #[inline(always)]
    pub fn convert_whole(
        self,
        plain: &Plain,
        steps: WholeSteps<'_, impl Fn(u32) -> Unit>,
        input: &[u8],
        out: &mut Vec<u8>,
    ) -> bool {
        if self.is_off() || !plain.copies || !plain.contains(0) {
            return false;
        }
        match self.0 {
            // SAFETY: a `Backend` names an instruction set only if the CPU has it.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { avx2::convert_whole(plain, steps, input, out) },
            #[cfg(narrow_vectors)]
            InstructionSet::Narrow => whole::convert(&Narrow(plain), steps, input, out),
            _ => scalar_convert_whole(plain, steps, input, out),
        }
    }

    /// How many plain bytes `input` starts with.
    #[inline]
    pub fn prefix_len(self, plain: &Plain, input: &[u8]) -> usize {
        match self.0 {
            // SAFETY: a `Backend` names an instruction set only if the CPU has it.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 if plain.copies => unsafe { avx2::prefix_len(plain, input) },
            #[cfg(narrow_vectors)]
            InstructionSet::Narrow if plain.copies => {
                super::block::prefix_len(&Narrow(plain), input)
            }
            _ => scalar_prefix_len(plain, input),
        }
    }
}

#[cfg(feature = "files")]
impl Backend {
    /// Whether `input` has this byte, or these two in a row.
    #[inline]
    pub fn has_byte_or_pair(self, input: &[u8], byte: u8, pair: [u8; 2]) -> bool {
        #[cfg(target_arch = "x86_64")]
        if matches!(self.0, InstructionSet::Avx2) && input.len() > super::block::BLOCK {
            // SAFETY: a `Backend` names an instruction set only if the CPU has it.
            return input[0] == byte || unsafe { avx2::has_byte_or_pair(input, byte, pair) };
        }
        search_byte_or_pair(input, byte, pair)
    }

    #[inline]
    pub(super) fn fill_mask<const N: usize>(
        self,
        mask: &mut Mask,
        plain: &Plain,
        input: &[u8],
        counted: [u8; N],
    ) -> [usize; N] {
        mask.nibbles = plain.copies.then_some(plain.nibbles);
        match self.0 {
            // SAFETY: a `Backend` names an instruction set only if the CPU has it.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 if plain.copies => unsafe {
                avx2::fill_mask(mask, plain, input, counted)
            },
            #[cfg(narrow_vectors)]
            InstructionSet::Narrow if plain.copies => {
                mask.fill_with(&Narrow(plain), input, counted)
            }
            _ => scalar_fill_mask(mask, plain, input, counted),
        }
    }
}

#[cfg(feature = "files")]
#[inline(never)]
fn scalar_fill_mask<const N: usize>(
    mask: &mut Mask,
    plain: &Plain,
    input: &[u8],
    counted: [u8; N],
) -> [usize; N] {
    mask.fill_with(plain, input, counted)
}

#[cfg(feature = "files")]
#[inline(never)]
fn search_byte_or_pair(input: &[u8], byte: u8, pair: [u8; 2]) -> bool {
    memchr::memchr(byte, input).is_some() || memchr::memmem::find(input, &pair).is_some()
}

/// Is filled with the best instruction set.
#[cfg(feature = "files")]
impl Mask {
    pub fn of(plain: &Plain, input: &[u8]) -> Self {
        let mut mask = Self::default();
        mask.fill(plain, input);
        mask
    }

    /// Makes this the mask of `input`.
    #[inline]
    pub fn fill(&mut self, plain: &Plain, input: &[u8]) {
        self.fill_and_count(plain, input, []);
    }

    /// Also counts each of some bytes on the way.
    #[inline]
    pub fn fill_and_count<const N: usize>(
        &mut self,
        plain: &Plain,
        input: &[u8],
        counted: [u8; N],
    ) -> [usize; N] {
        Backend::best().fill_mask(self, plain, input, counted)
    }

    /// Whether it was filled for these plain bytes.
    #[inline]
    pub fn is_for(&self, plain: &Plain) -> bool {
        plain.copies && self.nibbles == Some(plain.nibbles)
    }
}

// These stay out of line, so that they do not swell callers that nearly always take vectors.

#[inline(never)]
fn scalar_convert_blocks<S: Stepper>(
    plain: &Plain,
    stepper: &S,
    input: PaddedInput<'_>,
    progress: &mut Progress<'_, S::State>,
    out: &mut Vec<u8>,
) -> Exit {
    block_loop::convert(plain, stepper, input, progress, out)
}

#[inline(never)]
fn scalar_convert_whole(
    plain: &Plain,
    steps: WholeSteps<'_, impl Fn(u32) -> Unit>,
    input: &[u8],
    out: &mut Vec<u8>,
) -> bool {
    whole::convert(plain, steps, input, out)
}

#[inline(never)]
fn scalar_prefix_len(plain: &Plain, input: &[u8]) -> usize {
    plain.prefix_len_by_words(input)
}

/// Searches with the best instruction set.
impl Plain {
    /// Whether all of `input` is plain and stays as it is.
    #[inline]
    pub fn keeps(&self, input: &[u8]) -> bool {
        input.is_empty() || (self.copies && self.prefix_len(input) == input.len())
    }

    /// How many plain bytes `input` starts with.
    #[inline]
    pub fn prefix_len(&self, input: &[u8]) -> usize {
        Backend::best().prefix_len(self, input)
    }
}

#[cfg(all(test, any(target_arch = "aarch64", target_feature = "simd128")))]
mod tests {
    use super::*;

    #[test]
    fn narrow_vectors_are_what_is_tested_on_their_targets() {
        assert!(matches!(Backend::best().0, InstructionSet::Narrow));
    }
}
