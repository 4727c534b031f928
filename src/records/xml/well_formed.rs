//! Sees to it that markup which is kept from the input is well-formed, or else is a loss.
//!
//! The reader of MARCXML has matched the tags already. What is left are the rules of XML 1.0 that
//! do not keep a record from being read. Where the meaning is clear, the markup is mended with a
//! note: `R&D` becomes `R&amp;D`, and `a="1"b="2"` gets its blank. Anything else is a loss.
//! Namespaces are no part of XML 1.0, and are not looked at.
//!
//! | The input has | The output has | That is |
//! |---|---|---|
//! | A bare `&`, or `]]>` in text | `&amp;`, `]]&gt;` | A note |
//! | Two attributes with no blank between them, or `--` in a comment | A blank there | A note |
//! | An XML declaration within the file | Nothing | Not reported |
//! | An ill-formed declaration at its start | A new one, if the target needs any | Not reported |
//! | A control character in markup | A blank | A loss |
//! | Text outside the root element | Nothing | A loss |
//! | Records without a `collection` | One around them | A note |
//! | A reference to an entity that holds markup or names a file | The same | A loss |
//! | Any other ill-formed tag, instruction or doctype | The same | A loss |
//!
//! A tag with over 256 attributes counts as ill-formed.

use alloc::{format, string::String, vec::Vec};
use core::mem;

use super::{
    doctype::{Doctype, Entity},
    scanner::{CDATA_END, COMMENT_END, COMMENT_START, is_in_name},
    token::{
        Attribute, Build, Class, Token, XmlReference, forbidden_at, is_allowed, is_name, shown,
    },
};
use crate::{Action, Problem, ProblemKind, UTF_8, engine::hooks::Plain};

static PLAIN: Plain = Plain::printable_except(b"&");

pub(crate) const BARE_AMPERSAND: &str = "an & starts no reference; read as text";

/// What is said of a reference that is read as the bytes that it consists of.
pub(crate) fn stays_text(reference: XmlReference<'_>) -> String {
    let reference = reference.bytes.escape_ascii();
    format!("{reference} is not expanded, and stays as text")
}

/// The loss of writing two documents into one file.
pub(super) fn second_root() -> Problem {
    let detail = "the output has more than one root element, which XML readers refuse";
    Problem::new(ProblemKind::Malformed, Action::Doubted, 0).with_detail(detail)
}

/// Whether a tag is well-formed at a glance, in any charset and under any doctype.
#[inline]
pub(crate) fn is_plainly_sound(tag: &Token<'_>, attributes: &[Attribute<'_>]) -> bool {
    let starts_well = |name: &[u8]| name.first().is_some_and(u8::is_ascii_alphabetic);
    let is_plain = |&byte: &u8| PLAIN.contains(byte) || is_blank(byte);
    tag.build == Build::Sound
        && starts_well(tag.name)
        && attributes.iter().all(|one| starts_well(one.name))
        && !has_repeat(attributes)
        && (PLAIN.keeps(tag.bytes) || tag.bytes.iter().all(is_plain))
}

/// Whether it is white space to XML, which has no form feed.
#[inline(always)]
pub(crate) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

#[inline]
fn has_repeat(attributes: &[Attribute<'_>]) -> bool {
    attributes.iter().enumerate().any(|(index, attribute)| {
        let earlier = &attributes[..index];
        earlier.iter().any(|other| other.name == attribute.name)
    })
}

/// What has to be known of a document so far.
#[derive(Default)]
pub(crate) struct Document {
    pub is_standalone: bool,
    doctype: Option<Doctype>,
    /// How many elements are open, and how many have stood outside all others.
    depth: usize,
    root_count: u64,
}

impl Document {
    /// One that is written after another, into the same file.
    pub fn after_another() -> Self {
        Self {
            root_count: 1,
            ..Self::default()
        }
    }

    pub fn has_doctype(&self) -> bool {
        self.doctype.is_some()
    }

    /// Whether any element that is well-formed by itself may stand here.
    pub fn is_within_root(&self) -> bool {
        self.depth > 0
    }

    /// Appends the next part of the document to `out`. `xml` is UTF-8, and is cut within no markup.
    /// A problem's offset is that of its token in `xml`. Only the first note is reported.
    pub fn check(&mut self, xml: &[u8], out: &mut Vec<u8>, report: &mut dyn FnMut(Problem)) {
        let mut checker = Checker {
            document: self,
            xml,
            token_start: 0,
            has_noted: false,
            out,
            report,
        };
        let mut attributes = Vec::new();
        while let Some(token) = Token::read(xml, checker.token_start, &UTF_8, |one| {
            attributes.push(one);
        }) {
            checker.token(token, &attributes);
            checker.token_start = token.end();
            attributes.clear();
        }
        checker.content(&xml[checker.token_start..]);
    }
}

struct Checker<'a> {
    document: &'a mut Document,
    xml: &'a [u8],
    token_start: usize,
    has_noted: bool,
    out: &'a mut Vec<u8>,
    report: &'a mut dyn FnMut(Problem),
}

impl Checker<'_> {
    fn token(&mut self, token: Token<'_>, attributes: &[Attribute<'_>]) {
        let is_sound = match token.class {
            Class::Text => return self.content(token.bytes),
            Class::Start | Class::Empty | Class::End => return self.tag(token, attributes),
            Class::Comment if !is_sound_aside(token) => return self.part_hyphens(token),
            Class::Instruction if token.name.eq_ignore_ascii_case(b"xml") => {
                return self.note("an XML declaration stands within the file; left out");
            }
            Class::Comment | Class::Instruction => is_sound_aside(token),
            Class::Cdata => self.document.is_within_root(),
            Class::Doctype => self.doctype(token),
            Class::Broken => false,
        };
        if !is_sound {
            self.keep_ill_formed(token);
        }
        self.characters(token.bytes);
    }

    /// Takes the doctype's entities, and says whether it is well-formed and in its place.
    fn doctype(&mut self, token: Token<'_>) -> bool {
        let document = &mut *self.document;
        let is_in_place = document.root_count == 0 && !document.has_doctype();
        let doctype = Doctype::read(token.bytes, is_sound_aside);
        !document.doctype.insert(doctype).is_ill_formed && is_in_place
    }

    fn tag(&mut self, tag: Token<'_>, attributes: &[Attribute<'_>]) {
        self.follow_depth(tag);
        if is_plainly_sound(&tag, attributes) {
            return self.out.extend_from_slice(tag.bytes);
        }
        let has_names = is_name(tag.name) && attributes.iter().all(|one| is_name(one.name));
        if tag.build == Build::Unreadable || !has_names || has_repeat(attributes) {
            self.keep_ill_formed(tag);
        }
        let xml = self.xml;
        let mut done_to = tag.start;
        for Attribute { value, .. } in attributes {
            self.characters(&xml[done_to..value.start]);
            self.text(&xml[value.clone()]);
            self.out.push(xml[value.end]);
            done_to = value.end + 1;
            if is_in_name(xml[done_to]) {
                self.note("two attributes have no blank between them; added one");
                self.out.push(b' ');
            }
        }
        self.characters(&xml[done_to..tag.end()]);
    }

    fn follow_depth(&mut self, tag: Token<'_>) {
        if tag.opens() && !self.document.is_within_root() {
            self.document.root_count += 1;
            if self.document.root_count == 2 {
                (self.report)(Problem {
                    offset: self.token_start as u64,
                    ..second_root()
                });
            }
        }
        match tag.class {
            Class::Start => self.document.depth += 1,
            Class::End => self.document.depth = self.document.depth.saturating_sub(1),
            _ => {}
        }
    }

    /// What stands between two tags.
    fn content(&mut self, text: &[u8]) {
        if text.iter().all(|&byte| is_blank(byte)) {
            return self.out.extend_from_slice(text);
        }
        if !self.document.is_within_root() {
            let detail = format!(
                "\"{}\" stands outside the root element",
                shown(text.trim_ascii())
            );
            return self.lose(Action::Skipped, detail);
        }
        let mut done_to = 0;
        for start in memchr::memmem::find_iter(text, CDATA_END) {
            self.text(&text[done_to..start]);
            self.note("]]> ends no CDATA section; read as text");
            self.out.extend_from_slice(b"]]&gt;");
            done_to = start + CDATA_END.len();
        }
        self.text(&text[done_to..]);
    }

    /// Text that can have references.
    fn text(&mut self, text: &[u8]) {
        let mut done_to = 0;
        for ampersand in memchr::memchr_iter(b'&', text) {
            self.characters(&text[done_to..ampersand]);
            let written = self.ampersand(&text[ampersand..]);
            self.out.extend_from_slice(written);
            done_to = ampersand + 1;
        }
        self.characters(&text[done_to..]);
    }

    /// What to write for the `&` that `rest` starts with.
    fn ampersand(&mut self, rest: &[u8]) -> &'static [u8] {
        let Some(reference) = XmlReference::at(rest) else {
            self.note(BARE_AMPERSAND);
            return b"&amp;";
        };
        let entity = match (reference.character(), &self.document.doctype) {
            (Some(ch), _) if is_allowed(ch) => Entity::Text,
            (None, Some(doctype)) if is_name(reference.name()) => doctype.entity(reference.name()),
            _ => Entity::Undeclared,
        };
        match entity {
            Entity::Text => b"&",
            Entity::Elsewhere if !self.document.is_standalone => b"&",
            Entity::Opaque => {
                let reference = shown(reference.bytes);
                let detail = format!("{reference} may hold markup, and is not expanded or checked");
                self.lose(Action::Doubted, detail);
                b"&"
            }
            Entity::Elsewhere | Entity::Undeclared => {
                self.lose(Action::Doubted, stays_text(reference));
                b"&amp;"
            }
        }
    }

    /// Writes a comment with a blank after each hyphen that another follows.
    fn part_hyphens(&mut self, comment: Token<'_>) {
        self.note("a comment holds two hyphens in a row; put a blank between them");
        self.out.extend_from_slice(COMMENT_START);
        let mut rest = &comment.bytes[COMMENT_START.len()..];
        while let Some(pair) = memchr::memmem::find(rest, b"--")
            && rest[pair..] != *COMMENT_END
        {
            self.characters(&rest[..=pair]);
            self.out.push(b' ');
            rest = &rest[pair + 1..];
        }
        self.characters(rest);
    }

    /// Copies bytes, with a blank for each character that XML forbids.
    fn characters(&mut self, mut rest: &[u8]) {
        while let Some((start, ch)) = first_forbidden(rest) {
            self.out.extend_from_slice(&rest[..start]);
            self.out.push(b' ');
            let problem = Problem::new(
                ProblemKind::Unrepresentable,
                Action::Replaced,
                self.token_start,
            )
            .with_character(ch)
            .with_replacement(" ")
            .with_detail("cannot stand in XML");
            (self.report)(problem);
            rest = &rest[start + ch.len_utf8()..];
        }
        self.out.extend_from_slice(rest);
    }

    fn keep_ill_formed(&mut self, token: Token<'_>) {
        let token = shown(token.bytes);
        let detail = format!("\"{token}\" is ill-formed XML here, and stays as it is");
        self.lose(Action::Doubted, detail);
    }

    fn lose(&mut self, action: Action, detail: String) {
        let problem = Problem::new(ProblemKind::Malformed, action, self.token_start);
        (self.report)(problem.with_detail(detail));
    }

    fn note(&mut self, detail: &'static str) {
        if !mem::replace(&mut self.has_noted, true) {
            let problem = Problem::note(ProblemKind::Repaired, self.token_start);
            (self.report)(problem.with_detail(detail));
        }
    }
}

fn first_forbidden(text: &[u8]) -> Option<(usize, char)> {
    let mut candidates = PLAIN.prefix_len(text)..text.len();
    candidates.find_map(|start| Some((start, forbidden_at(&text[start..])?)))
}

/// For a comment (XML 1.0 §2.5) or an instruction (§2.6).
fn is_sound_aside(token: Token<'_>) -> bool {
    if token.class == Class::Comment {
        let inside = &token.bytes[COMMENT_START.len()..];
        let first_pair = memchr::memmem::find(inside, b"--");
        return first_pair == Some(inside.len() - COMMENT_END.len());
    }
    let after_name = &token.bytes["<?".len() + token.name.len()..];
    is_name(token.name)
        && !token.name.eq_ignore_ascii_case(b"xml")
        && (after_name == b"?>" || is_blank(after_name[0]))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The document as it is written, and what was done about each of its problems.
    fn checked(xml: &str) -> (String, Vec<Action>) {
        let mut out = Vec::new();
        let mut actions = Vec::new();
        let mut report = |problem: Problem| actions.push(problem.action);
        Document::default().check(xml.as_bytes(), &mut out, &mut report);
        (String::from_utf8(out).unwrap(), actions)
    }

    #[test]
    fn a_well_formed_document_stays_as_it_is() {
        let xml = "<!DOCTYPE é [<!ENTITY e 'x'>]>\n<?p?><!---a-b-->\
                   <é a = '&e;]]>'>&#9;<![CDATA[&]]></é>\n";
        assert_eq!(checked(xml), (xml.into(), Vec::new()));
    }

    #[test]
    fn what_has_a_clear_meaning_is_mended_with_a_note() {
        for (xml, mended) in [
            ("<a>R&D</a>", "<a>R&amp;D</a>"),
            ("<a b='&'/>", "<a b='&amp;'/>"),
            ("<a>]]]></a>", "<a>]]]&gt;</a>"),
            ("<a b='1'c='2'/>", "<a b='1' c='2'/>"),
            ("<!--a---b--->", "<!--a- - -b- -->"),
            ("<a><?xml version='1.0'?></a>", "<a></a>"),
        ] {
            assert_eq!(checked(xml), (mended.into(), [Action::Noted].into()));
        }
    }

    #[test]
    fn anything_else_is_a_loss() {
        for (xml, written, action) in [
            ("<a>&e;</a>", "<a>&amp;e;</a>", Action::Doubted),
            ("<a>&#1;</a>", "<a>&amp;#1;</a>", Action::Doubted),
            ("<!--\x01-->", "<!-- -->", Action::Replaced),
            ("<a/>b", "<a/>", Action::Skipped),
        ] {
            assert_eq!(checked(xml), (written.into(), [action].into()));
        }
        for xml in [
            "<a/><a/>",
            "<a b='' b=''/>",
            "<a b/>",
            "<-a/>",
            "<a×/>",
            "<? a?>",
            "<![CDATA[a]]>",
            "<a/><!DOCTYPE a>",
        ] {
            assert_eq!(checked(xml), (xml.into(), [Action::Doubted].into()));
        }
    }
}
