//! The fast path's steps through a charset that has tables, such as MAB2 or MARC-8.
//!
//! There are two kinds of table entry. A [`Unit`] is finished UTF-8, made at build time for the
//! default options: MAB2's pair `C9 u` has the unit `C3 BC`. A [`Cell`] is the character of one
//! code with some flags, from which a step makes the UTF-8 under any options.

use core::mem;

use crate::{
    Normalize, Trema,
    engine::{
        cache::{Cache, Key},
        cluster::shifts::{ESC, Escape, Shifts, is_delimiter},
    },
    scan::{Follows, Packed, Plain, Sink, Step, Stepper},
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

/// `FULL` is as for a `Reader`.
#[derive(Clone, Copy)]
pub(super) struct TableStepper<'a, const FULL: bool> {
    tables: &'static Tables,
    normalize: Normalize,
    /// The flags that a cell must have under these options.
    required_flags: FastPathFlags,
    /// Whether the options are those that the units were made for.
    uses_units: bool,
    /// The units for two bytes in the default sets. Empty unless `uses_units`.
    pub pairs: Pairs,
    /// Whether a trema reads as U+0308 alone, like an umlaut.
    trema_is_diaeresis: bool,
    letter_cache: &'a LetterCache,
}

impl<const FULL: bool> Stepper for TableStepper<'_, FULL> {
    type State = Shifts;

    const SPANS_STOPS: bool = false;

    const MAY_TRANSLATE: bool = FULL;

    #[inline(always)]
    fn is_in_default_state(&self, shifts: Shifts) -> bool {
        !FULL || shifts == Shifts::DEFAULT
    }

    #[inline(always)]
    fn look_up(&self, word: u32) -> Unit {
        self.pairs.get(word as u8, (word >> 8) as u8)
    }

    /// The bulk of text in other scripts: letters of the left half, and the escapes into G0
    /// between them. Many programs return to ASCII for each space, as in
    /// `ESC ( N A B ESC ( B SP ESC ( N C`, so the inner loop goes round those two escapes.
    #[inline(never)]
    fn convert_letters(
        &self,
        plain: &Plain,
        shifts: &mut Shifts,
        input: &[u8],
        sink: &mut Sink<'_>,
    ) -> usize {
        let Some(ascii) = self.tables.sets.first().filter(|_| self.uses_units) else {
            return 0;
        };
        // Once another slot is shifted into the left half, an escape into G0 does not show.
        let follows_escapes = shifts.invoke(0) == *shifts;
        let to_default = match *ascii.final_bytes {
            [last] if shifts.designate(0, 0) == Shifts::DEFAULT => G0Escape::new([ESC, b'(', last]),
            _ => G0Escape::NONE,
        };
        let mut to_set = G0Escape::NONE;
        let mut set_index = shifts.left_set() as u8;
        // The loop works on a copy, which can stay in registers.
        let mut run = LetterRun::new(input, mem::take(sink));
        while let Some(set) = self.tables.sets.get(usize::from(set_index)) {
            loop {
                if set.wide {
                    run.convert_wide(set, set_index, self.required_flags);
                } else {
                    run.convert_bytes(set, set_index);
                }
                if !run.skip(to_default) {
                    break;
                }
                run.convert_plain(plain);
                if !run.skip(to_set) {
                    break;
                }
            }
            let Some((&escape, rest)) = run.rest.split_first_chunk() else {
                break;
            };
            let designated = Shifts::set_for_g0(self.tables, escape);
            let Some(next_index) = designated.filter(|_| follows_escapes) else {
                break;
            };
            set_index = next_index;
            to_set = G0Escape::new(escape);
            run.rest = rest;
        }
        *sink = run.sink;
        if run.unread_before_last == 0 {
            return 0;
        }
        // The last letter is left to `step`, with any escapes after it.
        sink.pop_character();
        if follows_escapes {
            *shifts = shifts.designate(0, run.set_of_last);
        }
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

/// After this many bytes in the default sets, the block loop is the faster one again.
const LONG_ASCII_RUN: usize = 24;

impl<'a, const FULL: bool> TableStepper<'a, FULL> {
    #[inline(always)]
    pub fn new(
        tables: &'static Tables,
        options: StepOptions,
        letter_cache: &'a LetterCache,
    ) -> Self {
        let uses_units = options.normalize == Normalize::Nfc && options.keeps_non_sort;
        let mut required_flags = FastPathFlags::new(options.normalize);
        if !options.keeps_non_sort {
            required_flags = required_flags.without_non_sort();
        }
        let mut pairs = tables.pairs;
        if !uses_units {
            // Every look-up then misses, and the block loop needs no test of its own.
            pairs.units = &[];
        }
        Self {
            tables,
            normalize: options.normalize,
            required_flags,
            uses_units,
            pairs,
            trema_is_diaeresis: matches!(options.trema, None | Some(Trema::Never)),
            letter_cache,
        }
    }

    /// One code in any set, or a letter with its marks. An escape is taken only with the code
    /// after it, so that every step writes something and can be undone as a whole.
    #[inline(always)]
    fn step_by_cells(&self, state: &mut Shifts, input: &[u8]) -> Option<Step> {
        let (mut shifts, escape_len) = self.optional_escape(*state, input)?;
        let rest = input.get(escape_len..)?;
        let (cell, code_len) = self.cell(shifts, rest)?;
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

    /// The entry of the code that `input` starts with, and its length.
    #[inline(always)]
    fn cell(&self, shifts: Shifts, input: &[u8]) -> Option<(Cell, usize)> {
        if FULL {
            shifts.cell(self.tables, input, Follows::More)
        } else {
            Some((self.tables.cell(*input.first()?), 1))
        }
    }

    /// The designations after the escape or shift that `input` starts with, and its length, which
    /// is 0 if there is none. `None` if it is cut short or does anything but switch sets.
    #[inline(always)]
    fn optional_escape(&self, shifts: Shifts, input: &[u8]) -> Option<(Shifts, usize)> {
        if !FULL || !Shifts::starts_escape(self.tables, *input.first()?) {
            return Some((shifts, 0));
        }
        match shifts.escape(self.tables, input, Follows::More)? {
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
        let (next, next_len) = self.cell(shifts, &input[mark_len..])?;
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
        let letter = cacheable_letter(self.tables, input)?;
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

/// The three bytes of an escape such as `ESC ( N`, the first in the lowest bits.
#[derive(Clone, Copy)]
struct G0Escape(u32);

impl G0Escape {
    /// It equals no three bytes.
    const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    fn new([first, second, third]: [u8; 3]) -> Self {
        Self(u32::from_le_bytes([first, second, third, 0]))
    }
}

/// How far `convert_letters` has come. Each of its letters is one character of output.
///
/// The last letter is noted once for each run and not for each letter, which keeps the loops short.
struct LetterRun<'input, 'out> {
    rest: &'input [u8],
    sink: Sink<'out>,
    /// The length of `rest` before the last letter, or 0 if there has been none.
    unread_before_last: usize,
    /// The index of the set that the last letter is in.
    set_of_last: u8,
}

impl<'input, 'out> LetterRun<'input, 'out> {
    #[inline(always)]
    fn new(input: &'input [u8], sink: Sink<'out>) -> Self {
        Self {
            rest: input,
            sink,
            unread_before_last: 0,
            set_of_last: 0,
        }
    }

    /// Moves over this escape if it comes next, and says whether it did.
    #[inline(always)]
    fn skip(&mut self, G0Escape(escape): G0Escape) -> bool {
        let is_next = |&word: &[u8; 4]| u32::from_le_bytes(word) & 0xFF_FFFF == escape;
        if !self.rest.first_chunk().is_some_and(is_next) {
            return false;
        }
        self.rest = &self.rest[3..];
        true
    }

    /// Converts plain bytes in the default sets, but no more than [`LONG_ASCII_RUN`].
    #[inline(always)]
    fn convert_plain(&mut self, plain: &Plain) {
        let bytes = &self.rest[..self.rest.len().min(LONG_ASCII_RUN)];
        let mut count = 0;
        while let Some(&byte) = bytes.get(count)
            && plain.contains(byte)
            && self.sink.push(Packed::of(&[plain.translate(byte)]))
        {
            count += 1;
        }
        self.move_over(count, 1, 0);
    }

    /// Converts the letters and spaces of a set with one byte to a code.
    #[inline(always)]
    fn convert_bytes(&mut self, set: &Set, set_index: u8) {
        let units = set.units;
        let mut count = 0;
        while let Some(&byte) = self.rest.get(count)
            && let Some(&unit) = units.get(usize::from(byte))
            && let Some(letter) = Step::of(Unit(unit))
            && self.sink.push(letter.bytes)
        {
            count += 1;
        }
        self.move_over(count, 1, set_index);
    }

    /// Converts the letters of a set with three bytes to a code. A space is still one byte there.
    #[inline(always)]
    fn convert_wide(&mut self, set: &Set, set_index: u8, flags: FastPathFlags) {
        loop {
            let mut rest = self.rest;
            while let Some(&word) = rest.first_chunk()
                && let Some(letter) = wide_letter(set, u32::from_be_bytes(word), flags)
                && self.sink.push(letter)
            {
                rest = &rest[3..];
            }
            self.move_over(self.rest.len() - rest.len(), 3, set_index);
            let is_spaced = rest.first() == Some(&b' ')
                && Step::of(Unit(set.units[usize::from(b' ')]))
                    .is_some_and(|space| self.sink.push(space.bytes));
            if !is_spaced {
                return;
            }
            self.move_over(1, 1, set_index);
        }
    }

    /// Moves over `len` bytes of letters that are written, each of `code_len` bytes.
    #[inline(always)]
    fn move_over(&mut self, len: usize, code_len: usize, set_index: u8) {
        if len > 0 {
            self.rest = &self.rest[len..];
            self.unread_before_last = self.rest.len() + code_len;
            self.set_of_last = set_index;
        }
    }
}

/// The UTF-8 for the code in the three highest bytes of `word`, if that is a letter that takes
/// three bytes there too, as nearly all do.
#[inline(always)]
fn wide_letter(set: &Set, word: u32, flags: FastPathFlags) -> Option<Packed> {
    let [first, second, third, _] = word.to_be_bytes();
    if word < 0x2100_0000 || word & 0x8080_8000 != 0 {
        return None;
    }
    let cell = Cell(set.cells.get(wide_key([first, second, third])));
    let is_ordinary = cell.is_base() && cell.suits_fast_path(flags);
    Packed::utf8_of_three_bytes(cell.code_point()).filter(|_| is_ordinary)
}

/// From the bytes of a letter with its marks to their UTF-8, for those that no table covers, such
/// as ANSEL's `F2 E3 e` for `ệ`. The general path stores its result, and the fast path finds it.
pub(super) type LetterCache = Cache<Packed, 1024>;

/// One or more marks and then their base, as they stand in the input.
pub(super) struct MarkedLetter {
    pub key: Key,
    /// How many bytes it takes.
    pub len: usize,
}

/// The marked letter that `input` starts with, read in the default sets. `None` also if it is too
/// long for a key, or if one of its codes needs a note or a look at its neighbours.
#[inline]
pub(super) fn cacheable_letter(tables: &Tables, input: &[u8]) -> Option<MarkedLetter> {
    // The weakest demand: the general path has normalized what is in the cache.
    let flags = FastPathFlags::new(Normalize::None).without_non_sort();
    let bytes = input.iter().take(Key::MAX_LEN);
    let mark_count = bytes
        .map(|&byte| tables.cell(byte))
        .take_while(|cell| cell.suits_fast_path(flags))
        .position(|cell| !cell.is_mark())?;
    if mark_count == 0 || !tables.cell(input[mark_count]).is_base() {
        return None;
    }
    let len = mark_count + 1;
    let key = Key::new(input, len)?;
    Some(MarkedLetter { key, len })
}
