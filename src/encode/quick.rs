//! The steps of the fast path when writing: what a look-up or two can settle.

use super::{
    pen::{Code, Pen},
    repertoire::{Place, Repertoire},
};
use crate::{
    NonSort, Normalize,
    cluster::{Item, normalize::DIAERESIS, token::utf8},
    scan::{Packed, Step, Stepper},
    tables::{Stability, Tables, Unit, layout::is_non_sort_marker},
};

/// The options, boiled down to what a step asks of them.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    repertoire: Repertoire,
    tables: Option<&'static Tables>,
    /// Indexed by [`Unit::diaeresis`].
    diaeresis: [u8; 4],
    /// Whether every character must be held against rules of its source.
    forced: bool,
}

impl Steps {
    pub fn new(repertoire: Repertoire) -> Self {
        let on = |base: char| match repertoire
            .find_mark(Item::new(DIAERESIS), base, Place::default())
            .map(|glyph| glyph.code)
        {
            Some(Code::Byte(byte)) => byte,
            _ => 0,
        };
        Self {
            repertoire,
            tables: repertoire.charset.codec.tables(),
            diaeresis: [0, on('a'), on('e'), 0],
            forced: repertoire.forced().next().is_some(),
        }
    }

    /// A character that is one code in some set, with the escape that this needs.
    #[inline(never)]
    fn code(&self, pen: &mut Pen, ch: char) -> Option<Packed> {
        let opens_reference = self.repertoire.has_references() && (ch == '&' || pen.reference.is_open());
        if opens_reference || !Stability::of(ch).stays_in(Normalize::Nfc) {
            return None;
        }
        let glyph = self.repertoire.find(ch, Place::from(&*pen))?;
        let is_quick = glyph.note.is_none() && glyph.leads.is_none() && !matches!(glyph.code, Code::Reference);
        is_quick.then(|| pen.write(self.repertoire.charset.codec, ch, glyph.code))
    }
}

impl Stepper for &Steps {
    type State = Pen;

    #[inline(always)]
    fn is_home(&self, pen: Pen) -> bool {
        pen.is_home(self.tables)
    }

    #[inline(always)]
    fn step(&self, pen: &mut Pen, input: &[u8]) -> Option<Step> {
        let (Some(ch), used) = utf8(input, false)? else { return None };
        if self.forced || self.repertoire.options.non_sort != NonSort::Keep && is_non_sort_marker(ch) {
            return None;
        }
        if let Some(tables) = self.tables.filter(|_| self.is_home(*pen))
            && let unit = Unit(tables.direct.get(ch.into()))
            && unit.len() != 0
        {
            let bits = unit.bytes() | u64::from(self.diaeresis[unit.diaeresis()]);
            return Some(Step { used, bytes: Packed { bits, len: unit.len() } });
        }
        // A copy goes out of line, so that the loop's own pen can stay in registers.
        let mut moved = *pen;
        let bytes = self.code(&mut moved, ch)?;
        *pen = moved;
        Some(Step { used, bytes })
    }
}
