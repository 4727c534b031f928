//! One scan: blocks while the state is the default one, and single steps where blocks are stuck.

use alloc::vec::Vec;

use super::{
    block::BLOCK,
    block_loop::{PaddedInput, ROOM, WINDOW},
    plain::Plain,
    progress::{AnchorLog, Exit, Progress},
    step_loop,
    stepper::Stepper,
};

/// What one scan needs besides its input and output.
pub(crate) struct ScanSettings<'a, S: Stepper> {
    pub plain: &'a Plain,
    pub stepper: &'a S,
    /// The state before the input. The scan leaves the state after what it converted.
    pub state: &'a mut S::State,
    pub hold_back: HoldBack,
    /// Only for a caller that must trace the output back to the input.
    pub anchors: Option<AnchorLog<'a>>,
}

/// What comes after some input. The public API says the same with `last`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Follows {
    /// The stream ends with this input.
    Nothing,
    /// It is a piece of a stream that may go on.
    More,
}

impl Follows {
    /// For a piece that the caller says is `last`, or is not.
    #[inline]
    pub fn piece(last: bool) -> Self {
        if last { Self::Nothing } else { Self::More }
    }

    /// Whether the stream ends at this index of the `input` that this comes after.
    #[inline]
    pub fn ends_at(self, index: usize, input: &[u8]) -> bool {
        self == Self::Nothing && index == input.len()
    }

    /// What comes after the first `len` bytes of that `input`.
    #[inline]
    pub fn after_prefix(self, len: usize, input: &[u8]) -> Self {
        if len == input.len() { self } else { Self::More }
    }
}

/// When a scan leaves its last character unconverted, because a mark may yet follow it.
///
/// In the UTF-8 `u CC 88`, the scan copies `u` and is then stuck at U+0308. The caller needs both
/// to make `ü` of them, so the `u` is undone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum HoldBack {
    /// Marks stand before their base.
    Never,
    /// The stream ends with this input, so nothing can follow its very last character.
    UnlessAtEnd,
    /// The next piece of the stream may start with a mark.
    Always,
}

impl HoldBack {
    /// For input in which marks follow their base.
    #[inline]
    pub fn before(follows: Follows) -> Self {
        match follows {
            Follows::Nothing => Self::UnlessAtEnd,
            Follows::More => Self::Always,
        }
    }

    #[inline(always)]
    fn applies_after(self, exit: Exit) -> bool {
        self == Self::Always || (self == Self::UnlessAtEnd && exit == Exit::Stuck)
    }
}

/// Appends the conversion of as much of `input` as it can to `out`, and returns how much that was.
/// `convert_blocks` is the block loop, compiled for one instruction set.
#[inline]
pub(super) fn scan<S: Stepper>(
    settings: ScanSettings<'_, S>,
    input: &[u8],
    out: &mut Vec<u8>,
    convert_blocks: impl Fn(PaddedInput<'_>, &mut Progress<'_, S::State>, &mut Vec<u8>) -> Exit,
) -> usize {
    let stepper = settings.stepper;
    let mut progress = Progress::new(out.len(), *settings.state, settings.anchors);
    let mut exit = Exit::Continue;
    while exit == Exit::Continue && progress.position.input < input.len() {
        let rest = &input[progress.position.input..];
        let len = rest.len();
        out.reserve(len + ROOM);
        exit = if !stepper.is_in_default_state(progress.state) {
            Exit::Stuck
        } else if len > WINDOW {
            convert_blocks(PaddedInput { bytes: rest, len }, &mut progress, out)
        } else {
            // The block loop reads whole windows, so the end of the input is read from a copy.
            let bytes = &mut [0; WINDOW + BLOCK];
            bytes[..len].copy_from_slice(rest);
            convert_blocks(PaddedInput { bytes, len }, &mut progress, out)
        };
        if exit == Exit::Stuck {
            exit = step_loop::convert(settings.plain, stepper, input, &mut progress, out);
        }
        // SAFETY: the loops move this position only over bytes that they have just written.
        unsafe { out.set_len(progress.position.output) };
    }
    if progress.position.input > 0 && settings.hold_back.applies_after(exit) {
        progress.undo_last_character();
        out.truncate(progress.position.output);
    }
    *settings.state = progress.state;
    progress.position.input
}
