//! Assembles one record of any vocabulary. No entity but XML's five is expanded.

use alloc::{format, string::String, vec::Vec};
use core::ops::Range;

use super::{
    usual,
    vocabulary::{Element, KEYWORD, NON_SORT, PART_SEPARATOR, Vocabulary},
};
use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8, detect,
    engine::hooks::Plain,
    records::{
        syntax::{markup::MAX_DEPTH, pica::split_tag},
        view::{Assembled, Escapes, Family, Kind, LEADER_LEN, MAB2_VERSION, Reason, Tag},
        xml::{
            scanner::{CDATA_END, Context},
            token::{
                Attribute, Build, Class, Token, XmlReference, forbidden_at, is_allowed, shown,
            },
            well_formed::{BARE_AMPERSAND, is_blank, is_plainly_sound, stays_text},
        },
    },
};

pub(super) const CUT_OFF: &str = "the record is cut off, or lacks its end tag";

static PLAIN: Plain = Plain::printable_except(b"&]");

/// Both kinds of quotes are read alike.
const IN_ATTRIBUTE: Context = Context::Value(b'"');

/// What the file around a record means for it.
#[derive(Clone, Copy)]
pub(super) struct Surroundings {
    pub vocabulary: Vocabulary,
    /// The charset that is expected.
    pub charset: &'static Charset,
    pub has_doctype: bool,
}

/// Reads the record that `bytes` start with, and returns its length.
pub(super) fn assemble(
    record: &mut Assembled,
    bytes: &[u8],
    mut surroundings: Surroundings,
) -> Result<usize, Reason> {
    // UTF-8 is read as that, whatever the file declares.
    if surroundings.charset != &UTF_8 && detect::is_utf8(bytes) {
        surroundings.charset = &UTF_8;
    }
    record.start();
    let mut parser = Parser {
        record,
        bytes,
        surroundings,
        position: 0,
        prefix: b"",
        attributes: Vec::new(),
    };
    let start = parser.next()?;
    let vocabulary = surroundings.vocabulary;
    if start.local_name() != vocabulary.record() {
        return Err("a field stands outside a record".into());
    }
    parser.prefix = start
        .name
        .strip_suffix(vocabulary.record())
        .unwrap_or_default();
    if !parser.attributes.is_empty() {
        parser.keep_attributes();
    }
    match vocabulary.family() {
        Family::Marc => parser.children(start, Parser::usual_fields, Parser::field)?,
        Family::Pica => parser.children(start, |_| Ok(()), Parser::pica_field)?,
        Family::Mab2 => {
            parser.mab2_leader(start)?;
            parser.children(start, |_| Ok(()), Parser::mab2_field)?;
        }
    }
    Ok(parser.position)
}

struct Parser<'a, 'record> {
    record: &'record mut Assembled,
    bytes: &'a [u8],
    surroundings: Surroundings,
    position: usize,
    /// That of the record's own name, with its colon.
    prefix: &'a [u8],
    /// Those of the latest token.
    attributes: Vec<Attribute<'a>>,
}

impl<'a> Parser<'a, '_> {
    fn next(&mut self) -> Result<Token<'a>, Reason> {
        self.attributes.clear();
        let take = |attribute| self.attributes.push(attribute);
        let token = Token::read(self.bytes, self.position, self.surroundings.charset, take)
            .ok_or(CUT_OFF)?;
        self.record.has_unchecked_markup |= match token.class {
            Class::Start | Class::Empty => !is_plainly_sound(&token, &self.attributes),
            // Its name has to match that of a start tag.
            Class::End => token.bytes.len() != token.name.len() + "</>".len(),
            _ => token.is_aside(),
        };
        self.position = token.end();
        Ok(token)
    }

    /// Takes what the latest token, the record's start tag, says of it.
    fn keep_attributes(&mut self) {
        for attribute in &self.attributes {
            let kept = match attribute.name {
                b"format" => &mut self.record.attributes.format,
                b"type" => &mut self.record.attributes.record_type,
                b"id" => &mut self.record.attributes.id,
                _ => continue,
            };
            let value = &self.bytes[attribute.value.clone()];
            let (text, _) = self.surroundings.charset.decode_lossy(value);
            *kept = Some(String::from(html_escape::decode_html_entities(&text)));
        }
    }

    /// Some exports have the leader as a control field, and no other.
    fn stands_for_leader(&self, tag: Tag) -> bool {
        let has_element = || memchr::memmem::find(self.bytes, b"leader>").is_some();
        tag == Tag::new(b"LDR") && self.record.leader.is_none() && !has_element()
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
                Class::Text if token.bytes.iter().all(|&byte| is_blank(byte)) => {}
                _ if token.is_filler() => self.record.has_unchecked_markup = true,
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

    /// Reads fields for as long as their start tags are the usual ones.
    fn usual_fields(&mut self) -> Result<(), Reason> {
        loop {
            let indentation_start = self.position;
            let rest = usual::after_blanks(&self.bytes[self.position..]);
            if let Some(field) = usual::field_start(rest, self.prefix) {
                self.usual_field(field, self.position_of(rest))?;
            } else if let Some((tag, text)) = usual::control_field_start(rest, self.prefix)
                && !self.stands_for_leader(tag)
                && let Some(text) = usual::text(text, self.prefix, b"controlfield>")
            {
                self.record.start_field(tag);
                self.usual_text(Kind::Control, &text)?;
                self.position = self.position_of(text.rest);
            } else {
                return Ok(());
            }
            self.end_field(indentation_start)?;
        }
    }

    /// Reads a data field whose start tag stands at `start`.
    #[inline(always)]
    fn usual_field(&mut self, field: usual::FieldStart<'a>, start: usize) -> Result<(), Reason> {
        self.record.start_field(field.tag);
        for indicator in field.indicators {
            self.plain_value(Kind::Indicator, indicator, 1);
        }
        self.position = self.position_of(field.rest);
        self.usual_subfields()?;
        let rest = &self.bytes[self.position..];
        if let Some(after) = usual::end_tag(rest, self.prefix, b"datafield>") {
            self.position = self.position_of(after);
            return Ok(());
        }
        let start = Token::at(self.bytes, start, self.surroundings.charset).ok_or(CUT_OFF)?;
        self.children(start, Self::usual_subfields, Self::subfield)
    }

    /// Reads subfields for as long as they are the usual ones, and the white space after them.
    #[inline(always)]
    fn usual_subfields(&mut self) -> Result<(), Reason> {
        let mut rest = usual::after_blanks(&self.bytes[self.position..]);
        while let Some((code, text)) = usual::subfield_start(rest, self.prefix)
            && let Some(text) = usual::text(text, self.prefix, b"subfield>")
        {
            self.record.start_subfield();
            self.plain_value(Kind::Code, code, 1);
            self.usual_text(Kind::Text, &text)?;
            rest = usual::after_blanks(text.rest);
        }
        self.position = self.position_of(rest);
        Ok(())
    }

    #[inline(always)]
    fn usual_text(&mut self, kind: Kind, text: &usual::Text<'a>) -> Result<(), Reason> {
        if text.is_plain {
            self.plain_value(kind, text.onward, text.len);
            return self.record.check_size();
        }
        let start = self.position_of(text.onward);
        self.decoded_value(kind, Context::Content, start..start + text.len)
    }

    /// The field has the white space from `indentation_start` on, and ends here.
    #[inline(always)]
    fn end_field(&mut self, indentation_start: usize) -> Result<(), Reason> {
        self.record.end_field(indentation_start..self.position)
    }

    fn field(&mut self, start: Token<'a>) -> Result<(), Reason> {
        let has_subfields = match start.local_name() {
            b"datafield" => true,
            b"controlfield" => false,
            b"leader" => return self.leader(start),
            _ => return self.pass_over(start),
        };
        let [tag, first, second, third] =
            self.values_of(start, [b"tag", b"ind1", b"ind2", b"ind3"])?;
        self.push_text(tag.unwrap_or_default(), IN_ATTRIBUTE);
        let Some(tag) = self.record.take_tag() else {
            return self.skip_element(start, &format!("the field {}", shown(start.bytes)));
        };
        if !has_subfields && self.stands_for_leader(tag) {
            return self.leader(start);
        }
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
        self.end_indented_field(start)
    }

    fn end_indented_field(&mut self, start: Token<'a>) -> Result<(), Reason> {
        let before = self.bytes[..start.start].iter().rev();
        let indentation_len = before.take_while(|&&byte| is_blank(byte)).count();
        self.end_field(start.start - indentation_len)
    }

    fn leader(&mut self, start: Token<'a>) -> Result<(), Reason> {
        let (_, stored) = self.text(start, Kind::Leader)?;
        self.record.end_leader(stored);
        Ok(())
    }

    fn indicator(&mut self, stored: Option<Range<usize>>) -> Result<(), Reason> {
        match stored {
            Some(stored) => self.decoded_value(Kind::Indicator, IN_ATTRIBUTE, stored),
            None => self.record.supply_indicator(),
        }
    }

    /// Adds a value that is one text, which stands at `stored`.
    fn decoded_value(
        &mut self,
        kind: Kind,
        context: Context,
        stored: Range<usize>,
    ) -> Result<(), Reason> {
        self.push_text(stored.clone(), context);
        self.record.end_value(kind, stored)
    }

    /// Where the values of these attributes stand in the latest token, which is `tag`.
    #[inline]
    fn values_of<const COUNT: usize>(
        &self,
        tag: Token<'_>,
        names: [&[u8]; COUNT],
    ) -> Result<[Option<Range<usize>>; COUNT], Reason> {
        let mut values = [const { None }; COUNT];
        let mut has_repeat = false;
        for attribute in &self.attributes {
            if let Some(index) = names.iter().position(|&wanted| wanted == attribute.name) {
                has_repeat |= values[index].replace(attribute.value.clone()).is_some();
            }
        }
        if tag.build == Build::Unreadable || has_repeat {
            return Err(
                format!("the attributes are ill-formed in \"{}\"", shown(tag.bytes)).into(),
            );
        }
        Ok(values)
    }

    fn subfield(&mut self, start: Token<'a>) -> Result<(), Reason> {
        if start.local_name() != b"subfield" {
            return self.pass_over(start);
        }
        self.code(start)?;
        self.value(start, Kind::Text)
    }

    /// Starts a subfield, given its start tag.
    fn code(&mut self, start: Token<'a>) -> Result<(), Reason> {
        let [code] = self.values_of(start, [b"code"])?;
        self.record.start_subfield();
        match code {
            Some(code) => self.decoded_value(Kind::Code, IN_ATTRIBUTE, code),
            None => self
                .record
                .end_fixed_value(Kind::Code, start.start..start.start),
        }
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
        let mut last_cdata = None;
        loop {
            let token = self.next()?;
            match token.class {
                Class::Text => self.push_text(token.start..token.end(), Context::Content),
                Class::Cdata => {
                    last_cdata = Some(token);
                    self.push_text(token.cdata(), Context::Cdata);
                }
                Class::End if token.name == start.name => {
                    let content = start.end()..token.start;
                    let only_cdata = last_cdata.filter(|cdata| cdata.bytes.len() == content.len());
                    return Ok(match only_cdata {
                        Some(cdata) if kind == Kind::Text => (Kind::Verbatim, cdata.cdata()),
                        _ => (kind, content),
                    });
                }
                _ if token.is_aside() => {}
                _ => return Err(misplaced(token, start)),
            }
        }
    }

    /// Adds the text at `stored` to the value, as an XML reader would get it.
    #[inline]
    fn push_text(&mut self, stored: Range<usize>, context: Context) {
        let mut rest = &self.bytes[stored.clone()];
        if rest.len() <= 3 && rest.iter().all(|&byte| PLAIN.contains(byte)) {
            return self.record.push(rest);
        }
        while !rest.is_empty() {
            let mut len = PLAIN.prefix_len(rest);
            // `EF` can start a character that XML forbids.
            len += rest[len..]
                .iter()
                .take_while(|&&byte| !byte.is_ascii() && byte != 0xEF)
                .count();
            self.record.push(&rest[..len]);
            rest = &rest[len..];
            if rest.first().is_some_and(|&byte| !PLAIN.contains(byte)) {
                rest = &rest[self.push_special(rest, stored.start, context)..];
            }
        }
    }

    /// Adds what `rest` starts with, and returns its length. Its text stands at `text_start`.
    fn push_special(&mut self, rest: &[u8], text_start: usize, context: Context) -> usize {
        let record = &mut *self.record;
        match *rest {
            [b'&', ..] if context.has_references() => return self.push_reference(rest, text_start),
            // Every line end is read as LF, and in an attribute as a blank.
            [b'\r', b'\n', ..] => {}
            [b'\t' | b'\n' | b'\r', ..] if context == IN_ATTRIBUTE => record.push(b" "),
            [b'\r', ..] => record.push(b"\n"),
            _ => {
                record.push(&rest[..1]);
                if forbidden_at(rest).is_some() {
                    record.note_damage_in_value("the text holds a character that XML forbids");
                }
                // In Shift_JIS the first `]` may be part of a letter, so the writer has to look.
                record.has_unchecked_markup |=
                    context == Context::Content && rest.starts_with(CDATA_END);
            }
        }
        1
    }

    fn push_reference(&mut self, rest: &[u8], text_start: usize) -> usize {
        let record = &mut *self.record;
        let has_doctype = self.surroundings.has_doctype;
        let Some(reference) =
            XmlReference::at(rest).filter(|found| has_doctype || found.bytes.is_ascii())
        else {
            record.push(b"&");
            record.note_damage_in_value(BARE_AMPERSAND);
            return 1;
        };
        match reference.character() {
            Some(ch) => {
                record.push_character(ch);
                if !is_allowed(ch) {
                    record.note_damage_in_value("a reference names a character that XML forbids");
                }
            }
            // The doctype may declare it. If the markup is kept, the writer sees to that.
            None if has_doctype && reference.is_entity() => {
                record.push(reference.bytes);
                record.has_unchecked_markup = true;
                let problem = Problem::new(ProblemKind::Malformed, Action::Doubted, text_start);
                record.lose_without_markup(problem.with_detail(stays_text(reference)));
            }
            None => {
                record.push(reference.bytes);
                record.lose_in_value(Action::Doubted, stays_text(reference));
            }
        }
        reference.bytes.len()
    }

    /// Passes over an element that the vocabulary does not have.
    #[cold]
    fn pass_over(&mut self, start: Token<'a>) -> Result<(), Reason> {
        let vocabulary = self.surroundings.vocabulary;
        if start.local_name() == vocabulary.record() || vocabulary.starts_part_of_record(&start) {
            return Err(format!(
                "<{}> is out of place, or an end tag is missing",
                shown(start.name)
            )
            .into());
        }
        self.skip_element(start, &format!("the element <{}>", shown(start.name)))
    }

    /// Goes to the end of an element that only the markup can hold.
    #[cold]
    fn skip_element(&mut self, start: Token<'a>, what: &str) -> Result<(), Reason> {
        self.record.has_unchecked_markup = true;
        self.record.pass_over(start.start, what);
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

/// What only PICA XML and MABxml have.
impl<'a> Parser<'a, '_> {
    /// The value of an attribute that is no data of a field. Empty if it is missing.
    fn decoded(&mut self, stored: Option<Range<usize>>) -> Vec<u8> {
        self.push_text(stored.unwrap_or_default(), IN_ATTRIBUTE);
        self.record.take_value()
    }

    fn pica_field(&mut self, start: Token<'a>) -> Result<(), Reason> {
        if self.surroundings.vocabulary.element(start.name) != Some(Element::DataField) {
            return self.pass_over(start);
        }
        let [tag, occurrence] = self.values_of(start, [b"tag", b"occurrence"])?;
        let tag = self.decoded(tag);
        let name = match &self.decoded(occurrence)[..] {
            [] => tag,
            [digit] => [&tag[..], b"/0", &[*digit]].concat(),
            digits => [&tag[..], b"/", digits].concat(),
        };
        let Some((tag, [])) = split_tag(&name) else {
            return Err(format!("\"{}\" is no tag of PICA+", shown(&name)).into());
        };
        self.record.start_field(tag);
        self.children(start, Self::usual_subfields, Self::subfield)?;
        self.end_indented_field(start)
    }

    /// Makes a leader of the attributes of the record's start tag.
    fn mab2_leader(&mut self, start: Token<'a>) -> Result<(), Reason> {
        let [status, record_type, version] =
            self.values_of(start, [b"status", b"typ", b"mabVersion"])?;
        for (position, name, stored) in
            [(5, "status", status), (LEADER_LEN - 1, "typ", record_type)]
        {
            match self.decoded(stored)[..] {
                [code @ b' '..=b'~'] => self.record.bytes[position] = code,
                [] => {
                    let damage = format!("the record has no {name}; read as blank");
                    self.record.damage.get_or_insert(damage.into());
                }
                _ => {
                    let what = format!("a {name} that is not one letter");
                    self.record.pass_over(start.start, &what);
                }
            }
        }
        let version = self.decoded(version);
        if !version.is_empty() && version != MAB2_VERSION {
            let what = format!("the version \"{}\"", shown(&version));
            self.record.pass_over(start.start, &what);
        }
        Ok(())
    }

    /// A field has text, and may go on with subfields.
    fn mab2_field(&mut self, start: Token<'a>) -> Result<(), Reason> {
        if self.surroundings.vocabulary.element(start.name) != Some(Element::ControlField) {
            return self.pass_over(start);
        }
        let [tag, indicator] = self.values_of(start, [b"nr", b"ind"])?;
        self.push_text(tag.unwrap_or_default(), IN_ATTRIBUTE);
        let Some(tag) = self.record.take_tag() else {
            return self.skip_element(start, &format!("the field {}", shown(start.bytes)));
        };
        self.record.start_field(tag);
        self.indicator(indicator)?;
        if let Some(first_subfield) = self.mab2_text(start)? {
            self.mab2_subfield(first_subfield)?;
            self.children(start, |_| Ok(()), Self::mab2_subfield)?;
        }
        self.end_indented_field(start)
    }

    fn mab2_subfield(&mut self, start: Token<'a>) -> Result<(), Reason> {
        if self.surroundings.vocabulary.element(start.name) != Some(Element::Subfield) {
            return self.pass_over(start);
        }
        self.code(start)?;
        match self.mab2_text(start)? {
            Some(inner) => Err(misplaced(inner, start)),
            None => Ok(()),
        }
    }

    /// Adds the text of an element, with characters for the elements in it. It ends with the element,
    /// or with the start tag of a subfield, which is then returned.
    fn mab2_text(&mut self, start: Token<'a>) -> Result<Option<Token<'a>>, Reason> {
        // Each with the character that its end stands for.
        let mut open: Vec<(Token<'a>, &str)> = Vec::new();
        let mut end = start.end();
        if start.class == Class::Empty {
            return self.record.end_value(Kind::Text, end..end).map(|()| None);
        }
        loop {
            let token = self.next()?;
            let parent = open.last().map_or(start, |(parent, _)| *parent);
            end = token.start;
            match token.class {
                Class::Text => self.push_text(token.start..token.end(), Context::Content),
                Class::Cdata => self.push_text(token.cdata(), Context::Cdata),
                Class::End if token.name == parent.name => match open.pop() {
                    Some((_, closing)) => self.push_element_sign(closing),
                    None => break,
                },
                Class::Start | Class::Empty if open.len() < MAX_DEPTH => {
                    let [opening, closing] = match token.local_name() {
                        b"tf" => [PART_SEPARATOR, ""],
                        b"ns" => NON_SORT,
                        b"stw" => KEYWORD,
                        b"uf" if open.is_empty() => {
                            self.end_text_before_subfields(start.end()..end)?;
                            return Ok(Some(token));
                        }
                        _ => return Err(misplaced(token, parent)),
                    };
                    self.push_element_sign(opening);
                    match token.class {
                        Class::Start => open.push((token, closing)),
                        _ => self.push_element_sign(closing),
                    }
                }
                _ if token.is_aside() => {}
                _ => return Err(misplaced(token, parent)),
            }
        }
        self.record.end_value(Kind::Text, start.end()..end)?;
        Ok(None)
    }

    fn push_element_sign(&mut self, sign: &str) {
        self.record.push_spelled(sign.as_bytes(), Escapes::Unicode);
    }

    /// A line end and an indentation are no text.
    fn end_text_before_subfields(&mut self, stored: Range<usize>) -> Result<(), Reason> {
        let text = self.record.value();
        if text.contains(&b'\n') && text.trim_ascii().is_empty() {
            self.record.take_value();
        }
        self.record.end_value(Kind::Text, stored)
    }
}

#[cold]
fn misplaced(token: Token<'_>, parent: Token<'_>) -> Reason {
    let token = shown(token.bytes);
    format!("\"{token}\" cannot stand in <{}>", shown(parent.name)).into()
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// A record with tags as the short cut knows them, and texts that need more than copying.
    fn usual_record(rng: &mut Rng) -> String {
        const PARTS: [&str; 14] = [
            "word",
            " ",
            "é",
            "&amp;",
            "&#xE9;",
            "&e;",
            "&",
            "]]>",
            ">",
            "\r\n",
            "\x1F",
            "\x0C",
            "<!---->",
            "<![CDATA[<]]>",
        ];
        let prefix = ["", "m:"][rng.usize(..2)];
        let space = ["", "\n  ", "\x0C"][rng.usize(..3)];
        let attributes = [
            r#"tag="245" ind1="1" ind2=" ""#,
            r#"ind1="1" ind2=" " tag="245""#,
        ][rng.usize(..2)];
        let with_code = [
            r#"code="b""#,
            r#"code="b" xml:id="s>1""#,
            r#"id="" code="b""#,
            r#"code="b" 1d="s""#,
            r#"code="b" id="&""#,
            r#"code="b" id="1" id="2""#,
        ][rng.usize(..6)];
        let mut element = |name: &str, attribute: &str| {
            let text: String = (0..rng.usize(..3))
                .map(|_| PARTS[rng.usize(..PARTS.len())])
                .collect();
            format!("{space}<{prefix}{name} {attribute}>{text}</{prefix}{name}>")
        };
        let control = element("controlfield", r#"tag="001""#);
        let first = element("subfield", r#"code="a""#);
        let second = element("subfield", with_code);
        let field =
            format!("{space}<{prefix}datafield {attributes}>{first}{second}</{prefix}datafield>");
        format!("<{prefix}record>{control}{field}</{prefix}record>")
    }

    /// All that a record is assembled to.
    fn assembled(xml: &str) -> impl PartialEq + core::fmt::Debug + use<> {
        let mut record = Assembled::default();
        let surroundings = Surroundings {
            vocabulary: Vocabulary::MarcXml,
            charset: &UTF_8,
            has_doctype: false,
        };
        assert_eq!(
            assemble(&mut record, xml.as_bytes(), surroundings),
            Ok(xml.len())
        );
        let slots = record
            .slots
            .iter()
            .map(|slot| (slot.kind, slot.state, slot.read(), slot.stored()));
        let extents = record
            .extents
            .iter()
            .map(|extent| (extent.stored.clone(), extent.slots.clone()));
        let fields = record
            .fields
            .iter()
            .map(|field| (field.tag.bytes().to_vec(), field.range()));
        let problems = record.problems.iter().map(|found| found.problem.clone());
        let layout = (
            Vec::from_iter(slots),
            Vec::from_iter(extents),
            Vec::from_iter(fields),
        );
        let findings = (
            Vec::from_iter(problems),
            record.damage,
            record.has_unchecked_markup,
        );
        (record.bytes, record.spelled, layout, findings)
    }

    #[test]
    fn the_short_cut_gives_what_the_long_way_does() {
        // A tab before an attribute sends a tag the long way, and moves nothing.
        let unusual = |xml: &str| xml.replace("field ", "field\t");
        let subfield = r#"<subfield code="a">b</subfield>"#;
        assert!(usual::subfield_start(subfield.as_bytes(), b"").is_some());
        assert!(usual::subfield_start(unusual(subfield).as_bytes(), b"").is_none());

        let mut rng = Rng::with_seed(1);
        for _ in 0..2000 {
            let xml = usual_record(&mut rng);
            let xml = xml.replace('"', ["\"", "'"][rng.usize(..2)]);
            assert_eq!(assembled(&xml), assembled(&unusual(&xml)), "{xml:?}");
        }
    }
}
