//! Writes MARCXML.

use alloc::format;

use super::text::is_allowed;
use crate::{
    engine::hooks::Plain,
    records::{
        syntax::markup::{Notation, Out},
        view::{Kind, Record, Tag},
        xml_declaration::Declaration,
    },
};

static PLAIN: Plain = Plain::printable_except(b"<>&");
static PLAIN_IN_ATTRIBUTE: Plain = Plain::printable_except(b"<>&\"'");
static PLAIN_IN_CDATA: Plain = Plain::printable_except(b">");

pub(super) struct XmlNotation {
    namespace: &'static str,
    /// What the declaration calls the file's charset.
    encoding: &'static str,
    /// In a file that keeps its markup: whether any of it is written.
    has_started: bool,
}

impl XmlNotation {
    pub fn new(namespace: &'static str, encoding: &'static str) -> Self {
        Self {
            namespace,
            encoding,
            has_started: false,
        }
    }

    #[inline(never)]
    fn attribute(&self, before: &[u8], value: &[u8], out: &mut Out<'_>) {
        out.put(before);
        self.value(Kind::Code, value, out);
    }
}

#[inline(always)]
fn are_plain<const LEN: usize>(bytes: [u8; LEN]) -> bool {
    bytes
        .iter()
        .fold(true, |all, &byte| all & PLAIN_IN_ATTRIBUTE.contains(byte))
}

/// Writes the character that `rest` starts with, or its first byte, and returns how much that was.
fn escape(kind: Kind, rest: &[u8], out: &mut Out<'_>) -> usize {
    let ch = match *rest {
        [0xEF, 0xBF, 0xBE, ..] => '\u{FFFE}',
        [0xEF, 0xBF, 0xBF, ..] => '\u{FFFF}',
        [byte @ 0x80..=0xFF, ..] => {
            out.bytes.push(byte);
            return 1;
        }
        _ => char::from(rest[0]),
    };
    let is_attribute = matches!(kind, Kind::Indicator | Kind::Code);
    match ch {
        _ if !is_allowed(ch) => out.lose(kind, ch, "\u{FFFD}", "cannot stand in XML"),
        '>' if kind == Kind::Verbatim && out.bytes.ends_with(b"]]") => out.put(b"]]><![CDATA[>"),
        '\r' if kind == Kind::Verbatim => out.put(b"]]>&#13;<![CDATA["),
        _ if kind == Kind::Verbatim => out.put(&rest[..1]),
        '<' => out.put(b"&lt;"),
        '>' => out.put(b"&gt;"),
        '&' => out.put(b"&amp;"),
        '\t' | '\n' if !is_attribute => out.put(&rest[..1]),
        _ => out.put(format!("&#{};", u32::from(ch)).as_bytes()),
    }
    ch.len_utf8()
}

impl Notation for XmlNotation {
    const IS_UNICODE: bool = true;
    const PLAIN_IN_TEXT: &Plain = &PLAIN;

    fn value(&self, kind: Kind, value: &[u8], out: &mut Out<'_>) {
        let plain = match kind {
            Kind::Indicator | Kind::Code => &PLAIN_IN_ATTRIBUTE,
            Kind::Verbatim => &PLAIN_IN_CDATA,
            _ => &PLAIN,
        };
        out.escape(value, plain, |rest, out| escape(kind, rest, out));
    }

    fn start_file(&mut self, out: &mut Out<'_>) {
        let Self {
            encoding,
            namespace,
            ..
        } = self;
        let start = format!(
            "<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n<collection xmlns=\"{namespace}\">\n"
        );
        out.put(start.as_bytes());
    }

    fn start_record(&mut self, leader: &[u8], _: &Record<'_>, out: &mut Out<'_>) {
        out.put(b"<record>\n  <leader>");
        self.value(Kind::Leader, leader, out);
        out.put(b"</leader>\n");
    }

    #[inline]
    fn control_field(&mut self, tag: Tag, data: &[u8], out: &mut Out<'_>) {
        self.attribute(b"  <controlfield tag=\"", tag.bytes(), out);
        out.put(b"\">");
        self.value(Kind::Control, data, out);
        out.put(b"</controlfield>\n");
    }

    #[inline(always)]
    fn start_field(&mut self, tag: Tag, indicators: [&[u8]; 2], out: &mut Out<'_>) {
        if let (&[one, two, three], [&[first], &[second]]) = (tag.bytes(), indicators)
            && are_plain([one, two, three, first, second])
        {
            let line = out.put_form(b"  <datafield tag=\"...\" ind1=\".\" ind2=\".\">\n");
            line[18..21].copy_from_slice(tag.bytes());
            line[29] = first;
            line[38] = second;
            return;
        }
        self.attribute(b"  <datafield tag=\"", tag.bytes(), out);
        self.attribute(b"\" ind1=\"", indicators[0], out);
        self.attribute(b"\" ind2=\"", indicators[1], out);
        out.put(b"\">\n");
    }

    #[inline(always)]
    fn start_subfield(&mut self, code: &[u8], out: &mut Out<'_>) {
        if let &[code] = code
            && are_plain([code])
        {
            out.put_form(b"    <subfield code=\".\">")[20] = code;
            return;
        }
        self.attribute(b"    <subfield code=\"", code, out);
        out.put(b"\">");
    }

    #[inline(always)]
    fn end_subfield(&mut self, out: &mut Out<'_>) {
        out.put(b"</subfield>\n");
    }

    #[inline]
    fn end_field(&mut self, out: &mut Out<'_>) {
        out.put(b"  </datafield>\n");
    }

    fn end_record(&mut self, out: &mut Out<'_>) {
        out.put(b"</record>\n");
    }

    fn end_file(&mut self, out: &mut Out<'_>) {
        out.put(b"</collection>\n");
    }

    /// A gap is one token. White space before the first is left out, since XML allows none before
    /// its declaration.
    fn gap(&mut self, markup: &[u8], out: &mut Out<'_>) {
        if !self.has_started && markup.trim_ascii().is_empty() {
            return;
        }
        match Declaration::read(markup) {
            Ok(declaration) if declaration.len() > 0 => {
                self.has_started = true;
                out.put(&declaration.rewritten(self.encoding));
            }
            // One that cannot be read is replaced.
            Err(_) => self.before_record(out),
            Ok(_) => {
                self.before_record(out);
                out.put(markup);
            }
        }
    }

    fn before_record(&mut self, out: &mut Out<'_>) {
        if !self.has_started {
            self.has_started = true;
            out.put(&Declaration::default().rewritten(self.encoding));
        }
    }
}
