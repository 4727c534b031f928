//! Writes MARC-in-JSON.

use alloc::{format, vec::Vec};

use crate::{
    engine::hooks::Plain,
    records::{
        syntax::markup::{Notation, Out},
        view::{Kind, Record, Tag, is_delimiter},
    },
};

static PLAIN: Plain = Plain::printable_except(b"\"\\");

/// How much white space is kept back with a comma.
const MAX_HELD: usize = 4096;

#[derive(Default)]
pub(super) struct JsonNotation {
    /// Whether the list that is being written has an item.
    has_item: bool,
    /// In a file that keeps its markup: how many arrays are open.
    depth: usize,
    /// A comma and the white space after it. They wait for a record, since the next may be left out.
    held: Vec<u8>,
}

impl JsonNotation {
    fn start_item(&mut self, key: &[u8], out: &mut Out<'_>) {
        out.put(if self.has_item { b",{\"" } else { b"{\"" });
        self.value(Kind::Code, key, out);
        out.put(b"\":");
        self.has_item = true;
    }

    fn string(&self, kind: Kind, value: &[u8], after: &[u8], out: &mut Out<'_>) {
        out.put(b"\"");
        self.value(kind, value, out);
        out.put(b"\"");
        out.put(after);
    }
}

/// Some programs take U+0085, U+2028 and U+2029 for the end of a line, so they are escaped too.
fn escape(kind: Kind, rest: &[u8], out: &mut Out<'_>) -> usize {
    let (escaped, len): (&[u8], usize) = match *rest {
        [0xC2, 0x85, ..] => (b"\\u0085", 2),
        [0xE2, 0x80, 0xA8, ..] => (b"\\u2028", 3),
        [0xE2, 0x80, 0xA9, ..] => (b"\\u2029", 3),
        [b'"', ..] => (b"\\\"", 1),
        [b'\\', ..] => (b"\\\\", 1),
        [byte, ..] if is_delimiter(byte) => {
            out.lose_delimiter(kind, byte);
            return 1;
        }
        [byte @ 0..=0x1F, ..] => (&format!("\\u{byte:04x}").into_bytes(), 1),
        _ => (&rest[..1], 1),
    };
    out.put(escaped);
    len
}

impl Notation for JsonNotation {
    const IS_UNICODE: bool = true;
    const PLAIN_IN_TEXT: &Plain = &PLAIN;

    #[inline]
    fn value(&self, kind: Kind, value: &[u8], out: &mut Out<'_>) {
        out.escape(value, &PLAIN, |rest, out| escape(kind, rest, out));
    }

    fn start_record(&mut self, leader: &[u8], _: &Record<'_>, out: &mut Out<'_>) {
        out.put(b"{\"leader\":");
        self.string(Kind::Leader, leader, b",\"fields\":[", out);
        self.has_item = false;
    }

    fn control_field(&mut self, tag: Tag, data: &[u8], out: &mut Out<'_>) {
        self.start_item(tag.bytes(), out);
        self.string(Kind::Control, data, b"}", out);
    }

    fn start_field(&mut self, tag: Tag, [first, second]: [&[u8]; 2], out: &mut Out<'_>) {
        self.start_item(tag.bytes(), out);
        out.put(b"{\"ind1\":");
        self.string(Kind::Indicator, first, b",\"ind2\":", out);
        self.string(Kind::Indicator, second, b",\"subfields\":[", out);
        self.has_item = false;
    }

    fn start_subfield(&mut self, code: &[u8], out: &mut Out<'_>) {
        self.start_item(code, out);
        out.put(b"\"");
    }

    fn end_subfield(&mut self, out: &mut Out<'_>) {
        out.put(b"\"}");
    }

    fn end_field(&mut self, out: &mut Out<'_>) {
        out.put(b"]}}");
        self.has_item = true;
    }

    fn end_record(&mut self, out: &mut Out<'_>) {
        out.put(b"]}\n");
    }

    fn gap(&mut self, markup: &[u8], out: &mut Out<'_>) {
        for &byte in markup {
            match byte {
                b',' if self.has_item && self.held.is_empty() => self.held.push(byte),
                b',' => {}
                b'[' => {
                    self.before_record(out);
                    out.put(b"[");
                    self.has_item = false;
                    self.depth += 1;
                }
                b']' => {
                    out.put(self.held.get(1..).unwrap_or_default());
                    out.put(b"]");
                    self.held.clear();
                    self.has_item = true;
                    self.depth -= 1;
                }
                _ if self.held.is_empty() => out.put(&[byte]),
                _ if self.held.len() < MAX_HELD => self.held.push(byte),
                _ => {}
            }
        }
    }

    fn before_record(&mut self, out: &mut Out<'_>) {
        if self.depth > 0 && self.has_item && self.held.is_empty() {
            out.put(b",");
        }
        out.bytes.append(&mut self.held);
        self.has_item = true;
    }

    /// If the first field was left out, so is the comma after it.
    fn markup(&self, markup: &[u8], out: &mut Out<'_>) {
        let after_comma = markup.trim_ascii_start().strip_prefix(b",");
        out.put(
            after_comma
                .filter(|_| out.bytes.ends_with(b"["))
                .unwrap_or(markup),
        );
    }
}
