//! What the loops ask of an instruction set, and the plain twin that answers on any CPU.

use super::Plain;

/// How many bytes one block holds: one for each bit of a mask.
pub(super) const BLOCK: usize = 64;

pub(super) type Block = [u8; BLOCK];

pub(super) trait Lanes {
    /// Whether plain bytes are known to stay as they are.
    const COPIES: bool;

    /// A bit for each byte that is not plain. There are at most [`BLOCK`].
    fn stops(&self, bytes: &[u8]) -> u64;

    /// What the plain bytes turn into, and a bit for each of the others.
    fn turn(&self, block: &Block) -> (Block, u64);

    /// A bit for each byte that equals `byte`.
    fn matches(&self, block: &Block, byte: u8) -> u64;
}

#[inline(always)]
fn mask(bytes: &[u8], test: impl Fn(u8) -> bool) -> u64 {
    bytes
        .iter()
        .rev()
        .fold(0, |mask, &byte| mask << 1 | u64::from(test(byte)))
}

impl Lanes for Plain {
    const COPIES: bool = false;

    #[inline(always)]
    fn stops(&self, bytes: &[u8]) -> u64 {
        mask(bytes, |byte| !self.contains(byte))
    }

    #[inline(always)]
    fn turn(&self, block: &Block) -> (Block, u64) {
        (
            block.map(|byte| self.table[usize::from(byte)]),
            self.stops(block),
        )
    }

    #[inline(always)]
    fn matches(&self, block: &Block, byte: u8) -> u64 {
        mask(block, |other| other == byte)
    }
}
