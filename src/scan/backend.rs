//! Chooses the instruction set, and offers each loop as a safe function.

use alloc::vec::Vec;

#[cfg(target_arch = "x86_64")]
use super::avx2;
#[cfg(narrow_vectors)]
use super::narrow::Narrow;
#[cfg(any(test, feature = "files"))]
use super::search::{self, Delimiter};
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

/// The searches that whole files need.
#[cfg(any(test, feature = "files"))]
impl Backend {
    /// How often `byte` stands in `input`, which is shorter than 4 GiB.
    #[inline]
    pub fn count(self, input: &[u8], byte: u8) -> usize {
        match self.0 {
            // SAFETY: a `Backend` names an instruction set only if the CPU has it.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { avx2::count(input, byte) },
            #[cfg(narrow_vectors)]
            InstructionSet::Narrow => search::count(&Narrow(&Plain::NONE), input, byte),
            _ => search::count(&Plain::NONE, input, byte),
        }
    }

    /// Whether a byte from `C2` on is followed by one from `80` to `BF`, as in UTF-8.
    #[inline]
    pub fn has_utf8_pair(self, input: &[u8]) -> bool {
        match self.0 {
            // SAFETY: a `Backend` names an instruction set only if the CPU has it.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { avx2::has_utf8_pair(input) },
            _ => search::has_utf8_pair(input),
        }
    }

    fn stops_after(self, plain: &Plain, input: &[u8], delimiters: [(u8, u8); 2]) -> bool {
        let delimiters = delimiters.map(|(byte, reach)| Delimiter { byte, reach });
        match self.0 {
            // SAFETY: a `Backend` names an instruction set only if the CPU has it.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 if plain.copies => unsafe {
                avx2::stops_after(plain, input, delimiters)
            },
            #[cfg(narrow_vectors)]
            InstructionSet::Narrow if plain.copies => {
                search::stops_after(&Narrow(plain), input, delimiters)
            }
            _ => search::stops_after(plain, input, delimiters),
        }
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

    /// Whether a byte that is not plain stands close after a delimiter. Each delimiter is a byte
    /// and its reach, from 1 to 8: `(0x1F, 2)` looks at the two bytes after each `1F`.
    #[cfg(feature = "files")]
    #[inline]
    pub fn stops_after(&self, input: &[u8], delimiters: [(u8, u8); 2]) -> bool {
        Backend::best().stops_after(self, input, delimiters)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_backend_sees_a_stop_as_far_after_a_delimiter_as_it_reaches() {
        let plain = Plain::ascii_except(b"");
        for case in 0..20_000 {
            let len = case % 211;
            let delimiter_at = case % 197;
            let distance = case % 11 + 1;
            let has_stop = delimiter_at + distance < len;
            let mut input = alloc::vec![b'a'; len];
            if has_stop {
                input[delimiter_at] = 0x1E;
                input[delimiter_at + distance] = 0xFF;
            }
            for backend in Backend::all() {
                for reach in [1, 4, 5, 8] {
                    let found = backend.stops_after(&plain, &input, [(0x1F, 2), (0x1E, reach)]);
                    let expected = has_stop && distance <= usize::from(reach);
                    assert_eq!(found, expected, "{backend:?}");
                }
            }
        }
    }

    #[test]
    fn every_backend_finds_a_utf8_pair_at_every_place() {
        for backend in Backend::all() {
            for len in 0..200 {
                let mut input = alloc::vec![0xC3; len + 1];
                assert!(!backend.has_utf8_pair(&input), "{backend:?}");
                input.push(0xBC);
                input.resize(input.len() + len % 70, b'a');
                assert!(backend.has_utf8_pair(&input), "{backend:?}");
            }
        }
    }

    #[test]
    #[cfg(any(target_arch = "aarch64", target_feature = "simd128"))]
    fn narrow_vectors_are_what_is_tested_on_their_targets() {
        assert!(matches!(Backend::best().0, InstructionSet::Narrow));
    }

    #[test]
    fn every_backend_counts_a_byte_at_every_length() {
        let input: Vec<u8> = (0..300u32).map(|at| (at % 3) as u8).collect();
        for backend in Backend::all() {
            for len in 0..300 {
                let count = backend.count(&input[..len], 0);
                assert_eq!(count, len.div_ceil(3), "{backend:?}");
            }
        }
    }
}
