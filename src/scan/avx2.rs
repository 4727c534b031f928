//! Blocks as two AVX2 vectors.

use alloc::vec::Vec;
use core::{arch::x86_64::*, mem::MaybeUninit};

use super::{
    Plain, Run, Stepper,
    walk::{self, BLOCK, Lanes},
};

/// Only the functions of this file that have AVX2 enabled make one, so it proves the CPU has it.
struct Avx2<'a>(&'a Plain);

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn prefix_len(plain: &Plain, input: &[u8]) -> usize {
    walk::prefix_len(&Avx2(plain), input)
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn run<S: Stepper>(run: Run<'_, S>, input: &[u8], out: &mut Vec<u8>) -> usize {
    walk::run(&Avx2(run.plain), run, input, out)
}

#[inline]
#[target_feature(enable = "avx2")]
fn in_both_halves(bytes: &[u8; 16]) -> __m256i {
    // SAFETY: the reference covers the 16 bytes that are read.
    _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) })
}

/// What 32 bytes turn into, and a bit for each that is not plain.
///
/// A shuffle looks each byte's low nibble up in 16 entries, and gives 0 where the byte's top bit
/// is set. To copy, one shuffle finds the high nibbles that are plain with this low one, and a
/// second the byte's own. To translate, the table is taken as 16 rows: adding 0x70 with
/// saturation sets the top bit of each byte outside the row, so exactly one row answers.
#[inline]
#[target_feature(enable = "avx2")]
fn look_up(plain: &Plain, bytes: __m256i) -> (__m256i, u64) {
    let (turned, stops) = if plain.copies {
        let high = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(7));
        let own = _mm256_shuffle_epi8(_mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64), high);
        let allowed = _mm256_shuffle_epi8(in_both_halves(&plain.nibbles), bytes);
        (bytes, _mm256_cmpeq_epi8(_mm256_and_si256(own, allowed), _mm256_setzero_si256()))
    } else {
        let (mut turned, mut index) = (_mm256_setzero_si256(), bytes);
        for row in plain.table.as_chunks().0 {
            let found = _mm256_shuffle_epi8(in_both_halves(row), _mm256_adds_epu8(index, _mm256_set1_epi8(0x70)));
            (turned, index) = (_mm256_or_si256(turned, found), _mm256_sub_epi8(index, _mm256_set1_epi8(0x10)));
        }
        (turned, _mm256_cmpeq_epi8(turned, _mm256_set1_epi8(-1)))
    };
    (turned, u64::from(_mm256_movemask_epi8(stops) as u32))
}

impl Avx2<'_> {
    #[inline(always)]
    fn block(&self, block: &[u8]) -> ([__m256i; 2], usize) {
        // AVX2 cannot mask a load by bytes, so a short block is padded first.
        let mut padded;
        let whole = match block.first_chunk::<BLOCK>() {
            Some(whole) => whole,
            None => {
                padded = [0; BLOCK];
                padded[..block.len()].copy_from_slice(block);
                &padded
            }
        };
        let source = whole.as_ptr().cast::<__m256i>();
        // SAFETY: `self` proves AVX2, and `whole` covers both vectors.
        let (low, high) =
            unsafe { (look_up(self.0, source.read_unaligned()), look_up(self.0, source.add(1).read_unaligned())) };
        ([low.0, high.0], ((low.1 | high.1 << 32).trailing_zeros() as usize).min(block.len()))
    }
}

impl Lanes for Avx2<'_> {
    #[inline(always)]
    fn count(&self, block: &[u8]) -> usize {
        self.block(block).1
    }

    #[inline(always)]
    fn convert(&self, block: &[u8], out: &mut [MaybeUninit<u8>; BLOCK]) -> usize {
        let (turned, count) = self.block(block);
        // SAFETY: `out` has the size of two vectors.
        unsafe { out.as_mut_ptr().cast::<[__m256i; 2]>().write_unaligned(turned) };
        count
    }
}
