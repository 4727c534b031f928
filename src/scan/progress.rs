//! How far a scan has come: what its two loops hand to each other.

use super::anchor::AnchorLog;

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
pub(super) struct Position {
    pub input: usize,
    pub output: usize,
}

/// What it takes to undo the latest step.
#[derive(Clone, Copy)]
pub(super) struct LastStep<State> {
    pub start: Position,
    pub state_before: State,
    /// Where in the input it ended.
    pub input_end: usize,
}

pub(super) struct Progress<'a, State> {
    /// The end of what is converted. The loops write into the output's spare capacity, so its
    /// length lags behind this until they return.
    pub position: Position,
    pub state: State,
    pub last_step: LastStep<State>,
    pub anchors: Option<AnchorLog<'a>>,
}

impl<'a, State: Copy> Progress<'a, State> {
    /// At the start of the input, with `out_len` bytes in the output already.
    #[inline(always)]
    pub fn new(out_len: usize, state: State, anchors: Option<AnchorLog<'a>>) -> Self {
        Self {
            position: Position {
                input: 0,
                output: out_len,
            },
            state,
            last_step: LastStep {
                start: Position::default(),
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
