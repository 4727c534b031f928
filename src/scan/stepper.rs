//! What the loops ask of a charset at a byte that is not plain.

use super::{
    plain::Plain,
    sink::{Packed, Sink},
};
use crate::tables::Unit;

/// Finished output for a few bytes of input. In MARC-8, `ESC ( N A` is one step: it uses four
/// bytes, of which three are an escape sequence, and gives the UTF-8 of a Cyrillic letter.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    /// How many bytes of input it stands for.
    pub used: usize,
    /// How many of those, at their start, are an escape sequence.
    pub escape: usize,
    pub bytes: Packed,
}

impl Step {
    /// A step without an escape sequence.
    #[inline]
    pub fn new(used: usize, bytes: Packed) -> Self {
        Self {
            used,
            escape: 0,
            bytes,
        }
    }

    /// The step that a table entry stands for, unless that is empty.
    #[inline]
    pub fn of(unit: Unit) -> Option<Self> {
        if unit.is_none() {
            return None;
        }
        let bytes = Packed {
            bits: unit.bytes().into(),
            len: unit.len(),
        };
        Some(Self::new(unit.used(), bytes))
    }
}

/// Converts what stands between two runs of plain bytes, as far as a table look-up can.
pub(crate) trait Stepper: Copy {
    /// What earlier input means for later input, such as the designated sets.
    type State: Copy;

    /// Whether one character is usually several bytes that are not plain, as `C3 BC` in UTF-8.
    /// The block loop then skips them all at once.
    const SPANS_STOPS: bool;

    /// Whether its charsets may turn a plain byte into another, as EBCDIC does. If not, no vector
    /// loop is compiled for that.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    const MAY_TRANSLATE: bool = true;

    /// Whether plain bytes are plain in this state. After `ESC ( N`, the byte `A` is Cyrillic.
    fn is_in_default_state(&self, state: Self::State) -> bool;

    /// In the default state: finished output for the character that starts with these four bytes,
    /// the first in the lowest bits. It is empty unless one look-up gives it and the state stays.
    fn look_up(&self, word: u32) -> Unit;

    /// Converts many characters in a loop of its own, if it has one for this state, and returns
    /// how much input they took. It leaves the last that it could convert to [`Stepper::step`],
    /// so that this one can be undone alone.
    #[inline(always)]
    fn convert_letters(
        &self,
        _plain: &Plain,
        _state: &mut Self::State,
        _input: &[u8],
        _sink: &mut Sink<'_>,
    ) -> usize {
        0
    }

    /// In any state: converts the start of `input`, which is not empty. `None` leaves `state`
    /// as it was.
    fn step(&self, state: &mut Self::State, input: &[u8]) -> Option<Step>;
}
