//! The searches that whole files need, written once for all instruction sets.

use super::block::{BLOCK, Block, BlockOps};

/// How often `byte` stands in `input`: the set bits of each block's mask, added up.
///
/// Of 100 bytes, the 36 after the first block are read as part of the block `36..100`, and only
/// the top 36 bits of its mask count.
#[inline(always)]
pub(super) fn count(ops: &impl BlockOps, input: &[u8], byte: u8) -> usize {
    let (blocks, rest) = input.as_chunks::<BLOCK>();
    let mut count = 0;
    for block in blocks {
        count += ops.matches(block, byte).count_ones();
    }
    let Some(last_block) = input.last_chunk() else {
        return rest.iter().filter(|&&other| other == byte).count();
    };
    let not_yet_counted = !(u64::MAX >> rest.len());
    count += (ops.matches(last_block, byte) & not_yet_counted).count_ones();
    count as usize
}

/// Whether a byte from `C2` on is followed by one from `80` to `BF`. The blocks have a fixed length
/// and no early exit, so the compiler makes vectors of them.
#[inline(always)]
pub(super) fn has_utf8_pair(input: &[u8]) -> bool {
    // Both differences are above 0 only for such a pair.
    let fit = |first: u8, second: u8| {
        first
            .saturating_sub(0xC1)
            .min(0x40_u8.saturating_sub(second ^ 0x80))
    };
    let Some(last_block) = input.last_chunk::<{ BLOCK + 1 }>() else {
        return input.windows(2).any(|pair| fit(pair[0], pair[1]) > 0);
    };
    let mut found = [0; BLOCK];
    let mut search = |block: &[u8; BLOCK + 1]| {
        for index in 0..BLOCK {
            found[index] |= fit(block[index], block[index + 1]);
        }
    };
    search(last_block);
    let mut rest = input;
    while let Some(block) = rest.first_chunk() {
        search(block);
        rest = &rest[BLOCK..];
    }
    found.into_iter().fold(0, |all, one| all | one) != 0
}

/// A byte after which the next few must be plain, as a subfield's code after its delimiter.
#[derive(Clone, Copy)]
pub(super) struct Delimiter {
    pub byte: u8,
    /// How many bytes after it must be plain, from 1 to [`MAX_REACH`].
    pub reach: u8,
}

/// Blocks overlap by the longest reach, so that nothing is carried from one into the next.
const MAX_REACH: usize = 8;

/// Whether a byte that is not plain stands within the reach of a delimiter.
///
/// With the delimiter `1F` and a reach of 2, the first `C9` here is found and the second is not:
///
/// ```text
/// bytes          1F a  C9 u  C9 o
/// delimiters     1  0  0  0  0  0
/// within reach   0  1  1  0  0  0
/// stops          0  0  1  0  1  0
/// ```
#[inline(always)]
pub(super) fn stops_after(ops: &impl BlockOps, input: &[u8], delimiters: [Delimiter; 2]) -> bool {
    let Some(last_block) = input.last_chunk() else {
        let mut padded = [0; BLOCK];
        padded[..input.len()].copy_from_slice(input);
        let not_padding = !(u64::MAX << input.len());
        return stops_within_reach(ops, &padded, delimiters) & not_padding != 0;
    };
    let mut found = stops_within_reach(ops, last_block, delimiters);
    let mut rest = input;
    while let Some(block) = rest.first_chunk() {
        found |= stops_within_reach(ops, block, delimiters);
        rest = &rest[BLOCK - MAX_REACH..];
    }
    found != 0
}

#[inline(always)]
fn stops_within_reach(ops: &impl BlockOps, block: &Block, delimiters: [Delimiter; 2]) -> u64 {
    let [first, second] = delimiters;
    let after_first = bits_after(ops.matches(block, first.byte), first.reach);
    let after_second = bits_after(ops.matches(block, second.byte), second.reach);
    ops.stops(block) & (after_first | after_second)
}

/// Sets the `reach` bits above each bit of `mask`. Each round at most doubles how many are set:
/// for a reach of 5, that is 1, then 2, 4 and 5.
#[inline(always)]
fn bits_after(mask: u64, reach: u8) -> u64 {
    let mut bits = mask << 1;
    let mut covered: u8 = 1;
    for _ in 0..MAX_REACH.ilog2() {
        let more = covered.min(reach.saturating_sub(covered));
        bits |= bits << more;
        covered += more;
    }
    bits
}
