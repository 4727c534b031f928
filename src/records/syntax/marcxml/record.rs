//! Assembles one record of MARCXML.

use alloc::{format, vec::Vec};
use core::ops::Range;

use super::{
    text::{Context, push_text},
    token::{CDATA_END, CDATA_START, Class, Token},
    usual,
};
use crate::records::{
    syntax::markup::MAX_DEPTH,
    view::{Assembled, Escapes, Kind, Reason},
};

pub(super) const CUT_OFF: &str = "the record is cut off, or lacks its end tag";

/// Reads the record that `bytes` start with, and returns its length.
pub(super) fn assemble(record: &mut Assembled, bytes: &[u8]) -> Result<usize, Reason> {
    record.start(Escapes::Unicode);
    let mut parser = Parser {
        record,
        bytes,
        position: 0,
        prefix: b"",
    };
    let start = parser.next()?;
    if start.local_name() != b"record" {
        return Err("a field stands outside a record".into());
    }
    parser.prefix = start.name.strip_suffix(b"record").unwrap_or_default();
    parser.children(start, Parser::usual_fields, Parser::field)?;
    Ok(parser.position)
}

struct Parser<'a, 'record> {
    record: &'record mut Assembled,
    bytes: &'a [u8],
    position: usize,
    /// That of the record's own name, with its colon.
    prefix: &'a [u8],
}

impl<'a> Parser<'a, '_> {
    #[inline]
    fn next(&mut self) -> Result<Token<'a>, Reason> {
        let token = Token::at(self.bytes, self.position).ok_or(CUT_OFF)?;
        self.position = token.end();
        Ok(token)
    }

    /// Reads to the end of `parent`. `child` reads each element in it, given its start tag,
    /// unless `usual` has passed over it.
    #[inline]
    fn children(
        &mut self,
        parent: Token<'a>,
        usual: impl Fn(&mut Self) -> Result<(), Reason>,
        child: impl Fn(&mut Self, Token<'a>) -> Result<(), Reason>,
    ) -> Result<(), Reason> {
        if parent.class == Class::Empty {
            return Ok(());
        }
        loop {
            usual(self)?;
            let token = self.next()?;
            match token.class {
                Class::Start | Class::Empty => child(self, token)?,
                Class::End if token.name == parent.name => return Ok(()),
                _ if token.is_filler() => {}
                _ => return Err(misplaced(token, parent)),
            }
        }
    }

    /// Where the record goes on with `rest`.
    #[inline(always)]
    fn position_of(&self, rest: &[u8]) -> usize {
        self.bytes.len() - rest.len()
    }

    /// Adds the first `len` bytes of `rest` as a value that needs no decoding.
    #[inline(always)]
    fn plain_value(&mut self, kind: Kind, rest: &[u8], len: usize) {
        self.record
            .add_plain_value(kind, rest, len, self.position_of(rest));
    }

    /// Reads data fields for as long as their start tags are the usual ones.
    fn usual_fields(&mut self) -> Result<(), Reason> {
        loop {
            let indentation_start = self.position;
            let rest = self.bytes[self.position..].trim_ascii_start();
            let Some(field) = usual::field_start(rest, self.prefix) else {
                return Ok(());
            };
            self.record.start_field(field.tag);
            for indicator in field.indicators {
                self.plain_value(Kind::Indicator, indicator, 1);
            }
            self.position = self.position_of(field.rest);
            self.usual_subfields()?;
            if let Some(after) =
                usual::end_tag(&self.bytes[self.position..], self.prefix, b"datafield>")
            {
                self.position = self.position_of(after);
            } else {
                let start = Token::at(self.bytes, self.position_of(rest)).ok_or(CUT_OFF)?;
                self.children(start, Self::usual_subfields, Self::subfield)?;
            }
            self.record.end_field(indentation_start..self.position)?;
        }
    }

    /// Reads subfields for as long as they are the usual ones, and the white space after them.
    #[inline(always)]
    fn usual_subfields(&mut self) -> Result<(), Reason> {
        let mut rest = self.bytes[self.position..].trim_ascii_start();
        while let Some(subfield) = usual::subfield(rest, self.prefix) {
            self.record.start_subfield();
            self.plain_value(Kind::Code, subfield.code, 1);
            self.plain_value(Kind::Text, subfield.text, subfield.text_len);
            self.record.check_size()?;
            rest = subfield.rest.trim_ascii_start();
        }
        self.position = self.position_of(rest);
        Ok(())
    }

    fn field(&mut self, start: Token<'a>) -> Result<(), Reason> {
        let has_subfields = match start.local_name() {
            b"datafield" => true,
            b"controlfield" => false,
            b"leader" => {
                let (_, stored) = self.text(start, Kind::Leader)?;
                return self.record.end_leader(stored);
            }
            _ => return self.pass_over(start),
        };
        let [tag, first, second, third] = attributes(start, [b"tag", b"ind1", b"ind2", b"ind3"])?;
        push_text(
            self.record,
            &self.bytes[tag.ok_or("a field has no tag")?],
            Context::Attribute,
        );
        let tag = self.record.take_tag()?;
        self.record.start_field(tag);
        if has_subfields {
            self.indicator(first)?;
            self.indicator(second)?;
            if let Some(third) = third {
                self.record.pass_over(third.start, "a third indicator");
            }
            self.children(start, Self::usual_subfields, Self::subfield)?;
        } else {
            self.value(start, Kind::Control)?;
        }
        let indentation_start = self.bytes[..start.start].trim_ascii_end().len();
        self.record.end_field(indentation_start..self.position)
    }

    fn indicator(&mut self, stored: Option<Range<usize>>) -> Result<(), Reason> {
        match stored {
            Some(stored) => self.attribute(Kind::Indicator, stored),
            None => self.record.supply_indicator(),
        }
    }

    #[inline]
    fn attribute(&mut self, kind: Kind, stored: Range<usize>) -> Result<(), Reason> {
        push_text(self.record, &self.bytes[stored.clone()], Context::Attribute);
        self.record.end_value(kind, stored)
    }

    fn subfield(&mut self, start: Token<'a>) -> Result<(), Reason> {
        if start.local_name() != b"subfield" {
            return self.pass_over(start);
        }
        let [code] = attributes(start, [b"code"])?;
        self.record.start_subfield();
        self.attribute(Kind::Code, code.ok_or("a subfield has no code")?)?;
        self.value(start, Kind::Text)
    }

    #[inline]
    fn value(&mut self, start: Token<'a>, kind: Kind) -> Result<(), Reason> {
        let (kind, stored) = self.text(start, kind)?;
        self.record.end_value(kind, stored)
    }

    /// Adds the text of an element, and says what kind of value it is and where that stands.
    #[inline]
    fn text(&mut self, start: Token<'a>, kind: Kind) -> Result<(Kind, Range<usize>), Reason> {
        if start.class == Class::Empty {
            return Ok((kind, start.end()..start.end()));
        }
        let mut last_cdata = 0..0;
        loop {
            let token = self.next()?;
            match token.class {
                Class::Text => push_text(self.record, token.bytes, Context::Content),
                Class::Cdata => {
                    last_cdata = token.start..token.end();
                    push_text(
                        self.record,
                        &self.bytes[inside(&last_cdata)],
                        Context::Cdata,
                    );
                }
                Class::End if token.name == start.name => {
                    let content = start.end()..token.start;
                    let is_cdata = content == last_cdata && kind == Kind::Text;
                    return Ok(if is_cdata {
                        (Kind::Verbatim, inside(&content))
                    } else {
                        (kind, content)
                    });
                }
                Class::Aside => {}
                _ => return Err(misplaced(token, start)),
            }
        }
    }

    /// Passes over an element that MARC does not have.
    #[cold]
    fn pass_over(&mut self, start: Token<'a>) -> Result<(), Reason> {
        if matches!(
            start.local_name(),
            b"record" | b"leader" | b"controlfield" | b"datafield" | b"subfield"
        ) {
            return Err(format!(
                "<{}> is out of place, or an end tag is missing",
                shown(start.name)
            )
            .into());
        }
        self.record
            .pass_over(start.start, &format!("the element <{}>", shown(start.name)));
        let mut open: Vec<Token<'a>> =
            Vec::from_iter((start.class == Class::Start).then_some(start));
        while let Some(&parent) = open.last() {
            let token = self.next()?;
            match token.class {
                Class::Start if open.len() >= MAX_DEPTH => {
                    return Err(format!(
                        "the XML is nested deeper than the limit of {MAX_DEPTH} levels"
                    )
                    .into());
                }
                Class::Start => open.push(token),
                Class::End if token.name == parent.name => drop(open.pop()),
                Class::End | Class::Broken => return Err(misplaced(token, parent)),
                _ => {}
            }
        }
        Ok(())
    }
}

fn inside(cdata: &Range<usize>) -> Range<usize> {
    cdata.start + CDATA_START.len()..cdata.end - CDATA_END.len()
}

/// Where the values of these attributes stand.
#[inline]
fn attributes<const COUNT: usize>(
    tag: Token<'_>,
    names: [&[u8]; COUNT],
) -> Result<[Option<Range<usize>>; COUNT], Reason> {
    let mut values = [const { None }; COUNT];
    let mut has_repeat = false;
    let result = tag.attributes(|name, value| {
        if let Some(index) = names.iter().position(|&wanted| wanted == name) {
            has_repeat |= values[index].replace(value).is_some();
        }
    });
    if result.is_none() || has_repeat {
        return Err(format!("the attributes are ill-formed in \"{}\"", shown(tag.bytes)).into());
    }
    Ok(values)
}

#[cold]
fn misplaced(token: Token<'_>, parent: Token<'_>) -> Reason {
    format!(
        "\"{}\" cannot stand in <{}>",
        shown(token.bytes),
        shown(parent.name)
    )
    .into()
}

pub(super) fn shown(bytes: &[u8]) -> impl core::fmt::Display {
    bytes[..bytes.len().min(60)].escape_ascii()
}
