//! The loops themselves, written once for all instruction sets.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::{Hold, Run, Stepper};

/// How many bytes one block holds.
pub(super) const BLOCK: usize = 64;

/// One instruction set's way to handle a block.
pub(super) trait Lanes {
    /// How many plain bytes `block` starts with. It holds at most [`BLOCK`] bytes.
    fn count(&self, block: &[u8]) -> usize;

    /// The same, and writes what those bytes turn into. The rest of `out` may be overwritten.
    fn convert(&self, block: &[u8], out: &mut [MaybeUninit<u8>; BLOCK]) -> usize;
}

#[inline(always)]
pub(super) fn prefix_len(lanes: &impl Lanes, input: &[u8]) -> usize {
    let mut at = 0;
    while let Some(block) = input[at..].first_chunk::<BLOCK>() {
        let plain = lanes.count(block);
        if plain < BLOCK {
            return at + plain;
        }
        at += BLOCK;
    }
    at + lanes.count(&input[at..])
}

/// Converts a whole block at once, as if all of it were plain, and then advances only as far as
/// it was. The stepper's output overwrites the rest, and the next block starts right after it.
/// Text that is dense with steps, such as Arabic, stays in the inner loop.
#[inline(always)]
pub(super) fn run<S: Stepper>(lanes: &impl Lanes, run: Run<'_, S>, input: &[u8], out: &mut Vec<u8>) -> usize {
    const SLACK: usize = BLOCK + 8;
    let Run { plain, stepper, state: caller_state, hold, mut anchors } = run;
    let (first, mut state, mut at) = (out.len(), *caller_state, 0);
    // The last step: where it ended, how much it read and wrote, and the state before it.
    let mut last = (usize::MAX, 0, 0, state);
    let mut stopped = false;
    while !stopped && at < input.len() {
        out.reserve(input.len() - at + SLACK);
        let (len, mut made) = (out.len(), 0);
        let spare = out.spare_capacity_mut();
        'room: while at < input.len() {
            if stepper.is_home(state) {
                loop {
                    let Some(room) = spare.get_mut(made..).and_then(<[_]>::first_chunk_mut) else { break 'room };
                    let rest = &input[at..];
                    let count = match rest.first_chunk::<BLOCK>() {
                        Some(block) => lanes.convert(block, room),
                        None => lanes.convert(rest, room),
                    };
                    if count < BLOCK {
                        (at, made) = (at + count, made + count);
                        break;
                    }
                    (at, made) = (at + BLOCK, made + BLOCK);
                }
            }
            while let Some(rest @ [byte, ..]) = input.get(at..) {
                if plain.contains(*byte) && stepper.is_home(state) {
                    break;
                }
                let Some(room) = spare.get_mut(made..).and_then(<[_]>::first_chunk_mut::<8>) else { break 'room };
                let before = state;
                let Some(step) = stepper.step(&mut state, rest) else {
                    stopped = true;
                    break 'room;
                };
                *room = step.bytes.bits.to_le_bytes().map(MaybeUninit::new);
                let written = step.bytes.len.min(8);
                (at, made) = (at + step.used, made + written);
                last = (at, step.used, written, before);
                if let Some((anchors, start)) = &mut anchors {
                    anchors.push((start.0 + at as u64, start.1 + (len + made - first) as u64));
                }
            }
        }
        // SAFETY: `made` only grew by bytes that `convert` or a step had just written to `spare`.
        unsafe { out.set_len(len + made) };
    }
    if at > 0 && (hold == Hold::Always || hold == Hold::UnlessAtEnd && stopped) {
        let (used, written) = if last.0 == at {
            state = last.3;
            anchors.map(|(anchors, _)| anchors.pop());
            (last.1, last.2)
        } else {
            (1, 1)
        };
        at -= used;
        out.truncate(out.len() - written);
    }
    *caller_state = state;
    at
}
