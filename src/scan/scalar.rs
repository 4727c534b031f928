//! The operations on blocks for any CPU: a byte at a time, straight from the table.

use super::{
    block::{Block, BlockOps, Translated},
    plain::Plain,
};

impl BlockOps for Plain {
    const COPIES: bool = false;

    #[inline(always)]
    fn stops(&self, bytes: &[u8]) -> u64 {
        mask(bytes, |byte| !self.contains(byte))
    }

    #[inline(always)]
    fn translate_block(&self, block: &Block) -> Translated {
        Translated {
            bytes: block.map(|byte| self.translate(byte)),
            stops: self.stops(block),
        }
    }

    #[inline(always)]
    fn matches(&self, block: &Block, byte: u8) -> u64 {
        mask(block, |other| other == byte)
    }
}

/// Sets bit `n` if byte `n` passes the test.
#[inline(always)]
fn mask(bytes: &[u8], test: impl Fn(u8) -> bool) -> u64 {
    let mut mask = 0;
    for &byte in bytes.iter().rev() {
        mask = (mask << 1) | u64::from(test(byte));
    }
    mask
}
