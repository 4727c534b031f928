//! Writes MARC-in-JSON.

use alloc::{format, vec::Vec};
use core::mem;

use crate::{
    engine::hooks::Plain,
    records::{
        syntax::{
            interface::{Outline, Style, Written},
            markup::{Notation, Out},
        },
        view::{Kind, Tag, is_delimiter},
    },
};

static PLAIN: Plain = Plain::printable_except(b"\"\\");

/// How much white space is kept back with a comma.
const MAX_HELD: usize = 4096;

#[derive(Default)]
pub(super) struct JsonNotation {
    is_array: bool,
    has_record: bool,
    /// Whether the list that is being written has an item.
    has_item: bool,
    /// In a file that keeps its markup: how many arrays and objects are open.
    depth: usize,
    /// Whether a key there waits for its value.
    has_key: bool,
    /// A comma and the white space after it. They wait for an item, since the next may be left out.
    held: Vec<u8>,
}

impl JsonNotation {
    pub fn new(is_array: bool, style: Style) -> Self {
        Self {
            is_array,
            has_record: !style.part.has_start(),
            ..Self::default()
        }
    }

    /// A record that was left out leaves its key behind.
    fn close_key(&mut self, out: &mut Out<'_>) {
        if mem::take(&mut self.has_key) {
            out.put(b"null");
            self.has_item = true;
        }
    }

    /// Commas are needed only within brackets, and are supplied there.
    fn separator(&mut self, byte: u8, out: &mut Out<'_>) {
        match byte {
            b',' if self.depth > 0 && self.has_item && self.held.is_empty() => self.held.push(byte),
            b',' => {}
            _ if self.depth > 0 && !byte.is_ascii_whitespace() => {}
            _ if self.held.is_empty() => out.put(&[byte]),
            _ if self.held.len() < MAX_HELD => self.held.push(byte),
            _ => {}
        }
    }

    fn close(&mut self, bracket: u8, out: &mut Out<'_>) {
        self.close_key(out);
        out.put(self.held.get(1..).unwrap_or_default());
        out.put(&[bracket]);
        self.held.clear();
        self.has_item = true;
        self.depth = self.depth.saturating_sub(1);
    }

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

    fn exchange(&mut self, written: &mut Written) {
        self.has_record |= written.has_record;
        written.has_record = self.has_record;
    }

    fn start_file(&mut self, out: &mut Out<'_>) {
        if self.is_array {
            out.put(b"[");
        }
    }

    fn start_record(&mut self, outline: &Outline<'_>, out: &mut Out<'_>) {
        if self.is_array {
            out.put(if self.has_record { b",\n" } else { b"\n" });
        }
        self.has_record = true;
        out.put(b"{\"leader\":");
        self.string(Kind::Leader, outline.leader, b",\"fields\":[", out);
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
        out.put(if self.is_array { b"]}" } else { b"]}\n" });
    }

    fn end_file(&mut self, out: &mut Out<'_>) {
        if self.is_array {
            out.put(b"\n]\n");
        }
    }

    /// A gap is a key with its colon, a value, brackets, or commas and white space.
    fn gap(&mut self, markup: &[u8], out: &mut Out<'_>) {
        match markup {
            [b']' | b'}', ..] => markup.iter().for_each(|&bracket| self.close(bracket, out)),
            [..=b' ' | b',', ..] => markup.iter().for_each(|&byte| self.separator(byte, out)),
            _ => {
                let is_key = markup.ends_with(b":");
                let opens = matches!(markup, b"[" | b"{");
                if is_key {
                    self.close_key(out);
                }
                self.before_record(out);
                out.put(markup);
                self.has_key = is_key;
                self.has_item = !is_key && !opens;
                self.depth += usize::from(opens);
            }
        }
    }

    fn before_record(&mut self, out: &mut Out<'_>) {
        if self.depth > 0 && self.has_item && self.held.is_empty() {
            out.put(b",");
        }
        out.bytes.append(&mut self.held);
        self.has_key = false;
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
