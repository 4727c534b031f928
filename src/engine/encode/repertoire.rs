//! What the target can spell: single characters, and letters with their marks.

use alloc::{borrow::ToOwned, vec::Vec};

use unicode_normalization::char::compose;

use super::pen::{Code, Pen};
use crate::{
    Charset, MarkOrder, Ncr, Normalize, Options, ProblemKind, Trema,
    charset::Codec,
    engine::cluster::{
        Item,
        normalize::{self, ABOVE, DIAERESIS},
        syntax::Url,
    },
    scan::Packed,
    tables::{Basis, Stability, Tables, Written, layout::is_non_sort_marker},
};

/// One character as the target spells it.
#[derive(Clone, Copy)]
pub(super) struct Glyph {
    pub ch: char,
    pub code: Code,
    /// The combining class of a mark that is stored before its letter.
    pub leads: Option<u8>,
    pub note: Option<ProblemKind>,
}

impl Glyph {
    #[inline]
    pub fn new(ch: char, code: Code) -> Self {
        Self {
            ch,
            code,
            leads: None,
            note: None,
        }
    }

    /// The character as UTF-8, in a charset that is Unicode text with protypes.
    pub fn literal(ch: char) -> Self {
        Self::new(ch, Code::Bytes(Packed::utf8(ch)))
    }

    #[inline]
    fn written(ch: char, written: Written, code: Code) -> Self {
        let note = written
            .is_alternative()
            .then_some(ProblemKind::Alternative)
            .or(written.is_inferred().then_some(ProblemKind::Inferred));
        Self {
            ch,
            code,
            leads: written.is_mark().then_some(0),
            note,
        }
    }
}

/// Where the text stands: in which set, and whether in a URL.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    set: u8,
    in_url: bool,
}

impl From<&Pen> for Place {
    #[inline]
    fn from(pen: &Pen) -> Self {
        Self {
            set: pen.set(),
            in_url: pen.url == Url::Inside,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Repertoire {
    pub charset: &'static Charset,
    pub options: Options,
    /// The charset that the text was decoded from, if that is known and is not Unicode.
    pub source: Option<&'static Charset>,
}

impl Repertoire {
    /// Whether the target reads references as characters.
    #[inline]
    pub fn reads_references(&self) -> bool {
        self.options.ncr == Ncr::Expand && self.has_references()
    }

    #[inline]
    pub fn has_references(&self) -> bool {
        self.charset
            .codec
            .tables()
            .is_some_and(|tables| tables.references)
    }

    /// The code for one character. Of several, the one that needs no escape.
    #[inline]
    pub fn find(&self, ch: char, place: Place) -> Option<Glyph> {
        match self.charset.codec {
            Codec::Bytes(tables) => Self::in_tables(tables, ch, place.set),
            Codec::Page(page) => page
                .write(ch)
                .map(|bytes| Glyph::new(ch, Code::Bytes(bytes))),
            _ => self.protype(ch, place),
        }
        .or_else(|| self.stand_in(ch, place))
    }

    #[inline]
    fn in_tables(tables: &Tables, ch: char, current: u8) -> Option<Glyph> {
        let in_set = |set: usize| {
            Written::find(&tables.sets.get(set)?.reverse, ch)
                .map(|found| Glyph::written(ch, found, Code::InSet(set as u8, found.code())))
        };
        let by_default = || {
            Written::find(&tables.reverse, ch)
                .map(|found| Glyph::written(ch, found, Code::Byte(found.code() as u8)))
        };
        (current > 1)
            .then(|| in_set(current.into()))
            .flatten()
            .or_else(by_default)
            .or_else(|| (2..tables.sets.len()).find_map(in_set))
    }

    fn protype(&self, ch: char, place: Place) -> Option<Glyph> {
        match self.charset.codec {
            Codec::Numbered(tables) if ch == '#' || !ch.is_ascii() => {
                Written::find(&tables.reverse, ch)
                    .map(|found| Glyph::written(ch, found, self.byte(found.code() as u8)))
            }
            Codec::Listed(protypes) if !place.in_url => match protypes.for_char(ch) {
                Some(protype) => {
                    let note = (protype.basis == Basis::Inferred).then_some(ProblemKind::Inferred);
                    Some(Glyph {
                        note,
                        ..Glyph::new(ch, Code::Protype(Packed::of(protype.protype.as_bytes())))
                    })
                }
                None => ch.is_ascii().then(|| Glyph::literal(ch)),
            },
            _ => ch.is_ascii().then(|| Glyph::literal(ch)),
        }
    }

    /// A code of the charset's own table, which `bis-protypes` writes as `#` and its number.
    fn byte(&self, byte: u8) -> Code {
        match self.charset.codec {
            Codec::Numbered(_) => Code::Protype(Packed::of(&[
                b'#',
                b'0' + byte / 100,
                b'0' + byte / 10 % 10,
                b'0' + byte % 10,
            ])),
            _ => Code::Byte(byte),
        }
    }

    /// What a charset has for a control in place of a code.
    #[cold]
    fn stand_in(&self, ch: char, place: Place) -> Option<Glyph> {
        if ch == '\x1B' && self.reads_references() {
            return Some(Glyph::new(ch, Code::Reference));
        }
        let sign = self
            .charset
            .non_sort_sign
            .filter(|&sign| is_non_sort_marker(ch) && !is_non_sort_marker(sign))?;
        Some(Glyph {
            ch,
            note: self.source.is_none().then_some(ProblemKind::Alternative),
            ..self.find(sign, place)?
        })
    }

    /// The code for a mark on `base`. A diaeresis may be an umlaut or a trema.
    pub fn find_mark(&self, mark: Item, base: char, place: Place) -> Option<Glyph> {
        let plain = self.find(mark.ch, place);
        let is_trema = || match (
            plain.map(|glyph| glyph.code),
            self.charset.trema_under(&self.options),
        ) {
            (Some(Code::InSet(..)), _) => false,
            _ if mark.trema => true,
            (Some(_), Some(Trema::Always)) => false,
            (Some(_), Some(_)) => !normalize::takes_umlaut(base),
            _ => true,
        };
        let glyph = match self.charset.trema_code() {
            Some(byte) if mark.ch == DIAERESIS && is_trema() => Glyph {
                leads: Some(0),
                ..Glyph::new(mark.ch, self.byte(byte))
            },
            _ => plain?,
        };
        Some(Glyph {
            leads: glyph.leads.map(|_| mark.class),
            ..glyph
        })
    }

    /// Appends the glyphs for decomposed text, in the order of storage. Returns false, with
    /// `glyphs` in any state, if the target lacks one. `scratch` saves an allocation.
    pub fn spell(
        &self,
        items: &[Item],
        mut place: Place,
        scratch: &mut Vec<Item>,
        glyphs: &mut Vec<Glyph>,
    ) -> bool {
        items
            .chunk_by(|_, next| Stability::of(next.ch).attaches())
            .all(|letter| {
                letter.clone_into(scratch);
                let start = glyphs.len();
                let is_spelled = self.spell_letter(scratch, place, glyphs).is_some();
                // A substitute may be several letters, and each starts in the set where the last ended.
                if let Some(tables) = self.charset.codec.tables() {
                    place.set = glyphs[start..]
                        .iter()
                        .fold(place.set, |set, glyph| glyph.code.set_after(tables, set));
                }
                is_spelled
            })
    }

    fn spell_letter(
        &self,
        items: &mut Vec<Item>,
        place: Place,
        glyphs: &mut Vec<Glyph>,
    ) -> Option<()> {
        let has_base = !Stability::of(items[0].ch).attaches();
        if has_base {
            self.use_own_letter(items, place);
        }
        let base = self
            .find(if has_base { items[0].ch } else { ' ' }, place)
            .filter(|glyph| glyph.leads.is_none())?;
        // Greek, Hebrew and Arabic letters take the marks of their own set.
        let place = Place {
            set: if let Code::InSet(set, _) = base.code {
                set
            } else {
                0
            },
            ..place
        };
        let start = glyphs.len();
        let mut leading = start;
        for &mark in &items[usize::from(has_base)..] {
            let glyph = self.find_mark(mark, base.ch, place)?;
            glyphs.insert(
                if glyph.leads.is_some() {
                    leading
                } else {
                    glyphs.len()
                },
                glyph,
            );
            leading += usize::from(glyph.leads.is_some());
        }
        if leading > start + 1 {
            self.order(&mut glyphs[start..leading], base.ch);
        }
        if has_base || leading > start {
            glyphs.insert(leading, base);
        }
        Some(())
    }

    /// Composes the base with those marks with which it is a letter of the target: ơ in ANSEL,
    /// ä in PICA, й in Cyrillic, a Hangul syllable in EACC.
    fn use_own_letter(&self, items: &mut Vec<Item>, place: Place) {
        let has = |ch: char| self.find(ch, place).is_some();
        let mut index = 1;
        while let Some(&mark) = items.get(index) {
            let composed = compose(items[0].ch, mark.ch)
                .filter(|_| !mark.trema && normalize::reaches_base(items, index));
            // The target may have a syllable, and not its first two letters.
            let leads_on = |ch: char| {
                items
                    .get(index + 1)
                    .filter(|next| !next.trema)
                    .and_then(|next| compose(ch, next.ch))
                    .is_some_and(has)
            };
            match composed.filter(|&ch| has(ch) || leads_on(ch)) {
                Some(composed) => {
                    items[0].ch = composed;
                    items.remove(index);
                }
                None => index += 1,
            }
        }
    }

    /// From Unicode's order, which runs outwards from the letter, to that of the target.
    fn order(&self, marks: &mut [Glyph], base: char) {
        if self.charset.mark_order_under(&self.options) == MarkOrder::TopDown {
            if normalize::stacks_marks(base) {
                normalize::reverse_above(marks, |glyph| glyph.leads.unwrap_or(0));
            }
            if self.options.normalize != Normalize::None {
                const ABOVE_RIGHT: u8 = 232;
                marks.sort_by_key(|glyph| !matches!(glyph.leads, Some(ABOVE | ABOVE_RIGHT)));
            }
        }
    }
}
