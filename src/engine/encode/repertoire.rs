//! Finds the *glyph* for a single character: the character with the target charset's code for it.

use alloc::{format, string::String, vec::Vec};

use crate::{
    Charset, Ncr, Options, ProblemKind, Trema,
    charset::{Codec, Subset},
    engine::cluster::{
        Item,
        normalize::{self, DIAERESIS},
    },
    scan::Packed,
    tables::{
        AtEscapes, Basis, Protype, Slot, Stability, Tables, Use, Written,
        layout::{JOINER, as_non_sort_marker, is_non_sort_marker},
    },
};

/// The index in [`Tables::sets`] of the default G0 set, which is ASCII or close to it.
pub(super) const DEFAULT_G0: u8 = 0;

/// The index in [`Tables::sets`] of the default G1 set. All higher ones need an escape.
const DEFAULT_G1: u8 = 1;

/// How the target spells one character.
#[derive(Clone, Copy)]
pub(super) enum GlyphCode {
    /// A byte of the default sets, or a control.
    Byte(u8),
    /// A code of one or three bytes, in the graphic set with this index in [`Tables::sets`].
    InSet { set: u8, code: u32 },
    /// Bytes that need no escape: those of a code page, or UTF-8.
    Bytes(Packed),
    /// A few ASCII characters that stand for the character, such as `#` and a number.
    Protype(Packed),
    /// A numeric character reference, such as `&#x2019;`.
    Reference,
}

impl GlyphCode {
    /// The graphic set that must be invoked into the left half (bytes below 0x80) to write this
    /// code, given the set that is there now.
    #[inline]
    pub fn required_set(self, tables: &Tables, current_set: u8) -> u8 {
        let Some(current) = tables.sets.get(usize::from(current_set)) else {
            return current_set;
        };
        match self {
            Self::InSet { set, .. } => set,
            // A space is legal in any set. But real records leave EACC for it, and a reader
            // that takes three bytes at a time, such as pymarc, needs that.
            Self::Byte(b' ')
                if !current.wide && !matches!(current.slot, Slot::Short | Slot::G1) =>
            {
                current_set
            }
            // A 7-bit form has no right half, so G1 is shifted into the left.
            Self::Byte(0xA0..) if tables.seven_bit => DEFAULT_G1,
            Self::Byte(0x80..) => current_set,
            _ => DEFAULT_G0,
        }
    }

    /// Whether it is a three-byte code, as those of EACC are.
    #[inline]
    pub fn is_wide(self) -> bool {
        matches!(self, Self::InSet { code: 0x100.., .. })
    }
}

/// One character as the target spells it.
#[derive(Clone, Copy)]
pub(super) struct Glyph {
    pub ch: char,
    pub code: GlyphCode,
    /// `Some` for a leading mark, which is one that the target stores before its letter. It is
    /// the mark's combining class once the mark is put on a letter, and 0 until then.
    pub leading_class: Option<u8>,
    /// What to tell the user about this spelling, though it loses nothing.
    pub note: Option<ProblemKind>,
}

impl Glyph {
    #[inline]
    pub fn new(ch: char, code: GlyphCode) -> Self {
        Self {
            ch,
            code,
            leading_class: None,
            note: None,
        }
    }

    /// The character as UTF-8, in a charset that is Unicode text with protypes.
    pub fn literal(ch: char) -> Self {
        Self::new(ch, GlyphCode::Bytes(Packed::utf8(ch)))
    }

    /// A glyph with the properties that its entry in the mapping table gives it.
    #[inline]
    pub fn from_entry(ch: char, entry: Written, code: GlyphCode) -> Self {
        let note = if entry.is_alternative() {
            Some(ProblemKind::Alternative)
        } else if entry.is_inferred() {
            Some(ProblemKind::Inferred)
        } else {
            None
        };
        Self {
            ch,
            code,
            leading_class: entry.is_mark().then_some(0),
            note,
        }
    }

    /// Whether it is a mark that the target stores before its letter.
    #[inline]
    pub fn is_leading_mark(&self) -> bool {
        self.leading_class.is_some()
    }
}

/// The part of the encoder's state that decides which code a character gets. The default is that
/// at the start of a text.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    /// The graphic set in the left half. Its codes are preferred, as they need no escape.
    pub set: u8,
    /// Whether no protype is written, as in a URL and for an angle bracket.
    pub is_literal: bool,
}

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

type FindSubstitute = fn(&Repertoire, char, Context, &mut Vec<Item>) -> bool;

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
            GlyphCode::Byte(byte) if is_exact => Some(Packed::of(&[byte])),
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
            ..Glyph::new(ch, GlyphCode::Bytes(bytes))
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
    fn code_for_byte(&self, byte: u8) -> GlyphCode {
        let Codec::Numbered(_) = self.charset.codec else {
            return GlyphCode::Byte(byte);
        };
        let hundreds = b'0' + byte / 100;
        let tens = b'0' + byte / 10 % 10;
        let ones = b'0' + byte % 10;
        GlyphCode::Protype(Packed::of(&[b'#', hundreds, tens, ones]))
    }

    /// Another way to write a control that has no code: a reference for ESC, the target's
    /// non-sort markers for U+0088 and U+0089, or its visible non-sort sign for a marker.
    #[cold]
    fn find_control(&self, ch: char, context: Context) -> Option<Glyph> {
        if ch == '\x1B' && self.reads_references() {
            return Some(Glyph::new(ch, GlyphCode::Reference));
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
        if matches!(umlaut.code, GlyphCode::InSet { .. }) {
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
        return find_with_at_escapes(tables, escapes, ch);
    }
    if current_set > DEFAULT_G1
        && let Some(glyph) = find_in_set(tables, ch, current_set.into())
    {
        return Some(glyph);
    }
    if let Some(entry) = Written::find(&tables.reverse, ch) {
        return Some(Glyph::from_entry(
            ch,
            entry,
            GlyphCode::Byte(entry.code() as u8),
        ));
    }
    let mut other_sets = usize::from(DEFAULT_G1) + 1..tables.sets.len();
    other_sets.find_map(|set| find_in_set(tables, ch, set))
}

#[inline]
fn find_in_set(tables: &Tables, ch: char, set: usize) -> Option<Glyph> {
    let entry = Written::find(&tables.sets.get(set)?.reverse, ch)?;
    let code = GlyphCode::InSet {
        set: set as u8,
        code: entry.code(),
    };
    Some(Glyph::from_entry(ch, entry, code))
}

fn protype_glyph(ch: char, protype: &Protype) -> Glyph {
    let code = GlyphCode::Protype(Packed::of(protype.protype.as_bytes()));
    let note = (protype.basis == Basis::Inferred).then_some(ProblemKind::Inferred);
    Glyph {
        note,
        ..Glyph::new(ch, code)
    }
}

/// The glyph in a charset in which `@` starts an escape, as danMARC2 does: a short escape (`@*`),
/// the character's byte, or its code point (`@0131`).
///
/// A spacing accent is never written as its byte, which would be a mark on the next letter.
#[inline(never)]
fn find_with_at_escapes(tables: &Tables, escapes: &AtEscapes, ch: char) -> Option<Glyph> {
    if let Some(short) = escapes.short.iter().find(|short| short.ch == ch) {
        return Some(Glyph::new(
            ch,
            GlyphCode::Bytes(Packed::of(&[b'@', short.byte])),
        ));
    }
    if escapes.mark_for(ch).is_none()
        && let Some(entry) = Written::find(&tables.reverse, ch)
    {
        return Some(Glyph::from_entry(
            ch,
            entry,
            GlyphCode::Byte(entry.code() as u8),
        ));
    }
    // U+034F must stand between a letter and its mark, and a leading mark leaves no such place.
    if ch == JOINER || !AtEscapes::can_name(ch) {
        return None;
    }
    // Unicode replaces these marks by others, which are written instead.
    if matches!(ch, '\u{340}' | '\u{341}' | '\u{343}' | '\u{344}') {
        return None;
    }
    Some(Glyph {
        leading_class: AtEscapes::is_leading(ch).then_some(0),
        ..Glyph::new(ch, GlyphCode::Bytes(code_point_escape(ch)))
    })
}

/// `@0131` for U+0131.
pub(super) fn code_point_escape(ch: char) -> Packed {
    let digit = |shift: u32| b"0123456789ABCDEF"[(ch as usize >> shift) & 0xF];
    Packed::of(&[b'@', digit(12), digit(8), digit(4), digit(0)])
}

/// Whether `ch` is a spacing accent whose escape reads as a mark if a letter follows it.
#[inline]
pub(super) fn is_open_accent(tables: &Tables, ch: char) -> bool {
    let is_accent = |escapes: &AtEscapes| escapes.mark_for(ch).is_some();
    tables.at_escapes.is_some_and(is_accent) && Written::find(&tables.reverse, ch).is_none()
}

/// Whether the separator must stand between such an accent and `next`.
pub(super) fn needs_separator(next: char) -> bool {
    next.is_alphabetic()
        || next == AtEscapes::SEPARATOR
        || AtEscapes::is_leading(next)
        || Stability::of(next).attaches()
}
