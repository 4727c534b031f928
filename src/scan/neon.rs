//! What `narrow` needs of NEON. A test sets all bits of each byte that passes it.

use core::{arch::aarch64::*, mem::transmute};

/// Byte `n` of each half is `1 << n`.
const SINGLE_BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

/// The same for the high nibbles of ASCII, and nothing for the others.
const BIT_OF_HIGH_NIBBLE: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];

#[inline(always)]
fn load(bytes: &[u8; 16]) -> uint8x16_t {
    // SAFETY: a vector is any 16 bytes.
    unsafe { transmute(*bytes) }
}

/// A byte's low nibble picks an entry of `nibbles`, and its high nibble a bit of that.
#[inline(always)]
pub(super) fn not_in_bitmap(bytes: &[u8; 16], nibbles: &[u8; 16]) -> uint8x16_t {
    let bytes = load(bytes);
    // SAFETY: this module is compiled only for targets with NEON.
    unsafe {
        let entries = vqtbl1q_u8(load(nibbles), vandq_u8(bytes, vdupq_n_u8(0x0F)));
        let bits = vqtbl1q_u8(load(&BIT_OF_HIGH_NIBBLE), vshrq_n_u8::<4>(bytes));
        vceqzq_u8(vandq_u8(entries, bits))
    }
}

#[inline(always)]
pub(super) fn equal(bytes: &[u8; 16], byte: u8) -> uint8x16_t {
    // SAFETY: this module is compiled only for targets with NEON.
    unsafe { vceqq_u8(load(bytes), vdupq_n_u8(byte)) }
}

/// A bit for each byte that passed. Each keeps the bit of its place among eight, and three rounds of
/// adding neighbours bring the eight together.
#[inline(always)]
pub(super) fn mask(tests: [uint8x16_t; 4]) -> u64 {
    // SAFETY: this module is compiled only for targets with NEON.
    unsafe {
        let [first, second, third, fourth] = tests.map(|test| vandq_u8(test, load(&SINGLE_BITS)));
        let fours = vpaddq_u8(vpaddq_u8(first, second), vpaddq_u8(third, fourth));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
    }
}
