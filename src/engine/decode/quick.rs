//! The steps of the fast path when reading: what a look-up or two can settle.

use unicode_normalization::char::compose;

use crate::{
    Normalize, Trema,
    charset::CodePage,
    engine::cache::{Cache, Key},
    engine::cluster::{
        shifts::{ESC, Escape, Shifts, is_delimiter},
        utf::{short_utf8, utf8},
    },
    scan::{Packed, Sink, Step, Stepper},
    tables::{
        Cell, FastPathFlags, Pairs, Set, Stability, Tables, Unit,
        layout::{is_non_sort_marker, wide_key},
    },
};

/// What the general path made of letters with several marks.
pub(super) type Stacks = Cache<Packed, 1024>;

/// Steps through a charset that has tables.
#[derive(Clone, Copy)]
pub(super) struct TableSteps<'a> {
    tables: &'static Tables,
    normalize: Normalize,
    quick: FastPathFlags,
    /// Whether the options are those that the finished units were composed for.
    units: bool,
    /// Empty if they are not.
    pairs: Pairs,
    plain_trema: bool,
    stacks: &'a Stacks,
}

impl Stepper for TableSteps<'_> {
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

    /// The bulk of other scripts: letters of the left half, and the escapes into G0 between them.
    /// Each kind of set has a loop that asks nothing else. A long run of ASCII ends it.
    #[inline(never)]
    fn convert_letters(&self, state: &mut Shifts, input: &[u8], out: &mut Sink<'_>) -> usize {
        const LONG_RUN: usize = 24;
        let (mut sink, mut shifts, mut rest) = (core::mem::take(out), *state, input);
        // How things stood before the latest letter.
        let (mut left, mut written) = (rest.len(), sink.len());
        while let Some(set) = self
            .tables
            .sets
            .get(shifts.set_of(b'!'))
            .filter(|_| self.units)
        {
            let before = left;
            let mut take = |step: Option<Step>, rest: &mut &[u8]| {
                let len = sink.len();
                let Some(step) = step.filter(|step| sink.push(step.bytes)) else {
                    return false;
                };
                (left, written, *rest) =
                    (rest.len(), len, rest.get(step.used..).unwrap_or_default());
                true
            };
            if self.is_in_default_state(shifts) {
                let limit = rest.len().saturating_sub(LONG_RUN).max(1);
                while rest.len() > limit
                    && take(Step::of(self.pairs.get(rest[0], rest[1])), &mut rest)
                {}
            } else if set.wide {
                while rest
                    .first_chunk()
                    .is_some_and(|&code| take(self.wide_letter(set, code), &mut rest))
                {
                }
            } else {
                while rest
                    .first()
                    .is_some_and(|&byte| take(narrow_letter(set, byte), &mut rest))
                {
                }
            }
            if left != before {
                *state = shifts;
            }
            let [ESC, kind @ (b'(' | b'$'), final_byte @ 0x30..=0x7E, ..] = *rest else {
                break;
            };
            let Escape::Shift(after) =
                shifts.designation(self.tables, 0, kind == b'$', &[final_byte])
            else {
                break;
            };
            (shifts, rest) = (after, &rest[3..]);
        }
        sink.truncate(written);
        *out = sink;
        input.len() - left
    }

    #[inline(always)]
    fn step(&self, shifts: &mut Shifts, input: &[u8]) -> Option<Step> {
        match *input {
            [first, second, ..] if self.is_in_default_state(*shifts) => {
                Step::of(self.pairs.get(first, second))
            }
            _ => None,
        }
        .or_else(|| self.code(shifts, input))
    }
}

#[inline(always)]
fn narrow_letter(set: &Set, byte: u8) -> Option<Step> {
    Step::of(Unit(*set.units.get(usize::from(byte))?)).map(|step| Step::new(1, step.bytes))
}

/// The key and length of the letter with marks that `input` starts with, if at home they are all
/// codes that need no look at their neighbours.
#[inline]
pub(super) fn stack(tables: &Tables, input: &[u8]) -> Option<(Key, usize)> {
    let cells = input
        .iter()
        .take(Key::MAX_LEN)
        .map(|&byte| tables.cell(byte));
    let quick = Cell::fast_path_flags(Normalize::None, false);
    let len = 1 + cells
        .take_while(|cell| cell.suits_fast_path(quick))
        .position(|cell| !cell.is_mark())?;
    Some((
        Key::new(input, len).filter(|_| len > 1 && tables.cell(input[len - 1]).is_base())?,
        len,
    ))
}

impl<'a> TableSteps<'a> {
    #[inline]
    pub fn new(
        tables: &'static Tables,
        (normalize, keeps_non_sort): (Normalize, bool),
        trema: Option<Trema>,
        stacks: &'a Stacks,
    ) -> Self {
        let (quick, units) = (
            Cell::fast_path_flags(normalize, keeps_non_sort),
            normalize == Normalize::Nfc && keeps_non_sort,
        );
        let pairs = if units {
            tables.pairs
        } else {
            Pairs {
                units: &[],
                ..tables.pairs
            }
        };
        Self {
            tables,
            normalize,
            quick,
            units,
            pairs,
            plain_trema: matches!(trema, None | Some(Trema::Never)),
            stacks,
        }
    }

    #[inline(always)]
    fn wide_letter(&self, set: &Set, code @ [first, second, third]: [u8; 3]) -> Option<Step> {
        if first <= b' ' || !(first | second | third).is_ascii() {
            return narrow_letter(set, first);
        }
        let cell = Cell(set.cells.get(wide_key(code)));
        (cell.is_base() && cell.suits_fast_path(self.quick))
            .then(|| Step::new(3, Packed::utf8(cell.ch())))
    }

    /// One code in any set, or one mark on one. An escape is taken only with the code after it,
    /// so that every step writes something and can be given back as a whole.
    #[inline(always)]
    fn code(&self, state: &mut Shifts, input: &[u8]) -> Option<Step> {
        let (mut shifts, mut used) = (*state, 0);
        if Shifts::starts_escape(self.tables, *input.first()?) {
            let (Escape::Shift(after), len) = shifts.escape(self.tables, input, false)? else {
                return None;
            };
            (shifts, used) = (after, len);
        }
        let (escape, rest) = (used, input.get(used..)?);
        let (cell, len) = shifts.cell(self.tables, rest, false)?;
        used += len;
        let bytes = if !cell.suits_fast_path(self.quick) {
            let bare_ampersand = cell.ch() == '&' && rest.get(1).is_some_and(|&next| next != b'#');
            bare_ampersand.then(|| Packed::utf8('&'))?
        } else if cell.is_mark() {
            let (bytes, len) = self.marked(cell, len, shifts, rest)?;
            used = escape + len;
            bytes
        } else {
            if cell.is_control() && is_delimiter(cell.ch()) {
                shifts = Shifts::DEFAULT;
            }
            Packed::utf8(cell.ch())
        };
        *state = shifts;
        Some(Step {
            used,
            escape,
            bytes,
        })
    }

    /// The letter that `input` starts with, whose first `at` bytes are this mark.
    #[inline]
    fn marked(
        &self,
        mark: Cell,
        at: usize,
        shifts: Shifts,
        input: &[u8],
    ) -> Option<(Packed, usize)> {
        let (cell, len) = shifts
            .cell(self.tables, &input[at..], false)
            .filter(|(cell, _)| cell.suits_fast_path(self.quick))?;
        if !cell.is_base() || mark.is_trema() && !self.plain_trema {
            let (key, len) =
                stack(self.tables, input).filter(|_| self.is_in_default_state(shifts))?;
            return Some((self.stacks.get(key)?, len));
        }
        let mark = mark.ch();
        let composed = match self.normalize {
            // A mark may have to go between the parts of a precomposed letter.
            Normalize::Nfc if !Stability::of(cell.ch()).stays_in(Normalize::Nfd) => return None,
            Normalize::Nfc => compose(cell.ch(), mark),
            _ => None,
        };
        Some((
            composed.map_or_else(
                || Packed::utf8(cell.ch()).then(Packed::utf8(mark)),
                Packed::utf8,
            ),
            at + len,
        ))
    }
}

/// Steps through UTF-8, or through a code page that another crate reads.
#[derive(Clone, Copy)]
pub(super) struct CharSteps {
    pub page: Option<&'static dyn CodePage>,
    pub normalize: Normalize,
    pub keeps_non_sort: bool,
    pub sign: Option<char>,
}

impl Stepper for CharSteps {
    type State = ();

    const SPANS_STOPS: bool = true;

    #[inline(always)]
    fn is_in_default_state(&self, (): ()) -> bool {
        true
    }

    #[inline(always)]
    fn look_up(&self, word: u32) -> Unit {
        match short_utf8(word) {
            Some((code, len)) if self.page.is_none() && self.stays(code) => {
                Unit::unchanged(word, len)
            }
            _ => Unit::NONE,
        }
    }

    #[inline(always)]
    fn step(&self, (): &mut (), input: &[u8]) -> Option<Step> {
        let (ch, used) = match self.page {
            None => utf8(input, false)?,
            Some(page) => page
                .read(input, false)
                .map(|([ch, second], len)| (ch.filter(|_| second.is_none()), len))?,
        };
        // ASCII comes here only where it is not plain: as an escape, or the start of a protype.
        ch.filter(|&ch| !ch.is_ascii() && self.stays(ch.into()))
            .map(|ch| Step::new(used, Packed::utf8(ch)))
    }
}

impl CharSteps {
    #[inline(always)]
    fn stays(&self, code: u32) -> bool {
        let is_special = |ch: char| {
            ch == char::REPLACEMENT_CHARACTER
                || Some(ch) == self.sign
                || !self.keeps_non_sort && is_non_sort_marker(ch)
        };
        Stability::of(code).stays_in(self.normalize)
            && char::from_u32(code).is_some_and(|ch| !is_special(ch))
    }
}
