//! The loops that only look, written once for all instruction sets.

use super::lanes::{BLOCK, Block, Lanes};

#[inline(always)]
pub(super) fn prefix_len(lanes: &impl Lanes, input: &[u8]) -> usize {
    let mut at = 0;
    while let Some(block) = input[at..].first_chunk::<BLOCK>() {
        let stops = lanes.stops(block);
        if stops != 0 {
            return at + stops.trailing_zeros() as usize;
        }
        at += BLOCK;
    }
    // The last block overlaps the one before, so that only a short input is ever a short block.
    let at = input.len().saturating_sub(BLOCK);
    input
        .len()
        .min(at + lanes.stops(&input[at..]).trailing_zeros() as usize)
}

#[inline(always)]
pub(super) fn count(lanes: &impl Lanes, input: &[u8], byte: u8) -> usize {
    let ((blocks, rest), mut count) = (input.as_chunks::<BLOCK>(), 0);
    for block in blocks {
        count += lanes.matches(block, byte).count_ones();
    }
    let Some(last) = input.last_chunk() else {
        return rest.iter().filter(|&&other| other == byte).count();
    };
    (count + (lanes.matches(last, byte) & !(u64::MAX >> rest.len())).count_ones()) as usize
}

/// How far a sign can reach. Blocks overlap by as much, so that nothing is carried into the next.
const MAX_REACH: usize = 8;

#[inline(always)]
pub(super) fn stops_after(lanes: &impl Lanes, input: &[u8], signs: [(u8, u8); 2]) -> bool {
    let Some(last) = input.last_chunk() else {
        let mut padded = [0; BLOCK];
        padded[..input.len()].copy_from_slice(input);
        return shaded_stops(lanes, &padded, signs) & !(u64::MAX << input.len()) != 0;
    };
    let (mut found, mut rest) = (shaded_stops(lanes, last, signs), input);
    while let Some(block) = rest.first_chunk() {
        (found, rest) = (
            found | shaded_stops(lanes, block, signs),
            &rest[BLOCK - MAX_REACH..],
        );
    }
    found != 0
}

#[inline(always)]
fn shaded_stops(lanes: &impl Lanes, block: &Block, [one, other]: [(u8, u8); 2]) -> u64 {
    lanes.stops(block)
        & (shadow(lanes.matches(block, one.0), one.1)
            | shadow(lanes.matches(block, other.0), other.1))
}

/// Spreads each bit over the `reach` bits above it.
#[inline(always)]
fn shadow(signs: u64, reach: u8) -> u64 {
    let (mut shadow, mut len) = (signs << 1, 1);
    for _ in 0..MAX_REACH.ilog2() {
        let more = len.min(reach.saturating_sub(len));
        (shadow, len) = (shadow | shadow << more, len + more);
    }
    shadow
}
