//! The second half of the general path: appends the bytes for a cluster's glyphs, with the ISO 2022
//! escapes and shifts that they need.

use alloc::vec::Vec;

use super::repertoire::{
    Context, DEFAULT_G0, Glyph, GlyphCode, Repertoire, code_point_escape, is_open_accent,
    needs_separator,
};
use crate::{
    charset::Codec,
    engine::cluster::{
        shifts::{ESC, SI, SO, Shifts, is_delimiter},
        syntax::{Reference, Url},
    },
    scan::Packed,
    tables::{AtEscapes, Set, Slot, Tables, layout::SetBits},
};

/// Appends glyphs to `out`, and keeps `state` in step with what it appends.
pub(super) struct GlyphWriter<'a> {
    pub repertoire: &'a Repertoire,
    pub state: &'a mut EncoderState,
    pub out: &'a mut Vec<u8>,
}

impl GlyphWriter<'_> {
    #[inline]
    pub fn write_all(&mut self, glyphs: &[Glyph]) {
        let mut follows_leading_mark = false;
        for (index, glyph) in glyphs.iter().enumerate() {
            if glyph.is_leading_mark() && !follows_leading_mark {
                self.write_escape_for_base(glyph, &glyphs[index + 1..]);
            }
            self.write(*glyph);
            follows_leading_mark = glyph.is_leading_mark();
        }
    }

    /// Switches to the set of a letter ahead of its marks, where other programs expect the escape.
    /// That works only for marks in the right half, which the switch leaves alone.
    #[inline]
    fn write_escape_for_base(&mut self, first_mark: &Glyph, rest: &[Glyph]) {
        let codec = self.repertoire.charset.codec;
        if matches!(first_mark.code, GlyphCode::Byte(_))
            && let Some(base) = rest.iter().find(|glyph| !glyph.is_leading_mark())
            && codec.tables().is_some_and(|tables| !tables.seven_bit)
        {
            self.state.escape_for(codec, base.code).append_to(self.out);
        }
    }

    fn write(&mut self, Glyph { ch, code, .. }: Glyph) {
        self.separate_from_accent(ch, code);
        let state_before = *self.state;
        let bytes = self.state.encode(self.repertoire.charset.codec, ch, code);
        // Skipping or substituting can make text look like a reference that did not before:
        // `&#x4☃1;` without the snowman. Its `;` is then written as a reference itself.
        let completes_reference =
            bytes.len == 1 && state_before.reference.ended_by(bytes.bits as u8).is_some();
        if completes_reference || matches!(code, GlyphCode::Reference) {
            *self.state = state_before;
            self.write_reference(ch);
            return;
        }
        bytes.append_to(self.out);
        if self.repertoire.reads_references() {
            self.track_reference(code, bytes.len);
        }
    }

    /// Keeps an accent that was just written as `@02C7` from becoming a mark on `ch`.
    #[inline]
    fn separate_from_accent(&mut self, ch: char, code: GlyphCode) {
        if self.state.after_accent && needs_separator(ch) {
            code_point_escape(AtEscapes::SEPARATOR).append_to(self.out);
        }
        let tables = self.repertoire.charset.codec.tables();
        self.state.after_accent = matches!(code, GlyphCode::Bytes(_))
            && tables.is_some_and(|tables| is_open_accent(tables, ch));
    }

    /// Writes `ch` as `&#xXXXX;` or `{uXXXX}`.
    fn write_reference(&mut self, ch: char) {
        let codec = self.repertoire.charset.codec;
        for part in self.repertoire.reference(ch).chars() {
            if let Some(glyph) = self.repertoire.find(part, Context::default()) {
                let bytes = self.state.encode(codec, glyph.ch, glyph.code);
                bytes.append_to(self.out);
            }
        }
        self.state.reference = Reference::default();
    }

    /// Notes how much of a reference a decoder would see, after the `len` bytes just written.
    #[inline]
    fn track_reference(&mut self, code: GlyphCode, len: usize) {
        // The bytes of a three-byte code can look like `&#x`, but are not read one by one.
        if code.is_wide() {
            self.state.reference = Reference::default();
            return;
        }
        for &byte in &self.out[self.out.len() - len..] {
            self.state.reference = self.state.reference.after(byte);
        }
    }
}

/// What the bytes written so far mean for those to come.
#[derive(Clone, Copy)]
pub(super) struct EncoderState {
    /// Which graphic sets are designated and invoked.
    shifts: Shifts,
    /// How much of a reference such as `&#x2019;` the output ends with.
    pub reference: Reference,
    /// How much of a URL the output ends with.
    pub url: Url,
    /// Whether the output ends with the escape of an accent, which a letter would take as its mark.
    pub after_accent: bool,
    /// A bit for each graphic set that was switched to.
    pub used_sets: SetBits,
}

impl EncoderState {
    pub fn new(codec: Codec) -> Self {
        Self {
            shifts: default_sets(codec.tables()),
            reference: Reference::default(),
            url: Url::Outside,
            after_accent: false,
            used_sets: 0,
        }
    }

    /// Whether the default sets are in force and no reference or accent is open, so that ASCII
    /// can be copied without a look at it.
    #[inline]
    pub fn is_default(&self, tables: Option<&Tables>) -> bool {
        self.shifts == default_sets(tables) && !self.reference.is_open() && !self.after_accent
    }

    #[inline]
    pub fn context(&self) -> Context {
        Context {
            set: self.current_set(),
            is_literal: self.url == Url::Inside,
        }
    }

    /// The index of the graphic set in the left half (bytes below 0x80).
    #[inline]
    fn current_set(&self) -> u8 {
        self.shifts.left_set() as u8
    }

    /// The bytes for `ch`, whose code is `code`, with any escape before them. [`GlyphCode::Reference`]
    /// has no bytes of its own: the caller encodes the characters of the reference.
    #[inline]
    pub fn encode(&mut self, codec: Codec, ch: char, code: GlyphCode) -> Packed {
        let escape = self.escape_for(codec, code);
        let Some(tables) = codec.tables().filter(|tables| !tables.sets.is_empty()) else {
            return self.encode_without_sets(ch, code);
        };
        if is_delimiter(ch) {
            self.shifts = default_sets(Some(tables));
        }
        escape.then(bytes_in_current_set(tables, code))
    }

    /// The bytes for `ch` in a charset that has no escapes.
    #[inline]
    fn encode_without_sets(&mut self, ch: char, code: GlyphCode) -> Packed {
        self.url = match code {
            GlyphCode::Protype(_) => Url::Outside,
            _ => self.url.after(ch),
        };
        match code {
            GlyphCode::Byte(byte) => Packed::of(&[byte]),
            GlyphCode::Bytes(bytes) | GlyphCode::Protype(bytes) => bytes,
            GlyphCode::InSet { .. } | GlyphCode::Reference => Packed::default(),
        }
    }

    /// Switches to the set that `code` needs. Returns the bytes that do so, which may be none.
    #[inline]
    pub fn escape_for(&mut self, codec: Codec, code: GlyphCode) -> Packed {
        let Some(tables) = codec.tables() else {
            return Packed::default();
        };
        let current_set = self.current_set();
        let required_set = code.required_set(tables, current_set);
        if required_set == current_set {
            return Packed::default();
        }
        let current_slot = tables.sets[usize::from(current_set)].slot;
        self.switch_to(tables, required_set, current_slot)
    }

    /// Designates a set, unless it is designated already, and invokes it into the left half.
    /// `ESC ( N` does both for MARC-8's Cyrillic.
    fn switch_to(&mut self, tables: &Tables, set_index: u8, current_slot: Slot) -> Packed {
        let set = &tables.sets[usize::from(set_index)];
        let Switch {
            slot,
            intermediate,
            shift,
        } = Switch::to(set, tables);
        let designation = if self.shifts.designated(slot) == set_index {
            Packed::default()
        } else if set_index == DEFAULT_G0 && current_slot == Slot::Short {
            // MARC-8 leaves its subscripts, superscripts and Greek symbols in a way of their own.
            Packed::of(b"\x1Bs")
        } else {
            Packed::of(&[ESC])
                .then(Packed::of(intermediate))
                .then(Packed::of(set.final_bytes))
        };
        self.shifts = self.shifts.designate(slot, set_index).invoke(slot);
        self.used_sets |= 1 << set_index;
        designation.then(Packed::of(shift))
    }

    /// Returns to the default sets, as before a line end, and gives the bytes that do so.
    pub fn return_to_default_sets(&mut self, codec: Codec) -> Packed {
        let escape = self.escape_for(codec, GlyphCode::Byte(b'\n'));
        self.shifts = default_sets(codec.tables());
        escape
    }
}

/// How ISO 2022 brings one graphic set into the left half.
struct Switch {
    /// Where the set is designated: 0 to 3 for G0 to G3.
    slot: u8,
    /// What stands between ESC and the set's final in the designation.
    intermediate: &'static [u8],
    /// What invokes the slot.
    shift: &'static [u8],
}

impl Switch {
    #[inline]
    fn to(set: &Set, tables: &Tables) -> Self {
        let new = |slot, intermediate, shift| Self {
            slot,
            intermediate,
            shift,
        };
        match set.slot {
            Slot::G0 if tables.has_locking_shifts => new(0, set.g0_intermediate(), &[SI]),
            Slot::G0 | Slot::Short => new(0, set.g0_intermediate(), b""),
            Slot::G1 => new(1, b")", &[SO]),
            Slot::G2 => new(2, b"*", b"\x1Bn"),
            Slot::G3 => new(3, b"+", b"\x1Bo"),
        }
    }
}

/// The designations at the start of each line or field. The 7-bit forms rely on no default for
/// G1, and designate it each time.
#[inline]
fn default_sets(tables: Option<&Tables>) -> Shifts {
    if tables.is_some_and(|tables| tables.seven_bit) {
        Shifts::designating([Some(DEFAULT_G0), None, None, None])
    } else {
        Shifts::DEFAULT
    }
}

/// The bytes of a code, once the set that it needs is in the left half.
#[inline]
fn bytes_in_current_set(tables: &Tables, code: GlyphCode) -> Packed {
    match code {
        // The 7-bit form of a C1 control: 0x88 is `ESC H`.
        GlyphCode::Byte(byte @ 0x80..0xA0) if tables.seven_bit => Packed::of(&[ESC, byte - 0x40]),
        GlyphCode::Byte(byte) if tables.seven_bit => Packed::of(&[byte & 0x7F]),
        GlyphCode::Byte(byte) => Packed::of(&[byte]),
        GlyphCode::InSet {
            code: code @ ..0x100,
            ..
        } => Packed::of(&[code as u8 & 0x7F]),
        GlyphCode::InSet { code, .. } => Packed::of(&code.to_be_bytes()[1..]),
        GlyphCode::Bytes(_) | GlyphCode::Protype(_) | GlyphCode::Reference => Packed::default(),
    }
}
