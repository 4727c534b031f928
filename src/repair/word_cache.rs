//! Remembers a byte for each of the latest words, in a fixed amount of memory.

use alloc::{vec, vec::Vec};

const BUCKETS: usize = 1 << 14;

/// Each entry is a word's hash, with the word's value in the place of its lowest byte.
pub(super) struct WordCache(Vec<[u64; 4]>);

impl WordCache {
    pub fn new() -> Self {
        Self(vec![[0; 4]; BUCKETS])
    }

    #[inline]
    pub fn get_or_insert(&mut self, word: &[u8], value: impl FnOnce() -> u8) -> u8 {
        let key = hash(word) & !0xFF;
        let bucket = &mut self.0[(key >> (u64::BITS - BUCKETS.ilog2())) as usize];
        if let Some(&entry) = bucket.iter().find(|&&entry| entry & !0xFF == key) {
            return entry as u8;
        }
        let value = value();
        bucket.rotate_right(1);
        bucket[0] = key | u64::from(value);
        value
    }
}

#[inline]
fn hash(bytes: &[u8]) -> u64 {
    let mix =
        |hash: u64, chunk: u64| (hash.rotate_left(23) ^ chunk).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let (chunks, rest) = bytes.as_chunks::<8>();
    let last = match bytes.last_chunk() {
        Some(&last) => u64::from_le_bytes(last),
        None => rest
            .iter()
            .fold(0, |packed, &byte| packed << 8 | u64::from(byte)),
    };
    let start = mix(1, bytes.len() as u64);
    let whole = chunks
        .iter()
        .fold(start, |hash, &chunk| mix(hash, u64::from_le_bytes(chunk)));
    mix(mix(whole, last), 0)
}
