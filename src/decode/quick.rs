//! The steps of the fast path when reading: what a look-up or two can settle.

use unicode_normalization::char::compose;

use crate::{
    Normalize,
    charset::CodePage,
    cluster::{
        shifts::{Escape, Shifts, is_delimiter},
        token::utf8,
    },
    scan::{Packed, Step, Stepper},
    tables::{Quick, Stability, Tables, layout::is_non_sort_marker},
};

/// Steps through a charset that has tables.
#[derive(Clone, Copy)]
pub(super) struct TableSteps {
    pub tables: &'static Tables,
    pub normalize: Normalize,
    pub quick: Quick,
    /// Whether the options are those that the table of pairs was composed for.
    pub pairs: bool,
    pub plain_trema: bool,
}

impl Stepper for TableSteps {
    type State = Shifts;

    #[inline(always)]
    fn is_home(&self, shifts: Shifts) -> bool {
        shifts == Shifts::DEFAULT
    }

    #[inline(always)]
    fn step(&self, shifts: &mut Shifts, input: &[u8]) -> Option<Step> {
        if self.pairs
            && self.is_home(*shifts)
            && let [first, second, ..] = *input
            && let unit = self.tables.pair(first, second)
            && unit.len() != 0
        {
            return Some(Step { used: unit.used(), bytes: Packed { bits: unit.bytes(), len: unit.len() } });
        }
        self.code(shifts, input)
    }
}

impl TableSteps {
    /// One code in any set, or one mark on one. An escape is taken only with the code after it,
    /// so that every step writes something and can be given back as a whole.
    #[inline(always)]
    fn code(&self, state: &mut Shifts, input: &[u8]) -> Option<Step> {
        let (mut shifts, mut used) = (*state, 0);
        if Shifts::starts_escape(self.tables, *input.first()?) {
            let (Escape::Shift(after), len) = shifts.escape(self.tables, input, false)? else { return None };
            (shifts, used) = (after, len);
        }
        let rest = input.get(used..)?;
        let (cell, len) = shifts.cell(self.tables, rest, false)?;
        used += len;
        let bytes = if !cell.is_quick(self.quick) {
            let bare_ampersand = cell.ch() == '&' && rest.get(1).is_some_and(|&next| next != b'#');
            bare_ampersand.then(|| Packed::utf8('&'))?
        } else if cell.is_mark() {
            let (bytes, len) =
                (self.plain_trema || !cell.is_trema()).then(|| self.marked(cell.ch(), shifts, &rest[len..]))??;
            used += len;
            bytes
        } else {
            if cell.is_control() && is_delimiter(cell.ch()) {
                shifts = Shifts::DEFAULT;
            }
            Packed::utf8(cell.ch())
        };
        *state = shifts;
        Some(Step { used, bytes })
    }

    /// A mark on the letter that `input` starts with.
    #[inline(never)]
    fn marked(&self, mark: char, shifts: Shifts, input: &[u8]) -> Option<(Packed, usize)> {
        let (cell, len) =
            shifts.cell(self.tables, input, false).filter(|(cell, _)| cell.is_base() && cell.is_quick(self.quick))?;
        let composed = match self.normalize {
            // A mark may have to go between the parts of a precomposed letter.
            Normalize::Nfc if !Stability::of(cell.ch()).stays_in(Normalize::Nfd) => return None,
            Normalize::Nfc => compose(cell.ch(), mark),
            _ => None,
        };
        Some((composed.map_or_else(|| Packed::utf8(cell.ch()).then(Packed::utf8(mark)), Packed::utf8), len))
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

    #[inline(always)]
    fn is_home(&self, (): ()) -> bool {
        true
    }

    #[inline(always)]
    fn step(&self, (): &mut (), input: &[u8]) -> Option<Step> {
        let (ch, used) = match self.page {
            None => utf8(input, false)?,
            Some(page) => page.read(input, false).map(|([ch, second], len)| (ch.filter(|_| second.is_none()), len))?,
        };
        // ASCII comes here only where it is not plain: as an escape, or the start of a protype.
        let ch = ch.filter(|&ch| !ch.is_ascii() && ch != char::REPLACEMENT_CHARACTER && Some(ch) != self.sign)?;
        let stays = Stability::of(ch).stays_in(self.normalize) && (self.keeps_non_sort || !is_non_sort_marker(ch));
        stays.then(|| Step { used, bytes: Packed::utf8(ch) })
    }
}
