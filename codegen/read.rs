//! Reads the mapping files, and finds the faults that show within one row.

use std::{collections::BTreeMap, fs, path::Path};

use serde::de::{DeserializeOwned, value};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::{
    fault::Faults,
    layout::neighbour_bit,
    model::*,
    sheet::{self, Row},
};

pub fn mappings(dir: &Path, faults: &Faults) -> Mappings {
    let rules = dir.join("rules");
    Mappings {
        charsets: sheet::read(
            &dir.join("charsets.csv"),
            &["label", "sets"],
            faults,
            charset,
        ),
        escapes: sheet::read(
            &dir.join("escapes.csv"),
            &["escapes", "sets", "final", "into"],
            faults,
            escape,
        ),
        sets: sets(&dir.join("sets"), faults),
        substitutes: sheet::read(
            &rules.join("substitutes.csv"),
            &["target", "source", "unicode", "substitute", "fix"],
            faults,
            substitute,
        ),
        protypes: sheet::read(
            &rules.join("pica-protypes.csv"),
            &["protype", "unicode", "direction", "basis", "zdb"],
            faults,
            protype,
        ),
        positions: sheet::read(
            &rules.join("pica-positions.csv"),
            &["position", "code", "keyboard", "index", "zdb_index"],
            faults,
            position,
        ),
        rarities: sheet::read(
            &rules.join("rarity.csv"),
            &["unicode", "bits"],
            faults,
            rarity,
        ),
    }
}

fn sets(dir: &Path, faults: &Faults) -> BTreeMap<String, Vec<Code>> {
    let paths = fs::read_dir(dir)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let named = paths.filter_map(|path| {
        let file = path.file_name()?.to_str()?.to_lowercase();
        // An open spreadsheet leaves a lock file such as `~$ansel.csv` beside the set.
        let name = file
            .strip_suffix(".csv")
            .filter(|name| !name.starts_with(['.', '~']))?;
        Some((
            name.to_owned(),
            sheet::read(
                &path,
                &["code", "unicode", "kind", "direction", "basis"],
                faults,
                code,
            ),
        ))
    });
    named.collect()
}

// Each row parses all its cells before it gives up, so that one build shows every fault.

fn code(row: &Row<'_>) -> Option<Code> {
    let code = row.parse("code", code_value);
    let text = row.parse("unicode", code_points);
    let overlay = row.text("unicode").is_empty();
    let kind = row.parse("kind", |cell| {
        if overlay {
            word_or(cell, Kind::Char)
        } else {
            word(cell)
        }
    });
    let direction = row.parse("direction", |cell| word_or(cell, Direction::Both));
    let basis = row.parse("basis", |cell| {
        if overlay {
            word_or(cell, Basis::Stated)
        } else {
            word(cell)
        }
    });
    if basis == Some(Basis::Inferred) && row.text("note").is_empty() {
        row.fault("note", "an inferred row needs a note that says why");
    }
    let (text, mut kind) = (text?, kind?);
    match text.chars().collect::<Vec<char>>()[..] {
        ['\u{34F}', '\u{308}'] if kind != Kind::Char => kind = Kind::Trema,
        [_, _, ..] => row.fault(
            "unicode",
            "a code maps to one code point; only the mark U+034F U+0308 has two",
        ),
        [ch] if kind == Kind::Trema && ch != '\u{308}' => row.fault("kind", "a trema is U+0308"),
        [ch] if kind == Kind::Mark && !is_combining_mark(ch) => row.fault(
            "kind",
            format!("U+{:04X} is not a combining mark", ch as u32),
        ),
        _ => {}
    }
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
        name: prose(row, "name"),
        note: prose(row, "note"),
    })
}

fn charset(row: &Row<'_>) -> Option<Charset> {
    let label = row.parse("label", label);
    let shifts = row.parse("shifts", flag);
    let seven_bit = row.parse("bits", |cell| match cell {
        "7" => Ok(true),
        "" | "8" => Ok(false),
        _ => Err(format!("`{cell}` is neither 7 nor 8")),
    });
    let references = row.parse("references", flag);
    let protypes = row.parse("protypes", optional(word));
    let mark_order = row.parse("mark_order", |cell| word_or(cell, MarkOrder::TopDown));
    let double_marks = row.parse("double_marks", |cell| word_or(cell, DoubleMarks::Halves));
    let trema = row.parse("trema", |cell| word_or(cell, Trema::Never));
    let replacement = row.parse("replacement", optional(code_point));
    let non_sort_sign = row.parse("non_sort_sign", optional(code_point));
    Some(Charset {
        label: label?,
        place: row.place("label"),
        aliases: Names {
            names: row
                .text("aliases")
                .split_whitespace()
                .map(str::to_owned)
                .collect(),
            place: row.place("aliases"),
        },
        sets: names(row, "sets"),
        escapes: names(row, "escapes"),
        shifts: shifts?,
        seven_bit: seven_bit?,
        references: references?,
        protypes: protypes?,
        mark_order: mark_order?,
        double_marks: double_marks?,
        trema: trema?,
        replacement: replacement?.unwrap_or('?'),
        non_sort_sign: non_sort_sign?,
        description: prose(row, "description"),
        source: prose(row, "source"),
    })
}

fn escape(row: &Row<'_>) -> Option<Escape> {
    let final_bytes = row.parse("final", final_bytes);
    let also_read = row.parse("also_read", optional(self::final_bytes));
    let into = row.parse("into", word);
    let unimarc_code = row.parse("unimarc_code", optional(number));
    Some(Escape {
        scheme: row.text("escapes").to_lowercase(),
        sets: names(row, "sets"),
        final_bytes: final_bytes?,
        also_read: also_read?.unwrap_or_default(),
        final_place: row.place("final"),
        into: into?,
        unimarc_code: unimarc_code?.unwrap_or(0),
        name: prose(row, "name"),
    })
}

fn substitute(row: &Row<'_>) -> Option<Substitute> {
    let (ch, text, fixes) = (
        row.parse("unicode", code_point),
        row.parse("substitute", code_points),
        row.parse("fix", flag),
    );
    if text
        .as_ref()
        .is_some_and(|text| text.contains(char::is_control))
    {
        row.fault("substitute", "a substitute may not be a control character");
    }
    Some(Substitute {
        target: names(row, "target"),
        sources: names(row, "source"),
        ch: ch?,
        place: row.place("unicode"),
        text: text?,
        fixes: fixes?,
    })
}

fn protype(row: &Row<'_>) -> Option<Protype> {
    let text = row.parse("unicode", code_points);
    let (direction, basis, zdb) = (
        row.parse("direction", word),
        row.parse("basis", word),
        row.parse("zdb", word),
    );
    let (protype, text) = (row.text("protype"), text?);
    let len = if text.is_empty() { 3 } else { 4 };
    if protype.len() != len
        || !protype.starts_with('_')
        || !protype.bytes().all(|byte| byte.is_ascii_graphic())
    {
        row.fault(
            "protype",
            "a protype is `_` and three ASCII characters; a prefix, with no code point, has two",
        );
    }
    if text.chars().count()
        > if direction == Some(Direction::Decode) {
            2
        } else {
            1
        }
    {
        row.fault(
            "unicode",
            "a protype stands for one code point, or for two if it is only read",
        );
    }
    Some(Protype {
        protype: protype.to_owned(),
        place: row.place("protype"),
        text,
        direction: direction?,
        basis: basis?,
        zdb: zdb?,
        name: prose(row, "name"),
        note: prose(row, "note"),
    })
}

fn position(row: &Row<'_>) -> Option<Position> {
    let (number, code) = (row.parse("position", number), row.parse("code", code_value));
    Some(Position {
        number: number?,
        code: code?,
        place: row.place("code"),
        keyboard: prose(row, "keyboard"),
        index: row.text("index").to_lowercase(),
        zdb_index: row.text("zdb_index").to_lowercase(),
    })
}

fn rarity(row: &Row<'_>) -> Option<Rarity> {
    let (ch, bits) = (row.parse("unicode", code_point), row.parse("bits", number));
    let [before, after] = ["before", "after"].map(|column| row.parse(column, neighbours));
    Some(Rarity {
        ch: ch?,
        place: row.place("unicode"),
        bits: bits?,
        neighbours: [before?, after?],
    })
}

fn neighbours(cell: &str) -> Result<u32, String> {
    let fits = cell
        .bytes()
        .all(|byte| byte.is_ascii_alphabetic() || byte == b'_');
    let bits = cell
        .bytes()
        .fold(0, |bits, byte| bits | neighbour_bit(byte));
    if fits {
        Ok(bits)
    } else {
        Err(format!(
            "`{cell}` may hold only letters, and `_` for the edge of a word"
        ))
    }
}

fn names(row: &Row<'_>, column: &str) -> Names {
    Names {
        names: row
            .text(column)
            .split_whitespace()
            .map(str::to_lowercase)
            .collect(),
        place: row.place(column),
    }
}

/// Free text on one line and in NFC, with nothing in it that a terminal would obey.
fn prose(row: &Row<'_>, column: &str) -> String {
    let words = row
        .text(column)
        .split(|ch: char| ch.is_whitespace() || ch.is_control());
    words
        .filter(|word| !word.is_empty())
        .collect::<Vec<&str>>()
        .join(" ")
        .nfc()
        .collect()
}

/// A label also names the charset's static, so it must make a Rust identifier.
fn label(cell: &str) -> Result<String, String> {
    let fits = cell.starts_with(|ch: char| ch.is_ascii_alphabetic())
        && cell
            .chars()
            .all(|ch| ch.is_ascii_alphanumeric() || ch == '-');
    if fits {
        Ok(cell.to_lowercase())
    } else {
        Err(format!(
            "label `{cell}` must start with a letter and hold only letters, digits and `-`"
        ))
    }
}

fn hex(word: &str, prefix: &str) -> Option<u32> {
    let (start, digits) = word.split_at_checked(prefix.len())?;
    let fits =
        start.eq_ignore_ascii_case(prefix) && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    u32::from_str_radix(digits, 16).ok().filter(|_| fits)
}

fn code_value(cell: &str) -> Result<u32, String> {
    let value = hex(cell, "0x").filter(|value| matches!(value, 0..=0xFF | 0x21_2020..=0x7F_7F7F));
    value.ok_or_else(|| {
        format!("bad hex `{cell}`: a code is one byte such as 0xC8, or three such as 0x213021")
    })
}

fn code_point(cell: &str) -> Result<char, String> {
    hex(cell, "U+")
        .and_then(char::from_u32)
        .ok_or_else(|| format!("bad hex `{cell}`: expected a code point such as U+00E6"))
}

fn code_points(cell: &str) -> Result<String, String> {
    cell.split_whitespace().map(code_point).collect()
}

fn final_bytes(cell: &str) -> Result<Vec<u8>, String> {
    let bytes: Option<Vec<u8>> = cell
        .split_whitespace()
        .map(|word| hex(word, "0x")?.try_into().ok())
        .collect();
    bytes
        .filter(|bytes| matches!(bytes[..], [0x30..=0x7E] | [0x21, 0x30..=0x7E]))
        .ok_or_else(|| {
            format!("bad final `{cell}`: expected a byte from 0x30 to 0x7E, which 0x21 may precede")
        })
}

fn number(cell: &str) -> Result<u8, String> {
    cell.parse()
        .ok()
        .filter(|number| (1..100).contains(number))
        .ok_or_else(|| format!("`{cell}` is not a number from 1 to 99"))
}

fn flag(cell: &str) -> Result<bool, String> {
    match cell.to_lowercase().as_str() {
        "yes" => Ok(true),
        "" | "no" => Ok(false),
        _ => Err(format!("`{cell}` is neither yes nor no")),
    }
}

fn word<T: DeserializeOwned>(cell: &str) -> Result<T, String> {
    T::deserialize(value::StrDeserializer::<value::Error>::new(
        &cell.to_lowercase(),
    ))
    .map_err(|error| {
        error
            .to_string()
            .replace("unknown variant ``", "empty cell")
            .replace("variant", "value")
    })
}

fn word_or<T: DeserializeOwned>(cell: &str, default: T) -> Result<T, String> {
    optional(word)(cell).map(|word| word.unwrap_or(default))
}

fn optional<T>(
    parser: fn(&str) -> Result<T, String>,
) -> impl Fn(&str) -> Result<Option<T>, String> {
    move |cell| {
        if cell.is_empty() {
            Ok(None)
        } else {
            parser(cell).map(Some)
        }
    }
}
