//! Lays records out as XML in UTF-8. The writer of XML then puts that into the target.

use alloc::{collections::BTreeSet, format, string::String};
use core::{iter, mem};

use super::{
    findings::Findings,
    vocabulary::{KEYWORD, NON_SORT, PART_SEPARATOR, Vocabulary},
};
use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8,
    engine::hooks::Plain,
    problem::reference,
    records::{
        syntax::{
            interface::{Outline, Style},
            markup::{Notation, Out},
        },
        view::{Assembled, Attributes, Family, Kind, LEADER_LEN, Tag},
        xml::{
            declaration::{Declaration, encoding_name},
            scanner::{Context, Pieces},
            token::{Token, XmlReference, forbidden_at, tokens},
            well_formed::{Document, is_blank},
            writer::{XmlWriter, escape_in_value},
        },
    },
};

static PLAIN: Plain = Plain::printable_except(b"<>&");
static PLAIN_IN_MAB2: Plain = Plain::printable_except(b"<>&{}");
static PLAIN_IN_ATTRIBUTE: Plain = Plain::printable_except(b"<>&\"'");

const SUBFIELD_START: &[u8; 23] = b"    <subfield code=\".\">";
const CODE_POSITION: usize = 20;
const SUBFIELD_END: &[u8; 12] = b"</subfield>\n";
const CONTROL_FIELD_END: &[u8] = b"</controlfield>\n";

/// What `type` may be in MARCXML.
const MARC21_TYPES: [&str; 5] = [
    "Bibliographic",
    "Authority",
    "Holdings",
    "Classification",
    "Community",
];

#[cold]
fn note_against_schema(detail: &'static str, out: &mut Out<'_>) {
    out.report(Problem::note(ProblemKind::AgainstSchema, 0).with_detail(detail));
}

pub(super) struct XmlNotation {
    vocabulary: Vocabulary,
    /// Whether the record has had a data field, after which the schema allows no control field.
    has_data_field: bool,
    target: &'static Charset,
    /// What the declaration calls the file's charset.
    encoding: &'static str,
    writer: XmlWriter,
    /// In a file that keeps its markup: what is known of it, and whether any of it is written.
    document: Document,
    has_started: bool,
}

impl XmlNotation {
    pub fn new(vocabulary: Vocabulary, style: Style) -> Self {
        let mut writer = XmlWriter::new(style.target, style.on_unmappable);
        let mut document = Document::default();
        if !style.part.has_start() {
            writer = writer.continuing();
            document = Document::after_another();
        }
        Self {
            vocabulary,
            has_data_field: false,
            target: style.target,
            encoding: encoding_name(style.target).unwrap_or_default(),
            writer,
            document,
            has_started: false,
        }
    }

    #[inline(never)]
    fn attribute(&self, before: &[u8], value: &[u8], out: &mut Out<'_>) {
        out.put(before);
        self.value(Kind::Code, value, out);
    }

    #[inline(always)]
    fn start_control_field(&self, tag: Tag, out: &mut Out<'_>) {
        if self.has_data_field {
            note_against_schema(
                "stands after a data field, which the schema forbids for a control field; kept so",
                out,
            );
        }
        if let [one, two, three, 0] = tag.start()
            && are_plain([one, two, three])
        {
            let line = out.put_form(b"  <controlfield tag=\"...\">");
            line[21..24].copy_from_slice(&[one, two, three]);
        } else {
            self.attribute(b"  <controlfield tag=\"", tag.bytes(), out);
            out.put(b"\">");
        }
    }

    /// Writes those that the schema has a place for.
    fn record_attributes(&self, attributes: &Attributes, out: &mut Out<'_>) {
        let is_exchange = self.vocabulary == Vocabulary::MarcXchange;
        let format = attributes.format.as_deref().filter(|_| is_exchange);
        let record_type = attributes.record_type.as_deref();
        let record_type = record_type.filter(|name| is_exchange || MARC21_TYPES.contains(name));
        for (name, value) in [
            ("format", format),
            ("type", record_type),
            ("id", attributes.id.as_deref()),
        ] {
            if let Some(value) = value {
                self.attribute(format!(" {name}=\"").as_bytes(), value.as_bytes(), out);
                out.put(b"\"");
            }
        }
    }

    #[inline(never)]
    fn start_other_field(&self, tag: Tag, indicator: &[u8], out: &mut Out<'_>) {
        if self.vocabulary == Vocabulary::MabXml {
            self.attribute(b"  <feld nr=\"", tag.bytes(), out);
            self.attribute(b"\" ind=\"", indicator, out);
            return out.put(b"\">");
        }
        let mut parts = tag.bytes().split(|&byte| byte == b'/');
        self.attribute(
            b"  <datafield tag=\"",
            parts.next().unwrap_or_default(),
            out,
        );
        if let Some(occurrence) = parts.next() {
            self.attribute(b"\" occurrence=\"", occurrence, out);
        }
        out.put(b"\">\n");
    }

    /// Writes the file's own declaration with the target's name. One that is ill-formed is
    /// replaced.
    fn declaration(&mut self, declaration: &Declaration<'_>, out: &mut Out<'_>) {
        if !declaration.is_well_formed {
            return self.before_record(out);
        }
        self.has_started = true;
        self.document.is_standalone = declaration.is_standalone;
        out.put(&declaration.rewritten(self.encoding));
    }

    /// A reference to an entity has come through the conversion as text, and so looks like the same
    /// text that was written with `&amp;`. The two are told apart by counting the ampersands.
    fn value_with_entities(&self, kind: Kind, value: &[u8], stored: &[u8], out: &mut Out<'_>) {
        let mut positions = memchr::memchr_iter(b'&', value);
        let mut done_to = 0;
        for as_read in ampersands(stored) {
            let position = positions.next().unwrap_or(value.len());
            let Some(as_read) = as_read else { continue };
            // A name outside ASCII has been converted too.
            let is_same = |new: &XmlReference<'_>| *new == as_read || !as_read.bytes.is_ascii();
            if let Some(reference) = XmlReference::at(&value[position..]).filter(is_same) {
                self.value(kind, &value[done_to..position], out);
                out.put(reference.bytes);
                done_to = position + reference.bytes.len();
            } else {
                let detail = format!(
                    "{} is not expanded, and was converted as text",
                    as_read.bytes.escape_ascii()
                );
                out.report(
                    Problem::new(ProblemKind::Malformed, Action::Doubted, 0).with_detail(detail),
                );
            }
        }
        self.value(kind, &value[done_to..], out);
    }

    /// Writes markup that is kept from the input, and sees to it that it is well-formed.
    fn checked(&mut self, xml: &[u8], out: &mut Out<'_>) {
        let mut findings = Findings::default();
        self.document
            .check(xml, out.bytes, &mut |problem| findings.add(problem, 0..0));
        findings.report(xml, self.vocabulary, self.target, out);
    }
}

#[inline(always)]
fn are_plain<const LEN: usize>(bytes: [u8; LEN]) -> bool {
    bytes
        .iter()
        .fold(true, |all, &byte| all & PLAIN_IN_ATTRIBUTE.contains(byte))
}

/// Writes the start of `rest`, which is not plain, and returns how much that was.
#[inline]
fn escape(kind: Kind, rest: &[u8], out: &mut Out<'_>) -> usize {
    if let Some(ch) = forbidden_at(rest) {
        out.lose(kind, ch, "\u{FFFD}", "cannot stand in XML");
        return ch.len_utf8();
    }
    if !rest[0].is_ascii() {
        out.bytes.push(rest[0]);
        return 1;
    }
    let context = match kind {
        Kind::Indicator | Kind::Code | Kind::LongCode => Context::Value(b'"'),
        Kind::Verbatim => Context::Cdata,
        Kind::Leader | Kind::Control | Kind::Text => Context::Content,
    };
    match escape_in_value(rest[0], context, out.bytes) {
        Some(escaped) => out.put(escaped.as_bytes()),
        None => out.bytes.push(rest[0]),
    }
    1
}

/// Which characters of a text of MABxml are written as elements.
#[derive(Clone, Copy)]
struct MabSpelling<'a> {
    /// That of the elements' names, with its colon.
    prefix: &'a [u8],
    has_part_separator: bool,
    has_keywords: bool,
}

impl<'a> MabSpelling<'a> {
    const USUAL: Self = Self {
        prefix: b"",
        has_part_separator: true,
        has_keywords: false,
    };

    /// As a file has the text that is being replaced.
    fn like(stored: &'a [u8]) -> Self {
        let tags = || tokens(stored, 0, &UTF_8).filter(Token::opens);
        let has = |name: &[u8]| tags().any(|tag| tag.local_name() == name);
        let prefix = tags().find_map(|tag| tag.name.strip_suffix(tag.local_name()));
        Self {
            prefix: prefix.unwrap_or_default(),
            has_part_separator: has(b"tf"),
            has_keywords: has(b"stw"),
        }
    }

    /// An opening character that lacks its partner stays a character.
    #[inline(never)]
    fn write(self, text: &[u8], out: &mut Out<'_>) {
        let pairs = [("ns", NON_SORT), ("stw", KEYWORD)];
        let pairs = &pairs[..1 + usize::from(self.has_keywords)];
        let starts = |rest: &[u8], sign: &str| rest.starts_with(sign.as_bytes());
        let ends_next = |after: &[u8], end: &str| {
            let is_sign = |rest: &&[u8]| {
                pairs
                    .iter()
                    .flat_map(|(_, both)| both)
                    .any(|sign| starts(rest, sign))
            };
            let next = (0..after.len()).map(|start| &after[start..]).find(is_sign);
            next.is_some_and(|rest| starts(rest, end))
        };
        let mut open: Option<(&str, &str)> = None;
        out.escape(text, &PLAIN_IN_MAB2, |rest, out| {
            let opens = |(_, [begin, end]): &&(&str, [&str; 2])| {
                starts(rest, begin) && ends_next(&rest[begin.len()..], end)
            };
            let (tag, sign) = if self.has_part_separator && starts(rest, PART_SEPARATOR) {
                (["<", "tf", "/>"], PART_SEPARATOR)
            } else if let Some((name, end)) = open.take_if(|(_, end)| starts(rest, end)) {
                (["</", name, ">"], end)
            } else if let Some(&(name, [begin, end])) = pairs.iter().find(opens) {
                open = Some((name, end));
                (["<", name, ">"], begin)
            } else {
                return escape(Kind::Text, rest, out);
            };
            let [before, name, after] = tag.map(str::as_bytes);
            out.put(&[before, self.prefix, name, after].concat());
            sign.len()
        });
    }
}

/// For each `&` that a reader gets from a value as the file has it: the reference to an entity that
/// it starts, or `None` if it is text.
fn ampersands(stored: &[u8]) -> impl Iterator<Item = Option<XmlReference<'_>>> {
    Pieces::new(stored, 0, &UTF_8).flat_map(|piece| {
        let in_cdata = match piece.context {
            Context::Cdata => memchr::memchr_iter(b'&', piece.text).count(),
            _ => 0,
        };
        let as_markup = match XmlReference::at(&stored[piece.markup_start()..]) {
            _ if !piece.markup.starts_with(b"&") => None,
            Some(reference) if reference.character().is_some_and(|ch| ch != '&') => None,
            reference => Some(reference.filter(|reference| reference.is_entity())),
        };
        iter::repeat_n(None, in_cdata).chain(as_markup)
    })
}

/// In the value that is written from `start` on, each character that the file has as a reference
/// becomes one again. Any charset can hold that, so it must not be substituted or left out.
#[cold]
fn restore_references(start: usize, stored: &[u8], out: &mut Out<'_>) {
    let referenced: BTreeSet<char> = Pieces::new(stored, 0, &UTF_8)
        .filter(|piece| piece.markup == b"&#")
        .filter_map(|piece| XmlReference::at(&stored[piece.markup_start()..])?.character())
        .filter(|ch| !ch.is_ascii())
        .collect();
    let written = out.bytes.split_off(start);
    for ch in String::from_utf8_lossy(&written).chars() {
        if referenced.contains(&ch) {
            out.put(reference(ch).as_bytes());
        } else {
            out.put(ch.encode_utf8(&mut [0; 4]).as_bytes());
        }
    }
}

impl Notation for XmlNotation {
    const IS_UNICODE: bool = true;
    const PLAIN_IN_TEXT: &Plain = &PLAIN;

    #[inline]
    fn family(&self) -> Family {
        self.vocabulary.family()
    }

    fn value(&self, kind: Kind, value: &[u8], out: &mut Out<'_>) {
        let plain = match kind {
            Kind::Text if self.vocabulary == Vocabulary::MabXml => {
                return MabSpelling::USUAL.write(value, out);
            }
            Kind::Indicator | Kind::Code | Kind::LongCode => &PLAIN_IN_ATTRIBUTE,
            _ => &PLAIN,
        };
        out.escape(value, plain, |rest, out| escape(kind, rest, out));
    }

    #[inline]
    fn encode(&mut self, start: usize, out: &mut Out<'_>) {
        if self.writer.keeps(&out.bytes[start..]) {
            return;
        }
        let xml = out.bytes.split_off(start);
        let mut findings = Findings::default();
        self.writer
            .document(&xml, out.bytes, &mut |loss, text| findings.add(loss, text));
        findings.report(&xml, self.vocabulary, self.target, out);
    }

    fn start_file(&mut self, out: &mut Out<'_>) {
        let encoding = self.encoding;
        let collection = self.vocabulary.collection();
        let namespace = self.vocabulary.namespace();
        let start = format!(
            "<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n<{collection} xmlns=\"{namespace}\">\n"
        );
        out.put(start.as_bytes());
    }

    fn start_record(&mut self, outline: &Outline<'_>, out: &mut Out<'_>) {
        match self.vocabulary.family() {
            Family::Marc => {}
            Family::Pica => return out.put(b"<record>\n"),
            Family::Mab2 => {
                let code_at = |position| outline.leader.get(position..=position).unwrap_or(b" ");
                self.attribute(b"<datensatz typ=\"", code_at(LEADER_LEN - 1), out);
                self.attribute(b"\" status=\"", code_at(5), out);
                return out.put(b"\" mabVersion=\"M2.0\">\n");
            }
        }
        self.has_data_field = false;
        out.put(b"<record");
        if let Some(record) = outline.assembled {
            self.record_attributes(&record.attributes, out);
        }
        out.put(b">\n  <leader>");
        self.value(Kind::Leader, outline.leader, out);
        out.put(b"</leader>\n");
    }

    #[inline]
    fn control_field(&mut self, tag: Tag, data: &[u8], out: &mut Out<'_>) {
        self.start_control_field(tag, out);
        self.value(Kind::Control, data, out);
        out.put(CONTROL_FIELD_END);
    }

    #[inline(always)]
    fn plain_control_field(&mut self, tag: Tag, data: &[u8], out: &mut Out<'_>) {
        self.start_control_field(tag, out);
        out.put(data);
        out.put(CONTROL_FIELD_END);
    }

    #[inline(always)]
    fn start_field(&mut self, tag: Tag, indicators: [&[u8]; 2], out: &mut Out<'_>) {
        self.has_data_field = true;
        if let ([one, two, three, 0], [&[first], &[second]]) = (tag.start(), indicators)
            && are_plain([one, two, three, first, second])
        {
            let line = out.put_form(b"  <datafield tag=\"...\" ind1=\".\" ind2=\".\">\n");
            line[18..21].copy_from_slice(&[one, two, three]);
            line[29] = first;
            line[38] = second;
            return;
        }
        if self.family() != Family::Marc {
            return self.start_other_field(tag, indicators[0], out);
        }
        self.attribute(b"  <datafield tag=\"", tag.bytes(), out);
        self.attribute(b"\" ind1=\"", indicators[0], out);
        self.attribute(b"\" ind2=\"", indicators[1], out);
        out.put(b"\">\n");
    }

    fn empty_field(&mut self, out: &mut Out<'_>) {
        note_against_schema(
            "has no subfield, which the schema forbids for a data field; kept so",
            out,
        );
    }

    #[inline(always)]
    fn start_subfield(&mut self, code: &[u8], out: &mut Out<'_>) {
        if self.vocabulary == Vocabulary::MabXml {
            self.attribute(b"<uf code=\"", code, out);
            return out.put(b"\">");
        }
        if let &[code] = code
            && are_plain([code])
        {
            out.put_form(SUBFIELD_START)[CODE_POSITION] = code;
            return;
        }
        self.attribute(b"    <subfield code=\"", code, out);
        out.put(b"\">");
    }

    /// A short text is copied with what follows it, and the end tag is written over that. So the
    /// whole line takes one look at the buffer's size, and no copy of unknown length. MABxml, which
    /// has other names, never comes here.
    #[inline(always)]
    fn plain_subfield(&mut self, code: u8, onward: &[u8], len: usize, out: &mut Out<'_>) {
        const SHORT: usize = 48;
        const TEXT: usize = SUBFIELD_START.len();
        let Some(block) = onward
            .first_chunk::<SHORT>()
            .filter(|_| len <= SHORT && are_plain([code]))
        else {
            self.start_subfield(&[code], out);
            out.put(&onward[..len]);
            return self.end_subfield(out);
        };
        let end = out.bytes.len() + TEXT + len + SUBFIELD_END.len();
        let line = out.put_form(&[0; TEXT + SHORT + SUBFIELD_END.len()]);
        line[..TEXT].copy_from_slice(SUBFIELD_START);
        line[CODE_POSITION] = code;
        line[TEXT..][..SHORT].copy_from_slice(block);
        line[TEXT + len..][..SUBFIELD_END.len()].copy_from_slice(SUBFIELD_END);
        out.bytes.truncate(end);
    }

    #[inline(always)]
    fn end_subfield(&mut self, out: &mut Out<'_>) {
        match self.vocabulary {
            Vocabulary::MabXml => out.put(b"</uf>"),
            _ => out.put(SUBFIELD_END),
        }
    }

    #[inline]
    fn end_field(&mut self, out: &mut Out<'_>) {
        match self.vocabulary {
            Vocabulary::MabXml => out.put(b"</feld>\n"),
            _ => out.put(b"  </datafield>\n"),
        }
    }

    fn end_record(&mut self, out: &mut Out<'_>) {
        for part in [b"</", self.vocabulary.record(), b">\n"] {
            out.put(part);
        }
    }

    fn end_file(&mut self, out: &mut Out<'_>) {
        out.put(format!("</{}>\n", self.vocabulary.collection()).as_bytes());
    }

    /// A gap is one token. White space before the first is left out, since XML allows none before
    /// its declaration.
    fn gap(&mut self, markup: &[u8], out: &mut Out<'_>) {
        if !self.has_started {
            if markup.trim_ascii().is_empty() {
                return;
            }
            match Declaration::read(markup) {
                Ok(declaration) if declaration.len() == 0 => self.before_record(out),
                read => return self.declaration(&read.unwrap_or_default(), out),
            }
        }
        if markup.iter().all(|&byte| is_blank(byte)) {
            return out.put(markup);
        }
        self.checked(markup, out);
    }

    fn before_record(&mut self, out: &mut Out<'_>) {
        if !mem::replace(&mut self.has_started, true) {
            out.put(&Declaration::default().rewritten(self.encoding));
        }
    }

    fn replace_value(&self, kind: Kind, value: &[u8], stored: &[u8], out: &mut Out<'_>) {
        if !matches!(kind, Kind::Control | Kind::Text) {
            return self.value(kind, value, out);
        }
        let start = out.bytes.len();
        if self.vocabulary == Vocabulary::MabXml && !self.document.has_doctype() {
            MabSpelling::like(stored).write(value, out);
        } else if self.document.has_doctype() {
            self.value_with_entities(kind, value, stored, out);
        } else {
            self.value(kind, value, out);
        }
        if self.writer.may_lose_text() {
            restore_references(start, stored, out);
        }
    }

    fn after_record(&mut self, record: &Assembled, start: usize, out: &mut Out<'_>) {
        if record.has_unchecked_markup || !self.document.is_within_root() {
            let xml = out.bytes.split_off(start);
            self.checked(&xml, out);
        }
    }
}
