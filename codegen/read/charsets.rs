//! The rows of `charsets.csv` and `escapes.csv`, which say how sets make up a charset.

use super::super::{
    fault::Faults,
    layout::is_delimiter,
    limits::{MAX_CHARSETS, MAX_RULES},
    model::{Charset, DoubleMarks, Escape, MarkOrder, Names, Trema},
};
use super::{
    folder::File,
    headings::Columns,
    sheet::{self, Row},
    values::{self, code_point, flag, number, optional, word, word_or},
};

const OPTIONAL: [&str; 18] = [
    "sets",
    "extends",
    "aliases",
    "escapes",
    "shifts",
    "bits",
    "references",
    "brace_codes",
    "protypes",
    "mark_order",
    "double_marks",
    "trema",
    "replacement",
    "non_sort_sign",
    "description",
    "source",
    "at_escapes",
    "spacing_accents",
];

pub fn charsets(file: &File, faults: &Faults) -> Vec<Charset> {
    let columns = Columns {
        required: &["label"],
        optional: &OPTIONAL,
    };
    sheet::read(file, columns, MAX_CHARSETS, faults, charset)
}

pub fn escapes(file: &File, faults: &Faults) -> Vec<Escape> {
    let columns = Columns {
        required: &["escapes", "sets", "final", "into"],
        optional: &["also_read", "unimarc_code", "name"],
    };
    sheet::read(file, columns, MAX_RULES, faults, escape)
}

fn charset(row: &Row<'_>) -> Option<Charset> {
    let label = row.parse("label", values::label);
    let shifts = row.parse("shifts", flag);
    let seven_bit = row.parse("bits", is_seven_bit);
    let references = row.parse("references", flag);
    let brace_codes = row.parse("brace_codes", flag);
    let protypes = row.parse("protypes", optional(word));
    let mark_order = row.parse("mark_order", word_or(MarkOrder::TopDown));
    let double_marks = row.parse("double_marks", word_or(DoubleMarks::Halves));
    let trema = row.parse("trema", word_or(Trema::Never));
    let replacement = row.parse("replacement", optional(code_point));
    let non_sort_sign = row.parse("non_sort_sign", optional(code_point));
    let at_escapes = row.parse("at_escapes", values::short_escapes);
    let spacing_accents = row.parse("spacing_accents", values::spacing_accents);
    if replacement.flatten().is_some_and(is_delimiter) {
        row.fault(
            "replacement",
            "text may not be replaced by a line end or a delimiter",
        );
    }
    let mut marks = spacing_accents.iter().flatten().map(|accent| accent.mark);
    if marks.any(is_delimiter) {
        row.fault("spacing_accents", "a line end or a delimiter is no mark");
    }
    let is_given = |column: &&str| !row.text(column).is_empty();
    Some(Charset {
        extends: row.names("extends"),
        given_columns: OPTIONAL.into_iter().filter(is_given).collect(),
        lineage: Vec::new(),
        is_extension: false,
        is_label_hidden: false,
        label: label?,
        place: row.place("label"),
        aliases: aliases(row),
        sets: row.names("sets"),
        escapes: row.names("escapes"),
        shifts: shifts?,
        seven_bit: seven_bit?,
        references: references?,
        brace_codes: brace_codes?,
        protypes: protypes?,
        mark_order: mark_order?,
        double_marks: double_marks?,
        trema: trema?,
        replacement: replacement?.unwrap_or('?'),
        non_sort_sign: non_sort_sign?,
        description: row.prose("description"),
        source: row.prose("source"),
        at_escapes: at_escapes?,
        spacing_accents: spacing_accents?,
    })
}

/// Unlike other names, aliases keep their letter case, since users are shown them.
fn aliases(row: &Row<'_>) -> Names {
    let words = row.text("aliases").split_whitespace();
    Names {
        names: words.map(str::to_owned).collect(),
        place: row.place("aliases"),
    }
}

fn is_seven_bit(cell: &str) -> Result<bool, String> {
    match cell {
        "7" => Ok(true),
        "" | "8" => Ok(false),
        _ => Err(format!("`{cell}` is neither 7 nor 8")),
    }
}

fn escape(row: &Row<'_>) -> Option<Escape> {
    let final_bytes = row.parse("final", values::final_bytes);
    let also_read = row.parse("also_read", optional(values::final_bytes));
    let into = row.parse("into", word);
    let unimarc_code = row.parse("unimarc_code", optional(number));
    Some(Escape {
        scheme: row.text("escapes").to_lowercase(),
        scheme_place: row.place("escapes"),
        sets: row.names("sets"),
        final_bytes: final_bytes?,
        also_read: also_read?.unwrap_or_default(),
        final_place: row.place("final"),
        into: into?,
        unimarc_code: unimarc_code?.unwrap_or(0),
        name: row.prose("name"),
    })
}
