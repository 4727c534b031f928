//! Blocks as two AVX2 vectors.

use core::arch::x86_64::*;

use super::{
    Plain, Stepper,
    lanes::{BLOCK, Block, Lanes},
    search,
    walk::{End, Walk},
};

/// Only the functions of this file that have AVX2 enabled make one, so it proves the CPU has it.
/// `COPIES` is [`Plain::copies`], known to the compiler so that no loop asks for it.
struct Avx2<'a, const COPIES: bool>(&'a Plain);

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn prefix_len(plain: &Plain, input: &[u8]) -> usize {
    search::prefix_len(&Avx2::<true>(plain), input)
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn count(input: &[u8], byte: u8) -> usize {
    search::count(&Avx2::<true>(&Plain::NONE), input, byte)
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn stops_after(plain: &Plain, input: &[u8], signs: [(u8, u8); 2]) -> bool {
    search::stops_after(&Avx2::<true>(plain), input, signs)
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn blocks<S: Stepper, const COPIES: bool>(
    walk: &mut Walk<'_, S>,
    plain: &Plain,
    stepper: &S,
    input: &[u8],
    len: usize,
) -> End {
    walk.blocks(&Avx2::<COPIES>(plain), stepper, input, len)
}

impl<const COPIES: bool> Avx2<'_, COPIES> {
    /// What 32 bytes turn into, and a bit for each that is not plain.
    ///
    /// A shuffle looks each byte's low nibble up in 16 entries, and gives 0 where the byte's top
    /// bit is set. To copy, one shuffle finds the high nibbles that are plain with this low one,
    /// and a second the byte's own. To translate, the table is taken as 16 rows: adding 0x70 with
    /// saturation sets the top bit of each byte outside the row, so exactly one row answers.
    #[inline(always)]
    fn look_up(&self, bytes: __m256i) -> (__m256i, u64) {
        // SAFETY: `self` proves AVX2, and each load reads an array of 16 bytes.
        unsafe {
            let (turned, stops) = if COPIES {
                let nibbles =
                    _mm256_broadcastsi128_si256(_mm_loadu_si128(self.0.nibbles.as_ptr().cast()));
                let high = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(7));
                let own =
                    _mm256_shuffle_epi8(_mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64), high);
                let allowed = _mm256_and_si256(own, _mm256_shuffle_epi8(nibbles, bytes));
                (bytes, _mm256_cmpeq_epi8(allowed, _mm256_setzero_si256()))
            } else {
                let (mut turned, mut index) = (_mm256_setzero_si256(), bytes);
                for row in self.0.table.as_chunks::<16>().0 {
                    let row = _mm256_broadcastsi128_si256(_mm_loadu_si128(row.as_ptr().cast()));
                    let found =
                        _mm256_shuffle_epi8(row, _mm256_adds_epu8(index, _mm256_set1_epi8(0x70)));
                    (turned, index) = (
                        _mm256_or_si256(turned, found),
                        _mm256_sub_epi8(index, _mm256_set1_epi8(0x10)),
                    );
                }
                (turned, _mm256_cmpeq_epi8(turned, _mm256_set1_epi8(-1)))
            };
            (turned, u64::from(_mm256_movemask_epi8(stops) as u32))
        }
    }
}

#[inline(always)]
fn vector(bytes: &[u8; 32]) -> __m256i {
    // SAFETY: a vector is any 32 bytes.
    unsafe { bytes.as_ptr().cast::<__m256i>().read_unaligned() }
}

#[inline(always)]
fn vectors(block: &Block) -> [__m256i; 2] {
    // SAFETY: two vectors are any 64 bytes.
    unsafe { block.as_ptr().cast::<[__m256i; 2]>().read_unaligned() }
}

impl<const COPIES: bool> Lanes for Avx2<'_, COPIES> {
    const COPIES: bool = COPIES;

    /// AVX2 cannot mask a load by bytes, so a short slice is read in pieces that overlap. One
    /// branch serves all lengths from 8 to 31, which are most fields.
    #[inline(always)]
    fn stops(&self, bytes: &[u8]) -> u64 {
        if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            return self.look_up(vector(first)).1
                | self.look_up(vector(last)).1 << ((bytes.len() - 32) % BLOCK);
        }
        let Some(last) = bytes.len().checked_sub(8) else {
            return self.0.stops(bytes);
        };
        let starts = [0, last.min(8), last.min(16), last];
        let word = |index: usize| {
            bytes[starts[index]..]
                .first_chunk()
                .map_or(0, |word| i64::from_le_bytes(*word))
        };
        // SAFETY: `self` proves AVX2.
        let found = self
            .look_up(unsafe { _mm256_setr_epi64x(word(0), word(1), word(2), word(3)) })
            .1;
        (0..4).fold(0, |stops, index| {
            stops | (found >> (8 * index) & 0xFF) << starts[index]
        })
    }

    #[inline(always)]
    fn turn(&self, block: &Block) -> (Block, u64) {
        let [low, high] = vectors(block);
        let (low, high) = (self.look_up(low), self.look_up(high));
        // SAFETY: a block is any 64 bytes.
        (
            unsafe { core::mem::transmute::<[__m256i; 2], Block>([low.0, high.0]) },
            low.1 | high.1 << 32,
        )
    }

    #[inline(always)]
    fn matches(&self, block: &Block, byte: u8) -> u64 {
        let [low, high] = vectors(block);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let byte = _mm256_set1_epi8(byte as i8);
            let (low, high) = (_mm256_cmpeq_epi8(low, byte), _mm256_cmpeq_epi8(high, byte));
            u64::from(_mm256_movemask_epi8(low) as u32)
                | u64::from(_mm256_movemask_epi8(high) as u32) << 32
        }
    }
}
