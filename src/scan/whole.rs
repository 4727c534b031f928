//! The loop that converts a whole text or nothing, for short texts such as subfields.
//!
//! It walks each block's mask as `block_loop` does. But it never hands over to the general path
//! halfway, so it has no state, no anchors and nothing to undo, and costs little to start. A step
//! may thus take for granted that no mark follows it: the text would fail at that mark.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::{
    block::{BLOCK, BlockOps},
    block_loop::{ROOM, WINDOW, block_at, word_at},
    sink::{Packed, write_at},
    stepper::Step,
};
use crate::tables::Unit;

/// What the loop asks at a byte that is not plain.
#[derive(Clone, Copy)]
pub(crate) struct WholeSteps<'a, LookUp: Fn(u32) -> Unit> {
    /// As [`Stepper::look_up`](super::Stepper::look_up). Zeros follow the end of the text.
    pub look_up: LookUp,
    /// Where that has nothing: converts the start of the rest of the text. If this has nothing
    /// either, it is asked again from the plain byte before, which may be the base of a mark.
    pub step: &'a dyn Fn(&[u8]) -> Option<Step>,
}

/// Appends the conversion of `input` to `out` and returns true, or appends nothing. The plain
/// bytes of `ops` must stay as they are, and include 0.
#[inline(always)]
pub(super) fn convert(
    ops: &impl BlockOps,
    steps: WholeSteps<'_, impl Fn(u32) -> Unit>,
    input: &[u8],
    out: &mut Vec<u8>,
) -> bool {
    // With this much after the text, a window starts at each of its bytes and at no other.
    const PADDING: usize = WINDOW - 1;
    out.reserve(input.len() + input.len() / 4 + ROOM);
    let spare = out.spare_capacity_mut();
    let mut written = 0;
    let Some(end) = convert_windows(ops, &steps, input, 0, spare, &mut written) else {
        return false;
    };
    let mut padded = [0; WINDOW + PADDING];
    padded[..end.len()].copy_from_slice(end);
    let padded = &padded[..end.len() + PADDING];
    let Some(unread) = convert_windows(ops, &steps, padded, PADDING, spare, &mut written) else {
        return false;
    };
    // The padding that was read was copied as plain bytes, one for one.
    let len = out.len() + written.saturating_sub(PADDING - unread.len());
    // SAFETY: `written` has moved only over bytes of `spare` that were just written.
    unsafe { out.set_len(len) };
    true
}

/// Converts `rest` for as long as it has a whole window, and returns what is left of it. Its last
/// `padding` bytes are no text. `None` if it is stuck, or out of room.
#[inline(always)]
fn convert_windows<'a>(
    ops: &impl BlockOps,
    steps: &WholeSteps<'_, impl Fn(u32) -> Unit>,
    mut rest: &'a [u8],
    padding: usize,
    spare: &mut [MaybeUninit<u8>],
    written: &mut usize,
) -> Option<&'a [u8]> {
    let last_room = spare.len().checked_sub(ROOM)?;
    while let Some(window) = rest.first_chunk::<WINDOW>() {
        let mut stops = ops.translate_block(block_at(window, 0)).stops;
        let mut done = 0;
        rest = loop {
            if *written > last_room {
                return None;
            }
            // SAFETY: from any place up to `last_room`, `spare` has that many bytes.
            let room = unsafe { &mut *spare.as_mut_ptr().add(*written).cast::<[_; ROOM]>() };
            write_at(room, 0, block_at(window, done));
            if stops == 0 {
                *written += BLOCK - done;
                break &rest[BLOCK..];
            }
            let stop = stops.trailing_zeros() as usize;
            let (start, step) = match Step::of((steps.look_up)(word_at(window, stop))) {
                Some(step) => (stop, step),
                None => step_at_or_before(steps.step, &rest[..rest.len() - padding], done, stop)?,
            };
            let plain_len = (start - done) % BLOCK;
            write_at(room, plain_len, &step.bytes.bits.to_le_bytes());
            *written += plain_len + step.bytes.len.min(Packed::CAPACITY);
            done = start + step.used;
            if done >= BLOCK {
                break rest.get(done..)?;
            }
            stops &= u64::MAX << done;
        };
    }
    Some(rest)
}

/// The step at `stop`, or else at the byte before it unless that is `done`; and where it starts.
#[cold]
fn step_at_or_before(
    step: &dyn Fn(&[u8]) -> Option<Step>,
    input: &[u8],
    done: usize,
    stop: usize,
) -> Option<(usize, Step)> {
    let step_at = |start: usize| Some((start, step(input.get(start..)?)?));
    match step_at(stop) {
        None if stop > done => step_at(stop - 1),
        found => found,
    }
}
