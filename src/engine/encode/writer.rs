//! The second half of the general path: appends the bytes for a cluster's glyphs.

use alloc::vec::Vec;

use super::{
    at_escapes::{code_point_escape, is_open_accent, needs_separator},
    glyph::{Code, Glyph},
    repertoire::Repertoire,
    state::{Context, EncoderState},
};
use crate::{engine::cluster::syntax::Reference, tables::AtEscapes};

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
        if matches!(first_mark.code, Code::Byte(_))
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
        if completes_reference || matches!(code, Code::Reference) {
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
    fn separate_from_accent(&mut self, ch: char, code: Code) {
        if self.state.after_accent && needs_separator(ch) {
            code_point_escape(AtEscapes::SEPARATOR).append_to(self.out);
        }
        let tables = self.repertoire.charset.codec.tables();
        self.state.after_accent = matches!(code, Code::Bytes(_))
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
    fn track_reference(&mut self, code: Code, len: usize) {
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
