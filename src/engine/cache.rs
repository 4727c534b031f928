//! A small cache for the results of slow work on a few bytes, such as a letter with two marks.

use alloc::vec::Vec;

/// A cache with a fixed number of slots, which must be a power of two. Each key has one slot, and
/// a new entry replaces whatever is there.
#[derive(Clone)]
pub(crate) struct Cache<T, const SLOTS: usize> {
    /// Empty until the first entry is stored.
    slots: Vec<Entry<T>>,
    ignored_inserts: u8,
}

/// A slot. An unused one has the key 0, which no [`Key`] has.
#[derive(Clone, Copy, Default)]
struct Entry<T> {
    key: u64,
    value: T,
}

impl<T: Copy + Default, const SLOTS: usize> Cache<T, SLOTS> {
    /// The first few inserts store nothing, so that a short text does not pay for the allocation.
    const INSERTS_TO_IGNORE: u8 = 8;

    #[inline]
    pub fn new() -> Self {
        Self {
            slots: Vec::new(),
            ignored_inserts: 0,
        }
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<T> {
        let entry = self.slots.get(Self::slot_of(key))?;
        (entry.key == key.0).then_some(entry.value)
    }

    pub fn insert(&mut self, key: Key, value: T) {
        if self.ignored_inserts < Self::INSERTS_TO_IGNORE {
            self.ignored_inserts += 1;
            return;
        }
        self.slots.resize(SLOTS, Entry::default());
        self.slots[Self::slot_of(key)] = Entry { key: key.0, value };
    }

    /// Fibonacci hashing: the top bits of the key times 2⁶⁴ over the golden ratio.
    #[inline]
    fn slot_of(key: Key) -> usize {
        let hash = key.0.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> (u64::BITS - SLOTS.ilog2())) as usize
    }
}

/// Up to seven bytes in one word, the first lowest, with a 1 above them that tells their number.
/// The bytes `E2 65` are `0x01_65_E2`.
#[derive(Clone, Copy)]
pub(crate) struct Key(u64);

impl Key {
    pub const MAX_LEN: usize = 7;

    /// The key for the first `len` bytes of `input`, or `None` if they are too many.
    #[inline]
    pub fn new(input: &[u8], len: usize) -> Option<Self> {
        if len > Self::MAX_LEN {
            return None;
        }
        let length_bit = 1 << (8 * len);
        let bytes = first_word(input) & (length_bit - 1);
        Some(Self(bytes | length_bit))
    }
}

/// The first eight bytes as a little-endian number, padded with zeros if there are fewer.
#[inline]
fn first_word(input: &[u8]) -> u64 {
    if let Some(bytes) = input.first_chunk() {
        return u64::from_le_bytes(*bytes);
    }
    let mut word = 0;
    for &byte in input.iter().rev() {
        word = (word << 8) | u64::from(byte);
    }
    word
}
