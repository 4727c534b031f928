//! Writes mnemonic text.

use alloc::format;

use super::reader::is_leader_tag;
use crate::{
    ANSEL, Charset, MARC_8,
    engine::hooks::{ESC, Plain, mnemonics},
    records::{
        syntax::markup::{self, Notation, Out},
        view::{Kind, Record, Tag, is_delimiter},
    },
};

static PLAIN: Plain = Plain::ascii_except(b"\n\r\x1B\x1D\x1E\x1F${}\\");
static PLAIN_BUT_BLANK: Plain = Plain::ascii_except(b"\n\r\x1B\x1D\x1E\x1F${}\\ ");

pub(super) struct MnemonicNotation {
    /// Whether the names mean the target's codes. If not, only the syntax is protected.
    names_codes: bool,
    line_end: &'static [u8],
}

impl MnemonicNotation {
    pub fn new(target: &'static Charset) -> Self {
        Self {
            names_codes: [&MARC_8, &ANSEL].contains(&target.declared_as()),
            // MarcEdit, the main reader, runs on Windows.
            line_end: b"\r\n",
        }
    }

    fn start_line(&self, tag: Tag, out: &mut Out<'_>) {
        out.put(self.line_end);
        out.put(b"=");
        out.put(tag.bytes());
        out.put(b"  ");
    }
}

fn write_name(code: u8, out: &mut Out<'_>) {
    out.put(b"{");
    match mnemonics::usual_name(code) {
        Some(name) => out.put(name.as_bytes()),
        None => out.put(format!("{code:02X}").as_bytes()),
    }
    out.put(b"}");
}

impl Notation for MnemonicNotation {
    const PLAIN_IN_TEXT: &Plain = &PLAIN;

    fn value(&self, kind: Kind, value: &[u8], out: &mut Out<'_>) {
        // A blank at the start of a leader could be taken for one of those after the tag.
        let spells_blanks = matches!(
            (kind, value),
            (Kind::Control | Kind::Indicator, _) | (Kind::Leader, [b' ', _, ..])
        );
        let plain = if spells_blanks {
            &PLAIN_BUT_BLANK
        } else {
            &PLAIN
        };
        out.escape(value, plain, |rest, out| {
            match rest[0] {
                b' ' => out.put(b"\\"),
                byte if is_delimiter(byte) => out.lose_delimiter(kind, byte),
                ESC | 0x80.. if !self.names_codes => out.put(&rest[..1]),
                byte => write_name(byte, out),
            }
            1
        });
    }

    fn start_record(&mut self, leader: &[u8], _: &Record<'_>, out: &mut Out<'_>) {
        out.put(b"=LDR  ");
        self.value(Kind::Leader, leader, out);
    }

    fn is_leader_tag(&self, tag: Tag) -> bool {
        is_leader_tag(tag.bytes())
    }

    fn control_field(&mut self, tag: Tag, data: &[u8], out: &mut Out<'_>) {
        self.start_line(tag, out);
        self.value(Kind::Control, data, out);
    }

    fn start_field(&mut self, tag: Tag, indicators: [&[u8]; 2], out: &mut Out<'_>) {
        self.start_line(tag, out);
        for indicator in indicators {
            self.value(Kind::Indicator, indicator, out);
        }
    }

    fn start_subfield(&mut self, code: &[u8], out: &mut Out<'_>) {
        out.put(b"$");
        self.value(Kind::Code, code, out);
    }

    fn end_record(&mut self, out: &mut Out<'_>) {
        out.put(self.line_end);
        out.put(self.line_end);
    }

    fn follow(&mut self, stored: &[u8]) {
        self.line_end = markup::line_end_of(stored);
    }
}
