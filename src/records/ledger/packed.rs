//! A [`Record`] as bytes, so that it can be put aside within a run. Its problems are not kept.

use alloc::{string::String, vec::Vec};
use core::ops::Range;

use super::record::{Bookmark, FieldRanges, FieldTag, Record};
use crate::{Charset, records::view::Tag};

/// No record comes near 4 GiB, so a position has four bytes.
fn write_len(len: usize, out: &mut Vec<u8>) {
    out.extend((len as u32).to_le_bytes());
}

fn write_range(range: &Range<usize>, out: &mut Vec<u8>) {
    write_len(range.start, out);
    write_len(range.end, out);
}

fn write_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    write_len(bytes.len(), out);
    out.extend_from_slice(bytes);
}

/// What is yet to be unpacked.
struct Packed<'a>(&'a [u8]);

impl<'a> Packed<'a> {
    fn array<const LEN: usize>(&mut self) -> Option<[u8; LEN]> {
        self.0.split_off(..LEN)?.try_into().ok()
    }

    fn len(&mut self) -> Option<usize> {
        Some(u32::from_le_bytes(self.array()?) as usize)
    }

    fn range(&mut self) -> Option<Range<usize>> {
        Some(self.len()?..self.len()?)
    }

    fn range_in(&mut self, text: &str) -> Option<Range<usize>> {
        self.range()
            .filter(|range| text.get(range.clone()).is_some())
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let len = self.len()?;
        self.0.split_off(..len)
    }

    fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?).ok()
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let len = self.len()?;
        let mut items = Vec::with_capacity(len.min(self.0.len()));
        for _ in 0..len {
            items.push(item(self)?);
        }
        Some(items)
    }

    fn field(&mut self, text: &str) -> Option<FieldRanges> {
        let tag = match self.bytes()? {
            [] => FieldTag::Long(self.range_in(text)?),
            short => FieldTag::Short(Tag::from_bytes(short)?),
        };
        let indicators = self.range_in(text)?;
        let end = self.len()?;
        text.get(indicators.end..end)?;
        Some(FieldRanges {
            tag,
            start: indicators.start,
            data: indicators.end,
            end,
        })
    }
}

impl Record {
    pub(crate) fn pack(&self, out: &mut Vec<u8>) {
        out.extend(self.number().to_le_bytes());
        out.extend(self.offset().to_le_bytes());
        out.extend([self.is_rejected, self.is_changed, self.is_marc_in_utf8].map(u8::from));
        let charset = self.charset().map_or("", Charset::name);
        for text in [charset, self.dialect.name(), &self.text] {
            write_bytes(text.as_bytes(), out);
        }
        write_bytes(&self.stored, out);
        write_range(&self.leader, out);
        write_range(&self.identifier, out);
        for ranges in [&self.long_codes, &self.stored_parts] {
            write_len(ranges.len(), out);
            ranges.iter().for_each(|range| write_range(range, out));
        }
        write_len(self.fields.len(), out);
        for field in &self.fields {
            match &field.tag {
                FieldTag::Short(tag) if !tag.bytes().is_empty() => write_bytes(tag.bytes(), out),
                FieldTag::Short(_) => out.extend([0; 12]),
                FieldTag::Long(range) => {
                    write_bytes(b"", out);
                    write_range(range, out);
                }
            }
            write_range(&(field.start..field.data), out);
            write_len(field.end, out);
        }
    }

    /// `None` if these are not the bytes of [`pack`](Self::pack).
    pub(crate) fn unpack(bytes: &[u8]) -> Option<Self> {
        let mut packed = Packed(bytes);
        let number = u64::from_le_bytes(packed.array()?);
        let offset = u64::from_le_bytes(packed.array()?);
        let [is_rejected, is_changed, is_marc_in_utf8] = packed.array()?.map(|byte| byte != 0);
        let bookmark = Bookmark {
            charset: Charset::for_label(packed.text()?),
            ..Bookmark::new(number, offset)
        };
        let dialect = packed.text()?.parse().ok()?;
        let text = packed.text()?;
        Some(Self {
            bookmark,
            dialect,
            is_rejected,
            is_changed,
            is_marc_in_utf8,
            stored: packed.bytes()?.into(),
            leader: packed.range_in(text)?,
            identifier: packed.range_in(text)?,
            long_codes: packed.list(Packed::range)?,
            stored_parts: packed.list(Packed::range)?,
            fields: packed.list(|packed| packed.field(text))?,
            text: String::from(text),
            problems: Vec::new(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{MARC_8, records::formats::Format};

    #[test]
    fn a_record_comes_back_as_it_was_and_a_part_of_one_does_not() {
        let bookmark = Bookmark {
            charset: Some(&MARC_8),
            ..Bookmark::new(7, 1 << 40)
        };
        let mut record = Record::new(bookmark, Format::Unimarc);
        record.identifier = record.push_text("r1");
        record.push_field("200", "1 ", "\x1FaCafé");
        record.push_field("", "", "");
        record.fields[0].tag = FieldTag::Short(Tag::new(b"2\xE90"));
        record.push_stored(b"Caf\xE2e");
        let mut bytes = Vec::new();
        record.pack(&mut bytes);
        assert_eq!(Record::unpack(&bytes), Some(record));
        assert!((0..bytes.len()).all(|len| Record::unpack(&bytes[..len]).is_none()));
    }
}
