//! How the costs of letters are laid out in `letters.bin`. `codegen/` compiles this file too, so
//! it imports nothing.
//!
//! The file is a hash table of sequences of one to three letters. It starts with the offset of each
//! bucket and of the end. A bucket is a row of sequences. A sequence is a head, and then an entry
//! for each language that has counted it. All numbers are little-endian.

/// A cost is how unlikely something is: minus the binary logarithm of its chance, in eighths.
pub const BIT: i32 = 8;

pub const MAX_SEQUENCE: usize = 3;
pub const BUCKETS: usize = 1 << 14;

/// The length of an offset, and of a head.
pub const WORD_LEN: usize = 4;

/// An entry is the language's number, the cost of the sequence's last letter after the others, and
/// what is added to the cost of a letter that the language has not counted after the sequence.
pub const ENTRY_LEN: usize = 3;

/// A head has the number of entries in its low bits, and a fingerprint of the letters above them.
pub const MAX_LANGUAGES: usize = 0x7F;

/// The hash of a sequence.
#[derive(Clone, Copy)]
pub struct Key(u64);

impl Key {
    #[inline]
    pub fn of(letters: &[char]) -> Self {
        let append = |packed: u64, &letter: &char| packed << 21 | u64::from(letter);
        let packed = letters.iter().fold(0, append);
        let mixed = packed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Self((mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }

    #[inline]
    pub fn bucket(self) -> usize {
        (self.0 >> (u64::BITS - BUCKETS.ilog2())) as usize
    }

    #[inline]
    pub fn head(self, entry_count: usize) -> u32 {
        let fingerprint = (self.0 >> 16) as u32 & !(MAX_LANGUAGES as u32);
        fingerprint | entry_count as u32
    }
}
