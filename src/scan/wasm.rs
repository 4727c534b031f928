//! What `narrow` needs of WebAssembly's SIMD. A test sets all bits of each byte that passes it.

use core::{arch::wasm32::*, mem::transmute};

/// `1 << n` for the high nibble `n` of ASCII, and nothing for the others.
const BIT_OF_HIGH_NIBBLE: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];

#[inline(always)]
fn load(bytes: &[u8; 16]) -> v128 {
    // SAFETY: a vector is any 16 bytes.
    unsafe { transmute(*bytes) }
}

/// A byte's low nibble picks an entry of `nibbles`, and its high nibble a bit of that.
#[inline(always)]
pub(super) fn not_in_bitmap(bytes: &[u8; 16], nibbles: &[u8; 16]) -> v128 {
    let bytes = load(bytes);
    let entries = u8x16_swizzle(load(nibbles), v128_and(bytes, u8x16_splat(0x0F)));
    let bits = u8x16_swizzle(load(&BIT_OF_HIGH_NIBBLE), u8x16_shr(bytes, 4));
    u8x16_eq(v128_and(entries, bits), u8x16_splat(0))
}

#[inline(always)]
pub(super) fn equal(bytes: &[u8; 16], byte: u8) -> v128 {
    u8x16_eq(load(bytes), u8x16_splat(byte))
}

/// A bit for each byte that passed.
#[inline(always)]
pub(super) fn mask(tests: [v128; 4]) -> u64 {
    let masks = tests.map(|test| u64::from(u8x16_bitmask(test)));
    masks.iter().rev().fold(0, |all, mask| all << 16 | mask)
}
