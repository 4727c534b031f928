//! The steps of the fast path when writing: what a look-up or two can settle.

use super::{
    pen::{Code, Pen},
    repertoire::{Place, Repertoire},
};
use crate::{
    NonSort, Normalize,
    engine::cache::Key,
    engine::cluster::{
        Item,
        normalize::DIAERESIS,
        utf::{short_utf8, utf8},
    },
    scan::{Packed, Step, Stepper},
    tables::{Paged, Stability, Tables, Unit, layout::is_non_sort_marker},
};

/// The options, boiled down to what a step asks of them.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    repertoire: Repertoire,
    tables: Option<&'static Tables>,
    /// Finished bytes, unless the options or the source call for a look at each character.
    direct: Paged,
    /// For [`Unit::with_diaeresis`].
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
        let (tables, forced) = (
            repertoire.charset.codec.tables(),
            repertoire.forced().next().is_some(),
        );
        let direct = tables.filter(|_| !forced && repertoire.options.non_sort == NonSort::Keep);
        let direct = direct.map_or(
            Paged {
                index: &[],
                values: &[],
            },
            |tables| tables.direct,
        );
        Self {
            repertoire,
            tables,
            direct,
            diaeresis: [0, on('a'), on('e'), 0],
            forced,
        }
    }

    /// A character that is one code in some set, with the escape that this needs.
    #[inline(never)]
    fn code(&self, pen: &mut Pen, ch: char) -> Option<Packed> {
        let opens_reference =
            self.repertoire.has_references() && (ch == '&' || pen.reference.is_open());
        if opens_reference || !Stability::of(ch).stays_in(Normalize::Nfc) {
            return None;
        }
        let glyph = self.repertoire.find(ch, Place::from(&*pen))?;
        let suits_fast_path =
            glyph.note.is_none() && glyph.leads.is_none() && !matches!(glyph.code, Code::Reference);
        suits_fast_path.then(|| pen.write(self.repertoire.charset.codec, ch, glyph.code))
    }
}

/// The key and length of the letter, with its marks, that `input` starts with. `None` also if
/// what follows it is not yet known, or could be taken out.
#[inline]
pub(super) fn letter(input: &[u8], last: bool) -> Option<(Key, usize)> {
    let mut len = 0;
    while len <= Key::MAX_LEN && !(last && len == input.len()) {
        let (Some(ch), used) = utf8(&input[len..], last)? else {
            return None;
        };
        match (len, Stability::of(ch).attaches()) {
            _ if is_non_sort_marker(ch) => return None,
            (0, false) | (1.., true) => len += used,
            (0, true) => return None,
            (1.., false) => break,
        }
    }
    Some((Key::new(input, len)?, len))
}

impl Stepper for Steps {
    type State = Pen;

    const SPANS_STOPS: bool = true;

    #[inline(always)]
    fn is_in_default_state(&self, pen: Pen) -> bool {
        pen.is_in_default_state(self.tables)
    }

    #[inline(always)]
    fn look_up(&self, word: u32) -> Unit {
        short_utf8(word).map_or(Unit::NONE, |(code, _)| {
            Unit(self.direct.get(code)).with_diaeresis(self.diaeresis)
        })
    }

    #[inline(always)]
    fn step(&self, pen: &mut Pen, input: &[u8]) -> Option<Step> {
        let (Some(ch), used) = utf8(input, false)? else {
            return None;
        };
        if self.forced
            || self.repertoire.options.non_sort != NonSort::Keep && is_non_sort_marker(ch)
        {
            return None;
        }
        if let Some(tables) = self.tables.filter(|_| self.is_in_default_state(*pen))
            && let Some(step) =
                Step::of(Unit(tables.direct.get(ch.into())).with_diaeresis(self.diaeresis))
        {
            return Some(step);
        }
        // A copy goes out of line, so that the loop's own pen can stay in registers.
        let mut moved = *pen;
        let bytes = self.code(&mut moved, ch)?;
        *pen = moved;
        Some(Step::new(used, bytes))
    }
}
