//! The fast path's steps through a charset that has tables, such as MAB2 or MARC-8.
//!
//! There are two kinds of table entry. A [`Unit`] is finished UTF-8, made at build time for the
//! default options: MAB2's pair `C9 u` has the unit `C3 BC`. A [`Cell`] is the character of one
//! code with some flags, from which a step makes the UTF-8 under any options.

use core::mem;

use super::letter_cache::{self, LetterCache};
use crate::{
    Normalize, Trema,
    engine::cluster::shifts::{ESC, Escape, Shifts, is_delimiter},
    scan::{Packed, Sink, Step, Stepper},
    tables::{Cell, FastPathFlags, Pairs, Set, Stability, Tables, Unit, compose, layout::wide_key},
};

/// The options that bear on a step.
#[derive(Clone, Copy)]
pub(super) struct StepOptions {
    pub normalize: Normalize,
    /// Whether non-sort markers and signs pass like any other character.
    pub keeps_non_sort: bool,
    pub trema: Option<Trema>,
}

#[derive(Clone, Copy)]
pub(super) struct TableStepper<'a> {
    tables: &'static Tables,
    normalize: Normalize,
    /// The flags that a cell must have under these options.
    required_flags: FastPathFlags,
    /// Whether the options are those that the units were made for.
    uses_units: bool,
    /// The units for two bytes in the default sets. Empty unless `uses_units`.
    pairs: Pairs,
    /// Whether a trema reads as U+0308 alone, like an umlaut.
    trema_is_diaeresis: bool,
    letter_cache: &'a LetterCache,
}

impl Stepper for TableStepper<'_> {
    type State = Shifts;

    const SPANS_STOPS: bool = false;

    #[inline(always)]
    fn is_in_default_state(&self, shifts: Shifts) -> bool {
        shifts == Shifts::DEFAULT
    }

    #[inline(always)]
    fn look_up(&self, word: u32) -> Unit {
        self.pairs.get(word as u8, (word >> 8) as u8)
    }

    /// The bulk of text in other scripts: letters of the left half, and the escapes into G0
    /// between them, as in `ESC ( N A B ESC ( B , ESC ( N C`.
    #[inline(never)]
    fn convert_letters(&self, state: &mut Shifts, input: &[u8], sink: &mut Sink<'_>) -> usize {
        // The loop works on copies, which can stay in registers.
        let mut run = LetterRun::new(input, mem::take(sink));
        let mut shifts = *state;
        while self.uses_units
            && let Some(left_set) = self.tables.sets.get(shifts.left_set())
        {
            let earlier_letter = run.unread_before_last;
            self.convert_letters_of_set(left_set, shifts, &mut run);
            while run.push(self.interlude(left_set, shifts, run.rest)) {
                self.convert_letters_of_set(left_set, shifts, &mut run);
            }
            if run.unread_before_last != earlier_letter {
                // An escape counts only once a letter follows it.
                *state = shifts;
            }
            let Some(after_escape) = self.g0_escape(shifts, run.rest) else {
                break;
            };
            shifts = after_escape;
            run.rest = &run.rest[G0_ESCAPE_LEN..];
        }
        // The last letter is left to `step`.
        run.sink.truncate(run.written_before_last);
        *sink = run.sink;
        input.len() - run.unread_before_last
    }

    #[inline(always)]
    fn step(&self, shifts: &mut Shifts, input: &[u8]) -> Option<Step> {
        if let [first, second, ..] = *input
            && self.is_in_default_state(*shifts)
            && let Some(step) = Step::of(self.pairs.get(first, second))
        {
            return Some(step);
        }
        self.step_by_cells(shifts, input)
    }
}

/// The length of `ESC ( N` and its like.
const G0_ESCAPE_LEN: usize = 3;

/// After this many bytes in the default sets, the block loop is the faster one again.
const LONG_ASCII_RUN: usize = 24;

impl<'a> TableStepper<'a> {
    #[inline]
    pub fn new(
        tables: &'static Tables,
        options: StepOptions,
        letter_cache: &'a LetterCache,
    ) -> Self {
        let uses_units = options.normalize == Normalize::Nfc && options.keeps_non_sort;
        let mut pairs = tables.pairs;
        if !uses_units {
            // Every look-up then misses, and the block loop needs no test of its own.
            pairs.units = &[];
        }
        Self {
            tables,
            normalize: options.normalize,
            required_flags: Cell::fast_path_flags(options.normalize, options.keeps_non_sort),
            uses_units,
            pairs,
            trema_is_diaeresis: matches!(options.trema, None | Some(Trema::Never)),
            letter_cache,
        }
    }

    /// Converts letters up to the first byte that is none. Each kind of set has a loop that asks
    /// nothing else.
    #[inline(always)]
    fn convert_letters_of_set(&self, set: &Set, shifts: Shifts, run: &mut LetterRun<'_, '_>) {
        if self.is_in_default_state(shifts) {
            // At least one byte stays unread, since a look-up takes two.
            let min_unread = run.rest.len().saturating_sub(LONG_ASCII_RUN).max(1);
            while run.rest.len() > min_unread
                && run.push(Step::of(self.pairs.get(run.rest[0], run.rest[1])))
            {}
        } else if set.wide {
            while let Some(&code) = run.rest.first_chunk()
                && run.push(self.three_byte_letter(set, code))
            {}
        } else {
            while let Some(&byte) = run.rest.first()
                && run.push(one_byte_letter(set, byte))
            {}
        }
    }

    /// One character of ASCII between an escape out of `set` and one back into it, as many programs
    /// write each space: `ESC ( B SP ESC ( 3`.
    #[inline(always)]
    fn interlude(&self, set: &Set, shifts: Shifts, input: &[u8]) -> Option<Step> {
        let [ESC, b'(', out, byte, ESC, kind, back, ..] = *input else {
            return None;
        };
        let ascii = self.tables.sets.first()?;
        let returns = set.final_bytes == [back] && set.g0_intermediate() == [kind];
        if ascii.final_bytes != [out]
            || !returns
            || usize::from(shifts.designated(0)) != shifts.left_set()
        {
            return None;
        }
        Some(Step::new(
            2 * G0_ESCAPE_LEN + 1,
            one_byte_letter(ascii, byte)?.bytes,
        ))
    }

    /// The designations after the escape that `input` starts with, if that is a valid one of the
    /// form `ESC ( N` or `ESC $ 1`.
    #[inline(always)]
    fn g0_escape(&self, shifts: Shifts, input: &[u8]) -> Option<Shifts> {
        let [ESC, kind @ (b'(' | b'$'), final_byte @ 0x30..=0x7E, ..] = *input else {
            return None;
        };
        let is_wide = kind == b'$';
        match shifts.designation(self.tables, 0, is_wide, &[final_byte]) {
            Escape::Shift(after) => Some(after),
            _ => None,
        }
    }

    /// A letter of a set with three bytes to a code. A space in such a set is still one byte.
    #[inline(always)]
    fn three_byte_letter(&self, set: &Set, code: [u8; 3]) -> Option<Step> {
        let [first, second, third] = code;
        if first <= b' ' || !(first | second | third).is_ascii() {
            return one_byte_letter(set, first);
        }
        let cell = Cell(set.cells.get(wide_key(code)));
        if !cell.is_base() || !cell.suits_fast_path(self.required_flags) {
            return None;
        }
        Some(Step::new(code.len(), Packed::utf8(cell.ch())))
    }

    /// One code in any set, or a letter with its marks. An escape is taken only with the code
    /// after it, so that every step writes something and can be undone as a whole.
    #[inline(always)]
    fn step_by_cells(&self, state: &mut Shifts, input: &[u8]) -> Option<Step> {
        let (mut shifts, escape_len) = self.optional_escape(*state, input)?;
        let rest = input.get(escape_len..)?;
        let (cell, code_len) = shifts.cell(self.tables, rest, false)?;
        let step = if !cell.suits_fast_path(self.required_flags) {
            // An ampersand is ordinary unless it may start a reference such as `&#x20AC;`.
            let is_bare_ampersand =
                cell.ch() == '&' && rest.get(1).is_some_and(|&next| next != b'#');
            if !is_bare_ampersand {
                return None;
            }
            Step::new(code_len, Packed::utf8('&'))
        } else if cell.is_mark() {
            self.marked_letter(cell, code_len, shifts, rest)?
        } else {
            if cell.is_control() && is_delimiter(cell.ch()) {
                shifts = Shifts::DEFAULT;
            }
            Step::new(code_len, Packed::utf8(cell.ch()))
        };
        *state = shifts;
        Some(Step {
            used: escape_len + step.used,
            escape: escape_len,
            bytes: step.bytes,
        })
    }

    /// The designations after the escape or shift that `input` starts with, and its length, which
    /// is 0 if there is none. `None` if it is cut short or does anything but switch sets.
    #[inline(always)]
    fn optional_escape(&self, shifts: Shifts, input: &[u8]) -> Option<(Shifts, usize)> {
        if !Shifts::starts_escape(self.tables, *input.first()?) {
            return Some((shifts, 0));
        }
        match shifts.escape(self.tables, input, false)? {
            (Escape::Shift(after), len) => Some((after, len)),
            _ => None,
        }
    }

    /// The letter that `input` starts with, whose first `mark_len` bytes are this mark.
    #[inline]
    fn marked_letter(
        &self,
        mark: Cell,
        mark_len: usize,
        shifts: Shifts,
        input: &[u8],
    ) -> Option<Step> {
        let (next, next_len) = shifts.cell(self.tables, &input[mark_len..], false)?;
        if !next.suits_fast_path(self.required_flags) {
            return None;
        }
        // A second mark, or a trema that may have to be spelled out, is the general path's work.
        if !next.is_base() || (mark.is_trema() && !self.trema_is_diaeresis) {
            return self.cached_letter(shifts, input);
        }
        let bytes = self.base_with_mark(next.ch(), mark.ch())?;
        Some(Step::new(mark_len + next_len, bytes))
    }

    /// What the general path made of the same marks and base before.
    #[inline(always)]
    fn cached_letter(&self, shifts: Shifts, input: &[u8]) -> Option<Step> {
        if !self.is_in_default_state(shifts) {
            return None;
        }
        let letter = letter_cache::marked_letter(self.tables, input)?;
        let bytes = self.letter_cache.get(letter.key)?;
        Some(Step::new(letter.len, bytes))
    }

    /// The normalized UTF-8 of a base and one mark.
    #[inline(always)]
    fn base_with_mark(&self, base: char, mark: char) -> Option<Packed> {
        if self.normalize == Normalize::Nfc {
            // A mark may have to go between the parts of a precomposed letter.
            if !Stability::of(base).stays_in(Normalize::Nfd) {
                return None;
            }
            if let Some(composed) = compose(base, mark) {
                return Some(Packed::utf8(composed));
            }
        }
        Some(Packed::utf8(base).then(Packed::utf8(mark)))
    }
}

/// The letter or space that this byte of the left half stands for.
#[inline(always)]
fn one_byte_letter(set: &Set, byte: u8) -> Option<Step> {
    let unit = Unit(*set.units.get(usize::from(byte))?);
    Some(Step::new(1, Step::of(unit)?.bytes))
}

/// How far `convert_letters` has come, and how far it had come before the last letter.
struct LetterRun<'input, 'out> {
    rest: &'input [u8],
    sink: Sink<'out>,
    /// The length of `rest` before the last letter.
    unread_before_last: usize,
    /// The length of `sink` before the last letter.
    written_before_last: usize,
}

impl<'input, 'out> LetterRun<'input, 'out> {
    #[inline(always)]
    fn new(input: &'input [u8], sink: Sink<'out>) -> Self {
        Self {
            rest: input,
            unread_before_last: input.len(),
            written_before_last: sink.len(),
            sink,
        }
    }

    /// Writes the letter and moves past it, if there is one and it has room. Says whether it did.
    #[inline(always)]
    fn push(&mut self, letter: Option<Step>) -> bool {
        let Some(letter) = letter else {
            return false;
        };
        let written = self.sink.len();
        if !self.sink.push(letter.bytes) {
            return false;
        }
        self.unread_before_last = self.rest.len();
        self.written_before_last = written;
        self.rest = self.rest.get(letter.used..).unwrap_or_default();
        true
    }
}
