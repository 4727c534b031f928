//! Turns the generator's tables into the library's, which last as long as the program. It does as
//! the program runs what `codegen/emit/` does in Rust source.

use super::generator::{compile, model};
use crate::{
    Basis, Charset, Direction, DoubleMarks, MarkOrder, Trema,
    charset::{Codec, installed::Installed},
    scan::Plain,
    tables::{
        AtEscapes, OnRequest, Origins, Paged, Pairs, Position, Protype, Protypes, Row, Rows, Set,
        ShortEscape, Slot, SpacingAccent, Substitute, Tables, Use, layout::label_key,
    },
};

/// The library's variant of the same name as the generator's.
macro_rules! same_variant {
    ($value:expr, $name:ident: $($variant:ident),+) => {
        match $value { $(model::$name::$variant => $name::$variant),+ }
    };
}

fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

fn list<T>(values: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(values).leak()
}

fn text(text: &str) -> &'static str {
    String::from(text).leak()
}

fn texts(texts: &[String]) -> &'static [&'static str] {
    list(texts.iter().map(|one| text(one)))
}

/// The generator gives each of these arrays its full length.
fn array<T: Copy + Default, const LEN: usize>(values: &[T]) -> &'static [T; LEN] {
    keep(core::array::from_fn(|index| values[index]))
}

pub(super) fn mappings(
    rows: &model::Mappings,
    compiled: Vec<compile::CompiledCharset<'_>>,
) -> &'static Installed {
    let rules = compile::Rules::new(rows);
    let protypes = keep(Protypes {
        rows: list(rows.protypes.iter().map(protype)),
        read: rules.protypes_read.leak(),
        written: rules.protypes_written.leak(),
    });
    let charsets = list(compiled.into_iter().map(|one| keep(charset(one, protypes))));
    let mut labels = Vec::new();
    for (row, &charset) in rows.charsets.iter().zip(charsets) {
        let keys = row
            .labels()
            .map(|label| label_key(label).map(char::from).collect::<String>());
        labels.extend(keys.map(|key| (text(&key), charset)));
    }
    let substitutes = rules.common_substitutes.iter();
    keep(Installed {
        charsets,
        labels: labels.leak(),
        common_substitutes: list(substitutes.map(|row| (row.ch, text(&row.text)))),
        protypes,
        positions: list(rules.positions.into_iter().map(position)),
    })
}

fn charset(compiled: compile::CompiledCharset<'_>, protypes: &'static Protypes) -> Charset {
    let row = compiled.charset;
    Charset {
        name: text(&row.label),
        aliases: texts(&row.aliases.names),
        description: text(&row.description),
        source: text(&row.source),
        codec: match compiled.codec {
            compile::Codec::Bytes(own) => Codec::Bytes(tables(row, own, protypes)),
            compile::Codec::Numbered(own) => Codec::Numbered(tables(row, own, protypes)),
            compile::Codec::Listed => Codec::Listed(protypes),
        },
        read_plain: keep(Plain::new(compiled.plain.read)),
        write_plain: keep(Plain::new(compiled.plain.write)),
        mark_order: same_variant!(row.mark_order, MarkOrder: TopDown, AsStored),
        double_marks: Some(same_variant!(row.double_marks, DoubleMarks: Halves, Joined)),
        trema: match row.trema {
            model::Trema::Always => Some(Trema::Always),
            model::Trema::Needed => Some(Trema::Needed),
            model::Trema::Never => Some(Trema::Never),
            model::Trema::Merged => None,
        },
        replacement: row.replacement,
        non_sort_sign: row.non_sort_sign,
        substitutes: list(compiled.substitutes.into_iter().map(substitute)),
        lineage: texts(&row.lineage),
        is_loaded: true,
        subset: None,
    }
}

fn tables(
    row: &model::Charset,
    tables: compile::Tables<'_>,
    protypes: &'static Protypes,
) -> &'static Tables {
    let only_allowed = row.has_set("zdb");
    keep(Tables {
        cells: array(&tables.cells),
        pairs: Pairs {
            rows: array(&tables.pairs.rows),
            columns: array(&tables.pairs.columns),
            units: tables.pairs.units.leak(),
        },
        reverse: paged(tables.reverse),
        direct: paged(tables.direct),
        trema: tables.trema,
        sets: list(tables.sets.into_iter().map(set)),
        finals: keep(tables.finals),
        has_locking_shifts: row.shifts,
        seven_bit: row.seven_bit,
        references: row.references,
        brace_codes: row.brace_codes,
        at_escapes: row.has_at_escapes().then(|| at_escapes(row)),
        trailing: tables.trailing,
        unstable: tables.unstable.leak(),
        protypes: row.has_set("pica").then_some(OnRequest {
            protypes,
            only_allowed,
        }),
        rows: rows(tables.rows),
    })
}

fn paged(paged: compile::Paged) -> Paged {
    Paged {
        index: paged.index.leak(),
        values: paged.values.leak(),
    }
}

fn set(set: compile::Set<'_>) -> Set {
    Set {
        name: text(&set.escape.name),
        final_bytes: set.escape.final_bytes.clone().leak(),
        slot: same_variant!(set.escape.into, Slot: G0, G1, G2, G3, Short),
        wide: set.wide,
        unimarc_code: set.escape.unimarc_code,
        cells: paged(set.cells),
        units: array(&set.units),
        reverse: paged(set.reverse),
        rows: rows(set.rows),
    }
}

fn rows(rows: compile::Rows) -> Rows {
    let row = |row: compile::Row| Row {
        code: row.code,
        ch: row.ch,
        has_joiner: row.has_joiner,
        is_mark: row.is_mark,
        direction: direction(row.direction),
        basis: basis(row.basis),
        words_start: row.words_start,
    };
    Rows {
        rows: list(rows.rows.into_iter().map(row)),
        words: rows.words.leak(),
        origins: keep(Origins {
            files: texts(&rows.files),
            packed: rows.origins.leak(),
        }),
    }
}

fn at_escapes(row: &model::Charset) -> &'static AtEscapes {
    let escape = |&model::ShortEscape { byte, ch }| ShortEscape { byte, ch };
    let accent = |&model::SpacingAccent { ch, mark }| SpacingAccent { ch, mark };
    keep(AtEscapes {
        short: list(row.at_escapes.iter().map(escape)),
        accents: list(row.spacing_accents.iter().map(accent)),
    })
}

fn direction(direction: model::Direction) -> Direction {
    same_variant!(direction, Direction: Both, Decode, Encode, Context)
}

fn basis(basis: model::Basis) -> Basis {
    same_variant!(basis, Basis: Stated, Named, Inferred)
}

fn substitute(row: &model::Substitute) -> Substitute {
    Substitute {
        ch: row.ch,
        text: text(&row.text),
        sources: texts(&row.sources.names),
        fixes: row.fixes,
    }
}

fn protype(row: &model::Protype) -> Protype {
    Protype {
        protype: text(&row.protype),
        text: text(&row.text),
        direction: direction(row.direction),
        basis: basis(row.basis),
        zdb: same_variant!(row.zdb, Use: Allowed, Forbidden, Mended),
        name: text(&row.name),
        note: text(&row.note),
    }
}

fn position(row: &model::Position) -> Position {
    Position {
        number: row.number,
        code: row.code as u8,
        keyboard: text(&row.keyboard),
        index: text(&row.index),
        zdb_index: text(&row.zdb_index),
    }
}
