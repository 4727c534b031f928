//! The operations on blocks for any CPU.
//!
//! Most tables keep all of ASCII but a few bytes. Those are tested a word of eight bytes at a time,
//! where a *flag* is the top bit of a byte. Any other table is asked for each byte.

use super::{
    block::{Block, BlockOps, Translated},
    plain::Plain,
};

const WORD: usize = 8;
const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const FLAGS: u64 = 0x80 * EACH_BYTE;

impl BlockOps for Plain {
    const COPIES: bool = false;

    #[inline(always)]
    fn stops(&self, bytes: &[u8]) -> u64 {
        match (bytes.first_chunk(), self.few_exceptions()) {
            (Some(block), Some(exceptions)) => stops_by_words(block, exceptions),
            _ => self.stops_by_bytes(bytes),
        }
    }

    #[inline(always)]
    fn translate_block(&self, block: &Block) -> Translated {
        match self.few_exceptions() {
            Some(exceptions) => Translated {
                bytes: *block,
                stops: stops_by_words(block, exceptions),
            },
            None => self.translate_by_bytes(block),
        }
    }

    #[inline(always)]
    fn matches(&self, block: &Block, byte: u8) -> u64 {
        mask(words(block).map(|word| !differs(word, byte)))
    }
}

impl Plain {
    #[inline(always)]
    pub(super) fn stops_by_bytes(&self, bytes: &[u8]) -> u64 {
        let backwards = bytes.iter().rev();
        backwards.fold(0, |mask, &byte| mask << 1 | u64::from(!self.contains(byte)))
    }

    #[inline(never)]
    fn translate_by_bytes(&self, block: &Block) -> Translated {
        let mut bytes = *block;
        bytes
            .iter_mut()
            .for_each(|byte| *byte = self.translate(*byte));
        Translated {
            bytes,
            stops: self.stops_by_bytes(block),
        }
    }

    /// How many plain bytes `input` starts with.
    #[inline(always)]
    pub(super) fn prefix_len_by_words(&self, input: &[u8]) -> usize {
        let whole_words = self.few_exceptions().map_or(0, |exceptions| {
            let words = input
                .as_chunks()
                .0
                .iter()
                .map(|&word| u64::from_le_bytes(word));
            words
                .take_while(|&word| stop_flags([word], exceptions)[0] & FLAGS == 0)
                .count()
        });
        let rest = input[whole_words * WORD..].iter();
        whole_words * WORD + rest.take_while(|&&byte| self.contains(byte)).count()
    }
}

#[inline(always)]
fn words(block: &Block) -> [u64; 8] {
    let (words, _) = block.as_chunks();
    core::array::from_fn(|index| u64::from_le_bytes(words[index]))
}

/// It is out of line for the size of programs, most of which have vectors and never call it.
#[inline(never)]
fn stops_by_words(block: &Block, exceptions: &[u8]) -> u64 {
    mask(stop_flags(words(block), exceptions))
}

/// Flags each byte that is outside ASCII or one of the `exceptions`.
#[inline(always)]
fn stop_flags<const COUNT: usize>(words: [u64; COUNT], exceptions: &[u8]) -> [u64; COUNT] {
    let mut flags = words;
    for &exception in exceptions {
        for (flags, word) in flags.iter_mut().zip(words) {
            *flags |= !differs(word, exception);
        }
    }
    flags
}

/// Flags each byte that is not `byte`. Adding `7F` to seven bits reaches the flag unless they are 0.
#[inline(always)]
fn differs(word: u64, byte: u8) -> u64 {
    let difference = word ^ (u64::from(byte) * EACH_BYTE);
    ((difference & !FLAGS) + !FLAGS) | difference
}

/// A bit for each flag. The multiplication brings the eight of a word together in its top byte.
#[inline(always)]
fn mask(flags: [u64; 8]) -> u64 {
    const GATHER: u64 = 0x0002_0408_1020_4081;
    let bytes = flags.map(|word| ((word & FLAGS).wrapping_mul(GATHER) >> 56) as u8);
    u64::from_le_bytes(bytes)
}
