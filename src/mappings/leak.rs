//! Turns the generator's tables into the library's, which last as long as the program. It does as
//! the program runs what `codegen/emit/` does in Rust source. The arrays come from the pool.

use std::rc::Rc;

use super::{
    generator::{compile, model},
    pool::Pool,
};
use crate::{
    Basis, Charset, Direction, DoubleMarks, MarkOrder, Trema,
    charset::{Codec, installed::Installed},
    scan::Plain,
    tables::{
        AtEscapes, OnRequest, Origins, Paged, Pairs, Position, Protype, Protypes, Rows, Set,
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
    Box::leak(Box::from_iter(values))
}

fn array<T, const LEN: usize>(values: &'static [T]) -> &'static [T; LEN] {
    values
        .try_into()
        .expect("the generator gives each array its full length")
}

pub(super) fn mappings<'a>(
    rows: &model::Mappings,
    compiled: impl Iterator<Item = compile::CompiledCharset<'a>>,
    pool: &mut Pool,
) -> &'static Installed {
    let mut keeper = Keeper {
        pool,
        sets: Vec::new(),
    };
    let rules = compile::Rules::new(rows);
    let protypes = keep(Protypes {
        rows: list(rows.protypes.iter().map(|row| keeper.protype(row))),
        read: keeper.pool.indices.share(&rules.protypes_read),
        written: list(rules.protypes_written),
    });
    let charsets = list(compiled.map(|one| keep(keeper.charset(one, protypes))));
    let mut labels = Vec::new();
    for (row, &charset) in rows.charsets.iter().zip(charsets) {
        let keys = row
            .labels()
            .map(|label| label_key(label).map(char::from).collect::<String>());
        labels.extend(keys.map(|key| (keeper.text(&key), charset)));
    }
    let substitutes = rules.common_substitutes.iter();
    keep(Installed {
        charsets,
        labels: list(labels),
        common_substitutes: list(substitutes.map(|row| (row.ch, keeper.text(&row.text)))),
        protypes,
        positions: list(rules.positions.iter().map(|row| keeper.position(row))),
    })
}

/// Keeps the tables of one folder.
struct Keeper<'a> {
    pool: &'a mut Pool,
    /// The graphic sets that several charsets share, so that each is looked up once.
    sets: Vec<(Rc<compile::SetCodes>, SetCodes)>,
}

/// The parts of a [`Set`] that do not depend on its charset.
#[derive(Clone, Copy)]
struct SetCodes {
    cells: Paged,
    reverse: Paged,
    rows: Rows,
}

impl Keeper<'_> {
    fn text(&mut self, text: &str) -> &'static str {
        self.pool.texts.share(text)
    }

    fn texts(&mut self, texts: &[String]) -> &'static [&'static str] {
        list(texts.iter().map(|one| self.text(one)))
    }

    fn charset(
        &mut self,
        compiled: compile::CompiledCharset<'_>,
        protypes: &'static Protypes,
    ) -> Charset {
        let row = compiled.charset;
        Charset {
            name: self.text(&row.label),
            aliases: self.texts(&row.aliases.names),
            description: self.text(&row.description),
            source: self.text(&row.source),
            codec: match compiled.codec {
                compile::Codec::Bytes(own) => Codec::Bytes(self.tables(row, own, protypes)),
                compile::Codec::Numbered(own) => Codec::Numbered(self.tables(row, own, protypes)),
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
            substitutes: list(
                compiled
                    .substitutes
                    .into_iter()
                    .map(|row| self.substitute(row)),
            ),
            lineage: self.texts(&row.lineage),
            is_loaded: true,
            subset: None,
            full_decoding: Some(Charset::decode_strictly::<true>),
            unicode_encoding: None,
        }
    }

    fn tables(
        &mut self,
        row: &model::Charset,
        tables: compile::Tables<'_>,
        protypes: &'static Protypes,
    ) -> &'static Tables {
        let only_allowed = row.has_set("zdb");
        keep(Tables {
            cells: array(self.pool.entries.share(&tables.cells)),
            pairs: Pairs {
                rows: array(self.pool.entries.share(&tables.pairs.rows)),
                columns: array(self.pool.bytes.share(&tables.pairs.columns)),
                units: self.pool.entries.share(&tables.pairs.units),
            },
            reverse: self.paged(&tables.reverse),
            direct: self.paged(&tables.direct),
            trema: tables.trema,
            sets: list(tables.sets.into_iter().map(|set| self.set(set))),
            finals: array(self.pool.bytes.share(&tables.finals)),
            has_locking_shifts: row.shifts,
            seven_bit: row.seven_bit,
            references: row.references,
            brace_codes: row.brace_codes,
            at_escapes: row.has_at_escapes().then(|| at_escapes(row)),
            trailing: tables.trailing,
            unstable: self.pool.chars.share(&tables.unstable),
            protypes: row.has_set("pica").then_some(OnRequest {
                protypes,
                only_allowed,
            }),
            rows: self.rows(&tables.rows),
        })
    }

    fn paged(&mut self, paged: &compile::Paged) -> Paged {
        Paged {
            index: self.pool.indices.share(&paged.index),
            values: self.pool.entries.share(&paged.values),
        }
    }

    fn set(&mut self, set: compile::Set<'_>) -> Set {
        let SetCodes {
            cells,
            reverse,
            rows,
        } = self.set_codes(&set.codes);
        Set {
            name: self.text(&set.escape.name),
            final_bytes: self.pool.bytes.share(&set.escape.final_bytes),
            slot: same_variant!(set.escape.into, Slot: G0, G1, G2, G3, Short),
            wide: set.codes.wide,
            unimarc_code: set.escape.unimarc_code,
            cells,
            units: array(self.pool.entries.share(&set.units)),
            reverse,
            rows,
        }
    }

    fn set_codes(&mut self, codes: &Rc<compile::SetCodes>) -> SetCodes {
        if let Some((_, kept)) = self.sets.iter().find(|(known, _)| Rc::ptr_eq(known, codes)) {
            return *kept;
        }
        let kept = SetCodes {
            cells: self.paged(&codes.cells),
            reverse: self.paged(&codes.reverse),
            rows: self.rows(&codes.rows),
        };
        if Rc::strong_count(codes) > 1 {
            self.sets.push((Rc::clone(codes), kept));
        }
        kept
    }

    fn rows(&mut self, rows: &compile::Rows) -> Rows {
        Rows {
            entries: self.pool.entries.share(&rows.entries),
            words: self.text(&rows.words),
            origins: keep(Origins {
                files: self.texts(&rows.files),
                packed: self.pool.entries.share(&rows.origins),
            }),
        }
    }

    fn substitute(&mut self, row: &model::Substitute) -> Substitute {
        Substitute {
            ch: row.ch,
            text: self.text(&row.text),
            sources: self.texts(&row.sources.names),
            fixes: row.fixes,
        }
    }

    fn protype(&mut self, row: &model::Protype) -> Protype {
        Protype {
            protype: self.text(&row.protype),
            text: self.text(&row.text),
            direction: direction(row.direction),
            basis: basis(row.basis),
            zdb: same_variant!(row.zdb, Use: Allowed, Forbidden, Mended),
            name: self.text(&row.name),
            note: self.text(&row.note),
        }
    }

    fn position(&mut self, row: &model::Position) -> Position {
        Position {
            number: row.number,
            code: row.code as u8,
            keyboard: self.text(&row.keyboard),
            index: self.text(&row.index),
            zdb_index: self.text(&row.zdb_index),
        }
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
