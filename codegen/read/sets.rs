//! The rows of a file in `sets/`: one code each.

use std::path::Path;

use unicode_normalization::char::is_combining_mark;

use super::super::{
    fault::Faults,
    model::{Basis, Code, Direction, Kind},
};
use super::{
    sheet::{self, Row},
    values::{self, word, word_or},
};

pub fn codes(path: &Path, faults: &Faults) -> Vec<Code> {
    let required = ["code", "unicode", "kind", "direction", "basis"];
    sheet::read(path, &required, faults, code)
}

fn code(row: &Row<'_>) -> Option<Code> {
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
    Some(Code {
        code: code?,
        code_place: row.place("code"),
        text,
        text_place: row.place("unicode"),
        kind,
        direction: direction?,
        basis: basis?,
        name: row.prose("name"),
        note: row.prose("note"),
    })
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
        row.fault("note", "an inferred row needs a note that says why");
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
