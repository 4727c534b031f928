//! Finds the target charset's code for a single character.

use alloc::{format, string::String};

use alloc::vec::Vec;

use super::{
    at_escapes,
    glyph::{Code, DEFAULT_G1, Glyph},
    state::Context,
};
use crate::{
    Charset, Ncr, Options, ProblemKind, Trema,
    charset::{Codec, Subset},
    engine::cluster::{
        Item,
        normalize::{self, DIAERESIS},
    },
    scan::Packed,
    tables::{
        Basis, Protype, Stability, Tables, Use, Written,
        layout::{as_non_sort_marker, is_non_sort_marker},
    },
};

/// The characters that a target charset can write under given options.
#[derive(Clone, Copy)]
pub(super) struct Repertoire {
    /// The target.
    pub charset: &'static Charset,
    pub options: Options,
    /// The charset that the text was decoded from, if that is known and is not Unicode.
    pub source: Option<&'static Charset>,
    /// Finds similar text for a character. It is a pointer, so that a program which never asks for
    /// substitutes does not link their tables.
    pub find_substitute: FindSubstitute,
}

pub(super) type FindSubstitute = fn(&Repertoire, char, Context, &mut Vec<Item>) -> bool;

impl Repertoire {
    /// Whether the target has references such as `&#x2019;`, as MARC-8 does.
    #[inline]
    pub fn has_references(&self) -> bool {
        let tables = self.charset.codec.tables();
        tables.is_some_and(|tables| tables.references)
    }

    /// Whether a decoder with the same options would read a reference as the character it names.
    #[inline]
    pub fn reads_references(&self) -> bool {
        self.options.ncr == Ncr::Expand && self.has_references() || self.has_brace_codes()
    }

    #[inline]
    fn has_brace_codes(&self) -> bool {
        let tables = self.charset.codec.tables();
        tables.is_some_and(|tables| tables.brace_codes)
    }

    /// How the target refers to a character. Brace codes are written with four digits only.
    pub fn reference(&self, ch: char) -> String {
        if self.has_brace_codes() && ch <= '\u{FFFF}' {
            return format!("{{u{:04X}}}", u32::from(ch));
        }
        crate::problem::reference(ch)
    }

    /// Whether the target has a code for this character as it is, without decomposing it.
    #[inline]
    pub fn has(&self, ch: char) -> bool {
        self.find(ch, Context::default()).is_some()
    }

    /// Whether the target has this mark, and stores it before its letter.
    pub fn has_leading_mark(&self, mark: char) -> bool {
        let glyph = self.find(mark, Context::default());
        glyph.is_some_and(|glyph| glyph.is_leading_mark())
    }

    /// The byte of the default sets for this character, if it needs no note. That of a mark must
    /// be one that stands before its letter.
    pub fn sole_byte(&self, ch: char) -> Option<Packed> {
        let glyph = self.find(ch, Context::default())?;
        let is_exact =
            glyph.note.is_none() && glyph.is_leading_mark() == Stability::of(ch).attaches();
        match glyph.code {
            Code::Byte(byte) if is_exact => Some(Packed::of(&[byte])),
            _ => None,
        }
    }

    /// The glyph for one character. Of several, the one that needs no escape.
    #[inline]
    pub fn find(&self, ch: char, context: Context) -> Option<Glyph> {
        let glyph = match self.charset.codec {
            Codec::Bytes(tables) if self.options.protypes => {
                self.find_code_or_protype(tables, ch, context)
            }
            Codec::Bytes(tables) => find_in_tables(tables, ch, context.set),
            Codec::Page(page) => page.write(ch).map(|bytes| self.code_page_glyph(ch, bytes)),
            _ => self.find_protype(ch, context),
        };
        glyph.or_else(|| self.find_control(ch, context))
    }

    /// The glyph for a code of a code page, with a note if the label named a charset without it.
    #[inline]
    fn code_page_glyph(&self, ch: char, bytes: Packed) -> Glyph {
        let is_lacking =
            |subset: &Subset| (subset.lacks)(ch, &bytes.bits.to_le_bytes()[..bytes.len]);
        let is_beyond_label = self.charset.subset.is_some_and(is_lacking);
        Glyph {
            note: is_beyond_label.then_some(ProblemKind::Superset),
            ..Glyph::new(ch, Code::Bytes(bytes))
        }
    }

    /// Whether `@` starts an escape in the target.
    #[inline]
    pub fn has_at_escapes(&self) -> bool {
        let tables = self.charset.codec.tables();
        tables.is_some_and(|tables| tables.at_escapes.is_some())
    }

    /// The glyph in a charset that is text with protypes: a protype, or else ASCII as it is.
    fn find_protype(&self, ch: char, context: Context) -> Option<Glyph> {
        match self.charset.codec {
            Codec::Numbered(tables) if ch == '#' || !ch.is_ascii() => {
                let entry = Written::find(&tables.reverse, ch)?;
                let code = self.code_for_byte(entry.code() as u8);
                return Some(Glyph::from_entry(ch, entry, code));
            }
            Codec::Listed(protypes) if !context.is_literal => {
                if let Some(protype) = protypes.for_char(ch) {
                    return Some(protype_glyph(ch, protype));
                }
            }
            _ => {}
        }
        ch.is_ascii().then(|| Glyph::literal(ch))
    }

    /// Whether protypes from a list are written.
    #[inline]
    pub fn has_listed_protypes(&self) -> bool {
        match self.charset.codec {
            Codec::Bytes(tables) => self.options.protypes && tables.protypes.is_some(),
            codec => matches!(codec, Codec::Listed(_)),
        }
    }

    /// The glyph in an 8-bit charset with protypes. ASCII that has one means something else as it is.
    #[cold]
    fn find_code_or_protype(&self, tables: &Tables, ch: char, context: Context) -> Option<Glyph> {
        let own = find_in_tables(tables, ch, context.set);
        let is_own_enough = own.is_some() && !ch.is_ascii();
        let Some(on_request) = tables
            .protypes
            .filter(|_| !context.is_literal && !is_own_enough)
        else {
            return own;
        };
        // Without its protype, a `_` could start another.
        let may_write = |protype: &&Protype| {
            !on_request.only_allowed || protype.zdb == Use::Allowed || ch == '_'
        };
        let protype = on_request.protypes.for_char(ch).filter(may_write);
        protype.map(|protype| protype_glyph(ch, protype)).or(own)
    }

    /// The code for a byte of the charset's table. `bis-protypes` writes 0x47 as `#071`.
    fn code_for_byte(&self, byte: u8) -> Code {
        let Codec::Numbered(_) = self.charset.codec else {
            return Code::Byte(byte);
        };
        let hundreds = b'0' + byte / 100;
        let tens = b'0' + byte / 10 % 10;
        let ones = b'0' + byte % 10;
        Code::Protype(Packed::of(&[b'#', hundreds, tens, ones]))
    }

    /// Another way to write a control that has no code: a reference for ESC, the target's
    /// non-sort markers for U+0088 and U+0089, or its visible non-sort sign for a marker.
    #[cold]
    fn find_control(&self, ch: char, context: Context) -> Option<Glyph> {
        if ch == '\x1B' && self.reads_references() {
            return Some(Glyph::new(ch, Code::Reference));
        }
        let marker = as_non_sort_marker(ch)?;
        if marker != ch && self.charset.has_non_sort_markers() {
            return Some(Glyph {
                ch,
                note: Some(ProblemKind::Alternative),
                ..self.find(marker, context)?
            });
        }
        let sign = self.charset.non_sort_sign?;
        if is_non_sort_marker(sign) {
            return None;
        }
        // From Unicode, the sign reads back as another character. From a legacy charset, it is
        // only that charset's way to say the same.
        Some(Glyph {
            ch,
            note: self.source.is_none().then_some(ProblemKind::Alternative),
            ..self.find(sign, context)?
        })
    }

    /// The glyph for a mark on `base`. A diaeresis may get the umlaut's code or the trema's.
    pub fn find_mark(&self, mark: Item, base: char, context: Context) -> Option<Glyph> {
        let ordinary = self.find(mark.ch, context);
        let glyph = match self.charset.trema_code() {
            Some(byte) if mark.ch == DIAERESIS && self.is_trema(mark, base, ordinary) => Glyph {
                leading_class: Some(0),
                ..Glyph::new(mark.ch, self.code_for_byte(byte))
            },
            _ => ordinary?,
        };
        Some(Glyph {
            leading_class: glyph.is_leading_mark().then_some(mark.class),
            ..glyph
        })
    }

    /// Whether a diaeresis on `base` gets the trema's code. `umlaut` is the glyph it gets if not.
    #[inline]
    fn is_trema(&self, diaeresis: Item, base: char, umlaut: Option<Glyph>) -> bool {
        let Some(umlaut) = umlaut else {
            return true;
        };
        // A set such as Greek has one diaeresis of its own.
        if matches!(umlaut.code, Code::InSet { .. }) {
            return false;
        }
        if diaeresis.trema {
            return true;
        }
        match self.charset.trema_under(&self.options) {
            // Every trema is spelled U+034F U+0308, and this was not.
            Some(Trema::Always) => false,
            Some(_) => !normalize::takes_umlaut(base),
            None => true,
        }
    }
}

/// Looks in the current set, then in the default sets, then in each of the others.
#[inline]
fn find_in_tables(tables: &Tables, ch: char, current_set: u8) -> Option<Glyph> {
    if let Some(escapes) = tables.at_escapes {
        return at_escapes::find(tables, escapes, ch);
    }
    if current_set > DEFAULT_G1
        && let Some(glyph) = find_in_set(tables, ch, current_set.into())
    {
        return Some(glyph);
    }
    if let Some(entry) = Written::find(&tables.reverse, ch) {
        return Some(Glyph::from_entry(ch, entry, Code::Byte(entry.code() as u8)));
    }
    let mut other_sets = usize::from(DEFAULT_G1) + 1..tables.sets.len();
    other_sets.find_map(|set| find_in_set(tables, ch, set))
}

#[inline]
fn find_in_set(tables: &Tables, ch: char, set: usize) -> Option<Glyph> {
    let entry = Written::find(&tables.sets.get(set)?.reverse, ch)?;
    let code = Code::InSet {
        set: set as u8,
        code: entry.code(),
    };
    Some(Glyph::from_entry(ch, entry, code))
}

fn protype_glyph(ch: char, protype: &Protype) -> Glyph {
    let code = Code::Protype(Packed::of(protype.protype.as_bytes()));
    let note = (protype.basis == Basis::Inferred).then_some(ProblemKind::Inferred);
    Glyph {
        note,
        ..Glyph::new(ch, code)
    }
}
