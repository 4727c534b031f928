//! Says in which field, subfield or markup of finished XML each of its problems stands.

use alloc::{collections::BTreeMap, vec::Vec};
use core::ops::Range;

use super::vocabulary::{Element, Vocabulary};
use crate::{
    Charset, Problem, UTF_8,
    records::{
        syntax::{
            interface::{Site, Within},
            markup::{MAX_LISTED, Out},
        },
        view::Tag,
        xml::token::{Class, Token, XmlReference},
    },
};

/// How many bytes are kept on each side of a problem, and of the start of its markup.
const REACH: usize = 256;

/// Problems in the order of their offsets in the XML, each with the range of the text around it.
#[derive(Default)]
pub(super) struct Findings(Vec<(Problem, Range<usize>)>);

impl Findings {
    pub fn add(&mut self, problem: Problem, text: Range<usize>) {
        if self.0.len() < MAX_LISTED {
            self.0.push((problem, text));
        }
    }

    /// `xml` is in UTF-8, and is written in `target`.
    pub fn report(
        self,
        xml: &[u8],
        vocabulary: Vocabulary,
        target: &'static Charset,
        out: &mut Out<'_>,
    ) {
        let mut walk = Walk {
            vocabulary,
            xml,
            token: 0..0,
            is_text: false,
            field_count: out.first_field(),
            tag: None,
            code: None,
            code_counts: BTreeMap::new(),
        };
        for (mut problem, text) in self.0 {
            let offset = problem.offset as usize;
            while walk.token.end <= offset && walk.token.end < xml.len() {
                walk.step();
            }
            problem.offset = offset.saturating_sub(walk.token.start) as u64;
            let (context, position) = around(&xml[text.clone()], offset - text.start);
            let site = Site {
                field: walk.tag.map(|_| walk.field_count - 1),
                within: walk.within(target),
                context: context.into(),
                position,
            };
            out.report_in(walk.tag, Some(site), problem);
        }
    }
}

/// The whole characters within reach of `position`, and where that is among them.
fn around(text: &[u8], position: usize) -> (&[u8], usize) {
    let position = position.min(text.len());
    let is_boundary = |index: &usize| !matches!(text.get(*index), Some(0x80..=0xBF));
    let start = (position.saturating_sub(REACH)..position).find(is_boundary);
    let start = start.unwrap_or(position);
    let end = (position..=text.len().min(position + REACH)).rfind(is_boundary);
    (&text[start..end.unwrap_or(position)], position - start)
}

/// Goes through the tokens, and knows which field and subfield the latest is in.
struct Walk<'a> {
    vocabulary: Vocabulary,
    xml: &'a [u8],
    token: Range<usize>,
    is_text: bool,
    field_count: usize,
    tag: Option<Tag>,
    /// Empty in a control field.
    code: Option<Vec<u8>>,
    /// How often the field has had each code.
    code_counts: BTreeMap<Vec<u8>, usize>,
}

impl Walk<'_> {
    fn step(&mut self) {
        let xml = self.xml;
        let start = self.token.end;
        let mut tag = Vec::new();
        let mut occurrence = Vec::new();
        let mut code: &[u8] = b"";
        let token = Token::read(xml, start, &UTF_8, |attribute| match attribute.name {
            b"tag" | b"nr" => tag = xml[attribute.value].into(),
            b"occurrence" => occurrence = [b"/", &xml[attribute.value]].concat(),
            b"code" => code = &xml[attribute.value],
            _ => {}
        });
        self.token = start..token.map_or(xml.len(), |token| token.end());
        self.is_text = token.is_none_or(|token| matches!(token.class, Class::Text | Class::Cdata));
        let Some(token) = token else { return };
        let is_start = token.class == Class::Start;
        match self.vocabulary.element(token.name) {
            Some(element @ (Element::ControlField | Element::DataField)) => {
                self.field_count += usize::from(token.opens());
                self.tag = Tag::of(&[tag, occurrence].concat()).filter(|_| is_start);
                self.code = (is_start && element == Element::ControlField).then(Vec::new);
                self.code_counts.clear();
            }
            Some(Element::Subfield) if token.opens() => {
                let code = unescaped(code);
                *self.code_counts.entry(code.clone()).or_default() += 1;
                self.code = is_start.then_some(code);
            }
            Some(Element::Subfield) => self.code = None,
            _ => {}
        }
    }

    fn within(&self, target: &'static Charset) -> Within {
        match &self.code {
            Some(code) if self.is_text => Within::Value {
                code: code.clone(),
                repeat: self.code_counts.get(code).map_or(0, |count| count - 1),
                target,
            },
            _ => Within::Markup {
                head: around(&self.xml[self.token.clone()], 0).0.into(),
                start: self.token.start,
            },
        }
    }
}

/// A code is one character, which may be written as a reference.
fn unescaped(code: &[u8]) -> Vec<u8> {
    match XmlReference::at(code).and_then(XmlReference::character) {
        Some(ch) => ch.encode_utf8(&mut [0; 4]).as_bytes().into(),
        None => code.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_context_is_cut_between_characters() {
        let text = "€".repeat(200);
        let (context, position) = around(text.as_bytes(), 300);
        assert_eq!((context, position), ("€".repeat(170).as_bytes(), 255));
    }
}
