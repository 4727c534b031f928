//! Remembers a byte for each of the latest words, in a fixed amount of memory.

use alloc::{vec, vec::Vec};

const BUCKETS: usize = 1 << 13;

/// The top bits of a word's hash choose its bucket. Its entry has 24 more of them, and the value.
pub(super) struct WordCache(Vec<[u32; 8]>);

impl WordCache {
    pub fn new() -> Self {
        Self(vec![[0; 8]; BUCKETS])
    }

    #[inline]
    pub fn get_or_insert(&mut self, word: &[u8], value: impl FnOnce() -> u8) -> u8 {
        let hash = hash(word);
        let key = ((hash >> 16) as u32 & !0xFF).max(0x100);
        let bucket = &mut self.0[(hash >> (u64::BITS - BUCKETS.ilog2())) as usize];
        // Without an early exit, this compiles to a few vector instructions.
        let matching = bucket
            .iter()
            .map(|&entry| if entry & !0xFF == key { entry } else { 0 });
        let found = matching.fold(0, |all, entry| all | entry);
        if found != 0 {
            return found as u8;
        }
        let value = value();
        bucket.rotate_right(1);
        bucket[0] = key | u32::from(value);
        value
    }
}

#[inline]
fn hash(bytes: &[u8]) -> u64 {
    let mix =
        |hash: u64, chunk: u64| (hash.rotate_left(23) ^ chunk).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let (chunks, rest) = bytes.as_chunks::<8>();
    let half = |half: &[u8; 4]| u64::from(u32::from_le_bytes(*half));
    let last = match (bytes.last_chunk(), bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&last), ..) => u64::from_le_bytes(last),
        (_, Some(first), Some(last)) => half(first) << 32 | half(last),
        _ => rest
            .iter()
            .fold(0, |packed, &byte| packed << 8 | u64::from(byte)),
    };
    let start = mix(1, bytes.len() as u64);
    let whole = chunks
        .iter()
        .fold(start, |hash, &chunk| mix(hash, u64::from_le_bytes(chunk)));
    mix(mix(whole, last), 0)
}
