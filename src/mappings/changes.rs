//! What loaded mappings read and write differently from those that are compiled in.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Charset, Code, Direction,
    charset::{COMPILED_IN, installed::Installed},
    tables::{COMMON_SUBSTITUTES, POSITIONS, Position},
};

/// One difference, and the charset that it is in.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The charset's name; `None` for a rule that belongs to no one charset.
    pub charset: Option<&'static str>,
    /// What differs.
    pub difference: Difference,
}

/// What was so `before`, and is so `after` the mappings are loaded. `None` is nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described above")]
pub enum Difference {
    /// A code is read by another row.
    Read {
        before: Option<Code>,
        after: Option<Code>,
    },
    /// Some `text` is written in another way.
    Written {
        text: String,
        before: Option<Spelling>,
        after: Option<Spelling>,
    },
    /// A column of `charsets.csv`, or a position of PICA's, has another value.
    Setting {
        name: String,
        before: Option<String>,
        after: Option<String>,
    },
}

/// How a character is written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// With the code of this row.
    Code(Code),
    /// As this other text.
    Substitute(&'static str),
}

pub(super) fn all(loaded: &Installed) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut add = |charset, differences: Vec<Difference>| {
        changes.extend(differences.into_iter().map(|difference| Change {
            charset,
            difference,
        }));
    };
    for &new in loaded.charsets {
        let compiled_in = |name: &&str| COMPILED_IN.iter().copied().find(|old| old.name == *name);
        let old = [new.name].iter().chain(new.lineage).find_map(compiled_in);
        let old_columns = old.map(columns).unwrap_or_default();
        add(Some(new.name), settings(old_columns, columns(new)));

        let same_sets = old.map(|old| same_sets(old, new)).unwrap_or_default();
        let may_differ = |code: &Code| !same_sets.iter().any(|escape| escape == code.escape());
        let other_codes = |charset: &Charset| Vec::from_iter(charset.codes().filter(may_differ));
        let old_codes = old.map(other_codes).unwrap_or_default();
        let new_codes = other_codes(new);
        let of_codes = old_codes
            .iter()
            .chain(&new_codes)
            .map(|code| code.text().into());
        let rules = old.into_iter().chain([new]).flat_map(|one| one.substitutes);
        let texts: BTreeSet<String> = of_codes.chain(rules.map(|rule| rule.ch.into())).collect();
        add(
            Some(new.name),
            reading(read_rows(old_codes), read_rows(new_codes)),
        );

        let old_spellings = old.map(|old| spellings(old, &texts)).unwrap_or_default();
        add(
            Some(new.name),
            writing(old_spellings, spellings(new, &texts)),
        );
    }
    let new_substitutes = substitutes(loaded.common_substitutes);
    add(
        None,
        writing(substitutes(COMMON_SUBSTITUTES), new_substitutes),
    );
    let new_positions = positions(loaded.positions);
    add(None, settings(positions(POSITIONS), new_positions));
    changes
}

/// The escapes of the sets that both charsets have with the same rows and in the same place. Leaving
/// those out spares a copy of EACC for each charset that is compared.
fn same_sets(old: &Charset, new: &Charset) -> Vec<Vec<u8>> {
    let sets = |charset: &Charset| charset.codec.tables().map_or(&[][..], |tables| tables.sets);
    let pairs = sets(old).iter().zip(sets(new));
    pairs
        .filter(|(old, new)| {
            old.g0_escape() == new.g0_escape() && old.rows.entries == new.rows.entries
        })
        .map(|(old, _)| old.g0_escape())
        .collect()
}

/// The keys whose values differ in what `essence` takes from them, with both values.
fn compare<K: Ord + Clone, V, E: PartialEq>(
    mut old: BTreeMap<K, V>,
    mut new: BTreeMap<K, V>,
    essence: impl Fn(&V) -> E,
) -> impl Iterator<Item = (K, Option<V>, Option<V>)> {
    let keys: BTreeSet<K> = old.keys().chain(new.keys()).cloned().collect();
    keys.into_iter().filter_map(move |key| {
        let before = old.remove(&key);
        let after = new.remove(&key);
        (before.as_ref().map(&essence) != after.as_ref().map(&essence))
            .then_some((key, before, after))
    })
}

/// The bytes of a code, after those of its escape.
fn full_bytes(code: &Code) -> Vec<u8> {
    [code.escape(), code.bytes()].concat()
}

fn read_rows(codes: Vec<Code>) -> BTreeMap<(bool, Vec<u8>), Code> {
    let is_read = |code: &Code| matches!(code.direction(), Direction::Both | Direction::Decode);
    let keyed = |code: Code| ((code.set().is_some(), full_bytes(&code)), code);
    codes.into_iter().filter(is_read).map(keyed).collect()
}

fn reading<K: Ord + Clone>(old: BTreeMap<K, Code>, new: BTreeMap<K, Code>) -> Vec<Difference> {
    let differing = compare(old, new, |code| (code.text().to_owned(), code.is_mark()));
    differing
        .map(|(_, before, after)| Difference::Read { before, after })
        .collect()
}

/// How these texts are written. Of several codes, the first counts, as it does for the encoder. Any
/// code counts before a substitute.
fn spellings(charset: &Charset, texts: &BTreeSet<String>) -> BTreeMap<String, Spelling> {
    let mut spellings = BTreeMap::new();
    for code in charset
        .codes()
        .filter(|code| code.direction() != Direction::Decode && texts.contains(code.text()))
    {
        spellings
            .entry(code.text().to_owned())
            .or_insert(Spelling::Code(code));
    }
    for rule in charset.substitutes {
        spellings
            .entry(rule.ch.into())
            .or_insert(Spelling::Substitute(rule.text));
    }
    spellings
}

fn substitutes(rows: &[(char, &'static str)]) -> BTreeMap<String, Spelling> {
    rows.iter()
        .map(|&(ch, text)| (ch.into(), Spelling::Substitute(text)))
        .collect()
}

fn writing(old: BTreeMap<String, Spelling>, new: BTreeMap<String, Spelling>) -> Vec<Difference> {
    let essence = |spelling: &Spelling| match spelling {
        Spelling::Code(code) => Ok((full_bytes(code), code.is_mark())),
        Spelling::Substitute(text) => Err(*text),
    };
    let differing = compare(old, new, essence);
    differing
        .map(|(text, before, after)| Difference::Written {
            text,
            before,
            after,
        })
        .collect()
}

/// The columns that bear on converting, without those that are empty.
fn columns(charset: &Charset) -> BTreeMap<String, String> {
    let code_point = |ch: char| format!("U+{:04X}", u32::from(ch));
    let tables = charset.codec.tables();
    let yes = |is_so: Option<bool>| (is_so == Some(true)).then(|| "yes".to_owned());
    let columns = [
        (
            "bits",
            tables.map(|tables| if tables.seven_bit { "7" } else { "8" }.into()),
        ),
        (
            "shifts",
            yes(tables.map(|tables| tables.has_locking_shifts)),
        ),
        ("references", yes(tables.map(|tables| tables.references))),
        ("brace_codes", yes(tables.map(|tables| tables.brace_codes))),
        (
            "at_escapes",
            yes(tables.map(|tables| tables.at_escapes.is_some())),
        ),
        ("mark_order", Some(charset.mark_order.to_string())),
        (
            "double_marks",
            charset.double_marks.map(|form| form.to_string()),
        ),
        (
            "trema",
            Some(charset.trema.map_or("merged", |trema| trema.name()).into()),
        ),
        ("replacement", Some(code_point(charset.replacement))),
        ("non_sort_sign", charset.non_sort_sign.map(code_point)),
    ];
    columns
        .into_iter()
        .filter_map(|(name, value)| Some((name.into(), value?)))
        .collect()
}

fn positions(rows: &[Position]) -> BTreeMap<String, String> {
    let describe = |row: &Position| {
        let value = format!(
            "0x{:02X}, indexed as \"{}\", in the ZDB \"{}\"",
            row.code, row.index, row.zdb_index
        );
        (format!("PICA's position {}", row.number), value)
    };
    rows.iter().map(describe).collect()
}

fn settings(old: BTreeMap<String, String>, new: BTreeMap<String, String>) -> Vec<Difference> {
    let differing = compare(old, new, String::clone);
    differing
        .map(|(name, before, after)| Difference::Setting {
            name,
            before,
            after,
        })
        .collect()
}
