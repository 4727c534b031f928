//! The loop that converts one character at a time, in any state.
//!
//! It takes over where the block loop is stuck, as at the `ESC ( N` that switches MARC-8 to
//! Cyrillic, and returns when plain bytes follow in the default state.

use alloc::vec::Vec;

use super::{
    plain::Plain,
    progress::{Exit, LastStep, Offsets, Progress},
    sink::Sink,
    stepper::{Step, Stepper},
};

/// How many steps in the default state must follow an escape before blocks are worth trying again.
/// Text that is dense with escapes thus stays in this loop.
const STEPS_BEFORE_BLOCKS: u8 = 4;

/// Converts `input` from where `progress` stands, into the spare capacity of `out`.
#[inline(never)]
pub(super) fn convert<S: Stepper>(
    plain: &Plain,
    stepper: &S,
    input: &[u8],
    progress: &mut Progress<'_, S::State>,
    out: &mut Vec<u8>,
) -> Exit {
    let mut output = Output::new(out, progress.position.output);
    let mut steps_before_blocks: u8 = 0;
    let exit = loop {
        let Some(&byte) = input.get(progress.position.input) else {
            break Exit::Continue;
        };
        if stepper.is_in_default_state(progress.state) {
            if steps_before_blocks == 0 && plain.contains(byte) {
                break Exit::Continue;
            }
            steps_before_blocks = steps_before_blocks.saturating_sub(1);
        } else if convert_letters(plain, stepper, input, progress, &mut output) {
            // That loop goes on through short runs of ASCII, so there is no reason to wait.
            steps_before_blocks = 0;
        } else {
            steps_before_blocks = STEPS_BEFORE_BLOCKS;
        }
        if let Some(exit) = convert_character(plain, stepper, input, progress, &mut output) {
            break exit;
        }
    };
    progress.position.output = output.position();
    exit
}

/// The spare capacity of the output vector, and where in the vector that starts.
struct Output<'a> {
    sink: Sink<'a>,
    sink_start: usize,
}

impl<'a> Output<'a> {
    /// `out` is written up to `position`, which may lie beyond its length.
    #[inline(always)]
    fn new(out: &'a mut Vec<u8>, position: usize) -> Self {
        let sink_start = out.len();
        let sink = Sink::new(out.spare_capacity_mut(), position - sink_start);
        Self { sink, sink_start }
    }

    #[inline(always)]
    fn position(&self) -> usize {
        self.sink_start + self.sink.len()
    }
}

/// Runs the stepper's own loop for many letters, and says whether that converted any. It records
/// no anchors, and so is not used where those are wanted.
#[inline(always)]
fn convert_letters<S: Stepper>(
    plain: &Plain,
    stepper: &S,
    input: &[u8],
    progress: &mut Progress<'_, S::State>,
    output: &mut Output<'_>,
) -> bool {
    if progress.anchors.is_some() {
        return false;
    }
    let start = Offsets {
        input: progress.position.input,
        output: output.position(),
    };
    let state_before = progress.state;
    let rest = &input[start.input..];
    let used = stepper.convert_letters(plain, &mut progress.state, rest, &mut output.sink);
    if used == 0 {
        return false;
    }
    progress.position.input += used;
    progress.last_step = LastStep {
        start,
        state_before,
        input_end: progress.position.input,
    };
    true
}

/// Takes one step, or says why the loop must end.
#[inline(always)]
fn convert_character<S: Stepper>(
    plain: &Plain,
    stepper: &S,
    input: &[u8],
    progress: &mut Progress<'_, S::State>,
    output: &mut Output<'_>,
) -> Option<Exit> {
    let start = Offsets {
        input: progress.position.input,
        output: output.position(),
    };
    let mut state = progress.state;
    let Some(step) = stepper.step(&mut state, &input[start.input..]) else {
        let is_plain = stepper.is_in_default_state(state) && plain.contains(input[start.input]);
        return Some(if is_plain {
            Exit::Continue
        } else {
            Exit::Stuck
        });
    };
    if !output.sink.push(step.bytes) {
        return Some(Exit::Continue);
    }
    record_step(step, start, output.position(), progress);
    progress.state = state;
    None
}

/// Moves over a step whose output is written, and keeps what it takes to undo and to trace it.
#[inline(always)]
fn record_step<State: Copy>(
    step: Step,
    start: Offsets,
    output_end: usize,
    progress: &mut Progress<'_, State>,
) {
    let input_end = start.input + step.used;
    progress.position.input = input_end;
    progress.last_step = LastStep {
        start,
        state_before: progress.state,
        input_end,
    };
    if let Some(anchors) = &mut progress.anchors {
        if step.escape > 0 {
            // An anchor on each side keeps the escape out of both letters around it.
            anchors.push(start.input, start.output);
            anchors.push(start.input + step.escape, start.output);
        }
        anchors.push(input_end, output_end);
    }
}
