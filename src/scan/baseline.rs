//! The plain twin of the vector loops: one look-up a byte, on any CPU.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::{
    Plain, Run, Stepper,
    walk::{self, BLOCK, Lanes},
};
use crate::tables::layout::STOP;

impl Lanes for Plain {
    #[inline(always)]
    fn count(&self, block: &[u8]) -> usize {
        block.iter().position(|&byte| !self.contains(byte)).unwrap_or(block.len())
    }

    #[inline(always)]
    fn convert(&self, block: &[u8], out: &mut [MaybeUninit<u8>; BLOCK]) -> usize {
        let stop = block.iter().zip(out).position(|(&byte, out)| *out.write(self.table[usize::from(byte)]) == STOP);
        stop.unwrap_or(block.len().min(BLOCK))
    }
}

pub(super) fn prefix_len(plain: &Plain, input: &[u8]) -> usize {
    walk::prefix_len(plain, input)
}

#[inline(never)]
pub(super) fn run<S: Stepper>(run: Run<'_, S>, input: &[u8], out: &mut Vec<u8>) -> usize {
    walk::run(run.plain, run, input, out)
}
