//! Holds the merged folders against the limits, before any charset is put together.

use std::collections::{BTreeMap, BTreeSet};

use super::super::{
    fault::Faults,
    layout::{PAGE_LEN, wide_key},
    limits::{MAX_CHARSETS, MAX_NAMES, MAX_RULES, MAX_TABLE_BYTES, too_many_rows},
    model::{Code, Mappings, Names, Set},
};

pub fn sizes(mappings: &Mappings, faults: &Faults) {
    let beyond_limit = [
        mappings.charsets.get(MAX_CHARSETS).map(|row| &row.place),
        mappings.escapes.get(MAX_RULES).map(|row| &row.final_place),
        mappings.substitutes.get(MAX_RULES).map(|row| &row.place),
        mappings.protypes.get(MAX_RULES).map(|row| &row.place),
    ];
    for place in beyond_limit.into_iter().flatten() {
        faults.add_fatal(place, too_many_rows());
    }
    let of_charsets = mappings
        .charsets
        .iter()
        .flat_map(|row| [&row.sets, &row.aliases]);
    let of_escapes = mappings.escapes.iter().map(|row| &row.sets);
    let is_too_long = |list: &&Names| list.names.len() > MAX_NAMES;
    for list in of_charsets.chain(of_escapes).filter(is_too_long) {
        faults.add_fatal(&list.place, format!("a cell may have {MAX_NAMES} names"));
    }
}

/// Refuses the first charset with which the tables would pass their limit. A small folder can ask
/// for large tables, by naming a large set in many combinations.
pub fn table_sizes(mappings: &Mappings, faults: &Faults) {
    let sets = mappings.sets.iter();
    let sizes: BTreeMap<&String, usize> = sets.map(|(name, set)| (name, size(set))).collect();
    let size_of_all = |sets: &Names| -> usize {
        let known = sets.names.iter().filter_map(|name| sizes.get(name));
        known.fold(0, |sum, size| sum.saturating_add(*size))
    };
    let mut designated = BTreeSet::new();
    let mut total: usize = 0;
    for charset in &mappings.charsets {
        // An extension has its rows once more, in default sets of its own.
        let copies = if charset.is_extension { 2 } else { 1 };
        total = total.saturating_add(size_of_all(&charset.sets).saturating_mul(copies));
        for escape in &mappings.escapes {
            let is_its_own = charset.escapes.names.contains(&escape.scheme);
            if is_its_own && designated.insert((&escape.sets.names, charset.set_context())) {
                total = total.saturating_add(size_of_all(&escape.sets));
            }
        }
        if total > MAX_TABLE_BYTES {
            let cause = format!(
                "with `{}`, the tables would need over {} MiB; use fewer charsets, or smaller sets",
                charset.label,
                MAX_TABLE_BYTES >> 20
            );
            return faults.add_fatal(&charset.place, cause);
        }
    }
}

/// About how many bytes a set adds to a table: its rows, their words, and a page for each run of
/// codes and of characters.
fn size(set: &Set) -> usize {
    const ROW_BYTES: usize = 32;
    const PAGE_BYTES: usize = size_of::<u32>() * PAGE_LEN;
    let page_count = |key: fn(&Code) -> u32| {
        let pages = set.rows.iter().map(|row| key(row) as usize / PAGE_LEN);
        pages.collect::<BTreeSet<usize>>().len()
    };
    let read_pages = page_count(|row| {
        let [_, bytes @ ..] = row.code.to_be_bytes();
        wide_key(bytes)
    });
    let written_pages = page_count(|row| row.ch().into());
    let row_size = |row: &Code| {
        let words = &row.words;
        ROW_BYTES + words.name.len() + words.note.len() + words.place_in_source.len()
    };
    let rows: usize = set.rows.iter().map(row_size).sum();
    rows + (read_pages + written_pages) * PAGE_BYTES
}
