//! The operations on blocks in AVX2, where a block is two vectors of 32 bytes.
//!
//! The look-ups rest on one instruction, the *shuffle*. For each of 32 index bytes it picks one of
//! 16 table entries by the index's low nibble, or gives 0 if the index's top bit is set.

use alloc::vec::Vec;
use core::arch::x86_64::*;

#[cfg(feature = "files")]
use super::masks::Mask;
use super::{
    block::{self, BLOCK, Block, BlockOps, Translated},
    block_loop::{self, PaddedInput},
    plain::Plain,
    progress::{Exit, Progress},
    stepper::Stepper,
    whole::{self, WholeSteps},
};
use crate::tables::{Unit, layout::STOP};

/// How many bytes one vector holds.
const VECTOR: usize = 32;

// The entry points. Each inlines a generic loop, which is thereby compiled for AVX2.

/// For a table that copies.
#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn prefix_len(plain: &Plain, input: &[u8]) -> usize {
    block::prefix_len(&Avx2::<true>(plain), input)
}

#[cfg(feature = "files")]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn fill_mask<const N: usize>(
    mask: &mut Mask,
    plain: &Plain,
    input: &[u8],
    counted: [u8; N],
) -> [usize; N] {
    mask.fill_with(&Avx2::<true>(plain), input, counted)
}

/// For a block and one more byte at least. Its first byte is not tried alone.
#[cfg(feature = "files")]
#[target_feature(enable = "avx2")]
pub(super) fn has_byte_or_pair(input: &[u8], byte: u8, pair: [u8; 2]) -> bool {
    let byte = _mm256_set1_epi8(byte as i8);
    let first = _mm256_set1_epi8(pair[0] as i8);
    let second = _mm256_set1_epi8(pair[1] as i8);
    let mut found = _mm256_setzero_si256();
    let mut search = |firsts: &Block, seconds: &Block| {
        for (firsts, seconds) in load_block(firsts).into_iter().zip(load_block(seconds)) {
            let is_first = _mm256_cmpeq_epi8(firsts, first);
            let is_pair = _mm256_and_si256(is_first, _mm256_cmpeq_epi8(seconds, second));
            found = _mm256_or_si256(found, is_pair);
            found = _mm256_or_si256(found, _mm256_cmpeq_epi8(seconds, byte));
        }
    };
    let firsts = &input[..input.len() - 1];
    let seconds = &input[1..];
    for (firsts, seconds) in firsts.as_chunks().0.iter().zip(seconds.as_chunks().0) {
        search(firsts, seconds);
    }
    if let (Some(firsts), Some(seconds)) = (firsts.last_chunk(), seconds.last_chunk()) {
        search(firsts, seconds);
    }
    _mm256_movemask_epi8(found) != 0
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn convert_blocks<S: Stepper, const COPIES: bool>(
    plain: &Plain,
    stepper: &S,
    input: PaddedInput<'_>,
    progress: &mut Progress<'_, S::State>,
    out: &mut Vec<u8>,
) -> Exit {
    block_loop::convert(&Avx2::<COPIES>(plain), stepper, input, progress, out)
}

/// For a table that copies.
#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn convert_whole(
    plain: &Plain,
    steps: WholeSteps<'_, impl Fn(u32) -> Unit>,
    input: &[u8],
    out: &mut Vec<u8>,
) -> bool {
    whole::convert(&Avx2::<true>(plain), steps, input, out)
}

/// Only the entry points make one, so having it proves that the CPU has AVX2.
/// `COPIES` is [`Plain::copies`], known to the compiler so that no loop asks for it.
struct Avx2<'a, const COPIES: bool>(&'a Plain);

/// A vector after a look-up of each byte.
struct TranslatedVector {
    bytes: __m256i,
    /// A bit for each of the 32 bytes that is not plain.
    stops: u64,
}

impl<const COPIES: bool> Avx2<'_, COPIES> {
    #[inline(always)]
    fn translate_vector(&self, bytes: __m256i) -> TranslatedVector {
        if COPIES {
            self.look_up_in_bitmap(bytes)
        } else {
            self.look_up_in_table(bytes)
        }
    }

    /// For a table that copies: tests each byte's bit in [`Plain::nibbles`], with two shuffles.
    ///
    /// For `A`, which is `41`, the low nibble 1 picks the entry that has a bit for each plain one
    /// of `01`, `11` … `71`. The high nibble 4 picks the bit `1 << 4`. The byte is plain if the
    /// entry has that bit. `C9` has its top bit set, so its entry comes out as 0, and it is a stop.
    #[inline(always)]
    fn look_up_in_bitmap(&self, bytes: __m256i) -> TranslatedVector {
        /// Byte `n` of this is `1 << n`.
        const SINGLE_BITS: u64 = 0x8040_2010_0804_0201;
        // SAFETY: `self` proves AVX2.
        unsafe {
            let entries = _mm256_shuffle_epi8(self.shuffle_table(&self.0.nibbles), bytes);
            let high_nibbles = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(7));
            let bits = _mm256_shuffle_epi8(_mm256_set1_epi64x(SINGLE_BITS as i64), high_nibbles);
            let stops = self.mask_of_equal(_mm256_and_si256(bits, entries), 0);
            TranslatedVector { bytes, stops }
        }
    }

    /// For any table: looks each byte up in all 16 rows of 16 entries, of which only its own answers.
    ///
    /// For row `n`, the index is the byte minus `16 * n`. Adding `70` with saturation leaves the top
    /// bit clear only for the indices `00` to `0F`. So `41` becomes `81` in row 3, which gives 0;
    /// `71` in row 4, which gives entry 1; and `FF` in row 5, which gives 0 again.
    #[inline(always)]
    fn look_up_in_table(&self, bytes: __m256i) -> TranslatedVector {
        let (rows, _) = self.0.table.as_chunks::<16>();
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mut translated = _mm256_setzero_si256();
            let mut indices = bytes;
            for row in rows {
                let within_row = _mm256_adds_epu8(indices, _mm256_set1_epi8(0x70));
                let entries = _mm256_shuffle_epi8(self.shuffle_table(row), within_row);
                translated = _mm256_or_si256(translated, entries);
                indices = _mm256_sub_epi8(indices, _mm256_set1_epi8(0x10));
            }
            TranslatedVector {
                bytes: translated,
                stops: self.mask_of_equal(translated, STOP),
            }
        }
    }

    /// The entries twice over, since a shuffle treats each half of a vector by itself.
    #[inline(always)]
    fn shuffle_table(&self, entries: &[u8; 16]) -> __m256i {
        // SAFETY: `self` proves AVX2, and the load reads an array of 16 bytes.
        unsafe { _mm256_broadcastsi128_si256(_mm_loadu_si128(entries.as_ptr().cast())) }
    }

    /// A bit for each of the 32 bytes that equals `byte`.
    #[inline(always)]
    fn mask_of_equal(&self, bytes: __m256i, byte: u8) -> u64 {
        // SAFETY: `self` proves AVX2.
        let mask =
            unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte as i8))) };
        u64::from(mask as u32)
    }

    /// The stops of 8 to 31 bytes, which is the length of most fields, without a branch on it.
    ///
    /// Four words of 8 bytes fill one vector. For 20 bytes they start at 0, 8, 12 and 12, where 12
    /// is `last_start`. Each word's part of the mask is then shifted to where the word came from.
    #[inline(always)]
    fn stops_by_words(&self, bytes: &[u8], last_start: usize) -> u64 {
        let starts = [0, last_start.min(8), last_start.min(16), last_start];
        let word = |index: usize| {
            let word = bytes[starts[index]..].first_chunk();
            word.map_or(0, |word| i64::from_le_bytes(*word))
        };
        // SAFETY: `self` proves AVX2.
        let words = unsafe { _mm256_setr_epi64x(word(0), word(1), word(2), word(3)) };
        let found = self.translate_vector(words).stops;
        (0..4).fold(0, |stops, index| {
            let of_word = (found >> (8 * index)) & 0xFF;
            stops | (of_word << starts[index])
        })
    }
}

impl<const COPIES: bool> BlockOps for Avx2<'_, COPIES> {
    const COPIES: bool = COPIES;

    /// AVX2 cannot mask a load by bytes, so a slice shorter than a block is read in pieces that
    /// overlap: 40 bytes as the vectors `0..32` and `8..40`.
    #[inline(always)]
    fn stops(&self, bytes: &[u8]) -> u64 {
        if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            let first_stops = self.translate_vector(load_vector(first)).stops;
            let last_stops = self.translate_vector(load_vector(last)).stops;
            let last_start = (bytes.len() - VECTOR) % BLOCK;
            return first_stops | (last_stops << last_start);
        }
        match bytes.len().checked_sub(8) {
            Some(last_start) => self.stops_by_words(bytes, last_start),
            // Less than a word goes a byte at a time.
            None => self.0.stops_by_bytes(bytes),
        }
    }

    #[inline(always)]
    fn translate_block(&self, block: &Block) -> Translated {
        let [first, second] = load_block(block);
        let first = self.translate_vector(first);
        let second = self.translate_vector(second);
        let vectors = [first.bytes, second.bytes];
        Translated {
            // SAFETY: a block is any 64 bytes.
            bytes: unsafe { core::mem::transmute::<[__m256i; 2], Block>(vectors) },
            stops: first.stops | (second.stops << VECTOR),
        }
    }

    #[inline(always)]
    fn matches(&self, block: &Block, byte: u8) -> u64 {
        let [first, second] = load_block(block);
        self.mask_of_equal(first, byte) | (self.mask_of_equal(second, byte) << VECTOR)
    }
}

#[inline(always)]
fn load_vector(bytes: &[u8; VECTOR]) -> __m256i {
    // SAFETY: a vector is any 32 bytes.
    unsafe { bytes.as_ptr().cast::<__m256i>().read_unaligned() }
}

#[inline(always)]
fn load_block(block: &Block) -> [__m256i; 2] {
    // SAFETY: two vectors are any 64 bytes.
    unsafe { block.as_ptr().cast::<[__m256i; 2]>().read_unaligned() }
}
