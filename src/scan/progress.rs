//! How far a scan has come, which its two loops hand to each other, and the anchors that it leaves.

use alloc::vec::Vec;

/// Why a loop returned.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Exit {
    /// The input or the room for output is used up, or plain bytes follow. The scan goes on with
    /// whatever is left.
    Continue,
    /// This loop cannot convert the next character.
    Stuck,
}

/// An index into the input slice, and one into the output vector.
#[derive(Clone, Copy, Default)]
pub(super) struct Offsets {
    pub input: usize,
    pub output: usize,
}

/// What it takes to undo the latest step.
#[derive(Clone, Copy)]
pub(super) struct LastStep<State> {
    pub start: Offsets,
    pub state_before: State,
    /// Where in the input it ended.
    pub input_end: usize,
}

pub(super) struct Progress<'a, State> {
    /// The end of what is converted. The loops write into the output's spare capacity, so its
    /// length lags behind this until they return.
    pub position: Offsets,
    pub state: State,
    pub last_step: LastStep<State>,
    pub anchors: Option<AnchorLog<'a>>,
}

impl<'a, State: Copy> Progress<'a, State> {
    /// At the start of the input, with `out_len` bytes in the output already.
    #[inline(always)]
    pub fn new(out_len: usize, state: State, anchors: Option<AnchorLog<'a>>) -> Self {
        Self {
            position: Offsets {
                input: 0,
                output: out_len,
            },
            state,
            last_step: LastStep {
                start: Offsets::default(),
                state_before: state,
                input_end: 0,
            },
            anchors,
        }
    }

    /// Moves back before the last character, which is a step or a plain byte. There must be one.
    pub fn undo_last_character(&mut self) {
        if self.last_step.input_end == self.position.input {
            self.position = self.last_step.start;
            self.state = self.last_step.state_before;
        } else {
            self.position.input -= 1;
            self.position.output -= 1;
        }
        if let Some(anchors) = &mut self.anchors {
            anchors.remove_after(self.position.input);
        }
    }
}

/// An offset in the input stream, and the offset in the output stream that corresponds to it.
///
/// Plain bytes advance both alike, so only the end of each other character needs an anchor. If
/// `a b FB c` reads as `abßc`, its one anchor is at input 3 and output 4, just after the `ß`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Anchor {
    pub input: u64,
    pub output: u64,
}

/// Adds the anchors of one scan to a list. A scan counts from the start of its input slice and of
/// its output vector, and this turns those positions into offsets in the streams.
pub(crate) struct AnchorLog<'a> {
    anchors: &'a mut Vec<Anchor>,
    /// What to add to each position. The sum for the output may wrap.
    origin: Anchor,
}

impl<'a> AnchorLog<'a> {
    /// For a scan that begins at `start`, with `out_len` bytes in its output vector already.
    #[inline]
    pub fn new(anchors: &'a mut Vec<Anchor>, start: Anchor, out_len: usize) -> Self {
        let origin = Anchor {
            input: start.input,
            output: start.output.wrapping_sub(out_len as u64),
        };
        Self { anchors, origin }
    }

    #[cold]
    pub(super) fn push(&mut self, input: usize, output: usize) {
        self.anchors.push(Anchor {
            input: self.origin.input + input as u64,
            output: self.origin.output.wrapping_add(output as u64),
        });
    }

    /// Removes the anchors that lie beyond this position in the input.
    #[inline]
    pub(super) fn remove_after(&mut self, input: usize) {
        let end = self.origin.input + input as u64;
        while self.anchors.last().is_some_and(|last| last.input > end) {
            self.anchors.pop();
        }
    }
}
