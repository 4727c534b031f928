//! The loop that converts 64 bytes at a time, for as long as the state is the default one.
//!
//! It finds all stops of a block at once, as the bits of a mask, and then visits the bits. Each
//! round copies 64 bytes, as if only plain ones were to come, and the look-up at the next stop
//! overwrites what was too much. In MAB2, where `FB` is `ß` and `C9 u` is `ü`:
//!
//! ```text
//! input     a  FB b  C9 u  c
//! stops     0  1  0  1  0  0
//!
//! copy      a  FB b  C9 u  c
//! look up   a  C3 9F
//! copy      a  C3 9F b  C9 u  c
//! look up   a  C3 9F b  C3 BC
//! copy      a  C3 9F b  C3 BC c
//! ```
//!
//! So no branch depends on the length of a run of plain bytes. The branch on the mask cannot be
//! predicted, but a wrong guess is cheap, because each mask is made a block early.

use alloc::vec::Vec;
use core::{
    mem::{self, MaybeUninit},
    ops::ControlFlow,
};

use super::{
    block::{BLOCK, Block, BlockOps},
    progress::{Exit, Offsets, Progress},
    sink::{Packed, write_at},
    stepper::Stepper,
};

/// The length of a window: a block and the next, into which a copy or a character may reach.
pub(super) const WINDOW: usize = 2 * BLOCK;

/// The most that one round writes: a whole block, and then a step.
pub(super) const ROOM: usize = BLOCK + Packed::CAPACITY;

type Window = [u8; WINDOW];

/// Input that may be followed by padding, so that a whole window can be read at its end.
#[derive(Clone, Copy)]
pub(super) struct PaddedInput<'a> {
    pub bytes: &'a [u8],
    /// How many of the bytes are input.
    pub len: usize,
}

impl<'a> PaddedInput<'a> {
    /// The window from `start` on, if input is left there and the window is whole.
    #[inline(always)]
    fn window(self, start: usize) -> Option<&'a Window> {
        let rest = self.bytes.get(start..)?;
        if start < self.len {
            rest.first_chunk()
        } else {
            None
        }
    }
}

/// Converts `input`, which starts where `progress` stands, into the spare capacity of `out`.
#[inline(always)]
pub(super) fn convert<Ops: BlockOps, S: Stepper>(
    ops: &Ops,
    stepper: &S,
    input: PaddedInput<'_>,
    progress: &mut Progress<'_, S::State>,
    out: &mut Vec<u8>,
) -> Exit {
    let Some(first_block) = input.bytes.first_chunk() else {
        return Exit::Stuck;
    };
    let mut cursor = Cursor::new(*stepper, progress.position.input, input.len, out);
    let mut next = ops.translate_block(first_block);
    let mut translated = [0; WINDOW];
    let exit = loop {
        let Some(window) = input.window(cursor.block_start) else {
            break Exit::Continue;
        };
        // A window always has a last block; the fallback only avoids a panic.
        let next_block = window.last_chunk().unwrap_or(first_block);
        let block = mem::replace(&mut next, ops.translate_block(next_block));
        let source = if Ops::COPIES {
            window
        } else {
            translated[..BLOCK].copy_from_slice(&block.bytes);
            &translated
        };
        if let ControlFlow::Break(exit) =
            cursor.convert_block(window, source, block.stops, progress)
        {
            break exit;
        }
        cursor.move_to_next_block();
    };
    cursor.finish(progress);
    exit
}

/// The loop's variables. All methods are inlined, so that these stay in registers.
struct Cursor<'a, S> {
    stepper: S,
    /// Where the scan stood when the loop began. The fields below count from there.
    origin: Offsets,
    input_len: usize,
    /// Where in the input the current block starts.
    block_start: usize,
    /// How much of that block is converted. A character that reaches into the next block takes
    /// this beyond [`BLOCK`].
    done: usize,
    spare: &'a mut [MaybeUninit<u8>],
    /// How much of `spare` is finished output.
    written: usize,
}

impl<'a, S: Stepper> Cursor<'a, S> {
    #[inline(always)]
    fn new(stepper: S, input_start: usize, input_len: usize, out: &'a mut Vec<u8>) -> Self {
        Self {
            stepper,
            origin: Offsets {
                input: input_start,
                output: out.len(),
            },
            input_len,
            block_start: 0,
            done: 0,
            spare: out.spare_capacity_mut(),
            written: 0,
        }
    }

    /// Converts the first block of `window` up to its last stop, and copies the plain bytes after
    /// that. `source` is the window with its plain bytes translated.
    #[inline(always)]
    fn convert_block(
        &mut self,
        window: &Window,
        source: &Window,
        mut stops: u64,
        progress: &mut Progress<'_, S::State>,
    ) -> ControlFlow<Exit> {
        // The last character of the block before may have taken the first bytes of this one.
        stops &= u64::MAX << (self.done % BLOCK);
        loop {
            let room = self.spare.get_mut(self.written..);
            let Some(room) = room.and_then(<[_]>::first_chunk_mut::<ROOM>) else {
                return ControlFlow::Break(Exit::Continue);
            };
            write_at(room, 0, block_at(source, self.done));
            if stops == 0 {
                return ControlFlow::Continue(());
            }
            let stop = stops.trailing_zeros() as usize;
            stops &= stops - 1;
            let Some(plain_len) = stop.checked_sub(self.done) else {
                // This stop was part of the character before.
                continue;
            };
            let unit = self.stepper.look_up(word_at(window, stop));
            self.done = stop;
            self.written += plain_len;
            if unit.is_none() || self.block_start + stop + unit.used() > self.input_len {
                return ControlFlow::Break(Exit::Stuck);
            }
            write_at(room, plain_len, &unit.bytes().to_le_bytes());
            if S::SPANS_STOPS {
                stops &= u64::MAX << stop << unit.used();
            }
            self.move_over_step(unit.used(), unit.len(), progress);
        }
    }

    /// Moves over a step that took `used` bytes and wrote `written`, and records it.
    #[inline(always)]
    fn move_over_step(
        &mut self,
        used: usize,
        written: usize,
        progress: &mut Progress<'_, S::State>,
    ) {
        progress.last_step.start = self.position();
        self.done += used;
        self.written += written;
        let end = self.position();
        progress.last_step.input_end = end.input;
        if let Some(anchors) = &mut progress.anchors {
            anchors.push(end.input, end.output);
        }
    }

    /// Moves over the plain bytes that end the block, which are copied already.
    #[inline(always)]
    fn move_to_next_block(&mut self) {
        self.block_start += BLOCK;
        self.written += BLOCK.saturating_sub(self.done);
        self.done = self.done.saturating_sub(BLOCK);
    }

    #[inline(always)]
    fn position(&self) -> Offsets {
        Offsets {
            input: self.origin.input + self.block_start + self.done,
            output: self.origin.output + self.written,
        }
    }

    #[inline(always)]
    fn finish(self, progress: &mut Progress<'_, S::State>) {
        // Any padding that the loop moved over was copied as plain bytes, one for one.
        let padding = (self.block_start + self.done).saturating_sub(self.input_len);
        let end = self.position();
        progress.position = Offsets {
            input: end.input - padding,
            output: end.output - padding,
        };
        // The state never changes in this loop, so it is recorded once and not at each step.
        let took_a_step = progress.last_step.input_end > self.origin.input;
        if took_a_step {
            progress.last_step.state_before = progress.state;
        }
    }
}

/// The 64 bytes from `start` on. The remainder spares a bounds check. It changes `start` only if
/// the whole first block is done, and then none of the bytes count.
#[inline(always)]
pub(super) fn block_at(window: &Window, start: usize) -> &Block {
    window[start % BLOCK..].first_chunk().unwrap_or(&[0; BLOCK])
}

/// The four bytes from `start` on, the first in the lowest bits.
#[inline(always)]
pub(super) fn word_at(window: &Window, start: usize) -> u32 {
    let bytes = block_at(window, start);
    u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])
}
