//! The stops of a whole record or line as one long mask, so that its bytes are searched only once.
//!
//! Choosing a charset and converting both care only for the few bytes that are not plain. They walk
//! the set bits of the mask, and never see the bytes between them.

use alloc::vec::Vec;
use core::ops::Range;

use super::block::{BLOCK, Block, BlockOps};

/// A bit for each byte of a text, which is set if the byte is not plain.
#[derive(Default)]
pub(crate) struct Mask {
    words: Vec<u64>,
    has_stops: bool,
    /// The bitmap of the plain bytes that it was filled for, if they have one.
    pub(super) nibbles: Option<[u8; 16]>,
}

impl Mask {
    /// Makes this the mask of `input`, and counts each of some bytes on the way.
    #[inline(always)]
    pub(super) fn fill_with<const N: usize>(
        &mut self,
        ops: &impl BlockOps,
        input: &[u8],
        counted: [u8; N],
    ) -> [usize; N] {
        let (blocks, rest) = input.as_chunks::<BLOCK>();
        let mut counts = [0; N];
        let mut any = 0;
        self.words.clear();
        self.words.reserve(blocks.len() + 1);
        for (word, block) in self.words.spare_capacity_mut().iter_mut().zip(blocks) {
            any |= *word.write(scan(ops, block, 0, counted, &mut counts));
        }
        // SAFETY: the loop has written a word for each block, and there was room for all.
        unsafe { self.words.set_len(blocks.len()) };
        if !rest.is_empty() {
            // The last block overlaps the one before, or is filled up at its start.
            let mut padded = [0; BLOCK];
            let last = input.last_chunk().unwrap_or_else(|| {
                padded[BLOCK - rest.len()..].copy_from_slice(rest);
                &padded
            });
            let seen_len = BLOCK - rest.len();
            let word = scan(ops, last, seen_len, counted, &mut counts);
            any |= word;
            self.words.push(word);
        }
        self.has_stops = any != 0;
        counts
    }

    /// Whether all bytes are plain.
    #[inline]
    pub fn is_empty(&self) -> bool {
        !self.has_stops
    }

    /// The position of the first stop within `range`.
    #[inline]
    pub fn first_in(&self, range: Range<usize>) -> Option<usize> {
        let words = &self.words[..range.end.div_ceil(BLOCK)];
        let first = Stops::new(words, range.start).next()?;
        (first < range.end).then_some(first)
    }

    /// The bytes that this is the mask of, from `start` on.
    #[inline]
    pub fn over<'a>(&'a self, bytes: &'a [u8], start: usize) -> Masked<'a> {
        Masked {
            bytes,
            start,
            mask: self,
        }
    }
}

/// The stops of a block without its first `seen_len` bytes. Adds to the `counts` of other bytes.
#[inline(always)]
fn scan<const N: usize>(
    ops: &impl BlockOps,
    block: &Block,
    seen_len: usize,
    counted: [u8; N],
    counts: &mut [usize; N],
) -> u64 {
    for index in 0..N {
        let matches = ops.matches(block, counted[index]) >> seen_len;
        counts[index] += matches.count_ones() as usize;
    }
    ops.stops(block) >> seen_len
}

/// A text with its mask.
#[derive(Clone, Copy)]
pub(crate) struct Masked<'a> {
    /// The text, after `start` bytes that do not belong to it. Positions count from here.
    pub bytes: &'a [u8],
    start: usize,
    mask: &'a Mask,
}

impl<'a> Masked<'a> {
    #[inline]
    pub fn text(self) -> &'a [u8] {
        &self.bytes[self.start..]
    }

    /// The positions of the bytes that are not plain.
    #[inline]
    pub fn stops(self) -> Stops<'a> {
        Stops::new(&self.mask.words, self.start)
    }

    /// Whether `test` holds of the surroundings of the first stop of each run of them, also
    /// before the text's start.
    #[inline(always)]
    pub fn all_runs(self, mut test: impl FnMut(Surroundings) -> bool) -> bool {
        let mut word_start = 0_usize.wrapping_sub(Surroundings::BEFORE);
        let starts = self.bytes.len().saturating_sub(7);
        for &word in &self.mask.words {
            // A run that goes on in the next word counts there too.
            let mut left = word & !(word << 1);
            while left != 0 {
                let start = word_start.wrapping_add(left.trailing_zeros() as usize);
                let surroundings = if start < starts {
                    // SAFETY: eight bytes from `start` on are within the slice, as was just tested.
                    let eight = unsafe { self.bytes.as_ptr().add(start).cast::<[u8; 8]>().read() };
                    Surroundings(u64::from_le_bytes(eight))
                } else {
                    Surroundings::at_edge(self.bytes, start)
                };
                if !test(surroundings) {
                    return false;
                }
                left &= left - 1;
            }
            word_start = word_start.wrapping_add(BLOCK);
        }
        true
    }

    /// Whether `test` holds of two stops in a row.
    #[inline]
    pub fn any_pair(self, test: impl Fn(u8, u8) -> bool) -> bool {
        // A word's last bit counts too, since its neighbour is in the next word.
        let firsts_of = |word: u64| word & (word >> 1 | 1 << (BLOCK - 1));
        let words = &self.mask.words;
        if self.mask.is_empty() || words.iter().fold(0, |any, &word| any | firsts_of(word)) == 0 {
            return false;
        }
        for (index, &word) in words.iter().enumerate() {
            let mut firsts = firsts_of(word);
            while firsts != 0 {
                let position = index * BLOCK + firsts.trailing_zeros() as usize;
                if let Some(&[first, second]) = self.bytes.get(position..position + 2)
                    && position >= self.start
                    && test(first, second)
                {
                    return true;
                }
                firsts &= firsts - 1;
            }
        }
        false
    }
}

/// A stop with the four bytes before it and the three after it, as a little-endian word. Beyond
/// the text's ends it has zeros.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings(pub u64);

impl Surroundings {
    pub const BEFORE: usize = 4;

    #[cold]
    #[inline(never)]
    fn at_edge(bytes: &[u8], start: usize) -> Self {
        let byte = |index| bytes.get(start.wrapping_add(index)).copied().unwrap_or(0);
        Self(u64::from_le_bytes(core::array::from_fn(byte)))
    }

    /// The byte before the stop, the stop, and the two bytes after it.
    #[inline(always)]
    pub fn near(self) -> u32 {
        (self.0 >> (8 * (Self::BEFORE - 1))) as u32
    }

    /// Is not zero if one of the bytes before the stop is a control code, as delimiters are.
    #[inline(always)]
    pub fn controls_before(self) -> u32 {
        let before = self.0 as u32;
        before.wrapping_sub(0x2020_2020) & !before & 0x8080_8080
    }
}

/// The positions of a mask's set bits, in ascending order.
#[derive(Clone)]
pub(crate) struct Stops<'a> {
    /// What is left of the current word, and the position of its lowest bit.
    word: u64,
    word_start: usize,
    later_words: core::slice::Iter<'a, u64>,
}

impl<'a> Stops<'a> {
    #[inline]
    fn new(words: &'a [u64], start: usize) -> Self {
        let mut later_words = words.get(start / BLOCK..).unwrap_or_default().iter();
        let first = later_words.next().copied().unwrap_or(0);
        Self {
            word: first & u64::MAX << (start % BLOCK),
            word_start: start - start % BLOCK,
            later_words,
        }
    }
}

impl Iterator for Stops<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.word == 0 {
            self.word = *self.later_words.next()?;
            self.word_start += BLOCK;
        }
        let position = self.word_start + self.word.trailing_zeros() as usize;
        self.word &= self.word - 1;
        Some(position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::{Backend, Plain};

    #[test]
    fn no_backend_misses_a_pair_or_a_byte_at_any_place() {
        for backend in Backend::all() {
            for (len, position) in (2..200).flat_map(|len| (0..len - 1).map(move |at| (len, at))) {
                let mut input = alloc::vec![b'M'; len];
                assert!(!backend.has_byte_or_pair(&input, 0x1D, *b"M2"));
                for byte in [b'2', 0x1D] {
                    input[position + 1] = byte;
                    assert!(backend.has_byte_or_pair(&input, 0x1D, *b"M2"));
                }
            }
        }
    }

    #[test]
    fn every_backend_finds_the_stops_and_counts_at_every_length() {
        let plain = Plain::ascii_except(b"&");
        let mut random = fastrand::Rng::with_seed(1);
        let mut mask = Mask::default();
        for len in 0..300 {
            let pick = |_| b"aaaaaaaa\x1E\x1D&\xE9"[random.usize(..12)];
            let input: Vec<u8> = (0..len).map(pick).collect();
            let start = random.usize(..=len);
            let is_stop = |position: &usize| matches!(input[*position], b'&' | 0xE9);
            let stops: Vec<usize> = (start..len).filter(is_stop).collect();
            let count = |byte| input.iter().filter(|&&other| other == byte).count();
            let has_pair = input[start..].windows(2).any(|pair| pair == b"&\xE9");
            for backend in Backend::all() {
                let counts = backend.fill_mask(&mut mask, &plain, &input, [0x1D, 0x1E]);
                assert_eq!(counts, [count(0x1D), count(0x1E)]);
                let masked = mask.over(&input, start);
                let mut starts = Vec::new();
                masked.all_runs(|run| {
                    starts.push(run.near().to_le_bytes()[1]);
                    true
                });
                let is_start =
                    |at: &usize| is_stop(at) && (at.is_multiple_of(BLOCK) || !is_stop(&(at - 1)));
                assert_eq!(
                    starts,
                    Vec::from_iter((0..len).filter(is_start).map(|at| input[at]))
                );
                assert_eq!(masked.text(), &input[start..]);
                assert_eq!(mask.is_empty(), !(0..len).any(|at| is_stop(&at)));
                assert_eq!(Vec::from_iter(masked.stops()), stops);
                assert_eq!(mask.first_in(start..len), stops.first().copied());
                assert_eq!(masked.any_pair(|a, b| [a, b] == *b"&\xE9"), has_pair);
            }
        }
    }
}
