//! The rows of a file in `sets/`: one code each.

use std::rc::Rc;

use unicode_normalization::char::{canonical_combining_class, is_combining_mark};

use super::super::{
    fault::{Faults, Place},
    layout::{ESC, is_delimiter},
    model::{Basis, Code, CodeRow, Direction, Kind, Set, Words},
};
use super::{
    folder::File,
    headings::Columns,
    sheet::{self, Row},
    values::{self, word, word_or},
};

/// MARC-8 has this mark as a character of its own.
const SUPERSCRIPT_ALEF: char = '\u{670}';

/// The note which says that a combining mark is a `char` on purpose.
pub const AFTER_ITS_LETTER: &str = "stored after its letter";

/// There is `room` for that many rows.
pub fn set(file: &File, room: usize, faults: &Faults) -> Set {
    let columns = Columns {
        required: &["code", "unicode", "kind", "direction", "basis"],
        optional: &["name", "note", "where"],
    };
    let mut last_words = Rc::default();
    Set {
        rows: sheet::read(file, columns, room, faults, |row| {
            code(row, &mut last_words)
        }),
        place: Place::of_file(&file.path),
    }
}

fn code(row: &Row<'_>, last_words: &mut Rc<Words>) -> Option<Code> {
    let code = row.parse("code", values::code);
    let text = row.parse("unicode", values::code_points);
    let kind = kind(row);
    let direction = row.parse("direction", word_or(Direction::Both));
    let basis = basis(row);

    let text = text?;
    let kind = checked_kind(row, &text, kind?);
    if direction == Some(Direction::Context) && text != "\u{FE22}" {
        row.fault("direction", "only U+FE22 can depend on its context");
    }
    let code = code?;
    check_slips(row, &text, kind);
    if let Some(byte) = forged_byte(code, &text, direction) {
        let cause = format!(
            "0x{byte:02X} is a delimiter or ESC, which text must never become; the row is ignored"
        );
        row.warn("code", cause);
        return None;
    }
    let words = Words {
        name: row.prose("name"),
        note: row.prose("note"),
        place_in_source: row.prose("where"),
    };
    if words != **last_words {
        *last_words = Rc::new(words);
    }
    Some(Code::from(CodeRow {
        code,
        code_place: row.place("code"),
        text,
        text_place: row.place("unicode"),
        kind,
        direction: direction?,
        basis: basis?,
        words: Rc::clone(last_words),
    }))
}

/// The delimiter or ESC that a row would write for text.
///
/// EBCDIC has other controls on some of these bytes. A charset with such a row can hold no
/// container, but one that only adds an alternative could.
pub fn forged_byte(code: u32, text: &str, direction: Option<Direction>) -> Option<u8> {
    let is_control_code =
        code <= 0xFF && text.chars().all(char::is_control) && direction != Some(Direction::Encode);
    let mut bytes = code.to_be_bytes().into_iter();
    bytes
        .find(|&byte| byte == ESC || is_delimiter(byte.into()))
        .filter(|_| !is_control_code)
}

fn check_slips(row: &Row<'_>, text: &str, kind: Kind) {
    let code = row.text("code");
    if code.len() == "0xA".len() {
        row.warn(
            "code",
            format!("`{code}` has one hex digit; is one missing?"),
        );
    }
    if let Some(ch) = text.chars().next()
        && kind == Kind::Char
        && canonical_combining_class(ch) != 0
        && ch != SUPERSCRIPT_ALEF
        && !row.text("note").contains(AFTER_ITS_LETTER)
    {
        let cause = format!(
            "U+{:04X} is a combining mark; as a `char` it is stored after its letter, and as a `mark` before it",
            u32::from(ch)
        );
        row.warn("kind", cause);
    }
}

/// A row with no code point changes the direction of an earlier set's row, which keeps its kind
/// and basis. So it may leave those cells empty.
fn only_changes_direction(row: &Row<'_>) -> bool {
    row.text("unicode").is_empty()
}

fn kind(row: &Row<'_>) -> Option<Kind> {
    if only_changes_direction(row) {
        row.parse("kind", word_or(Kind::Char))
    } else {
        row.parse("kind", word)
    }
}

fn basis(row: &Row<'_>) -> Option<Basis> {
    let basis = if only_changes_direction(row) {
        row.parse("basis", word_or(Basis::Stated))
    } else {
        row.parse("basis", word)
    };
    if basis == Some(Basis::Inferred) && row.text("note").is_empty() {
        row.require("note", "an inferred row needs a note that says why");
    }
    basis
}

/// Checks that the code points suit the kind. The mark U+034F U+0308 comes back as a trema.
fn checked_kind(row: &Row<'_>, text: &str, kind: Kind) -> Kind {
    let chars: Vec<char> = text.chars().collect();
    match chars[..] {
        ['\u{34F}', '\u{308}'] if kind != Kind::Char => return Kind::Trema,
        [_, _, ..] => {
            let cause = "a code maps to one code point; only the mark U+034F U+0308 has two";
            row.fault("unicode", cause);
        }
        [ch] if kind == Kind::Trema && ch != '\u{308}' => row.fault("kind", "a trema is U+0308"),
        [ch] if kind == Kind::Mark && !is_combining_mark(ch) => {
            let cause = format!("U+{:04X} is not a combining mark", u32::from(ch));
            row.fault("kind", cause);
        }
        _ => {}
    }
    kind
}
