//! Remembers what a slow computation made of a few bytes.

use alloc::vec::Vec;

/// A cache of fixed size, in which a new entry pushes out the one in its slot. It allocates only
/// once it is likely to pay.
#[derive(Clone)]
pub(crate) struct Cache<T, const SLOTS: usize> {
    slots: Vec<(u64, T)>,
    offered: u8,
}

impl<T: Copy + Default, const SLOTS: usize> Cache<T, SLOTS> {
    const PATIENCE: u8 = 8;

    #[inline]
    pub fn new() -> Self {
        Self {
            slots: Vec::new(),
            offered: 0,
        }
    }

    #[inline]
    fn slot(Key(key): Key) -> usize {
        (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - SLOTS.ilog2())) as usize
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<T> {
        self.slots
            .get(Self::slot(key))
            .filter(|slot| slot.0 == key.0)
            .map(|slot| slot.1)
    }

    pub fn insert(&mut self, key: Key, value: T) {
        if self.offered < Self::PATIENCE {
            self.offered += 1;
            return;
        }
        self.slots.resize(SLOTS, Default::default());
        self.slots[Self::slot(key)] = (key.0, value);
    }
}

/// Up to seven bytes, and a set bit above them that tells their number.
#[derive(Clone, Copy)]
pub(crate) struct Key(u64);

impl Key {
    pub const MAX_LEN: usize = 7;

    /// The first `len` bytes of `input`, if they are not too many.
    #[inline]
    pub fn new(input: &[u8], len: usize) -> Option<Self> {
        let end = 1 << (8 * Some(len).filter(|&len| len <= Self::MAX_LEN)?);
        let bits = match input.first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => input
                .iter()
                .rev()
                .fold(0, |bits, &byte| bits << 8 | u64::from(byte)),
        };
        Some(Self(bits & (end - 1) | end))
    }
}
