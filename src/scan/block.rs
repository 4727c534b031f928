//! What the loops ask of an instruction set: three operations on 64 bytes at a time.
//!
//! Each answers with a *mask*, in which bit `n` stands for byte `n`. If only `C9` is not plain in
//! `M C9 u l l e r`, the mask of its stops is `0b10`. Examples in this folder write a mask as a
//! row under its bytes, and so with the lowest bit on the left.

/// How many bytes one block holds: one for each bit of a mask.
pub(super) const BLOCK: usize = 64;

pub(super) type Block = [u8; BLOCK];

/// A block after a look-up of each byte.
pub(super) struct Translated {
    /// What each plain byte turns into. The others mean nothing.
    pub bytes: Block,
    /// The mask of the bytes that are not plain.
    pub stops: u64,
}

/// The operations on blocks, for one table of plain bytes.
pub(super) trait BlockOps {
    /// Whether plain bytes are known to stay as they are, so that they can be copied.
    const COPIES: bool;

    /// The mask of the bytes that are not plain. There are at most [`BLOCK`] bytes.
    fn stops(&self, bytes: &[u8]) -> u64;

    fn translate_block(&self, block: &Block) -> Translated;

    /// The mask of the bytes that equal `byte`.
    #[cfg_attr(
        not(feature = "files"),
        expect(dead_code, reason = "only `masks` asks")
    )]
    fn matches(&self, block: &Block, byte: u8) -> u64;
}

/// How many plain bytes `input` starts with: the lowest set bit of the first mask that has one.
///
/// The last block overlaps the one before, so that only a short input is ever a short block:
/// 100 bytes are read as `0..64` and `36..100`.
#[inline(always)]
pub(super) fn prefix_len(ops: &impl BlockOps, input: &[u8]) -> usize {
    let mut start = 0;
    while let Some(block) = input[start..].first_chunk::<BLOCK>() {
        let stops = ops.stops(block);
        if stops != 0 {
            return start + stops.trailing_zeros() as usize;
        }
        start += BLOCK;
    }
    let last_start = input.len().saturating_sub(BLOCK);
    let stops = ops.stops(&input[last_start..]);
    // Without a stop, this lies at or past the end.
    let first_stop = last_start + stops.trailing_zeros() as usize;
    first_stop.min(input.len())
}
