//! Finds the parts of a field that cannot simply be copied.
//!
//! Most bytes of a record are "plain": the source and the target charset agree on them. In
//! `10$aCaf<E2>e$bParis`, only `Caf<E2>e` needs converting, and is the only part found.

use core::ops::Range;

use super::record::{Field, Record, SUBFIELD};
use crate::{
    Charset, UTF_8,
    engine::hooks::{Follows, Mask, utf8},
};

const INDICATORS: usize = 2;

pub(crate) enum Part {
    Text(Subfield),
    /// One character of a tag, an indicator or a subfield code.
    Structure(Range<usize>),
}

/// Where a subfield stands in its record. Text before any subfield has an empty code.
pub(crate) struct Subfield {
    pub code: Range<usize>,
    pub data: Range<usize>,
}

/// The parts of a field that have a byte which is not plain.
pub(crate) struct Parts<'a> {
    record: &'a Record<'a>,
    field: &'a Field,
    /// What is yet to be searched.
    rest: Range<usize>,
    mask: &'a Mask,
    /// In UTF-8, an indicator or a code may have several bytes.
    is_utf8: bool,
    /// Where the latest field starts, or the latest subfield after its delimiter.
    unit_start: usize,
}

impl<'a> Parts<'a> {
    /// Searches the range `within` of `field`, whose text is in `charset`.
    #[inline]
    pub fn new(
        record: &'a Record<'a>,
        field: &'a Field,
        within: Range<usize>,
        mask: &'a Mask,
        charset: &Charset,
    ) -> Self {
        Self {
            record,
            field,
            rest: within,
            mask,
            is_utf8: charset == &UTF_8,
            unit_start: field.start,
        }
    }

    #[inline]
    fn is_in_subfield(&self) -> bool {
        self.unit_start > self.field.start && self.record.bytes[self.unit_start - 1] == SUBFIELD
    }

    /// How many characters of structure the current field or subfield starts with.
    #[inline]
    fn head_len(&self) -> usize {
        if self.is_in_subfield() {
            return 1;
        }
        match self.record.inline_tags {
            Some(inline_tags) => {
                (inline_tags.head_len)(&self.record.bytes[self.unit_start..self.field.end])
            }
            None if self.field.is_control() => 0,
            None => self.indicator_count(),
        }
    }

    /// Indicators stand before a subfield. A field that starts with more than two characters of
    /// anything else, or that has no subfield, is all text.
    #[inline]
    fn indicator_count(&self) -> usize {
        let field = &self.record.bytes[..self.field.end];
        let mut position = self.unit_start;
        for count in 0..=INDICATORS {
            if field.get(position) == Some(&SUBFIELD) {
                return count;
            }
            position += self.character_len(position);
        }
        0
    }

    /// The character of the current field's or subfield's head that holds the byte at `position`.
    #[cold]
    fn character_at(&self, position: usize) -> Range<usize> {
        if position < self.unit_start {
            // It is the delimiter itself.
            return position..position + 1;
        }
        let mut character = self.unit_start..self.unit_start;
        while character.end <= position {
            character = character.end..character.end + self.character_len(character.end);
        }
        character
    }

    /// Where the text of the current field or subfield starts.
    #[inline]
    fn text_start(&self) -> usize {
        let mut position = self.unit_start;
        let long_codes = self.record.long_codes;
        if let Ok(index) = long_codes.binary_search_by_key(&position, |code| code.start) {
            return long_codes[index].end;
        }
        for _ in 0..self.head_len() {
            position += self.character_len(position);
        }
        position
    }

    #[inline]
    fn character_len(&self, position: usize) -> usize {
        if !self.is_utf8 {
            return 1;
        }
        let rest = self.record.bytes.get(position..self.field.end);
        match rest.and_then(|rest| utf8(rest, Follows::Nothing)) {
            Some((Some(_), len)) => len,
            _ => 1,
        }
    }
}

impl Iterator for Parts<'_> {
    type Item = Part;

    #[inline]
    fn next(&mut self) -> Option<Part> {
        let bytes = &self.record.bytes[..self.rest.end];
        let [one, other] = self.record.terminators();
        let from = self.rest.start;
        let not_plain = self.mask.first_in(self.rest.clone())?;

        if let Some(delimiter) = memchr::memrchr3(SUBFIELD, one, other, &bytes[from..=not_plain]) {
            self.unit_start = from + delimiter + 1;
        }
        let text_start = self.text_start();
        if not_plain < text_start {
            let character = self.character_at(not_plain);
            self.rest.start = character.end;
            return Some(Part::Structure(character));
        }

        let delimiter = memchr::memchr3(SUBFIELD, one, other, &bytes[not_plain..]);
        let text_end = delimiter.map_or(bytes.len(), |len| not_plain + len);
        self.rest.start = text_end;
        let code = if self.is_in_subfield() {
            self.unit_start..text_start
        } else {
            0..0
        };
        Some(Part::Text(Subfield {
            code,
            data: text_start.max(from)..text_end,
        }))
    }
}
