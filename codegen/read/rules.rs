//! The rows of the files in `rules/` that give substitutes, and PICA's protypes and positions.

use super::super::{
    fault::Faults,
    layout::is_delimiter,
    limits::MAX_RULES,
    model::{Direction, Position, Protype, Substitute},
};
use super::{
    folder::File,
    headings::Columns,
    sheet::{self, Row},
    values::{self, code_point, code_points, flag, word},
};

pub fn substitutes(file: &File, faults: &Faults) -> Vec<Substitute> {
    let columns = Columns {
        required: &["target", "source", "unicode", "substitute", "fix"],
        optional: &["basis", "note"],
    };
    sheet::read(file, columns, MAX_RULES, faults, substitute)
}

pub fn protypes(file: &File, faults: &Faults) -> Vec<Protype> {
    let columns = Columns {
        required: &["protype", "unicode", "direction", "basis", "zdb"],
        optional: &["name", "note"],
    };
    sheet::read(file, columns, MAX_RULES, faults, protype)
}

pub fn positions(file: &File, faults: &Faults) -> Vec<Position> {
    let columns = Columns {
        required: &["position", "code", "keyboard", "index", "zdb_index"],
        optional: &["unicode"],
    };
    sheet::read(file, columns, MAX_RULES, faults, position)
}

fn substitute(row: &Row<'_>) -> Option<Substitute> {
    let ch = row.parse("unicode", code_point);
    let text = row.parse("substitute", code_points);
    let fixes = row.parse("fix", flag);

    let text = text?;
    if text.contains(char::is_control) {
        row.fault("substitute", "a substitute may not be a control character");
    }
    Some(Substitute {
        target: row.names("target"),
        sources: row.names("source"),
        ch: ch?,
        place: row.place("unicode"),
        text,
        text_place: row.place("substitute"),
        fixes: fixes?,
    })
}

fn protype(row: &Row<'_>) -> Option<Protype> {
    let text = row.parse("unicode", code_points);
    let direction = row.parse("direction", word);
    let basis = row.parse("basis", word);
    let zdb = row.parse("zdb", word);

    let text = text?;
    check_protype_form(row, &text);
    check_protype_text(row, &text, direction);
    let is_only_read = direction == Some(Direction::Decode) && text.chars().count() == 1;
    if text.contains(is_delimiter) && !is_only_read {
        let cause = "a protype for a line end or a delimiter can only be read, and must stand for nothing else; the row is ignored";
        row.warn("unicode", cause);
        return None;
    }
    Some(Protype {
        protype: row.text("protype").to_owned(),
        place: row.place("protype"),
        text,
        direction: direction?,
        basis: basis?,
        zdb: zdb?,
        name: row.prose("name"),
        note: row.prose("note"),
    })
}

/// A protype looks like `_372`. A prefix, which has no `text`, looks like `_1h`.
fn check_protype_form(row: &Row<'_>, text: &str) {
    let protype = row.text("protype");
    let expected_len = if text.is_empty() { 3 } else { 4 };
    let is_sound = protype.len() == expected_len
        && protype.starts_with('_')
        && protype.bytes().all(|byte| byte.is_ascii_graphic());
    if !is_sound {
        let cause =
            "a protype is `_` and three ASCII characters; a prefix, with no code point, has two";
        row.fault("protype", cause);
    }
}

fn check_protype_text(row: &Row<'_>, text: &str, direction: Option<Direction>) {
    let is_only_read = direction == Some(Direction::Decode);
    let max_chars = if is_only_read { 2 } else { 1 };
    if text.chars().count() > max_chars {
        let cause = "a protype stands for one code point, or for two if it is only read";
        row.fault("unicode", cause);
    }
}

fn position(row: &Row<'_>) -> Option<Position> {
    let number = row.parse("position", values::number);
    let code = row.parse("code", values::code);
    let ch = row.parse("unicode", values::optional(code_point));
    let zdb_column = if row.text("zdb_index").is_empty() {
        "index"
    } else {
        "zdb_index"
    };
    Some(Position {
        ch: ch?,
        number: number?,
        code: code?,
        place: row.place("code"),
        keyboard: row.prose("keyboard"),
        index: row.text("index").to_lowercase(),
        zdb_index: row.text(zdb_column).to_lowercase(),
    })
}
