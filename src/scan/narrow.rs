//! The operations on blocks with vectors of 16 bytes, of which a block is four.
//!
//! They are for tables that copy. `neon` and `wasm` supply the few instructions that differ.

#[cfg(target_arch = "aarch64")]
use super::neon as vector;
#[cfg(target_arch = "wasm32")]
use super::wasm as vector;
use super::{
    block::{Block, BlockOps, Translated},
    plain::Plain,
};

const VECTOR: usize = 16;

pub(super) struct Narrow<'a>(pub &'a Plain);

impl Narrow<'_> {
    #[inline(always)]
    fn stops_of(&self, vectors: [&[u8; VECTOR]; 4]) -> u64 {
        vector::mask(vectors.map(|bytes| vector::not_in_bitmap(bytes, &self.0.nibbles)))
    }
}

impl BlockOps for Narrow<'_> {
    const COPIES: bool = true;

    /// A slice shorter than a block is read in vectors that overlap: 40 bytes from 0, 16, 24 and 24.
    /// Each vector's part of the mask is then shifted to where it came from.
    #[inline(always)]
    fn stops(&self, bytes: &[u8]) -> u64 {
        let Some(last) = bytes.last_chunk() else {
            return self.0.stops_by_bytes(bytes);
        };
        let starts = [0, 1, 2, 3].map(|index| (index * VECTOR).min(bytes.len() - VECTOR));
        let found = self.stops_of(starts.map(|start| bytes[start..].first_chunk().unwrap_or(last)));
        (0..4).fold(0, |stops, index| {
            let of_vector = (found >> (VECTOR * index)) & 0xFFFF;
            stops | (of_vector << starts[index])
        })
    }

    #[inline(always)]
    fn translate_block(&self, block: &Block) -> Translated {
        Translated {
            bytes: *block,
            stops: self.stops_of(vectors(block)),
        }
    }

    #[inline(always)]
    fn matches(&self, block: &Block, byte: u8) -> u64 {
        vector::mask(vectors(block).map(|bytes| vector::equal(bytes, byte)))
    }
}

#[inline(always)]
fn vectors(block: &Block) -> [&[u8; VECTOR]; 4] {
    let (vectors, _) = block.as_chunks();
    [0, 1, 2, 3].map(|index| &vectors[index])
}
