//! Blocks as one AVX-512 vector. Two permutes look all 64 bytes up in the table at once, so
//! copying and translating are one loop, and a masked load takes the short end of a field.

use alloc::vec::Vec;
use core::{arch::x86_64::*, mem::MaybeUninit};

use super::{
    Plain, Run, Stepper,
    walk::{self, BLOCK, Lanes},
};

/// The table in four registers. Making one needs AVX-512, so it proves that the CPU has it.
struct Avx512([__m512i; 4]);

#[target_feature(enable = "avx512bw,avx512vbmi,bmi1,bmi2")]
pub(super) fn prefix_len(plain: &Plain, input: &[u8]) -> usize {
    walk::prefix_len(&Avx512::new(plain), input)
}

#[target_feature(enable = "avx512bw,avx512vbmi,bmi1,bmi2")]
pub(super) fn run<S: Stepper>(run: Run<'_, S>, input: &[u8], out: &mut Vec<u8>) -> usize {
    walk::run(&Avx512::new(run.plain), run, input, out)
}

impl Avx512 {
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi,bmi1,bmi2")]
    fn new(plain: &Plain) -> Self {
        // SAFETY: the table has the size of four vectors.
        Self(unsafe { plain.table.as_ptr().cast::<[__m512i; 4]>().read_unaligned() })
    }

    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi,bmi1,bmi2")]
    fn block(&self, block: &[u8]) -> (__m512i, usize) {
        let present = _bzhi_u64(u64::MAX, block.len().min(BLOCK) as u32);
        // SAFETY: the mask leaves out every byte beyond the slice.
        let bytes = unsafe { _mm512_maskz_loadu_epi8(present, block.as_ptr().cast()) };
        let [a, b, c, d] = self.0;
        let (low, high) = (_mm512_permutex2var_epi8(a, bytes, b), _mm512_permutex2var_epi8(c, bytes, d));
        let turned = _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), low, high);
        let stops = _mm512_cmpeq_epi8_mask(turned, _mm512_set1_epi8(-1)) | !present;
        (turned, stops.trailing_zeros() as usize)
    }
}

impl Lanes for Avx512 {
    #[inline(always)]
    fn count(&self, block: &[u8]) -> usize {
        // SAFETY: `self` proves the instruction sets.
        unsafe { self.block(block).1 }
    }

    #[inline(always)]
    fn convert(&self, block: &[u8], out: &mut [MaybeUninit<u8>; BLOCK]) -> usize {
        // SAFETY: `self` proves the instruction sets, and `out` has the size of a vector.
        unsafe {
            let (turned, count) = self.block(block);
            out.as_mut_ptr().cast::<__m512i>().write_unaligned(turned);
            count
        }
    }
}
