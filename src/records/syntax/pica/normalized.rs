//! Normalized and binary PICA+. The byte 1F starts a subfield and 1E ends a field. A record ends with
//! a line feed, or in binary PICA+ with 1D.
//!
//! A record is rejected if it has a false tag or two `003@`, or is cut off.

use alloc::{boxed::Box, vec::Vec};

use super::tag::{IDENTIFIER, false_head, split_head};
use crate::{
    engine::hooks::{Mask, Plain},
    records::{
        input::{Input, MAX_RECORD, ReadError},
        syntax::{
            interface::{
                Damage, Gap, Next, Original, Outline, Reader, Resized, Style, Syntax, Unreadable,
                Writer,
            },
            leader::skip_gap,
            markup::{self, Notation, Out},
            tagged::TaggedFields,
        },
        view::{
            FIELD_END, Family, Field, Fit, Kind, MAX_IDENTIFIER, RECORD_END, Reason, Record,
            SUBFIELD, Tag, is_delimiter,
        },
    },
};

/// The most fields of one record. It keeps memory flat.
const MAX_FIELDS: usize = 250_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PicaNormalized {
    Lines,
    Binary,
}

impl PicaNormalized {
    fn record_end(self) -> u8 {
        match self {
            Self::Lines => b'\n',
            Self::Binary => RECORD_END,
        }
    }
}

impl Syntax for PicaNormalized {
    fn family(&self) -> Family {
        Family::Pica
    }

    /// The first fields may be damaged. What ends the first record tells the two forms apart.
    fn fit(&self, head: &[u8]) -> Fit {
        let first_fields = || head.split(|&byte| byte == FIELD_END).take(8);
        let is_field = |field: &&[u8]| {
            let field = skip_gap(field.strip_prefix(&[RECORD_END]).unwrap_or(field));
            split_head(field).is_some_and(|(_, data)| data.starts_with(&[SUBFIELD]))
        };
        let filled_count = first_fields().filter(|field| field.len() > 2).count();
        let has_fields = first_fields().filter(is_field).count() * 2 > filled_count;
        let after_fields = memchr::memchr_iter(FIELD_END, head).filter_map(|end| head.get(end + 1));
        let mut record_ends =
            after_fields.filter(|byte| matches!(**byte, b'\n' | b'\r' | RECORD_END));
        let is_binary = record_ends.next() == Some(&RECORD_END);
        if has_fields && head.contains(&FIELD_END) && is_binary == (*self == Self::Binary) {
            Fit::Sure
        } else {
            Fit::No
        }
    }

    fn reader(&self, _: Style) -> Box<dyn Reader> {
        Box::new(NormalizedReader {
            record_end: self.record_end(),
            fields: Vec::new(),
        })
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        if !style.is_in_place {
            return markup::writer(NormalizedNotation, style);
        }
        Box::new(InPlaceWriter {
            record_end: self.record_end(),
            fields: TaggedFields::default(),
        })
    }
}

struct NormalizedReader {
    record_end: u8,
    /// Those of the latest record. Their tags stand between them in its bytes.
    fields: Vec<Field>,
}

impl NormalizedReader {
    /// Lists the fields that `bytes` start with, and says where the first byte is that starts none.
    #[inline]
    fn list_fields(&mut self, bytes: &[u8]) -> usize {
        self.fields.clear();
        let mut start = 0;
        let mut identifier_count = 0;
        for end in memchr::memchr_iter(FIELD_END, bytes).take(MAX_FIELDS) {
            let Some((tag, data @ [SUBFIELD | FIELD_END, ..])) = split_head(&bytes[start..]) else {
                break;
            };
            identifier_count += usize::from(tag.start() == *IDENTIFIER);
            if identifier_count > 1 {
                break;
            }
            self.fields.push(Field {
                tag,
                start: bytes.len() - data.len(),
                end,
            });
            start = end + 1;
        }
        start
    }

    /// Lists the fields of a record that may lack its end.
    fn read(&mut self, record: &[u8]) -> Result<Damage, Reason> {
        let rest = &record[self.list_fields(record)..];
        match rest {
            _ if self.fields.is_empty()
                && !rest.contains(&FIELD_END)
                && split_head(rest).is_none() =>
            {
                Err(false_head(rest))
            }
            [end] | [b'\r', end @ b'\n'] if *end == self.record_end => Ok(None),
            [] => Ok(Some("the end of the record is missing; added".into())),
            _ if self.fields.len() == MAX_FIELDS => Err("the record has too many fields".into()),
            _ if rest.starts_with(IDENTIFIER)
                && self
                    .view(record)
                    .has(Tag::from_start(IDENTIFIER, IDENTIFIER.len())) =>
            {
                Err("a second 003@ follows; the end of a record may be missing".into())
            }
            _ if rest.contains(&FIELD_END) => Err(false_head(rest)),
            _ => Err("the record is cut off".into()),
        }
    }
}

impl Reader for NormalizedReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        markup::blank_lines(input)
    }

    fn next_if_sound(&mut self, window: &[u8], plain: &Plain, mask: &mut Mask) -> Option<usize> {
        let last = memchr::memchr(self.record_end, window)?;
        let record = &window[..=last];
        if last == 0 || last >= MAX_RECORD || self.list_fields(record) != last {
            return None;
        }
        mask.fill(plain, record);
        Some(record.len())
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let find_end = |window: &[u8], is_whole: bool| {
            let end = self.end_of_overlong(window);
            end.or(is_whole.then_some(window.len()))
        };
        let Some(len) = markup::frame(input, find_end)?.filter(|&len| len <= MAX_RECORD) else {
            return Ok(Next::Overlong);
        };
        let record = &input.window()[..len];
        Ok(match self.read(record) {
            Ok(repair) => Next::Record { len, repair },
            Err(cause) => {
                let identifier = self.view(record).identifier();
                Next::Unreadable(Unreadable {
                    len,
                    cause,
                    identifier: identifier[..identifier.len().min(MAX_IDENTIFIER)].into(),
                })
            }
        })
    }

    fn view<'a>(&'a self, bytes: &'a [u8]) -> Record<'a> {
        Record {
            leader_len: 0,
            family: Family::Pica,
            ..Record::new(bytes, &self.fields)
        }
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        memchr::memchr(self.record_end, window).map(|last| last + 1)
    }
}

struct InPlaceWriter {
    record_end: u8,
    fields: TaggedFields,
}

impl Writer for InPlaceWriter {
    /// The syntax states no lengths.
    fn restate(&self, _: &Record<'_>, _: &[Resized], _: &mut [u8]) -> bool {
        true
    }

    fn begin(&mut self, outline: &Outline<'_>, _: &mut Vec<u8>) {
        self.fields.start(outline.entries);
    }

    fn write_fields(&mut self, piece: &[u8], _: Original<'_>, out: &mut Vec<u8>) {
        self.fields.write(piece, b" ", out);
    }

    fn end(&mut self, original: Original<'_>, out: &mut Vec<u8>) {
        if original.stored.ends_with(b"\r\n") {
            out.push(b'\r');
        }
        out.push(self.record_end);
    }
}

static PLAIN: Plain = Plain::ascii_except(b"\n\x1D\x1E\x1F");

/// For records from another syntax, whose text may hold a line feed.
struct NormalizedNotation;

impl Notation for NormalizedNotation {
    const PLAIN_IN_TEXT: &Plain = &PLAIN;

    fn family(&self) -> Family {
        Family::Pica
    }

    fn value(&self, kind: Kind, value: &[u8], out: &mut Out<'_>) {
        out.escape(value, &PLAIN, |rest, out| {
            match rest[0] {
                b'\n' => out.lose(kind, '\n', " ", "would end the record"),
                byte if is_delimiter(byte) => out.lose_delimiter(kind, byte),
                byte => out.put(&[byte]),
            }
            1
        });
    }

    fn start_record(&mut self, _: &Outline<'_>, _: &mut Out<'_>) {}

    fn start_field(&mut self, tag: Tag, _: [&[u8]; 2], out: &mut Out<'_>) {
        out.put(tag.bytes());
        out.put(b" ");
    }

    fn start_subfield(&mut self, code: &[u8], out: &mut Out<'_>) {
        out.put(&[SUBFIELD]);
        self.value(Kind::Code, code, out);
    }

    fn end_field(&mut self, out: &mut Out<'_>) {
        out.put(&[FIELD_END]);
    }

    fn end_record(&mut self, out: &mut Out<'_>) {
        out.put(b"\n");
    }
}
